//! Generators of programs in every language, for property tests and fuzzers.
//!
//! Every program is accepted by [`run`](crate::run). Most take tens to hundreds of steps and
//! then finish; some crash, and some never stop, so run them with [`settings`] or other limits.

mod entropy;
mod imperative;
mod lam;
mod lam_mode;
mod literal;
mod secd;
mod types;
mod wild;

use dashu_int::IBig;
use ouro_compiler::Language;
use ouro_compiler::lam::TailCalls;

use crate::settings::{Choice, Settings};

pub use entropy::Entropy;
pub use imperative::imperative;
pub use lam_mode::LamMode;
pub use secd::secd;

/// A program in `language`; for `.lam`, in any mode.
pub fn program(language: Language, entropy: &mut Entropy<'_>) -> String {
    use LamMode::*;
    match language {
        Language::Lam => {
            lam(entropy.pick(&[Faulty, Faulty, Faulty, Typed, Typed, Wild, Translatable]), entropy)
        }
        Language::Secd => secd(entropy),
        Language::While | Language::Imp => imperative(entropy),
        Language::Alloc => alloc(entropy),
    }
}

/// A `.lam` program. It declares no `extern`.
pub fn lam(mode: LamMode, entropy: &mut Entropy<'_>) -> String {
    match mode {
        LamMode::Wild => wild::program(entropy),
        LamMode::Typed | LamMode::Faulty | LamMode::Translatable => lam::program(mode, entropy),
    }
}

/// An `.alloc` program.
pub fn alloc(entropy: &mut Entropy<'_>) -> String {
    let statements = |entropy: &mut Entropy<'_>, most| {
        let count = entropy.between(1, most);
        let words = ["allocate", "deallocate", "allocate", "allocate deallocate", "deallocate"];
        (0..count).map(|_| entropy.pick(&words)).collect::<Vec<_>>().join(" ")
    };
    match entropy.below(4) {
        0 => statements(entropy, 40),
        1 => format!("loop {{ {} }}", statements(entropy, 8)),
        _ => format!("{} loop {{ {} }}", statements(entropy, 12), statements(entropy, 8)),
    }
}

/// Settings for a generated program: any policy, choice and presets, with 500 steps of fuel and
/// limits low enough that no step is slow.
pub fn settings(language: Language, entropy: &mut Entropy<'_>) -> Settings<'static> {
    let mut presets = Vec::new();
    match language {
        Language::Alloc => {
            let heap = entropy.below(4);
            presets.push(("heap".to_owned(), heap.into()));
            if entropy.one_in(2) {
                presets.push(("limit".to_owned(), (heap + entropy.below(20)).into()));
            }
        }
        Language::While | Language::Imp if entropy.one_in(3) => {
            presets.push((entropy.pick(&["x", "y", "unused"]).to_owned(), literal::any(entropy)));
        }
        Language::While | Language::Imp | Language::Lam | Language::Secd => {}
    }
    let seeded = Choice::Seeded(entropy.below(1 << 16) as u64);
    Settings {
        tail_calls: entropy.pick(&[TailCalls::Named, TailCalls::All, TailCalls::None]),
        choice: entropy.pick(&[Choice::Left, Choice::Right, seeded, seeded]),
        presets,
        fuel: Some(500),
        max_integer_bits: entropy.pick(&[4096, 4096, 4096, 4096, 1024, 200, 128, 65, 64]),
        max_printed_bytes: 1 << 16,
        ..Settings::default()
    }
}

/// Inputs for a generated program: usually plenty, sometimes too few.
pub fn inputs(entropy: &mut Entropy<'_>) -> Vec<IBig> {
    let count = if entropy.one_in(6) { entropy.below(4) } else { 64 };
    (0..count).map(|_| literal::any(entropy)).collect()
}
