let rec range a b = if a > b then [] else a :: range (a + 1) b
let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
let rec filter p = function [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest
let rec fold f acc = function [] -> acc | x :: rest -> fold f (f acc x) rest
let compose f g x = f (g x)
let add a b = a + b
let times a b = a * b
let xs = range 1 1000
let round sum k = sum + fold add 0 (filter (fun x -> x mod 3 <> 0) (map (compose (add k) (times 7)) xs))
let () = print_int (fold round 0 (range 1 (int_of_string Sys.argv.(1))))
