//! Native code is made only where a host asks for it.

use ouro::analysis::{Equivalence, Search, equiv, explore, judge};
use ouro::{Language, Machine, Module, Native};

fn fib(argument: &str) -> Module {
    let fib = "def fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)";
    ouro::compile(Language::Lam, &format!("{fib} main = fib ({argument})")).unwrap()
}

fn has_compiled_fib(module: &Module) -> bool {
    let mut found = false;
    ouro::visit_native_code(module, |piece| found |= piece.function_name() == Some("fib")).unwrap();
    found
}

#[test]
fn searches_use_it_only_on_request() {
    // A search steps through the first 65,536 steps of a path, so these take more.
    let asking = Search::default().with_native(Native::Always);
    for (search, compiles) in [(Search::default(), false), (asking, Native::IS_AVAILABLE)] {
        let modules = ["23", "23", "1 + 22"].map(fib);
        assert_eq!(explore(&modules[0], &search).unwrap().values, ["28657"]);
        let answer = equiv(&modules[1], &modules[2], &search).unwrap();
        assert!(matches!(answer, Equivalence::Equivalent(_)), "{answer:?}");
        assert_eq!(modules.each_ref().map(has_compiled_fib), [compiles; 3]);
    }
}

#[test]
fn a_clone_keeps_the_setting_and_a_snapshot_does_not() {
    let module = fib("22");
    let mut machine = Machine::new(&module).unwrap();
    judge(&mut machine.try_clone().unwrap(), 1_000_000);
    assert!(!has_compiled_fib(&module));

    machine.set_native(Native::Always);
    judge(&mut machine.try_clone().unwrap(), 1_000_000);
    assert_eq!(has_compiled_fib(&module), Native::IS_AVAILABLE);
    assert_eq!(Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap().native(), Native::Off);
}
