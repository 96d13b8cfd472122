//! Printing, which stops at the byte limit since a shared value can be exponentially long.

use ouro_fallible::{TryGrow, TryPush};

use super::data::Value;
use crate::limits::Limits;
use crate::outcome::{Outcome, Printed};

enum Piece<'v, C> {
    Text(&'static str),
    Value(&'v Value<C>),
    /// The tail of a list whose head is printed.
    Tail(&'v Value<C>),
}

impl<C> Value<C> {
    pub fn print(&self, limits: &Limits<'_>) -> Result<Printed, Outcome> {
        let limit = limits.settings.max_printed_bytes;
        let mut text = String::new();
        let mut pending = vec![Piece::Value(self)];
        while let Some(piece) = pending.pop().filter(|_| text.len() <= limit) {
            limits.poll()?;
            let digits;
            let next = match piece {
                Piece::Text(piece) => piece,
                Piece::Value(Value::Int(number)) if limits.leaves_out(number) => {
                    append(&mut text, "…", usize::MAX);
                    return Ok(Printed { text, cut: true });
                }
                Piece::Value(Value::Int(number)) => {
                    digits = limits.digits(number);
                    &digits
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
            };
            append(&mut text, next, limit);
        }
        Ok(Printed::within(text, limit))
    }
}

/// Appends ASCII up to one byte past the limit. A long text gets all its room at once, since
/// growing would hold two copies and pages that stay empty cost nothing.
fn append(text: &mut String, piece: &str, limit: usize) {
    const LONG: usize = 1 << 20;
    let piece = &piece[..piece.len().min((limit - text.len()).saturating_add(1))];
    if text.len() > LONG && text.capacity() - text.len() < piece.len() {
        _ = text.try_reserve_exact((limit - text.len()).saturating_add('…'.len_utf8()));
    }
    text.try_grow(piece.len()).push_str(piece);
}
