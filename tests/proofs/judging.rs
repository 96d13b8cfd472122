//! When a judge proves, and what it says.

use crate::{Claim, claim, machine};
use ouro::Language::{Lam, While};
use ouro::analysis::{Judge, Verdict};
use ouro::{Choice, Limit, Status};

#[test]
fn a_proof_names_its_test_and_line() {
    for (language, text, words) in [
        (
            Lam,
            "\ndef fac n = if n == 0 then 1 else n * fac (n - 1)\nmain = fac (-1)",
            ", so `n == 0` on line 2 never holds",
        ),
        (While, "x := 1;\n\nwhile x > 0 do x := x + 1 end", "`x > 0` on line 3 always holds"),
        (While, "x := 1; while 0 < x do x := x + 1 end", "`0 < x` on line 1 always holds"),
        (While, "repeat x := x + 1 until 0 >= x end", "`0 >= x` on line 1 never holds"),
        (While, "x := 9001; while x <> 0 do x := x - 2 end", "x leaves 1 when divided by 2"),
        (While, "x := 9000; while true do\ny := 1 / x; x := x - 1 end", "on line 2 may crash"),
    ] {
        let reason = claim(&mut machine(language, text), 100).reason;
        assert!(reason.contains(words), "{text}\n{reason}");
    }
}

#[test]
fn a_cycle_s_figures_are_exact_even_before_its_first_turn() {
    let text = "def f n =\n output n + g n\ndef g n =\n f (n + 1)\nmain = f 0";
    for fuel in [0, 1, 7, 1000] {
        let Verdict::Diverges(cycle) = claim(&mut machine(Lam, text), fuel).verdict else {
            panic!()
        };
        let figures = (cycle.length(), cycle.growth(), cycle.growing_line(), cycle.is_responsive());
        assert_eq!(figures, (2, 2, Some(2), true));
        let mut flat = machine(Lam, "def f n = f (n + (n + (n + 1))) main = f 0");
        let Verdict::Diverges(cycle) = claim(&mut flat, fuel).verdict else { panic!() };
        assert_eq!(cycle.bound(), Some(5));
    }
}

#[test]
fn a_run_that_stops_at_a_limit_or_for_input_is_judged() {
    for (text, stop) in [
        ("def f n = if n < 2 then 0 else f (n * n) main = f 2", Status::Limit(Limit::IntegerSize)),
        ("def f n xs = f (n + 1) (n :: xs) main = f 0 []", Status::Limit(Limit::Memory)),
        ("def f n = f (output (n + input)) main = f 0", Status::NeedsInput),
    ] {
        let mut machine = machine(Lam, text);
        machine.set_max_memory(1 << 18);
        let mut judge = Judge::new(&mut machine, u64::MAX);
        assert_eq!((judge.run(u64::MAX), judge.verdict().name()), (stop, "diverges"), "{text}");
    }
}

#[test]
fn only_a_fixed_choice_is_relied_on() {
    let answers = |text| {
        [Choice::Left, Choice::Right, Choice::Seeded(1)].map(|choice| {
            let mut machine = machine(Lam, text);
            machine.set_choice(choice);
            claim(&mut machine, 0).name()
        })
    };
    assert_eq!(answers("def f n = f (n + 1) | 0 main = f 0"), ["diverges", "unknown", "unknown"]);
    assert_eq!(answers("def f n = f (n + (1 | 2)) main = f 0"), ["diverges"; 3]);
    let sometimes_silent = "def f n = f (n + (1 | output 2)) main = f 0";
    assert_eq!(answers(sometimes_silent), ["diverges", "diverges", "endless"]);
}

#[test]
fn a_host_s_change_voids_the_proof() {
    let mut machine = machine(While, "x := 1; while x > y do x := x + 1 end");
    let mut judge = Judge::new(&mut machine, 100);
    judge.run(100);
    assert!(judge.is_endless());
    judge.machine_mut().set("y", 9000.into()).unwrap();
    assert_eq!(Claim::of(&judge).name(), "unknown");
}

#[test]
fn a_pending_interrupt_cuts_the_proof_short() {
    let mut machine = machine(While, "x := 1; while x > 0 do x := x + 1 end");
    let interrupter = machine.interrupter();
    let mut judge = Judge::new(&mut machine, 100);
    judge.run(100);
    interrupter.interrupt();
    assert_eq!((judge.is_endless(), judge.run(0)), (false, Status::Interrupted));
    assert!(judge.is_endless());
}

#[test]
fn wide_and_branching_code_is_given_up_on_a_small_stack() {
    let tests: String = (0..300)
        .map(|index| format!("input x{index}; if x{index} > s then s := s + x{index} end; "))
        .collect();
    let mut machine =
        machine(While, &format!("while s <> -1 || x0 <> 5 do {tests} s := s - 1 end"));
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let claim = thread.spawn(move || claim(&mut machine, 100)).unwrap().join().unwrap();
    assert_eq!(claim.name(), "unknown");
}
