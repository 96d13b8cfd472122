//! The `.obc` file format, as `docs/bytecode.md` describes it.

use crate::codec::{Envelope, Reader, Writer};
use crate::{
    Arg, Constructor, Extern, Function, Inlined, Instruction, List, Malformed, Note, Program, Shape,
};
use ouro_fallible::{TryGrow, TryPush};

/// The envelope of bytecode files.
pub const BYTECODE: Envelope = Envelope { name: "bytecode", magic: *b"\x89OuroBC\n", version: 2 };

/// The size of the largest bytecode file.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Version 1 has only the opcodes below this.
const OPCODES_IN_VERSION_1: u8 = 34;

/// Notes are stored as differences from the note before, which mostly fit in a byte.
#[derive(Default)]
struct Previous {
    size: u32,
    span_start: u32,
}

fn write_change(out: &mut Writer, previous: &mut u32, next: u32) {
    out.signed(i64::from(next) - i64::from(*previous));
    *previous = next;
}

fn read_change(input: &mut Reader, previous: &mut u32) -> Result<u32, Malformed> {
    *previous = input.offset_from(*previous)?;
    Ok(*previous)
}

impl Program {
    /// The program as a file.
    ///
    /// # Panics
    ///
    /// If a [`List`] lies outside its table, which no verified program's does.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = BYTECODE.writer();
        out.blob(self.language.as_bytes());
        out.unsigned(self.shape as u8);
        out.count(self.store.len());
        self.store.iter().for_each(|name| out.blob(name.as_bytes()));
        out.count(self.externs.len());
        for Extern { name, arity } in &self.externs {
            out.blob(name.as_bytes());
            out.unsigned(*arity);
        }
        out.count(self.constants.len());
        self.constants.iter().for_each(|constant| out.integer(constant));
        out.count(self.functions.len());
        self.functions.iter().for_each(|function| self.encode_function(function, &mut out));
        let mut previous = Previous::default();
        for note in &self.notes {
            out.unsigned(note.entries.length);
            for &entry in self.entries[note.entries.range()].iter().chain([&note.size]) {
                write_change(&mut out, &mut previous.size, entry);
            }
            write_change(&mut out, &mut previous.span_start, note.span.start);
            out.unsigned(note.span.length);
        }
        out.blob(self.name.as_bytes());
        out.blob(self.source.as_bytes());
        self.encode_version_2(&mut out);
        out.seal()
    }

    /// The sections that version 2 adds at the end.
    fn encode_version_2(&self, out: &mut Writer) {
        out.unsigned(self.is_library);
        self.functions.iter().for_each(|function| out.unsigned(function.repeats_entry));
        out.count(self.strings.len());
        self.strings.iter().for_each(|string| out.blob(string.as_bytes()));
        out.count(self.constructors.len());
        for Constructor { name, arity } in &self.constructors {
            out.blob(name.as_bytes());
            out.unsigned(*arity);
        }
        out.count(self.inlined.len());
        for &Inlined { function, caller } in &self.inlined {
            out.unsigned(function);
            out.unsigned(caller.is_some());
            if let Some((inlined, span)) = caller {
                [inlined, span.start, span.length]
                    .into_iter()
                    .for_each(|index| out.unsigned(index));
            }
        }
        let runs = self.notes.chunk_by(|left, right| left.inlined == right.inlined);
        out.count(runs.clone().count());
        for run in runs {
            out.count(run.len());
            out.unsigned(run[0].inlined);
        }
    }

    fn decode_version_2(&mut self, input: &mut Reader) -> Result<(), Malformed> {
        self.is_library = input.flag()?;
        for function in &mut self.functions {
            function.repeats_entry = input.flag()?;
        }
        self.strings = input.items(Reader::text)?;
        self.constructors =
            input.items(|input| Ok(Constructor { name: input.text()?, arity: input.index()? }))?;
        self.inlined = input.items(|input| {
            let (function, mut caller) = (input.index()?, None);
            if input.flag()? {
                let inlined = input.index()?;
                caller = Some((inlined, List { start: input.index()?, length: input.index()? }));
            }
            Ok(Inlined { function, caller })
        })?;
        let mut notes = &mut self.notes[..];
        for _ in 0..input.count()? {
            let (length, inlined) = (input.index()? as usize, input.index()?);
            let run = notes.split_off_mut(..length);
            let run = run.ok_or_else(|| input.fault("a run of notes passes the last one"))?;
            run.iter_mut().for_each(|note| note.inlined = inlined);
        }
        Ok(())
    }

    /// Whether its code has to do with strings, tuples, data or patterns, which version 1 lacks.
    pub fn has_data(&self) -> bool {
        let mut found = false;
        for instruction in &self.code {
            found |= instruction.info().opcode >= OPCODES_IN_VERSION_1;
            instruction.inputs(&self.arguments, |arg| {
                found |= matches!(arg, Arg::Unit | Arg::Nullary(_) | Arg::String(_));
            });
        }
        found
    }

    fn encode_function(&self, function: &Function, out: &mut Writer) {
        out.blob(function.name.as_bytes());
        out.unsigned(function.exported);
        out.unsigned(function.parameters);
        out.unsigned(function.captures);
        out.unsigned(function.code.length);
        for pc in function.code.range() {
            let mut instruction = self.code[pc];
            out.byte(instruction.info().opcode);
            instruction.operands(|operand| operand.encode(pc as u32, &self.arguments, out));
        }
    }

    /// Reads a file without verifying its code.
    pub fn decode(bytes: &[u8]) -> Result<Program, Malformed> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Malformed(format!("byte {MAX_FILE_BYTES}: bytecode is limited to 64 MiB")));
        }
        let (version, mut input) = BYTECODE.open(bytes)?;
        let mut program = Program { language: input.text()?, ..Program::default() };
        let shape = usize::from(input.byte()?);
        program.shape = *Shape::ALL.get(shape).ok_or_else(|| input.fault("unknown shape"))?;
        program.store = input.items(Reader::text)?;
        program.externs =
            input.items(|input| Ok(Extern { name: input.text()?, arity: input.index()? }))?;
        program.constants = input.items(Reader::integer)?;
        program.functions = input.items(|input| program.decode_function(input))?;
        let mut previous = Previous::default();
        program.notes.try_grow(program.code.len());
        for _ in 0..program.code.len() {
            let first = program.entries.len();
            for _ in 0..input.count()? {
                program.entries.try_push(read_change(&mut input, &mut previous.size)?);
            }
            let size = read_change(&mut input, &mut previous.size)?;
            let start = read_change(&mut input, &mut previous.span_start)?;
            let span = List { start, length: input.index()? };
            let entries = List::between(first, program.entries.len());
            program.notes.try_push(Note { entries, size, span, inlined: 0 });
        }
        program.name = input.text()?;
        program.source = input.text()?;
        if version >= 2 {
            program.decode_version_2(&mut input)?;
        } else if program.has_data() {
            return Err(input.fault("the code uses what version 1 does not have"));
        }
        input.finish()?;
        Ok(program)
    }

    fn decode_function(&mut self, input: &mut Reader) -> Result<Function, Malformed> {
        let (name, exported) = (input.text()?, input.flag()?);
        let (parameters, captures) = (input.index()?, input.index()?);
        let (start, length) = (self.code.len(), input.count()?);
        // Each instruction has an opcode here and a note of four bytes or more later on.
        input.expect_room(length + 4 * (start + length))?;
        self.code.try_grow(length);
        for pc in start..start + length {
            let opcode = input.byte()?;
            let mut instruction = Instruction::blank(opcode)
                .ok_or_else(|| input.fault(format_args!("unknown opcode {opcode}")))?;
            let mut result = Ok(());
            instruction.operands(|operand| {
                if result.is_ok() {
                    result = operand.decode(pc as u32, &mut self.arguments, input);
                }
            });
            result?;
            self.code.try_push(instruction);
        }
        let code = List::between(start, self.code.len());
        Ok(Function { name, exported, parameters, captures, repeats_entry: false, code })
    }
}
