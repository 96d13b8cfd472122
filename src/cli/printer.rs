//! Values and stores as text.

use crate::cli::failure::{MAX_WARNINGS, Result, say};
use crate::cli::json::Object;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::stop;
use ouro::Machine;
use ouro_compiler::neutralise;
use ouro_fallible::{try_collect, try_to_owned, try_write};
use ouro_runtime::inspect::{self, View};
use std::io::Write;
use std::time::Instant;

/// Turns values into text, and warns about those that are cut short.
#[derive(Default)]
pub struct Printer {
    cuts: usize,
    stopped_at: Option<Instant>,
    /// Whether a stop has kept a value from being printed.
    pub gave_up: bool,
}

impl Printer {
    /// The text of a value that has been printed.
    pub fn accept(&mut self, text: String, cut: bool) -> String {
        if cut {
            self.cuts += 1;
            let limit = Machine::DEFAULT_MAX_PRINTED >> 20;
            match self.cuts {
                ..MAX_WARNINGS => say(format_args!("warning: a value is cut short at {limit} MiB")),
                MAX_WARNINGS => say("warning: more values are cut short"),
                _ => {}
            }
        }
        text
    }

    /// The machine's result or latest output.
    pub fn last(&mut self, machine: &Machine) -> Result<String> {
        let (value, limit) = (inspect::last(machine), Machine::DEFAULT_MAX_PRINTED);
        let printed = inspect::print_until(machine, value, limit, || self.gives_up())?;
        Ok(self.accept(printed.text, printed.cut && !self.gave_up))
    }

    /// The machine's latest output. That of a string is its bare text.
    pub fn output(&mut self, machine: &Machine) -> Result<String> {
        match inspect::last(machine).view() {
            View::String(text) => Ok(self.bare(text)),
            _ => self.last(machine),
        }
    }

    /// A string without quotes or escapes.
    pub fn bare(&mut self, string: &str) -> String {
        let kept = &string[..string.floor_char_boundary(Machine::DEFAULT_MAX_PRINTED)];
        let (mut text, cut) = (try_to_owned(kept), kept.len() < string.len());
        if cut {
            try_write(&mut text, '…');
        }
        self.accept(text, cut)
    }

    /// The machine's store, sorted by name. Each value is printed when it is asked for. A store can
    /// hold any number of huge integers, so soon after a stop those become `…`.
    pub fn store(
        &mut self,
        machine: &mut Machine,
    ) -> impl Iterator<Item = Result<(String, String)>> {
        let names = try_collect(machine.variables().into_iter().map(try_to_owned));
        names.into_iter().filter_map(|name| {
            let value = self.variable(machine, &name).transpose()?;
            Some(value.map(|value| (name, value)))
        })
    }

    fn variable(&mut self, machine: &mut Machine, name: &str) -> Result<Option<String>> {
        // A run that reached the memory limit still shows its store.
        let limit = machine.max_memory();
        machine.set_max_memory(u64::MAX);
        let value = machine.get(name);
        machine.set_max_memory(limit);
        let Some(value) = value? else { return Ok(None) };
        let text = if machine.to_i64(value).is_err() && self.gives_up() {
            "…".into()
        } else {
            let printed = machine.print(value, Machine::DEFAULT_MAX_PRINTED)?;
            self.accept(printed.text, printed.cut)
        };
        machine.release(value)?;
        Ok(Some(text))
    }

    /// Whether a stop was requested too long ago to print another big integer.
    fn gives_up(&mut self) -> bool {
        let is_late = stop::requested()
            && self.stopped_at.get_or_insert_with(Instant::now).elapsed() > stop::GRACE;
        if is_late && !std::mem::replace(&mut self.gave_up, true) {
            say("warning: interrupted while printing; what is left out shows as …");
        }
        is_late
    }

    /// A reference engine's store.
    pub fn printed_store(
        &mut self,
        store: Vec<(String, ouro_reference::Printed)>,
    ) -> impl Iterator<Item = Result<(String, String)>> {
        store.into_iter().map(|(name, value)| Ok((name, self.accept(value.text, value.cut))))
    }
}

/// Writes a store as the next JSON value, or else as `x = 17` with `separator` between them.
pub fn write_store(
    object: Option<&mut Object>,
    variables: impl Iterator<Item = Result<(String, String)>>,
    separator: &str,
) -> Result<()> {
    let Some(object) = object else {
        let mut before = "";
        for variable in variables {
            let (name, value) = variable?;
            write!(Out, "{before}{} = {value}", neutralise(&name))?;
            before = separator;
        }
        // A store on one line has that line even if it is empty.
        if !before.is_empty() || separator != "\n" {
            Out::line("")?;
        }
        return Ok(());
    };
    object.begin_object();
    for variable in variables {
        let (name, value) = variable?;
        object.field(&name, value)?;
    }
    object.end();
    Ok(())
}
