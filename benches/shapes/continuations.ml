let rec fib n k = if n < 2 then k n else fib (n - 1) (fun a -> fib (n - 2) (fun b -> k (a + b)))
let rec repeat rounds n sum = if rounds = 0 then sum else repeat (rounds - 1) n (sum + fib n (fun x -> x))
let () = print_int (repeat (int_of_string Sys.argv.(1) * 40) 18 0)
