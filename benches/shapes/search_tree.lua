local function insert(x, t)
  if not t then return {false, x, false} end
  local key = t[2]
  if x < key then return {insert(x, t[1]), key, t[3]} end
  if x > key then return {t[1], key, insert(x, t[3])} end
  return t
end
local function depth(t) return t and 1 + math.max(depth(t[1]), depth(t[3])) or 0 end
local sum = 0
for n = tonumber(arg[1]), 1, -1 do
  local t, seed = false, n
  for _ = 1, 20000 do t, seed = insert(seed, t), (seed * 1103 + 12345) % 1000003 end
  sum = sum + depth(t)
end
print(string.format("%d", sum))
