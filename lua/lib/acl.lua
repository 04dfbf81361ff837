-- Asks whether the user may run a command. Redis checks a right only when a script reaches the command, and does not
-- undo what the script has written by then, so a script that writes must know beforehand.
local acl = {}

-- Redis 6 cannot be asked, so there the command is run, and its error tells.
local function try(...)
  local reply = redis.pcall(...)
  local why = type(reply) == "table" and reply.err or ""
  return not (string.find(why, "The user executing the script") or string.find(why, "ACL failure"))
end

-- The arguments are a command in a form that changes nothing if it is run.
function acl.allows(...)
  -- Asking about a command that the server lacks is an error. The scripts can do without those commands.
  local known, granted = pcall(redis.acl_check_cmd or try, ...)
  return not known or granted
end

return acl
