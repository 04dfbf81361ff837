-- An index lists each of its values with the number of items that have it. That number is rounded down to six binary
-- digits, so for a common value it seldom changes, and most writes need not touch the list. The list is only used to
-- rank the values. An exact count comes from the size of the value's own set.
local rounded = {}

function rounded.down(size) return size < 64 and size or size - size % (size / math.frexp(size) / 64) end

-- Whether rounding leaves `size` as it is. The listed count changes just when a set grows to such a size or shrinks
-- from one.
function rounded.is_exact(size) return size < 64 or size % 2 == 0 and math.frexp(size) * 64 % 1 == 0 end

return rounded
