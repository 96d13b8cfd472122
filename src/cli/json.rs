//! One JSON object on one line of standard output, written as its parts become known.

use super::failure::{Failure, Result};
use super::out::{self, Out};
use ouro::ErrorKind;
use serde_json::Value;
use std::io::{self, Write};

/// An object that is being written. Nothing is written before its first field.
pub struct Object {
    /// The bracket that closes each open level.
    closers: Vec<u8>,
    needs_comma: bool,
    /// Each call reaches standard output as one write.
    piece: Vec<u8>,
}

impl Object {
    /// An object with no fields.
    pub fn new() -> Object {
        Object { closers: vec![b'}'], needs_comma: false, piece: vec![b'{'] }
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
        self.separate();
        serde_json::to_writer(&mut self.piece, &value.into())?;
        self.send()
    }

    /// Starts a field whose value comes next.
    pub fn name(&mut self, name: &str) -> io::Result<&mut Object> {
        self.separate();
        serde_json::to_writer(&mut self.piece, name)?;
        self.piece.push(b':');
        self.needs_comma = false;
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

    /// Ends the line, and passes on the `result` of filling it. A refusal becomes the object's last
    /// fields, so that standard output is one object whenever the command fails.
    pub fn close<T>(mut self, result: Result<T>) -> Result<T> {
        while self.closers.len() > 1 {
            self.end();
        }
        let result = match result {
            // Standard error is the only way left to tell of it.
            Err(failure @ Failure::Refused(_)) if out::is_broken() => {
                failure.report(false);
                return Err(Failure::Reported);
            }
            Err(Failure::Refused(error)) => {
                let kind = match error.kind() {
                    ErrorKind::Memory => ErrorKind::TooLarge,
                    kind => kind,
                };
                self.field("ok", false)?;
                self.field("error", kind.name())?;
                self.field("message", error.to_string())?;
                self.optional("line", error.position().map(|(line, _)| line))?;
                self.optional("column", error.position().map(|(_, column)| column))?;
                self.optional("hint", error.hint())?;
                Err(Failure::Reported)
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

    fn separate(&mut self) {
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

/// Writes one object that `fill` gives its fields.
pub fn object<T>(fill: impl FnOnce(&mut Object) -> Result<T>) -> Result<T> {
    let mut object = Object::new();
    let result = fill(&mut object);
    object.close(result)
}

/// Runs `command` with an object to fill under `--json`, and with none otherwise.
pub fn object_if<T>(
    json: bool,
    command: impl FnOnce(Option<&mut Object>) -> Result<T>,
) -> Result<T> {
    if json { object(|object| command(Some(object))) } else { command(None) }
}
