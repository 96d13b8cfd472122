local function numbers(k, seed)
  local first = {}
  local last = first
  for _ = 1, k do
    last[2] = {seed, nil}
    last, seed = last[2], (seed * 1103 + 12345) % 1000003
  end
  return first[2]
end
-- A loop, since Lua's stacks are too short for the recursion.
local function merge(xs, ys)
  local first = {}
  local last = first
  while xs and ys do
    if xs[1] <= ys[1] then last[2] = {xs[1], nil}; xs = xs[2] else last[2] = {ys[1], nil}; ys = ys[2] end
    last = last[2]
  end
  last[2] = xs or ys
  return first[2]
end
local function sort(xs)
  if not xs or not xs[2] then return xs end
  local left, right
  while xs do xs, left, right = xs[2], {xs[1], right}, left end
  return merge(sort(left), sort(right))
end
local sum = 0
for n = tonumber(arg[1]), 1, -1 do
  local xs = sort(numbers(20000, n))
  while xs do xs, sum = xs[2], (sum * 31 + xs[1]) % 1000003 end
end
print(string.format("%d", sum))
