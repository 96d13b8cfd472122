local function range(a, b)
  local xs
  for x = b, a, -1 do xs = {x, xs} end
  return xs
end
local function map(f, xs) if xs then return {f(xs[1]), map(f, xs[2])} end end
local function filter(p, xs)
  if not xs then return nil elseif p(xs[1]) then return {xs[1], filter(p, xs[2])} end
  return filter(p, xs[2])
end
local function fold(f, acc, xs)
  while xs do acc, xs = f(acc, xs[1]), xs[2] end
  return acc
end
local function compose(f, g) return function(x) return f(g(x)) end end
local function adder(a) return function(b) return a + b end end
local function multiplier(a) return function(b) return a * b end end
local function add(a, b) return a + b end
local function kept(x) return x % 3 ~= 0 end
local xs = range(1, 1000)
local function round(sum, k) return sum + fold(add, 0, filter(kept, map(compose(adder(k), multiplier(7)), xs))) end
print(string.format("%d", fold(round, 0, range(1, tonumber(arg[1])))))
