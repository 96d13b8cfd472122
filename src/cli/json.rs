//! One JSON object on one line of standard output, written as its parts become known.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, catch_out_of_memory};
use crate::cli::terminal::out::{self, Out};
use ouro::ErrorKind;
use serde_json::Value;
use std::fmt::Display;
use std::io::{self, Write};

const LONG_BYTES: usize = 64 << 10;

/// An object that is being written. Nothing is written before its first field.
pub struct Object {
    /// What closes each open level, or a text.
    closers: Vec<u8>,
    needs_comma: bool,
    /// A name has been written, and no value for it.
    lacks_value: bool,
    /// Each call reaches standard output as one write, unless it is long.
    piece: Vec<u8>,
}

impl Object {
    /// An object with no fields.
    pub fn new() -> Object {
        Object { closers: vec![b'}'], needs_comma: false, lacks_value: false, piece: vec![b'{'] }
    }

    /// Adds a field to the innermost object.
    pub fn field(&mut self, name: &str, value: impl Into<Value>) -> io::Result<()> {
        self.name(name)?;
        self.item(value)
    }

    /// Adds a field if there is a value for it.
    pub fn optional(&mut self, name: &str, value: Option<impl Into<Value>>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.field(name, value))
    }

    /// Adds an item to the innermost array.
    pub fn item(&mut self, value: impl Into<Value>) -> io::Result<()> {
        match value.into() {
            Value::String(text) => self.text(text),
            value => {
                self.separate();
                serde_json::to_writer(&mut self.piece, &value)?;
                self.send()
            }
        }
    }

    /// Adds pairs of counts to the innermost array, far faster than as [items](Object::item).
    pub fn pairs(&mut self, pairs: impl Iterator<Item = [u64; 2]>) -> io::Result<()> {
        for pair in pairs {
            self.separate();
            serde_json::to_writer(&mut self.piece, &pair)?;
        }
        self.send()
    }

    /// Adds a string of any length, as an item or after a [name](Object::name).
    pub fn text(&mut self, text: impl Display) -> io::Result<()> {
        self.quote(text).and_then(|()| self.send())
    }

    /// Adds a field that is an array of strings.
    pub fn texts(
        &mut self,
        name: &str,
        texts: impl IntoIterator<Item = impl Display>,
    ) -> io::Result<()> {
        self.name(name)?.begin_array();
        texts.into_iter().try_for_each(|text| self.text(text))?;
        self.end();
        Ok(())
    }

    /// Starts a field whose value comes next.
    pub fn name(&mut self, name: &str) -> io::Result<&mut Object> {
        self.quote(name)?;
        self.piece.push(b':');
        (self.needs_comma, self.lacks_value) = (false, true);
        Ok(self)
    }

    /// Opens an array, as an item or after a [name](Object::name).
    pub fn begin_array(&mut self) {
        self.begin(*b"[]");
    }

    /// Opens an object, as an item or after a [name](Object::name).
    pub fn begin_object(&mut self) {
        self.begin(*b"{}");
    }

    /// Closes the innermost array or object.
    pub fn end(&mut self) {
        self.piece.extend(self.closers.pop());
        self.needs_comma = true;
    }

    /// Closes all that is open inside the outermost object, wherever writing has stopped.
    pub fn end_field(&mut self) {
        if self.lacks_value {
            self.separate();
            self.piece.extend(b"null");
        }
        while self.closers.len() > 1 {
            self.end();
        }
    }

    /// Ends the line, and passes on the `result` of filling it. A refusal becomes the object's last
    /// fields, so that standard output is one object whenever the command fails.
    pub fn close<T>(mut self, result: Result<T>) -> Result<T> {
        self.end_field();
        let result = match result {
            // Standard error is the only way left to tell of it.
            Err(failure @ (Failure::Refused(_) | Failure::Memory(_))) if out::is_broken() => {
                return Err(Failure::Reported(failure.report()));
            }
            Err(Failure::Memory(error)) => {
                self.field("outcome", "limit")?;
                self.field("error", "memory")?;
                self.field("message", error.message())?;
                Err(Failure::Reported(Exit::Limit))
            }
            Err(Failure::Refused(error)) => {
                let kind = match error.kind() {
                    ErrorKind::Memory => ErrorKind::TooLarge,
                    kind => kind,
                };
                self.field("ok", false)?;
                self.field("error", kind.name())?;
                self.name("message")?.text(&error)?;
                self.optional("line", error.position().map(|(line, _)| line))?;
                self.optional("column", error.position().map(|(_, column)| column))?;
                self.optional("hint", error.hint())?;
                Err(Failure::Reported(Exit::Refused))
            }
            other => other,
        };
        self.piece.extend(b"}\n");
        match self.send() {
            Err(error) if result.is_ok() || error.kind() != io::ErrorKind::BrokenPipe => {
                Err(error.into())
            }
            _ => result,
        }
    }

    fn begin(&mut self, [opener, closer]: [u8; 2]) {
        self.separate();
        self.piece.push(opener);
        self.closers.push(closer);
        self.needs_comma = false;
    }

    fn quote(&mut self, text: impl Display) -> io::Result<()> {
        self.begin(*b"\"\"");
        out::in_pieces(text, |piece| {
            // Each piece is escaped as a string of its own, and then loses its quotes.
            let start = self.piece.len();
            serde_json::to_writer(&mut self.piece, piece)?;
            self.piece.pop();
            self.piece.remove(start);
            if self.piece.len() >= LONG_BYTES { self.send() } else { Ok(()) }
        })?;
        self.end();
        Ok(())
    }

    fn separate(&mut self) {
        self.lacks_value = false;
        if std::mem::replace(&mut self.needs_comma, true) {
            self.piece.push(b',');
        }
    }

    fn send(&mut self) -> io::Result<()> {
        let sent = Out.write_all(&self.piece);
        self.piece.clear();
        sent
    }
}

/// Shows a failure as an object of its own, and gives the exit code.
pub fn report(failure: Failure) -> Exit {
    if !matches!(failure, Failure::Refused(_) | Failure::Memory(_)) {
        return failure.report();
    }
    let exit = failure.exit();
    if let Err(unwritten @ Failure::Output(_)) = Object::new().close(Err::<(), _>(failure)) {
        unwritten.report();
    }
    exit
}

/// Writes one object that `fill` gives its fields.
pub fn object<T>(fill: impl FnOnce(&mut Object) -> Result<T>) -> Result<T> {
    let mut object = Object::new();
    let result = catch_out_of_memory(|| fill(&mut object));
    object.close(result)
}

/// Runs `command` with an object to fill under `--json`, and with none otherwise.
pub fn object_if<T>(
    json: bool,
    command: impl FnOnce(Option<&mut Object>) -> Result<T>,
) -> Result<T> {
    if json { object(|object| command(Some(object))) } else { command(None) }
}
