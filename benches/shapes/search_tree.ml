type tree = Leaf | Node of tree * int * tree
let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, key, right) as t ->
    if x < key then Node (insert x left, key, right) else if x > key then Node (left, key, insert x right) else t
let max (a : int) b = if a > b then a else b
let rec depth = function Leaf -> 0 | Node (left, _, right) -> 1 + max (depth left) (depth right)
let rec fill k seed t = if k = 0 then t else fill (k - 1) ((seed * 1103 + 12345) mod 1000003) (insert seed t)
let rec rounds n sum = if n = 0 then sum else rounds (n - 1) (sum + depth (fill 20000 n Leaf))
let () = print_int (rounds (int_of_string Sys.argv.(1)) 0)
