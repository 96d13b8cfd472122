//! The flags that several commands share, and making machines from them.

use crate::cli::failure::{Failure, Result};
use crate::cli::numbers;
use crate::cli::program::require_main;
use crate::cli::terminal::stop;
use bumpalo::Bump;
use clap::Args;
use dashu_int::IBig;
use ouro::{Choice, Language, Machine, Module, Native};
use ouro_runtime::{front, inspect};
use std::time::Duration;

// How long a run may go on.
#[derive(Args)]
pub struct Budget {
    /// The most steps to take, such as 1000, 1_000 or 1e6
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    pub fuel: Option<u64>,
    /// Interrupt after this long, such as 500ms, 2s or 1h
    #[arg(long, value_name = "DURATION", value_parser = numbers::duration)]
    pub timeout: Option<Duration>,
}

// How a machine is set up.
#[derive(Args)]
pub struct MachineFlags {
    /// An integer for the program to read (repeatable) [default: standard input]
    #[arg(long = "input", value_name = "N", value_parser = input)]
    #[arg(allow_hyphen_values = true)]
    pub inputs: Vec<IBig>,
    /// Set a variable of .while or .imp, or the heap or limit of .alloc (repeatable)
    #[arg(long = "set", value_name = "NAME=N", value_parser = preset)]
    pub presets: Vec<(String, IBig)>,
    /// The side that choices take, or a seed for random ones [default: left]
    #[arg(long, value_name = "left|right|SEED", value_parser = choice)]
    #[arg(allow_negative_numbers = true)]
    pub choice: Option<Choice>,
    /// The limit on heap and stack together, such as 64MiB [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = numbers::size)]
    pub max_memory: Option<u64>,
    /// The limit on one integer, from 64 [default: 4194304]
    #[arg(long, value_name = "N", value_parser = integer_bits)]
    pub max_integer_bits: Option<u64>,
    /// When to make machine code: for hot functions, never, or at first use
    #[arg(long, value_name = "auto|off|always", value_parser = native, default_value = "auto")]
    pub native: Native,
}

impl MachineFlags {
    /// A machine at the start of the program, which a request to stop interrupts.
    pub fn machine(&self, module: &Module) -> Result<Machine> {
        Ok(self.machines(std::slice::from_ref(module))?.remove(0))
    }

    /// A [machine](Self::machine) for each program. Each flag must apply to one of them at least.
    pub fn machines(&self, modules: &[Module]) -> Result<Vec<Machine>> {
        modules.iter().try_for_each(require_main)?;
        self.check(&modules.iter().map(language_of).collect::<Vec<_>>())?;
        let machine = |module| {
            let mut machine = Machine::new(module)?;
            self.configure(&mut machine)?;
            Ok(machine)
        };
        modules.iter().map(machine).collect()
    }

    /// Refuses a flag that none of the languages has a use for. `None` is another producer's.
    pub fn check(&self, languages: &[Option<Language>]) -> Result<()> {
        use Language::{Alloc, Imp, Lam, While};
        let flags: [(_, _, &[_]); 2] = [
            ("--choice", self.choice.is_some(), &[Lam, While, Imp]),
            ("--set", !self.presets.is_empty(), &[While, Imp, Alloc]),
        ];
        for (flag, given, users) in flags {
            if given && !languages.iter().any(|own| own.is_none_or(|own| users.contains(&own))) {
                let [first, second, third] = [0, 1, 2].map(|index| users[index].name());
                return Err(Failure::usage(format!(
                    "{flag} applies only to .{first}, .{second} and .{third} programs"
                )));
            }
        }
        Ok(())
    }

    /// Applies the flags that were given, and lets a request to stop interrupt the machine.
    pub fn configure(&self, machine: &mut Machine) -> Result<()> {
        if !matches!(language_of(machine.module()), Some(Language::Lam | Language::Secd)) {
            set_all(machine, &self.presets)?;
        }
        self.inputs.iter().try_for_each(|integer| push_input(machine, integer))?;
        machine.set_choice(self.choice.unwrap_or(machine.choice()));
        machine.set_max_memory(self.max_memory.unwrap_or(machine.max_memory()));
        machine.set_max_integer_bits(self.max_integer_bits.unwrap_or(machine.max_integer_bits()));
        machine.set_native(self.native);
        stop::attach(machine);
        Ok(())
    }
}

/// The language that a module was compiled from, if it is one of ours.
pub fn language_of(module: &Module) -> Option<Language> {
    Language::from_name(&front::verified(module).program().language)
}

/// Fills the store.
pub fn set_all(machine: &mut Machine, presets: &[(String, IBig)]) -> Result<()> {
    for (name, integer) in presets {
        let value = inspect::integer(machine, integer)?;
        machine.set(name, value).map_err(|error| Failure::usage(format!("--set: {error}")))?;
        machine.release(value)?;
    }
    Ok(())
}

/// Queues an integer for the program to read, whatever the memory limit: an integer that has been
/// taken from standard input must not be lost, and the limit holds when the program reads it.
pub fn push_input(machine: &mut Machine, integer: &IBig) -> Result<()> {
    let limit = machine.max_memory();
    machine.set_max_memory(u64::MAX);
    let value = inspect::integer(machine, integer);
    machine.set_max_memory(limit);
    let value = value?;
    machine.push_input(value)?;
    Ok(machine.release(value)?)
}

/// Reads `NAME=N`.
pub fn preset(text: &str) -> Result<(String, IBig), String> {
    let (name, number) = text.split_once('=').ok_or("write it as NAME=N, such as x=5")?;
    let name = numbers::trim(name);
    // The parser knows best what a name is.
    let (arena, assignment) = (Bump::new(), format!("{name} := 0"));
    match ouro_compiler::imperative::parse(&arena, &assignment) {
        Ok(program) if program.names == [name] => Ok((name.into(), numbers::integer(number)?)),
        _ => Err("what stands before `=` is not a variable's name".into()),
    }
}

fn native(text: &str) -> Result<Native, String> {
    match &*numbers::trim(text).to_lowercase() {
        "auto" => Ok(Native::Auto),
        "off" => Ok(Native::Off),
        "always" => Ok(Native::Always),
        _ => Err("write auto, off or always".into()),
    }
}

fn choice(text: &str) -> Result<Choice, String> {
    match &*numbers::trim(text).to_lowercase() {
        "left" => Ok(Choice::Left),
        "right" => Ok(Choice::Right),
        seed => numbers::count(seed)
            .map(Choice::Seeded)
            .map_err(|_| "give left, right, or a seed from 0 to 2^64 - 1".into()),
    }
}

fn integer_bits(text: &str) -> Result<u64, String> {
    Some(numbers::count(text)?).filter(|&bits| bits >= 64).ok_or("it must be at least 64".into())
}

fn input(text: &str) -> Result<IBig, String> {
    numbers::integer(text).map_err(|cause| match numbers::may_be_list(text) {
        true => format!("{cause}; for a list, repeat the flag, as in --input 1 --input 2"),
        false => cause,
    })
}
