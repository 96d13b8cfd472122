local function fold(f, acc, xs)
  if not xs then return acc end
  return fold(f, f(acc, xs[1]), xs[2])
end
local function down(n) if n > 0 then return {n, down(n - 1)} end end
local sum = 0
for _ = 1, 10000 do sum = sum + fold(function(a, b) return a + b end, 0, down(1000)) end
print(string.format("%d", sum))
