let rec fold f acc = function [] -> acc | x :: rest -> fold f (f acc x) rest
let rec down n = if n = 0 then [] else n :: down (n - 1)
let rec rounds n = if n = 0 then 0 else let sum = fold (fun a b -> a + b) 0 (down 1000) in sum + rounds (n - 1)
let () = print_int (rounds 10000)
