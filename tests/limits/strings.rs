//! Long operations on strings stay within the limit, and notice interrupts.

use crate::allocator::peak_of;
use crate::*;

const DOUBLED: &str = "(rec go n s. if n == 0 then s else go (n - 1) (s ++ s))";

#[test]
fn a_string_that_outgrows_the_limit_pauses_the_run() {
    let copies = "(rec go n s ss. if n == 0 then ss else go (n - 1) s (s :: ss))";
    for main in [
        "show (shared 200 0)".into(),
        format!(r#"{DOUBLED} (-1) "ab""#),
        format!(r#"explode ({DOUBLED} 18 "ab")"#),
        format!(r#"concat ({copies} 10000 ({DOUBLED} 16 "ab") [])"#),
        format!(r#"show ({copies} 10000 ({DOUBLED} 16 "\n") [])"#),
    ] {
        let mut machine = making(&main);
        machine.set_max_memory(2 * MIB);
        let allocated = peak_of(|| assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY, "{main}"));
        assert!(machine.peak_memory() <= 3 * MIB && allocated as u64 <= 6 * MIB, "{main}");
    }
}

#[test]
fn it_goes_on_under_a_higher_limit() {
    let mut machine = making(&format!(r#"{DOUBLED} 20 "ab" == {DOUBLED} 21 "a""#));
    machine.set_max_memory(2 * MIB);
    assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
    machine.set_max_memory(32 * MIB);
    assert_eq!(finish(&mut machine), "false");
}

/// The program takes no step after its output, and without an interrupt it reaches the limit.
#[test]
fn showing_a_vast_value_can_be_interrupted() {
    let mut machine = making("let v = shared 200 0 in output 0; show v");
    assert_eq!(machine.run(u64::MAX), Status::Output);
    let interrupter = machine.interrupter();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            interrupter.interrupt();
        });
        assert_eq!(machine.run(0), Status::Interrupted);
    });
    machine.set_max_memory(MIB);
    assert_eq!(machine.run(0), OUT_OF_MEMORY);
}
