-- A draft holds changes that have been checked and not yet written. Redis cannot roll a script back, so a script that
-- must make all of its changes or none collects them in a draft first, and then calls `change.write_draft`.
--
-- While a collection has a draft, `change.apply` adds to it in place of writing, and items.lua reads through it. So
-- each change is checked as if the ones before it had been made.

-- The item's fields once a change (see change.lua) is made, with the time of that change as `_ts`.
local function outcome(plan)
  local item, new = {}, plan.new
  for name, value in pairs(plan.old or {}) do item[name] = value end
  for at = new.first, new.last, 2 do item[new.fields[at]] = new.fields[at + 1] end
  for _, name in ipairs(new.unset or {}) do item[name] = nil end
  item._id, item._ts = new.expires or item._id and "null", plan.ts
  return item
end

-- Returns a new, empty draft.
return function()
  -- `grows` says whether any of the plans adds or updates an item.
  local draft = { plans = {}, grows = false }
  -- The last plan for each id, and the id that last claimed each unique value.
  local latest, claimants = {}, {}

  function draft.add(plan)
    draft.plans[#draft.plans + 1], latest[plan.id] = plan, plan
    if plan.new then draft.grows = true end
    for _, claim in ipairs(plan.claims or {}) do claimants[claim.key .. "\0" .. (claim.name or "")] = plan.id end
  end

  -- The item's fields, false if the draft deletes it, or nil if the draft does not change it.
  function draft.item(id)
    local plan = latest[id]
    if not plan then return nil end
    if not plan.new then return false end
    plan.outcome = plan.outcome or outcome(plan)
    return plan.outcome
  end

  -- The id that last made this claim (see uniqueness.lua), if any did.
  function draft.claimant(key, name) return claimants[key .. "\0" .. (name or "")] end

  return draft
end
