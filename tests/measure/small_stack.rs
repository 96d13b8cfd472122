//! No analysis needs native stack for the depth of a program's values or calls.

use ouro::analysis::{Equivalence, Search, Verdict, equiv, explore, judge};
use ouro::{Language, Machine, Module};

/// `main`, after definitions that nest pairs and closures 20,000 deep, by as many waiting calls.
fn deep(main: &str) -> Module {
    let text = format!(
        r"def pairs n = if n == 0 then (\x. x) else (pairs (n - 1), n)
          def closures n = if n == 0 then (\x. x) else let f = closures (n - 1) in \x. f x
          def deep u = (pairs 20000, closures 20000)
          def spin v = spin v
          main = {main}"
    );
    ouro::compile(Language::Lam, &text).unwrap()
}

#[test]
fn deep_values_fit_on_a_small_stack() {
    let [spinning, choosing, shifted, other] =
        ["spin (deep 0)", "let v = deep 0 in (v | v)", "deep 1", "(fst (deep 0), 0)"].map(deep);
    let analyses = move || {
        let verdict = judge(&mut Machine::new(&spinning).unwrap(), 200_000);
        assert!(matches!(verdict, Verdict::Diverges(_)), "{verdict:?}");
        let search = Search::default().with_trials(1);
        let found = explore(&choosing, &search).unwrap();
        assert_eq!((found.values.len(), found.is_complete()), (1, true));
        assert!(matches!(equiv(&choosing, &shifted, &search), Ok(Equivalence::Equivalent(_))));
        assert!(matches!(equiv(&shifted, &other, &search), Ok(Equivalence::Different(_))));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(analyses).unwrap().join().unwrap();
}
