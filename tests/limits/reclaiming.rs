//! Memory that a run has left behind goes back to the system.

use crate::*;

const CHURN: &str = "def churn i p = churn (i + 1) (i, fst p)  def spin i = spin (i + 1)";

/// `first` takes tens of MiB, and the loop that follows it next to none.
#[track_caller]
fn assert_given_back(first: &str, then: &str) {
    let text = format!("{MAKERS} {CHURN} main = output ({first}); {then}");
    let mut machine = start(Language::Lam, &text);
    assert_eq!(machine.run(u64::MAX), Status::Output);
    assert!(machine.memory() > 24 * MIB, "{}", machine.memory());
    assert_eq!(machine.run(40_000_000), Status::OutOfFuel);
    assert!(machine.memory() < 10 * MIB, "{}", machine.memory());
    assert!(machine.peak_memory() > 24 * MIB);
}

#[test]
fn a_loop_gives_back_the_stack_of_an_earlier_recursion() {
    assert_given_back("deep 2000000", "churn 0 (0, 0)");
    assert_given_back("deep 2000000", "spin 0");
}

#[test]
fn a_loop_gives_back_a_dead_list() {
    assert_given_back("head (range 2000000 [])", "churn 0 (0, 0)");
    assert_given_back("head (range 2000000 [])", "spin 0");
}

#[test]
fn the_end_of_a_long_run_gives_back_all_but_the_result() {
    for main in ["deep 2000000", "head (range 2000000 []) + 1999999"] {
        let mut machine = making(main);
        assert_eq!(finish(&mut machine), "2000000");
        assert!(machine.memory() < 2 * MIB, "{main}: {}", machine.memory());
    }
}

#[test]
fn a_reset_gives_back_what_a_runaway_took_and_keeps_the_hosts_values() {
    for main in ["deep (-1)", "range (-1) []"] {
        let mut machine = making(main);
        let held = machine.pair(1.into(), true.into()).unwrap();
        machine.set_max_memory(64 * MIB);
        assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
        machine.reset();
        assert!(machine.memory() < MIB, "{main}: {}", machine.memory());
        assert_eq!(machine.print(held, 99).unwrap().text, "(1, true)");
        assert_eq!(machine.run(1000), Status::OutOfFuel);
    }
}

#[test]
fn what_is_live_survives_every_review() {
    let spin = "def wait n = if n == 0 then 0 else wait (n - 1)";
    let under = "def under n = if n == 0 then wait 20000000 else 1 + under (n - 1)";
    let main = "let xs = range 600000 [] in (under 300000, xs == range 600000 [])";
    let mut machine = start(Language::Lam, &format!("{MAKERS} {spin} {under} main = {main}"));
    assert_eq!(finish(&mut machine), "(300000, true)");
}

#[test]
fn a_reset_drops_a_pending_interrupt() {
    let mut machine = making("deep 3");
    machine.interrupter().interrupt();
    machine.reset();
    assert_eq!(finish(&mut machine), "3");
}
