-- Tests the Bloom filters that lib/collection/source/packed/block/bloom.ts writes. A filter is one byte that marks it,
-- then its buckets, then a checksum that only clients read. A bucket is its bits and then the start of their SHA-1.
local FILTER, BUCKET_BYTES, CHECK_BYTES, CHECKSUM_BYTES, PROBES = 70, 256, 4, 4, 9
local STRIDE = BUCKET_BYTES + CHECK_BYTES

local bloom = {}

-- Whether a summary is a filter rather than a list of tokens.
function bloom.is_filter(bytes)
  return string.byte(bytes) == FILTER
end

local function is_intact(bytes, start, bucket, buckets)
  local bits = string.sub(bytes, start, start + BUCKET_BYTES - 1)
  local check = string.format("%02x%02x%02x%02x", string.byte(bytes, start + BUCKET_BYTES, start + STRIDE - 1))
  return string.sub(redis.sha1hex(string.format("%d %d ", bucket, buckets) .. bits), 1, #check) == check
end

-- False only if the token with these two hashes is certainly not in the filter. A damaged filter may hold anything, so
-- its block is read and the answer stays whole.
function bloom.may_hold(bytes, h1, h2)
  local buckets = (#bytes - 1 - CHECKSUM_BYTES) / STRIDE
  if buckets < 1 or buckets % 1 ~= 0 then return true end
  local bucket, state = h1 % buckets, h2
  local start = 2 + bucket * STRIDE
  for _ = 1, PROBES do
    local position = math.floor(state / 2 ^ 21)
    local byte = string.byte(bytes, start + math.floor(position / 8))
    if math.floor(byte / 2 ^ (position % 8)) % 2 == 0 then return not is_intact(bytes, start, bucket, buckets) end
    -- The product stays below 2 ^ 53, so it is exact.
    state = (state * 1664525 + 1013904223) % 2 ^ 32
  end
  return true
end

return bloom
