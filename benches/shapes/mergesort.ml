let rec numbers k seed = if k = 0 then [] else seed :: numbers (k - 1) ((seed * 1103 + 12345) mod 1000003)
let rec merge (xs : int list) ys = match xs, ys with
  | [], _ -> ys
  | _, [] -> xs
  | x :: xs', y :: ys' -> if x <= y then x :: merge xs' ys else y :: merge xs ys'
let rec split xs left right = match xs with [] -> (left, right) | x :: rest -> split rest (x :: right) left
let rec sort = function
  | ([] | [_]) as xs -> xs
  | xs -> let (left, right) = split xs [] [] in merge (sort left) (sort right)
let rec checksum xs sum = match xs with [] -> sum | x :: rest -> checksum rest ((sum * 31 + x) mod 1000003)
let rec rounds n sum = if n = 0 then sum else rounds (n - 1) (checksum (sort (numbers 20000 n)) sum)
let () = print_int (rounds (int_of_string Sys.argv.(1)) 0)
