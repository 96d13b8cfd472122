//! `equiv` and `explore`, in the library and on the command line.

mod answers;
#[cfg(feature = "cli")]
mod commands;
mod data;
mod exploring;
mod properties;
mod replay;
#[cfg(target_os = "linux")]
mod starving;

use ouro::analysis::{Equivalence, Search, equiv};
use ouro::{Language, Module};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

fn module(language: Language, text: &str) -> Module {
    ouro::compile(language, text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Enough for the direct cases, and quick in a debug build.
fn search() -> Search {
    Search::default().with_fuel(2000).with_trials(300)
}

/// Compares two programs, and holds any witness to what plain machines do.
fn checked(modules: [&Module; 2], search: &Search) -> Equivalence {
    let answer = equiv(modules[0], modules[1], search).unwrap();
    match &answer {
        Equivalence::Different(witness) => replay::check(modules, witness),
        Equivalence::Unknown(obstacles) => assert!(!obstacles.is_empty()),
        _ => {}
    }
    answer
}
