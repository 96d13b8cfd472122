let () =
  let total = ref 0 in
  for n = int_of_string Sys.argv.(1) downto 1 do
    let x = ref n and sum = ref 0 and a = ref n in
    while !x > 0 do sum := !sum + !x mod 10; x := !x / 10 done;
    while !sum <> 0 do let rest = !a mod !sum in a := !sum; sum := rest done;
    total := !total + !a
  done;
  print_int !total
