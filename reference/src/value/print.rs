//! Printing, which stops at the byte limit since a shared value can be exponentially long.

use std::str::Chars;

use dashu_int::IBig;
use ouro_fallible::{TryGrow, TryPush};

use super::data::Value;
use super::text::Text;
use crate::integer::is_left_out;
use crate::limits::Limits;
use crate::outcome::{Outcome, Printed};

enum Piece<'v, C> {
    Text(&'static str),
    Value(&'v Value<C>),
    /// The tail of a list whose head is printed.
    Tail(&'v Value<C>),
    /// The rest of a tuple whose first component is printed.
    Components(&'v [Value<C>]),
    /// The rest of a constructor's fields.
    Fields(&'v [Value<C>]),
    /// The rest of a string.
    Characters(Chars<'v>),
}

impl<C> Value<C> {
    pub fn print(&self, limits: &Limits<'_>) -> Result<Printed, Outcome> {
        self.print_within(limits, limits.settings.max_printed_bytes)
    }

    /// As `output` and `fail` give it: a string is its bare text.
    pub fn print_bare(&self, limits: &Limits<'_>) -> Result<Printed, Outcome> {
        let Value::String(string) = self else { return self.print(limits) };
        let (mut text, limit) = (String::new(), limits.settings.max_printed_bytes);
        append(&mut text, string, limit);
        Ok(Printed::within(text, limit))
    }

    /// The whole text, which only the memory limit bounds.
    pub fn show(&self, limits: &Limits<'_>) -> Result<Text, Outcome> {
        let printed = self.print_within(limits, limits.free_memory())?;
        if printed.cut { Err(Outcome::MemoryLimit) } else { limits.join(&[&printed.text]) }
    }

    pub fn print_within(&self, limits: &Limits<'_>, limit: usize) -> Result<Printed, Outcome> {
        let mut text = String::new();
        let mut pending = vec![Piece::Value(self)];
        while let Some(piece) = pending.pop().filter(|_| text.len() <= limit) {
            limits.poll()?;
            let made;
            let next = match piece {
                Piece::Text(piece) => piece,
                Piece::Value(Value::Int(number)) if is_left_out(number, limit) => {
                    append(&mut text, "…", usize::MAX);
                    return Ok(Printed { text, cut: true });
                }
                Piece::Value(Value::Int(number)) => {
                    made = limits.digits(number);
                    &made
                }
                Piece::Value(Value::Bool(true)) => "true",
                Piece::Value(Value::Bool(false)) => "false",
                Piece::Value(Value::Closure(..)) => "<function>",
                Piece::Value(Value::Nil) => "[]",
                Piece::Value(Value::Pair(cell)) => {
                    pending.try_extend([Piece::Text(")"), Piece::Value(&cell.second)]);
                    pending.try_extend([Piece::Text(", "), Piece::Value(&cell.first)]);
                    "("
                }
                Piece::Value(Value::Cons(cell)) | Piece::Tail(Value::Cons(cell)) => {
                    pending.try_extend([Piece::Tail(&cell.second), Piece::Value(&cell.first)]);
                    if matches!(piece, Piece::Tail(_)) { ", " } else { "[" }
                }
                Piece::Tail(_) => "]",
                Piece::Value(Value::Data(data)) => match (&data.shape.name, &data.fields[..]) {
                    (Some(name), fields) => {
                        pending.try_push(Piece::Fields(fields));
                        name
                    }
                    (None, []) => "()",
                    (None, [first, rest @ ..]) => {
                        pending.try_extend([Piece::Components(rest), Piece::Value(first)]);
                        "("
                    }
                },
                Piece::Components([]) => ")",
                Piece::Components([next, rest @ ..]) => {
                    pending.try_extend([Piece::Components(rest), Piece::Value(next)]);
                    ", "
                }
                Piece::Fields([]) => "",
                Piece::Fields([next, rest @ ..]) => {
                    let (open, close) = if next.needs_brackets() { (" (", ")") } else { (" ", "") };
                    pending.try_extend([
                        Piece::Fields(rest),
                        Piece::Text(close),
                        Piece::Value(next),
                    ]);
                    open
                }
                Piece::Value(Value::String(string)) => {
                    pending.try_push(Piece::Characters(string.chars()));
                    "\""
                }
                Piece::Characters(mut characters) => match characters.next() {
                    Some(character) => {
                        pending.try_push(Piece::Characters(characters));
                        made = escaped(character);
                        &made
                    }
                    None => "\"",
                },
            };
            append(&mut text, next, limit);
        }
        Ok(Printed::within(text, limit))
    }

    /// Whether it needs them as a constructor's field.
    fn needs_brackets(&self) -> bool {
        match self {
            Value::Int(number) => **number < IBig::ZERO,
            Value::Data(data) => data.shape.name.is_some() && !data.fields.is_empty(),
            Value::Bool(_) | Value::Nil | Value::Cons(_) | Value::Pair(_) => false,
            Value::Closure(..) | Value::String(_) => false,
        }
    }
}

/// A character as it is written between quotes.
pub(crate) fn escaped(character: char) -> String {
    match character {
        '\\' => r"\\".into(),
        '"' => r#"\""#.into(),
        '\n' => r"\n".into(),
        '\t' => r"\t".into(),
        '\r' => r"\r".into(),
        _ if character.is_control() => format!(r"\u{{{:x}}}", u32::from(character)),
        _ => character.into(),
    }
}

/// Appends up to one character past the limit. A long text gets all its room at once, since
/// growing would hold two copies and pages that stay empty cost nothing.
fn append(text: &mut String, piece: &str, limit: usize) {
    const LONG: usize = 1 << 20;
    let piece = &piece[..piece.ceil_char_boundary((limit - text.len()).saturating_add(1))];
    if text.len() > LONG && text.capacity() - text.len() < piece.len() {
        _ = text.try_reserve_exact((limit - text.len()).saturating_add(size_of::<char>()));
    }
    text.try_grow(piece.len()).push_str(piece);
}
