//! Printing, which stops at the byte limit since a shared value can be exponentially long.

use super::Value;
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
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Value(Value::Int(number)) if limits.leaves_out(number) => {
                    return Ok(Printed { text: text + "…", cut: true });
                }
                Piece::Value(Value::Int(number)) => text += &number.to_string(),
                Piece::Value(Value::Bool(truth)) => text += if *truth { "true" } else { "false" },
                Piece::Value(Value::Closure(..)) => text += "<function>",
                Piece::Value(Value::Nil) => text += "[]",
                Piece::Value(Value::Pair(cell)) => {
                    text += "(";
                    pending.extend([Piece::Text(")"), Piece::Value(&cell.second)]);
                    pending.extend([Piece::Text(", "), Piece::Value(&cell.first)]);
                }
                Piece::Value(Value::Cons(cell)) | Piece::Tail(Value::Cons(cell)) => {
                    text += if matches!(piece, Piece::Tail(_)) { ", " } else { "[" };
                    pending.extend([Piece::Tail(&cell.second), Piece::Value(&cell.first)]);
                }
                Piece::Tail(_) => text += "]",
            }
        }
        Ok(Printed::within(text, limit))
    }
}
