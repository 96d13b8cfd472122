//! Values a million deep, and values that share structure exponentially.

use crate::*;

const MILLION: usize = 1_000_000;

/// Compares the value with itself, and prints it from a snapshot of a clone.
fn assert_copes(value: &str, is_equal: bool, expected: &str) {
    on_a_small_stack(|| {
        let mut machine = making(&format!("let v = {value} in output (v == v); v"));
        assert_eq!(machine.run(u64::MAX), Status::Output);
        let equal = machine.output().unwrap();
        assert_eq!(machine.to_bool(equal).unwrap(), is_equal);
        assert!(machine.collections() > 0);
        let snapshot = machine.try_clone().unwrap().save().unwrap();
        let mut restored = Machine::restore(&snapshot, u64::MAX).unwrap();
        assert!(finish(&mut restored) == expected, "{value} prints wrongly");
    });
}

#[test]
fn deep_to_the_left() {
    assert_copes("left 1000000 7", true, &("(".repeat(MILLION) + "7" + &", 0)".repeat(MILLION)));
}

#[test]
fn deep_to_the_right() {
    assert_copes("right 1000000 7", true, &("(0, ".repeat(MILLION) + "7" + &")".repeat(MILLION)));
}

#[test]
fn deep_in_constructors() {
    let nested = "(rec go n v. if n == 0 then v else go (n - 1) (Some v)) 1000000 (Some None)";
    assert_copes(nested, true, &("Some (".repeat(MILLION) + "Some None" + &")".repeat(MILLION)));
}

#[test]
fn deep_in_closures() {
    assert_copes(r"(wrapped 1000000 (\x. x), 7)", false, "(<function>, 7)");
}

#[test]
fn shared_values_are_compared_saved_and_cut_short() {
    on_a_small_stack(|| {
        let mut machine = making(
            "let a = shared 5000 0 in
             (a == shared 5000 0, (a == (fst a, shared 4999 1), a))",
        );
        assert_eq!(machine.run(u64::MAX), Status::Done);
        let snapshot = machine.save().unwrap();
        assert!(snapshot.len() < 100_000);
        let mut restored = Machine::restore(&snapshot, MIB).unwrap();
        let result = restored.result().unwrap();
        let printed = restored.print(result, 100_000).unwrap();
        let first = format!("(true, (false, {}0, 0), (0, 0)), ", "(".repeat(5000));
        assert!(printed.cut && printed.text.starts_with(&first));
        assert_eq!(printed.text.find('…'), Some(100_000));
    });
}

#[test]
fn a_comparison_with_no_room_for_its_table_waits_for_a_higher_limit() {
    let mut machine = making("let a = shared 120000 0 in output 0; a == a");
    machine.set_max_memory(4 * MIB);
    assert_eq!(machine.run(u64::MAX), Status::Output);
    assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
    machine.set_max_memory(32 * MIB);
    assert_eq!(finish(&mut machine), "true");
}
