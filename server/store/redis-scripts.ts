// What must happen in one step. KEYS[1] is the hash of servers, KEYS[2] that of leases, and ARGV[1] this server's id.
// A server's entry is "EXPIRY URL" by Redis's clock. A lease names a server, and holds while that server's entry does, so
// one renewal covers all of a server's sessions.

const PRELUDE = `
local servers, leases, me = KEYS[1], KEYS[2], ARGV[1]
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local function urlOf(id)
  local expiry, url = string.match(id and redis.call('HGET', servers, id) or '', '^(%d+) (.+)$')
  return expiry and tonumber(expiry) > now and url
end
local function otherHolder(name)
  local id = redis.call('HGET', leases, name)
  return id ~= me and urlOf(id)
end
`;

const script = (body: string): string => PRELUDE + body;

export const SCRIPTS = {
  /** ARGV: the URL and the lease's milliseconds. Returns 0, and renews nothing, if the entry has run out or is gone. */
  renew: script(`
    if not urlOf(me) then return 0 end
    redis.call('HSET', servers, me, string.format('%d %s', now + ARGV[3], ARGV[2]))
    return 1`),

  /**
   * Starts the entry anew. KEYS from the third on are the saved forms of this server's sessions. ARGV: as for `renew`, and
   * then those sessions' names. Returns the ones that another server has had meanwhile.
   */
  enter: script(`
    local lost = {}
    for i = 4, #ARGV do
      if otherHolder(ARGV[i]) or redis.call('EXISTS', KEYS[i - 1]) == 1 then table.insert(lost, ARGV[i])
      else redis.call('HSET', leases, ARGV[i], me) end
    end
    redis.call('HSET', servers, me, string.format('%d %s', now + ARGV[3], ARGV[2]))
    return lost`),

  /** KEYS[3] is the saved session. ARGV: its name, and 1 to take a name that is free. */
  claim: script(`
    local peer = otherHolder(ARGV[2])
    if peer then return peer end
    if not urlOf(me) then return redis.error_reply('this server has lost its leases') end
    local isSaved = redis.call('EXISTS', KEYS[3]) == 1
    if not isSaved and ARGV[3] ~= '1' then
      redis.call('HDEL', leases, ARGV[2])
      return 'absent'
    end
    redis.call('HSET', leases, ARGV[2], me)
    return isSaved and 'saved' or 'free'`),

  release: script(`if redis.call('HGET', leases, ARGV[2]) == me then redis.call('HDEL', leases, ARGV[2]) end`),

  /** KEYS[3] is the saved session and KEYS[4] its upload. ARGV: its name, how long to keep it, and the upload's length. */
  publish: script(`
    if otherHolder(ARGV[2]) then return redis.error_reply('another server has the session') end
    if redis.call('LLEN', KEYS[4]) ~= tonumber(ARGV[4]) then return redis.error_reply('the upload is incomplete') end
    redis.call('RENAME', KEYS[4], KEYS[3])
    redis.call('PEXPIRE', KEYS[3], ARGV[3])
    redis.call('HDEL', leases, ARGV[2])`),

  /** Returns the other live servers' URLs, and forgets the dead ones with their leases. */
  survey: script(`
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
