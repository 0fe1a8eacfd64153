// The Lua scripts for operations that must be atomic. Every script gets COMMON_KEYS before its own keys, and this
// server's id before its own arguments. Times are milliseconds by Redis's clock. docs/redis.md describes the keys.

export const COMMON_KEYS = ['servers', 'leases', 'index', 'recovery'];

const PRELUDE = `
local servers, leases, index, recovery, me = KEYS[1], KEYS[2], KEYS[3], KEYS[4], ARGV[1]
local function key(i) return KEYS[${COMMON_KEYS.length} + i] end
local function argument(i) return ARGV[1 + i] end
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

-- A full Redis lets a script go on once it has written, and it always allows a deletion. A replica refuses this one.
redis.call('HDEL', leases, '')

-- A lease holds while its server's entry does, so one renewal covers all of a server's sessions.
local function entryOf(id)
  local expiry, url = string.match(id and redis.call('HGET', servers, id) or '', '^(%d+) (.+)$')
  return tonumber(expiry) or 0, url
end
local function urlOf(id)
  local expiry, url = entryOf(id)
  return expiry > now and url
end
local function otherHolder(name)
  local id = redis.call('HGET', leases, name)
  return id ~= me and urlOf(id)
end

-- The field is empty if an ACL denies INFO.
local function info(section, field)
  local text = redis.pcall('INFO', section)
  return type(text) == 'string' and string.match(text, field .. ':(%S+)') or ''
end

-- Whether this is the Redis process that the server last wrote to, and still has all that it wrote. The lease on the
-- server's own id shows that the leases were not evicted.
local function isInSync(run, lastExpiry)
  local expiry = entryOf(me)
  return expiry > now and expiry >= tonumber(lastExpiry) and redis.call('HGET', leases, ':' .. me) == me
    and (run == '' or run == info('server', 'run_id'))
end

local function discard(list, field)
  redis.call('UNLINK', list)
  redis.call('HDEL', index, field)
end

-- Says whether a list is kept, absent, expired or evicted, and tidies up after the last two. A list with a time to live
-- was saved by version 0.1, which does not use the index.
local function review(list, field)
  local ttl = redis.call('PTTL', list)
  local expiry = tonumber(string.match(redis.call('HGET', index, field) or '', '^%d+'))
  if ttl >= 0 then redis.call('HDEL', index, field) end
  if ttl >= 0 or not expiry then return ttl == -2 and 'absent' or 'kept' end
  if ttl == -1 and expiry > now then return 'kept' end
  discard(list, field)
  if expiry <= now then return 'expired' end
  return urlOf(redis.call('HGET', leases, string.match(field, ':(.+)'))) and 'absent' or 'evicted'
end
`;

const script = (body: string): string => PRELUDE + body;

