//! Strings, which count towards the memory limit, and the operators that make them.

use std::ops::Deref;
use std::rc::Rc;

use dashu_int::IBig;
use ouro_fallible::TryGrow;

use crate::limits::{Charge, Limits};
use crate::outcome::Outcome;

/// A shared string.
#[derive(Clone)]
pub(crate) struct Text(Rc<(String, Charge)>);

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.0
    }
}

impl Limits<'_> {
    /// A literal, whose size is not checked.
    pub fn text(&self, literal: &str) -> Text {
        let (mut string, charge) = self.blank(literal.len());
        string.push_str(literal);
        Text(Rc::new((string, charge)))
    }

    /// Measures before it copies, since a short list can hold one long string many times.
    pub fn join(&self, parts: &[&str]) -> Result<Text, Outcome> {
        let bytes = parts.iter().fold(0, |sum: usize, part| sum.saturating_add(part.len()));
        if bytes > self.free_memory() {
            return Err(Outcome::MemoryLimit);
        }
        let (mut string, charge) = self.blank(bytes);
        for part in parts {
            self.poll()?;
            string.push_str(part);
        }
        Ok(Text(Rc::new((string, charge))))
    }

    /// The string of some code points. A number that is no Unicode scalar gives U+FFFD.
    pub fn implode(&self, numbers: &[&IBig]) -> Result<Text, Outcome> {
        let mut string = String::new();
        for &number in numbers {
            self.poll()?;
            let scalar = u32::try_from(number).ok().and_then(char::from_u32);
            let character = scalar.unwrap_or(char::REPLACEMENT_CHARACTER);
            string.try_grow(character.len_utf8()).push(character);
        }
        self.join(&[&string])
    }

    /// An empty string with room for `bytes`.
    fn blank(&self, bytes: usize) -> (String, Charge) {
        let overhead = size_of::<(String, Charge)>() + 2 * Self::PER_ALLOCATION;
        let (mut string, charge) = (String::new(), self.charge(bytes.saturating_add(overhead)));
        string.try_grow(bytes);
        (string, charge)
    }
}
