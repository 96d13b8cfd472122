local total = 0
for n = tonumber(arg[1]), 1, -1 do
  local x, sum, a = n, 0, n
  while x > 0 do
    local digit = x % 10
    sum, x = sum + digit, (x - digit) / 10
  end
  while sum ~= 0 do a, sum = sum, a % sum end
  total = total + a
end
print(string.format("%d", total))
