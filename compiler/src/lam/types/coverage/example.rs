//! A missed case, written as a pattern.

use std::iter::repeat_n;

use super::head::Head;
use crate::lam::ast::Program;
use crate::names::shortened;

/// How many heads and wildcards are shown; the rest become `…`.
const MAX_SHOWN: usize = 64;

/// A pattern's text, and what brackets it needs.
enum Text {
    Atom(String),
    /// A constructor with fields.
    Applied(String),
    Cons(String),
    /// The items of a list that ends in `[]`, without the brackets.
    List(String),
}

impl Text {
    fn bare(self) -> String {
        match self {
            Text::Atom(text) | Text::Applied(text) | Text::Cons(text) => text,
            Text::List(items) => format!("[{items}]"),
        }
    }

    fn before_cons(self) -> String {
        if let Text::Cons(text) = self { format!("({text})") } else { self.bare() }
    }

    fn field(self) -> String {
        if let Text::Applied(text) = self { format!("({text})") } else { self.before_cons() }
    }
}

/// The pattern with these heads, as the search gives them, and `_` in every other place.
pub(super) fn show(program: &Program<'_>, heads: &[(usize, Head<'_>)]) -> String {
    let mut written = Vec::new();
    let mut unwritten = 1;
    for (height, head) in heads.iter().take(MAX_SHOWN) {
        written.extend(
            repeat_n(None, unwritten - height).chain([Some(head)]).take(MAX_SHOWN - written.len()),
        );
        unwritten = height - 1 + head.arity(program);
    }
    written.extend(repeat_n(None, unwritten).take(MAX_SHOWN - written.len()));

    let cut = || Text::Atom("…".to_owned());
    let mut texts = Vec::new();
    for head in written.into_iter().rev() {
        let arity = head.map_or(0, |head| head.arity(program));
        let mut parts: Vec<_> = texts.drain(texts.len().saturating_sub(arity)..).rev().collect();
        parts.extend((parts.len() < arity).then(cut));
        texts.push(head.map_or(Text::Atom("_".to_owned()), |head| join(program, head, parts)));
    }
    texts.pop().unwrap_or_else(cut).bare()
}

fn join(program: &Program<'_>, head: &Head<'_>, parts: Vec<Text>) -> Text {
    let mut parts = parts.into_iter();
    match *head {
        Head::Integer(number @ 0..) => Text::Atom(number.to_string()),
        Head::Integer(number) => Text::Applied(number.to_string()),
        Head::BigInteger { negative: false, digits } => Text::Atom(digits.to_owned()),
        Head::BigInteger { negative: true, digits } => Text::Applied(format!("-{digits}")),
        Head::Boolean(boolean) => Text::Atom(boolean.to_string()),
        Head::String(ref text) => Text::Atom(format!("\"{text}\"")),
        Head::Nil => Text::List(String::new()),
        Head::Cons => match (parts.next(), parts.next()) {
            (Some(item), Some(Text::List(rest))) if rest.is_empty() => Text::List(item.bare()),
            (Some(item), Some(Text::List(rest))) => Text::List(format!("{}, {rest}", item.bare())),
            (Some(item), Some(rest)) => {
                Text::Cons(format!("{} :: {}", item.before_cons(), rest.bare()))
            }
            _ => Text::Atom("…".to_owned()),
        },
        Head::Tuple(_) => {
            Text::Atom(format!("({})", parts.map(Text::bare).collect::<Vec<_>>().join(", ")))
        }
        Head::Constructor(id) => {
            let name = shortened(program.constructors[id as usize].name).into_owned();
            if parts.len() == 0 {
                return Text::Atom(name);
            }
            Text::Applied(parts.fold(name, |text, field| text + " " + &field.field()))
        }
    }
}