export const SCRIPTS = {
  /**
   * Uses the commands that only a stop would otherwise need, so that a wrong ACL shows at the start. Keys: a spare one.
   */
  checkPermissions: script(`
    redis.call('RPUSH', key(1), '')
    redis.call('LINDEX', key(1), redis.call('LLEN', key(1)) - 1)
    redis.call('RENAME', key(1), key(1))
    redis.call('PTTL', key(1))
    redis.call('UNLINK', key(1))`),

  /**
   * Starts a recovery if live sessions may be missing from the leases. Arguments: this server's last expiry or 0, and
   * the length of a lease. Returns the id of the Redis process, and how long ago the last recovery started.
   */
  checkRecovery: script(`
    local run, lastExpiry = info('server', 'run_id'), tonumber(argument(1))
    local start = tonumber(redis.call('HGET', recovery, 'start')) or 0
    local hasLive, hasLapsed = false, false
    for _, id in ipairs(redis.call('HKEYS', servers)) do
      local expiry = entryOf(id)
      hasLive, hasLapsed = hasLive or expiry > now, hasLapsed or (expiry > 0 and expiry <= now)
    end
    local isRolledBack = entryOf(me) < lastExpiry and start < lastExpiry - argument(2)
    if redis.call('HGET', recovery, 'run') ~= run or start > now or isRolledBack or (hasLapsed and not hasLive) then
      start = now
      redis.call('HSET', recovery, 'run', run, 'start', string.format('%d', now))
    end
    return {run, now - start}`),

  /**
   * Arguments: those of `isInSync`, the URL and the length of a lease. Returns the time, or 0 if it renewed nothing.
   */
  renew: script(`
    if not isInSync(argument(1), argument(2)) then return 0 end
    redis.call('HSET', servers, me, string.format('%d %s', now + argument(4), argument(3)))
    return now`),

  /**
   * Starts this server's entry anew, and makes Redis agree with what the server knows. Keys: the saved form of each
   * name. Arguments: the URL, the length of a lease, how long saved sessions are kept, 1 if the leases never lapsed,
   * and then for each name the name, its state and when it was last known to be this server's. Returns the time, the
   * names that others have had since, and those whose outdated saved copy was removed.
   */
  resync: script(`
    local leaseMs, keepMs, isUnbroken = argument(2), argument(3), argument(4) == '1'
    local recoveryStart = tonumber(redis.call('HGET', recovery, 'start')) or now
    local function savedAt(list, name)
      local ttl = redis.call('PTTL', list)
      if ttl == -2 then return nil end
      if ttl >= 0 then return ttl <= tonumber(keepMs) and now + ttl - keepMs or 0 end
      local time, id = string.match(redis.call('HGET', index, 'saved:' .. name) or '', '^%d+ (%d+) (.+)$')
      return tonumber(time) or 0, id
    end
    -- While this server's leases held, another's can only have come back with an old snapshot.
    local function isTaken(name, state)
      if not otherHolder(name) then return false end
      local hasReturned = entryOf(redis.call('HGET', leases, name)) - leaseMs >= recoveryStart
      return hasReturned or not isUnbroken or state ~= 'live'
    end

    local all = redis.call('HGETALL', leases)
    for i = 1, #all, 2 do
      if all[i + 1] == me then redis.call('HDEL', leases, all[i]) end
    end
    local lost, outdated = {}, {}
    for i = 1, #KEYS - ${COMMON_KEYS.length} do
      local name, state, ownedAt = argument(3 * i + 2), argument(3 * i + 3), tonumber(argument(3 * i + 4))
      local time, saver = savedAt(key(i), name)
      local isOutdated = time and saver ~= me and state ~= 'restoring' and time <= ownedAt
      if isOutdated then
        discard(key(i), 'saved:' .. name)
        table.insert(outdated, name)
      end
      if state ~= 'removed' and saver ~= me then
        if isTaken(name, state) or (time and not isOutdated and state == 'live') then table.insert(lost, name)
        else redis.call('HSET', leases, name, me) end
      end
    end
    redis.call('HSET', leases, ':' .. me, me)
    redis.call('HSET', servers, me, string.format('%d %s', now + leaseMs, argument(1)))
    return {now, lost, outdated}`),

  /**
   * Keys: the saved session. Arguments: those of `isInSync`, the name, and what to take the lease of: none, saved or
   * any. Returns the time, and another server's URL, what `review` says, or "unsynced".
   */
  claim: script(`
    local name, wanted = argument(3), argument(4)
    if not isInSync(argument(1), argument(2)) then return {now, 'unsynced'} end
    local peer = otherHolder(name)
    if peer then return {now, peer} end
    local found = review(key(1), 'saved:' .. name)
    if wanted == 'any' or (wanted == 'saved' and found == 'kept') then redis.call('HSET', leases, name, me)
    elseif wanted == 'saved' then redis.call('HDEL', leases, name) end
    return {now, found}`),

  /** Arguments: the name. */
  release: script(`if redis.call('HGET', leases, argument(1)) == me then redis.call('HDEL', leases, argument(1)) end`),

  /**
   * Registers an upload, so that a sweep removes it if its server dies. Arguments: its field in the index, and how long
   * it may stay.
   */
  reserve: script(`redis.call('HSET', index, argument(1), string.format('%d', now + argument(2)))`),

  /**
   * Keys: the saved session and its upload. Arguments: the name, how long to keep it, and the upload's field and
   * length. Returns why it failed, if it did.
   */
  publish: script(`
    local name = argument(1)
    if otherHolder(name) then return 'another server has the session' end
    if redis.call('LLEN', key(2)) ~= tonumber(argument(4)) then return 'Redis lost or evicted a part of the upload' end
    redis.call('RENAME', key(2), key(1))
    redis.call('HDEL', index, argument(3))
    redis.call('HSET', index, 'saved:' .. name, string.format('%d %d %s', now + argument(2), now, me))
    redis.call('HDEL', leases, name)`),

  /** Keys: an upload. Arguments: its field. */
  abandon: script(`discard(key(1), argument(1))`),

  /** Keys: the saved session. Arguments: the name. Returns 0, and removes nothing, if another server has the lease. */
  remove: script(`
    if otherHolder(argument(1)) then return 0 end
    discard(key(1), 'saved:' .. argument(1))
    return 1`),

  /** Keys: lists. Arguments: their fields. Returns what `review` says of each. An upload goes only when it expires. */
  sweep: script(`
    local verdicts = {}
    for i = 1, #ARGV - 1 do
      local isUploading = (tonumber(redis.call('HGET', index, argument(i))) or 0) > now
      verdicts[i] = isUploading and 'kept' or review(key(i), argument(i))
    end
    return verdicts`),

  /** Keys: saved sessions. Arguments: their names. Returns those that are neither saved nor on another server. */
  missing: script(`
    local names = {}
    for i = 1, #ARGV - 1 do
      if redis.call('EXISTS', key(i)) == 0 and not otherHolder(argument(i)) then table.insert(names, argument(i)) end
    end
    return names`),

  /** Returns Redis's eviction policy, or an empty text if that is unknown or there is no limit on its memory. */
  policy: script(`return info('memory', 'maxmemory') ~= '0' and info('memory', 'maxmemory_policy') or ''`),

  /** Keys: the secret. Arguments: one to store if there is none, or nothing. Returns the secret. */
  secret: script(`
    if argument(1) then redis.call('SETNX', key(1), argument(1)) end
    return redis.call('GET', key(1))`),

  /** Returns the other live servers' URLs, and forgets the dead ones with their leases. */
  listPeers: script(`
    local urls, hasDead = {}, false
    for _, id in ipairs(redis.call('HKEYS', servers)) do
      if not urlOf(id) then
        redis.call('HDEL', servers, id)
        hasDead = true
      elseif id ~= me then table.insert(urls, urlOf(id)) end
    end
    local held = hasDead and redis.call('HGETALL', leases) or {}
    for i = 1, #held, 2 do
      if not urlOf(held[i + 1]) then redis.call('HDEL', leases, held[i]) end
    end
    return urls`),

  /** Lets this server's entry run out at once. */
  leave: script(`redis.call('HSET', servers, me, '0 gone')`),
};

/** The name of a saved session's key, which is also its field in the index. */
export const savedKey = (name: string): string => `saved:${name}`;

export type SavedStatus = 'kept' | 'absent' | 'expired' | 'evicted';
