//! A host can hand back the functions that it gets, and call a library's `def`s.

use crate::{ceiling_of, lam};
use ouro::analysis::ceiling;
use ouro::{ErrorKind, Status, TailCalls, Value};

#[test]
fn a_function_that_the_host_hands_back_counts() {
    let text = r"extern pick f
                 main = pick (0, [\x. 1 + (2 + (3 + x))]) 1";
    let direct = r"(let f = \x. 1 + (2 + (3 + x)) in head [f]) 1";
    assert_eq!(ceiling_of(text).bound(), Some(5));
    assert_eq!(ceiling_of(direct).bound(), Some(5));
}

#[test]
fn a_host_can_tie_a_knot() {
    let through =
        |giving| format!("extern give f\nextern get\nmain = {giving} (\\x. 1 + get x); get 0");
    assert_eq!(ceiling_of(&through("give")).bound(), None);
    assert_eq!(ceiling_of(&through("output")).bound(), None);
    assert!(ceiling_of(&through(r"(\f. 0)")).bound().is_some());
}

#[test]
fn a_host_can_bring_functions_from_earlier_calls() {
    let maker = "extern get\ndef wrap f = \\x. 1 + f x\n";
    assert_eq!(ceiling_of(&format!("{maker}main = get 0")).bound(), None);
    assert_eq!(ceiling_of(&format!("{maker}main = get + 1")).bound(), Some(2));
}

#[test]
fn a_library_has_the_ceiling_of_its_highest_call() {
    let mut machine = lam("def low x = x\ndef high x = \\y. x + (y + (x + y))", TailCalls::Named);
    let bound = ceiling(&machine).unwrap().bound();
    machine.call("high", &[Value::from(1)]).unwrap();
    assert_eq!(machine.run(9), Status::Done);
    let function = machine.result().unwrap();
    machine.apply(function, Value::from(2)).unwrap();
    assert_eq!((machine.run(9), bound), (Status::Done, Some(machine.peak())));
    assert_eq!(ceiling_of("def low x = x\ndef deep n = 1 + deep n").bound(), None);
}

#[test]
fn an_interrupt_stops_the_analysis_and_then_the_run() {
    let mut machine = lam("def go x = go x\nmain = go 0", TailCalls::Named);
    machine.interrupter().interrupt();
    assert_eq!(ceiling(&machine).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(machine.run(1000), Status::Interrupted);
    assert_eq!(ceiling(&machine).unwrap().bound(), Some(2));
}
