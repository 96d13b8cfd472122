//! Loops that people write, whose ceiling must be their peak.

use crate::{lam, machine};
use ouro::analysis::ceiling;
use ouro::{Choice, Language, Machine, TailCalls};
use ouro_reference::generate::Entropy;
use ouro_test_support::analyses::run;

const LOOPS: &[&str] = &[
    "def count n = count (n + 1)\nmain = count 0",
    "def serve total = let t = total + input in output t; serve t\nmain = serve 0",
    "def fibs a b = output a; fibs b ((a + b) % 1000)\nmain = fibs 0 1",
    "def gcd a b = if b == 0 then a else gcd b (a % b)
     def loop n = output (1 + gcd n 12); loop (n + 1)
     main = loop 1",
    "def collatz n = if n == 1 then 0 else if n % 2 == 0 then collatz (n / 2) else collatz (3 * n + 1)
     def all n = collatz n; all (n + 1)
     main = all 1",
    "def even n = if n == 0 then true else odd (n - 1)
     def odd n = if n == 0 then false else even (n - 1)
     def loop n = output (even n); loop (n + 1)
     main = loop 0",
    "def unused n = 1 + unused n\ndef go n = go (n + 1) | go (n - (1 + n))\nmain = go 0",
    r"def twice f x = f (f x)
      def loop n = loop (twice (\x. twice (\y. twice (\z. z + 1) y) x) n)
      main = loop 0",
    r"let twice = \f x. f (f x) in twice twice twice (\x. x + 1) 0",
    r"def compose f g x = f (g x)
      def loop f n = loop f (f n)
      main = loop (compose (compose (\x. x + 1) (\x. x % 7)) (compose abs (\x. 2 * x))) 0",
    r"def loop n = output (foldl (\a row. a + foldl (\b x. b + x * n) 0 row) 0 [[1, 2], [3]]); loop (n + 1)
      main = loop 0",
    r"def from n = (n, \u. from (n + 1))
      def smap f s = (f (fst s), \u. smap f (snd s u))
      def drain s = output (fst s); drain (snd s 0)
      main = drain (smap (\x. x + 1) (smap (\x. x * x) (smap abs (from 0))))",
    r"data stream = More int (unit -> stream)
      def from n = More n (\u. from (n + 1))
      def keep p s = match s with More x r -> if p x then More x (\u. keep p (r u)) else keep p (r ())
      def drain s = match s with More x r -> output x; drain (r ())
      main = drain (keep (\x. x % 2 == 0) (keep (\x. x % 3 == 0) (from 0)))",
    "data light = Red | Green | Amber
     def next l = match l with Red -> Green | Green -> Amber | Amber -> Red
     def run l = output l; run (next l)
     main = run Red",
    r"def locked coin = if coin > 0 then (1, open) else (0, locked)
      def open push = if push > 0 then (0, locked) else (1, open)
      def drive state = let r = state input in output (fst r); drive (snd r)
      main = drive locked",
    r"data bounce = Done int | Call (unit -> bounce)
      def down n = if n == 0 then Done 0 else Call (\u. down (n - 1))
      def trampoline b = match b with Done v -> v | Call k -> trampoline (k ())
      main = trampoline (down 100)",
    r"def add a b k = k (a + b)
      def square a k = k (a * a)
      def loop n = loop (square n (\s. add s 1 (\t. t % 100)))
      main = loop 2",
    r"def schedule tasks = match tasks with [] -> 0 | t :: rest -> schedule (reverse (t () :: reverse rest))
      def task n u = output n; task (n + 1)
      main = schedule [task 0, task 100]",
    r"def iterate f x = iterate f (f x)
      main = iterate ((\a b c. a + b * c % 5) 1 2) 0",
    "(rec loop n acc. if n == 0 then acc else loop (n - 1) (acc + n)) 100 0",
];

/// Closures nest without end in these, so they need tail applications.
const CONTINUATIONS: &[&str] = &[
    r"(\x. x x) (\x. x x)",
    r"def fac n k = if n == 0 then k 1 else fac (n - 1) (\r. k (n * r))
      main = fac 50 (\r. r)",
    r"def fib n k = if n < 2 then k n else fib (n - 1) (\a. fib (n - 2) (\b. k (a + b)))
      main = fib 10 (\r. r)",
    r"(\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))) (\loop n. loop (n + 1)) 0",
];

#[track_caller]
fn assert_attained(mut machine: Machine) {
    let found = ceiling(&machine).unwrap();
    machine.set_choice(Choice::Seeded(1));
    run(&mut machine, 3000, &mut Entropy::from_seed(1));
    assert_eq!(found.bound(), Some(machine.peak()), "{found:?} of\n{}", machine.module().source());
}

#[test]
fn loops_reach_their_ceilings() {
    for policy in [TailCalls::Named, TailCalls::All] {
        LOOPS.iter().for_each(|text| assert_attained(lam(text, policy)));
    }
}

#[test]
fn continuations_have_a_ceiling_only_with_tail_applications() {
    for text in CONTINUATIONS {
        assert_attained(lam(text, TailCalls::All));
        assert_eq!(ceiling(&lam(text, TailCalls::Named)).unwrap().bound(), None, "{text}");
    }
}

#[test]
fn one_combinator_may_be_used_at_many_levels() {
    let levels = (1..60).map(|n| format!("def f{n} x = once f{} x\n", n - 1)).collect::<String>();
    let text = format!("def once f x = 1 + f x\ndef f0 x = x\n{levels}main = f59 0");
    assert_attained(lam(&text, TailCalls::Named));
}

#[test]
fn the_other_languages_have_ceilings() {
    assert_attained(machine(Language::Secd, "ldf { ldr 0 ld 0 ldc 1 add rap } ldc 0 ap"));
    assert_attained(machine(Language::Secd, "ldf { ld 0 ld 0 mul rtn } ldc 3 rap"));
    assert_attained(machine(Language::While, "while true do x := x + 1 end"));
    assert_attained(machine(Language::Imp, "x := 1; output x"));
}

#[test]
fn a_heap_counts_from_its_first_size_up_to_its_limit() {
    let bound = |text, heap: i64, limit: Option<i64>| {
        let mut machine = machine(Language::Alloc, text);
        for (name, size) in [("heap", Some(heap)), ("limit", limit)] {
            let Some(size) = size else { continue };
            let size = machine.integer(size).unwrap();
            machine.set(name, size).unwrap();
        }
        ceiling(&machine).unwrap().bound()
    };
    let (gains, loses) = ("loop { allocate }", "loop { deallocate deallocate allocate }");
    assert_eq!(bound(gains, 0, None), None);
    assert_eq!(bound(gains, 0, Some(1 << 62)), Some(1 << 62));
    assert_eq!(bound(gains, 9, Some(4)), Some(9));
    assert_eq!([0, 7].map(|heap| bound(loses, heap, None)), [Some(1), Some(7)]);
    assert_eq!(
        bound("allocate loop { allocate allocate deallocate deallocate }", 5, None),
        Some(8)
    );
}
