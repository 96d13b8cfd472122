//! Loops through calls, closures and data.

use crate::expect::expect;
use ouro::Language::Lam;

#[test]
fn one_cycle_of_code() {
    let programs = [
        "def count n = count (n + 1) main = count 0",
        "def fac n = if n == 0 then 1 else n * fac (n - 1) main = fac (-1)",
        "def fac n a = if n == 0 then a else fac (n - 1) (n * a) main = fac (-1) 1",
        "def fib n = if n == 0 then 0 else if n == 1 then 1 else fib (n - 1) + fib (n - 2) main = fib (-1)",
        "def grow xs = grow (0 :: xs) main = grow []",
        "def grow xs = if null xs then 0 else grow (head xs + 1 :: xs) main = grow [1]",
        "def from n = n :: from (n + 1) main = from 0",
        "def nest p = nest (p, p) main = nest 0",
        "def serve total = let t = total + input in output t; serve t main = serve 0",
        "def log xs = log (output input :: xs) main = log []",
        "def even n = if n == 0 then true else odd (n - 1) def odd n = if n == 0 then false else even (n - 1) main = even (-1)",
        "def even n = if n == 0 then true else even (n - 2) main = even 1000001",
        r"def from n = (n, \u. from (n + 1)) def drain s = output (fst s); drain (snd s 0) main = drain (from 0)",
        r"data s = S int (int -> s) def from n = S n (\u. from (n + 1))
          def smap f s = match s with S x k -> S (f x) (\u. smap f (k 0))
          def drain s = match s with S x k -> if x < 0 then 0 else (output x; drain (k 0))
          main = drain (smap (\x. x * x) (from 0))",
        r"def twice f x = f (f x) def loop n = loop (twice (\x. x + 1) n) main = loop 0",
        r"def iterate f x = iterate f (f x) main = iterate (\p. (snd p, fst p + snd p)) (0, 1)",
        r"def add a b c = a + b + c def loop f n = loop f (f n) main = loop (add 1 2) 0",
        r"def wrap k = wrap (\x. k (x + 1)) main = wrap (\x. x)",
        r"let fix = \f. (\x. f (\v. x x v)) (\x. f (\v. x x v)) in fix (\go n. go (n + 1)) 0",
        "data light = Red | Amber | Green
         def next l = match l with Red -> Green | Green -> Amber | Amber -> Red
         def run l n = output n; run (next l) (n + 1) main = run Red 0",
        "data state = Up int | Down int
         def run s = match s with Up n when n > 0 -> run (Down (n + 1)) | Down n -> run (Up n)
         main = run (Up 1)",
        "data nat = Z | S nat def up n = match n with Z -> up (S Z) | S m -> up (S n) main = up Z",
        r#"def go s n = output (s ++ show n); go (s ++ "!") (n + 1) main = go "" 0"#,
        "def ack m n = if m == 0 then n + 1 else if n == 0 then ack (m - 1) 1 else ack (m - 1) (ack m (n - 1)) main = ack 1 (-1)",
        "def loop n = output (length [n, n, n]); loop (n + 1) main = loop 0",
    ];
    expect(Lam, &["diverges"], &programs);
}

#[test]
fn no_single_cycle() {
    let programs = [
        "def sum n = if n == 0 then 0 else n + sum (n - 1) def loop n = sum n; loop (n + 1) main = loop 0",
        "def sum n = if n == 0 then 0 else n + sum (n - 1) def loop n = 1 / (1 + sum n); loop (n + 1) main = loop 200",
        "def gcd a b = if b == 0 then a else gcd b (a % b) def loop n = output (gcd n (n / 3 + 77)); loop (n + 1) main = loop 1",
        "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) def loop n = output (fib n); loop (n + 1) main = loop 0",
        "def total xs = if null xs then 0 else head xs + total (tail xs)
         def loop n xs = if n < 0 then 0 else (output (total xs); loop (n + 1) (n :: xs)) main = loop 0 []",
        r"def loop xs = loop (0 :: map (\x. x + 1) xs) main = loop []",
        r"def loop k n = if n < 0 then 0 else (k n; loop (\x. 1 + k x) (n + 1)) main = loop (\x. x) 0",
        r"(\x. x x) (\x. x (\y. x y))",
        "data state = Idle | Busy int
         def step s x = match s with Idle -> (if x > 0 then Busy x else Idle) | Busy n -> if n > 1 then Busy (n - 1) else Idle
         def serve s = serve (step s input) main = serve Idle",
        "data tree = Leaf | Node tree int tree
         def insert x t = match t with Leaf -> Node Leaf x Leaf
           | Node l y r -> if x < y then Node (insert x l) y r else Node l y (insert x r)
         def serve t = serve (insert input t) main = serve Leaf",
    ];
    expect(Lam, &["endless"], &programs);
}

#[test]
fn loops_that_end_or_crash_late_are_unknown() {
    let programs = [
        "def f n = if n == 0 then 0 else 1 + f (n - 1) main = f 5000",
        "def even n = if n == 0 then true else even (n - 2) main = even 1000000",
        "def f xs = if head xs > 9000 then 0 else f (head xs + 1 :: xs) main = f [1]",
        "def up n xs = if n == 0 then down xs else up (n - 1) (n :: xs) def down xs = down (tail xs) main = up 70 []",
        "def up n xs = if n == 0 then down xs else up (n - 1) (n :: xs) def down xs = down (tail xs) main = up 9000 []",
        "def f n p = if n == 9000 then g p else f (n + 1) (p, 0) def g p = g (fst p) main = f 0 0",
        "def f n x = f (n + 1) (if n == 9000 then true else x + 1) main = f 0 0",
        r"def f n k = k 0; f (n + 1) (if n == 9000 then 0 else k) main = f 0 (\x. x)",
        r"def f k = if k 0 > 900 then 0 else f (\x. 1 + k x) main = f (\x. x)",
        r"def from n = (n, \u. from (n + 1)) def drain s = 1 / (fst s - 9000); drain (snd s 0) main = drain (from 0)",
        "def sum n = if n == 0 then 0 else n + sum (n - 1) def loop n = if sum n > 90000 then 0 else loop (n + 1) main = loop 0",
        "def sum n = if n == 0 then 0 else n + sum (n - 1) def loop n = 1 / (sum n - 5050); loop (n + 1) main = loop 0",
        "data state = Up int | Down int def run s = match s with Up n when n < 9000 -> run (Down (n + 1)) | Down n -> run (Up n) main = run (Up 1)",
        r#"def go s n = if s == "900" then 0 else go (show n) (n + 1) main = go "" 0"#,
        r#"def go n xs = concat xs; go (n + 1) ((if n == 900 then 0 else "a") :: xs) main = go 0 []"#,
        "def go p = if p == (9000, 0) then 0 else go (fst p + 1, 0) main = go (0, 0)",
        r#"def go n = if n > 9000 then fail "late" else go (n + 1) main = go 0"#,
        "extern tick n def go n = (if n == 9000 then tick n else 0); go (n + 1) main = go 0",
    ];
    expect(Lam, &["unknown"], &programs);
}
