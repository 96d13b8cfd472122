//! Numbers as people type them: `1e6`, `1_000`, `+5`, `−5`, `1.5GiB`, `250ms`.
//!
//! Each reader gives the cause of a refusal; its caller says where the text came from.

use dashu_int::{IBig, UBig};
use std::time::Duration;

pub use ouro_charts::grouped;

/// The largest exponent, which keeps a short text from asking for endless work.
const MAX_EXPONENT: u32 = 1_000_000;

/// `digits × 10^exponent`.
struct Decimal {
    digits: IBig,
    exponent: i64,
}

impl Decimal {
    fn parse(text: &str) -> Result<Decimal, String> {
        let magnitude = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let power = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let grouped = |part: &str| part.is_empty() || part.split('_').all(is_digits);
        let digits = [whole, fraction].concat().replace('_', "");
        if !(grouped(whole) && grouped(fraction) && is_digits(&digits) && is_digits(power)) {
            let separated = text.contains([',', '\'', '’']) || text.contains(char::is_whitespace);
            return Err(match separated && text.contains(|c: char| c.is_ascii_digit()) {
                true => "this is not one number; group digits with `_`, as in 1_000_000".into(),
                false => "this is not a number such as 12, 1_000 or 1e6".into(),
            });
        }
        let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= MAX_EXPONENT);
        let exponent = exponent.ok_or(format!("the exponent is past {MAX_EXPONENT}"))?;
        let places = fraction.bytes().filter(u8::is_ascii_digit).count();
        let digits = IBig::from(digits.parse::<UBig>().map_err(|error| error.to_string())?);
        Ok(Decimal {
            digits: if text.starts_with(['-', '−']) { -digits } else { digits },
            exponent: i64::from(exponent) - places as i64,
        })
    }

    /// The number times `unit`, rounded towards zero, and whether that is exact.
    fn times(self, unit: u64) -> (IBig, bool) {
        let scale = IBig::from(10).pow(self.exponent.unsigned_abs() as usize);
        let product = self.digits * unit;
        if self.exponent >= 0 {
            return (product * scale, true);
        }
        (&product / &scale, (product % scale).is_zero())
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The text without the spaces and invisible marks that come along when it is pasted.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'))
}

/// Whether a text that is no integer may have been meant as several.
pub fn may_be_list(text: &str) -> bool {
    trim(text).contains([',', ';', ' ']) && text.contains(|c: char| c.is_ascii_digit())
}

/// An integer of any size.
pub fn integer(text: &str) -> Result<IBig, String> {
    let text = trim(text);
    if let Ok(small) = text.parse::<i64>() {
        return Ok(small.into());
    }
    let (integer, exact) = Decimal::parse(text)?.times(1);
    match text.split_once('.') {
        Some((_, fraction)) if fraction.len() == 3 && is_digits(fraction) => {
            Err("`.` could mark decimals or thousands here; write the integer without it".into())
        }
        _ if exact => Ok(integer),
        _ => Err("this is not a whole number".into()),
    }
}

/// A count from 0 to 2^64 − 1.
pub fn count(text: &str) -> Result<u64, String> {
    within_u64(integer(text)?)
}

/// A count of at least 1.
pub fn positive(text: &str) -> Result<u64, String> {
    Some(count(text)?).filter(|&count| count > 0).ok_or_else(|| "it must be at least 1".into())
}

/// A number of bytes.
pub fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = split_unit(text);
    let unit: u64 = match unit.as_str() {
        "" | "b" => return count(number),
        "k" | "ki" | "kib" => 1 << 10,
        "m" | "mi" | "mib" => 1 << 20,
        "g" | "gi" | "gib" => 1 << 30,
        "t" | "ti" | "tib" => 1 << 40,
        "kb" => 1_000,
        "mb" => 1_000_000,
        "gb" => 1_000_000_000,
        "tb" => 1_000_000_000_000,
        _ => return Err("this is not a size such as 4096, 64MiB or 1.5GB".into()),
    };
    within_u64(Decimal::parse(number)?.times(unit).0)
}

/// A length of time; a bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    const SECOND: u64 = 1_000_000_000;
    let (number, unit) = split_unit(text);
    let nanoseconds = match unit.as_str() {
        "ns" => 1,
        "us" | "µs" | "μs" => 1_000,
        "ms" => 1_000_000,
        "" | "s" | "sec" | "secs" | "second" | "seconds" => SECOND,
        "m" | "min" | "mins" | "minute" | "minutes" => 60 * SECOND,
        "h" | "hour" | "hours" => 3_600 * SECOND,
        "d" | "day" | "days" => 86_400 * SECOND,
        _ => return Err("this is not a duration such as 250ms, 2s, 5m or 1.5h".into()),
    };
    within_u64(Decimal::parse(number)?.times(nanoseconds).0).map(Duration::from_nanos)
}

fn split_unit(text: &str) -> (&str, String) {
    let text = trim(text);
    let number = text.trim_end_matches(char::is_alphabetic);
    (trim(number), text[number.len()..].to_lowercase())
}

fn within_u64(number: IBig) -> Result<u64, String> {
    let cause = if number < IBig::ZERO { "it cannot be negative" } else { "it is too large" };
    u64::try_from(number).map_err(|_| cause.into())
}

/// `1 step` or `1,000 steps`.
pub fn steps(count: u64) -> String {
    format!("{} step{}", grouped(count), if count == 1 { "" } else { "s" })
}
