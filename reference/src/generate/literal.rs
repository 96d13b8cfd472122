//! Integers that are likely to meet a special case.

use dashu_int::IBig;

use super::entropy::Entropy;

/// Usually small; else at the edge of an immediate operand, a tagged word or a machine word.
pub(super) fn any(entropy: &mut Entropy<'_>) -> IBig {
    let magnitude = match entropy.below(10) {
        0..=6 => IBig::from(entropy.below(10)),
        7 => IBig::from(entropy.below(1000)),
        _ => {
            let powers = [7, 8, 15, 16, 30, 31, 31, 32, 32, 53, 61, 62, 62, 63, 63, 64, 64, 128];
            (IBig::ONE << entropy.pick(&powers)) + entropy.pick(&[0, -1, 1, -2, 2])
        }
    };
    if entropy.one_in(4) { -magnitude } else { magnitude }
}

/// Near the edge of a tagged word or of one or two machine words, or near a factor of one.
pub(super) fn wide(entropy: &mut Entropy<'_>) -> IBig {
    let power = IBig::ONE << entropy.pick(&[62, 63, 64, 62, 63, 64, 65, 126, 127, 127, 128, 1, 32]);
    let magnitude: IBig = power + entropy.pick(&[0, -1, 1, 0, -1, -2, 12_345]);
    if entropy.one_in(2) { -magnitude } else { magnitude }
}

/// Few enough strings that they are often equal, on both sides of the length of a word.
pub(super) fn string(entropy: &mut Entropy<'_>) -> String {
    let bodies = [
        "a",
        "",
        "a",
        "b",
        "ab",
        "ab",
        "a b # c",
        "12345678",
        "12345678é",
        "é",
        r"\n\t\r",
        r#"\"\\"#,
        r"\u{0}",
        r"a\u{0}",
        r"\u{1b}\u{7f}\u{85}",
        r"\u{ffff}",
        r"\u{1f40d}",
        "-- a longer one, of 32 bytes (*)",
    ];
    format!("\"{}\"", entropy.pick(&bodies))
}

/// A list of numbers, not all of which are Unicode scalars.
pub(super) fn code_points(entropy: &mut Entropy<'_>) -> String {
    let edges = [
        97,
        98,
        0,
        127,
        128,
        0x7ff,
        0x800,
        0xd7ff,
        0xd800,
        0xdfff,
        0xe000,
        0x10_ffff,
        0x11_0000,
        -1,
        (1 << 32) + 97,
        (1_i128 << 64) + 97,
    ];
    let items: Vec<_> = (0..entropy.below(5)).map(|_| entropy.pick(&edges).to_string()).collect();
    format!("[{}]", items.join(", "))
}

/// Hardly ever 0, and often a power of two.
pub(super) fn divisor(entropy: &mut Entropy<'_>) -> IBig {
    let number = match entropy.below(6) {
        0 | 1 => IBig::ONE << entropy.pick(&[1, 1, 2, 3, 4, 0, 8, 16, 31, 32, 61, 62, 63, 64]),
        2 | 3 => IBig::from(entropy.pick(&[3, 5, 7, 10, 6, 1, 100, 641, 1_000_000_007])),
        _ => any(entropy),
    };
    match number {
        _ if number.is_zero() && !entropy.one_in(8) => IBig::NEG_ONE,
        _ if entropy.one_in(5) => -number,
        _ => number,
    }
}

/// `number` as an operand of `.lam`, `.while` or `.imp`.
pub(super) fn operand(number: IBig) -> String {
    if number < IBig::ZERO { format!("({number})") } else { number.to_string() }
}

/// `left` and `right` under one of `operators`, or a constant in the place of either.
pub(super) fn infix(
    entropy: &mut Entropy<'_>,
    left: &str,
    operators: &[&str],
    right: &str,
) -> String {
    let operator = entropy.pick(operators);
    let divides = matches!(operator, "/" | "%");
    match entropy.below(6) {
        _ if divides && !entropy.one_in(10) => {
            format!("{left} {operator} {}", operand(divisor(entropy)))
        }
        0 | 1 => format!("{left} {operator} {}", operand(any(entropy))),
        2 => format!("{} {operator} {right}", operand(any(entropy))),
        5 if entropy.one_in(3) => format!("{} {operator} {right}", operand(any(entropy))),
        _ => format!("{left} {operator} {right}"),
    }
}

/// The arithmetic operators, each about as often as programs should use it.
pub(super) const ARITHMETIC: &[&str] = &["+", "-", "+", "-", "*", "/", "%"];

/// The comparisons as `.lam` writes them, which `.while` and `.imp` accept too.
pub(super) const COMPARISONS: &[&str] = &["==", "!=", "<", "<=", ">", ">="];
