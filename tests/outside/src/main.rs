//! Runs 10^8 steps on a small thread, interpreted and then in native code. A handler that called the
//! next one, instead of jumping to it, would overflow that thread's stack.
//!
//! The native stack unwinds whenever threaded code stops, which it does every few thousand steps.
//! So each program is one tight loop, in which even one such handler adds up, and each also runs
//! with most of the stack already in use.

use ouro::{Language, Machine, Native, Status};
use std::hint::black_box;

const STACK_BYTES: usize = 256 << 10;
const HAS_BACK_END: bool = cfg!(all(target_arch = "x86_64", unix));
const STEPS: u64 = 100_000_000;

const PROGRAMS: [(Language, &str); 20] = {
    use Language::{Alloc, Imp, Lam, Secd, While};
    [
        (Lam, "def go x = go true main = go true"),
        (Lam, "def ping a b = pong b (a + 1) def pong a b = ping (b - 1) a main = ping 0 0"),
        (
            Lam,
            "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
             def go x = go (fib 20) main = go 0",
        ),
        (
            Lam,
            "def ack m n = if m == 0 then n + 1 else if n == 0 then ack (m - 1) 1
                           else ack (m - 1) (ack m (n - 1))
             def go x = go (ack 3 5) main = go 0",
        ),
        (Lam, "def go a b = go ((a * 7 + b) % 1009) (a / 3 - b % (a + 1) / (a + 2)) main = go 1 2"),
        (Lam, "def go a b = go (not b || a) (a && b == a) main = go true false"),
        (Lam, "def go p = go (snd p, fst p) main = go (1, [2])"),
        (Lam, "def go n = go (n + 1) | go (n - 1) main = go 0"),
        (
            Lam,
            "def range n = if n == 0 then [] else n :: range (n - 1)
             def sum xs t = if null xs then t else sum (tail xs) (t + head xs)
             def go x = go (sum (range 5000) 0) main = go 0",
        ),
        (Lam, r"def go f n = go (\x. x + n) (f 1 % 100) main = go (\x. x) 0"),
        (Lam, r"def go f n = go f (f n 1 2 % 100) main = go (\a b c. a + b * c) 0"),
        (Lam, r"def go f g = go f (f (g 1)) main = go (\a b. a - b) (\x. x)"),
        (Lam, r"let step = 3 in (rec f n m. f m ((n + step) % 50)) 0 1"),
        (Lam, r"def twice f x = f (f x) def go n = go (twice twice (\x. x % 9 + 1) n) main = go 0"),
        (
            Lam,
            "def go n = go (n * n % 1000000007 + 4611686018427387904 - 4611686018427387903) main = go 2",
        ),
        (Secd, "ldf { ldr 0 ld 0 ldc 1 add rap } ldc 0 ap"),
        (
            While,
            "while true do x := x + 1; if x % 3 = 0 && x > y then y := x * 2 else z := y / 5 end end",
        ),
        (
            While,
            "repeat n := 27;
               while n <> 1 do if n % 2 = 0 then n := n / 2 else n := 3 * n + 1 end end
             until false end",
        ),
        (Imp, "x := 0; while 0 <= x do y := x; (x := y + 1 ||| skip) end"),
        (Alloc, "loop { allocate allocate deallocate }"),
    ]
};

/// Does `work` with about 8 KiB less stack for each of `layers`.
#[inline(never)]
fn under_ballast(layers: u32, work: &mut dyn FnMut()) {
    let ballast = [0u8; 8 << 10];
    black_box(&ballast);
    if layers == 0 {
        work()
    } else {
        under_ballast(layers - 1, work)
    }
    black_box(&ballast);
}

fn run_all(native: Native) {
    let share = STEPS / PROGRAMS.len() as u64;
    let mut total = 0;
    for (language, text) in PROGRAMS {
        let module = ouro::compile(language, text).unwrap_or_else(|why| panic!("{}", why.report()));
        let mut machine = Machine::new(&module).unwrap();
        machine.set_native(native);
        let mut run_half = || assert_eq!(machine.run(share / 2), Status::OutOfFuel, "{text}");
        run_half();
        under_ballast(25, &mut run_half);
        let mut has_code = false;
        ouro::visit_native_code(&module, |_| has_code = true).unwrap();
        assert_eq!(has_code, native != Native::Off && HAS_BACK_END, "{text}");
        total += machine.steps();
    }
    assert_eq!(total, STEPS);
    println!("{total} steps with native code {native:?}");
}

fn main() {
    for native in [Native::Off, Native::Always] {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || run_all(native)).unwrap().join().unwrap();
    }
}
