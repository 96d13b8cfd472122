local function fib(n, k)
  if n < 2 then return k(n) end
  return fib(n - 1, function(a) return fib(n - 2, function(b) return k(a + b) end) end)
end
local sum = 0
for _ = 1, tonumber(arg[1]) * 40 do sum = sum + fib(18, function(x) return x end) end
print(string.format("%d", sum))
