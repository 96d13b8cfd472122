//! Bytecode as text, beside the source lines it came from.

use crate::{Constructor, Operand, Program, Verified};
use ouro_fallible::{self as fallible, TryGrow, try_collect};
use std::fmt::{self, Write};

/// Longer source lines are cut, so that the listing stays linear in the program's size.
const LINE_CHARS: usize = 100;
/// Longer constants are listed in hexadecimal, which takes linear time.
const DECIMAL_LIMBS: usize = 1 << 10;

/// The listing of a program. Names and source lines appear as they are in the file, so make
/// them safe before they reach a terminal.
pub fn disassemble(verified: &Verified) -> impl fmt::Display {
    let program = verified.program();
    fmt::from_fn(move |out| {
        let mut listing = Listing::new(verified);
        listing.write_tables(out)?;
        for (index, function) in program.functions.iter().enumerate() {
            listing.write_heading(out, index)?;
            function.code.range().try_for_each(|pc| listing.write_instruction(out, pc))?;
        }
        Ok(())
    })
}

/// Writes the parts of a [listing](disassemble), for one that has other lines among them.
pub struct Listing<'a> {
    program: &'a Program,
    line_starts: Vec<usize>,
    shown_line: usize,
}

impl<'a> Listing<'a> {
    /// It unwinds if the system refuses memory.
    pub fn new(verified: &'a Verified) -> Listing<'a> {
        let program = verified.program();
        let breaks = program.source.match_indices('\n').map(|(offset, _)| offset + 1);
        Listing { program, line_starts: try_collect([0].into_iter().chain(breaks)), shown_line: 0 }
    }

    /// Writes the program's name, and all that its instructions refer to but functions.
    pub fn write_tables(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let program = self.program;
        writeln!(
            out,
            "program {} ({})",
            program.name.escape_debug(),
            program.language.escape_debug()
        )?;
        for (register, name) in program.store.iter().enumerate() {
            writeln!(out, "store r{register} {}", name.escape_debug())?;
        }
        for (index, import) in program.externs.iter().enumerate() {
            writeln!(out, "extern x{index} {}/{}", import.name.escape_debug(), import.arity)?;
        }
        for (index, constant) in program.constants.iter().enumerate() {
            if constant.as_sign_words().1.len() > DECIMAL_LIMBS {
                writeln!(out, "constant k{index} {constant:#x}")?;
            } else {
                writeln!(out, "constant k{index} {constant}")?;
            }
        }
        for (index, string) in program.strings.iter().enumerate() {
            writeln!(out, "string s{index} {string:?}")?;
        }
        for (index, Constructor { name, arity }) in program.constructors.iter().enumerate() {
            let name = if name.is_empty() { "(tuple)" } else { name };
            writeln!(out, "constructor d{index} {}/{arity}", name.escape_debug())?;
        }
        Ok(())
    }

    /// Starts the function of this index.
    pub fn write_heading(&mut self, out: &mut fmt::Formatter, index: usize) -> fmt::Result {
        let function = &self.program.functions[index];
        self.shown_line = 0;
        write!(out, "\nfunction f{index}")?;
        if !function.name.is_empty() {
            write!(out, " {}", function.name.escape_debug())?;
        }
        writeln!(out, ": parameters {}, captures {}", function.parameters, function.captures)
    }

    /// Writes an instruction, after its source line unless that was the last one shown.
    pub fn write_instruction(&mut self, out: &mut fmt::Formatter, pc: usize) -> fmt::Result {
        let (program, note) = (self.program, self.program.notes[pc]);
        let line = self.line_starts.partition_point(|&start| start <= note.span.start as usize);
        if line != self.shown_line && note.span.length > 0 {
            let rest = program.source[self.line_starts[line - 1]..].chars();
            let text: String = rest.take_while(|&c| c != '\n').take(LINE_CHARS).collect();
            writeln!(out, "  # {line}: {}", text.trim())?;
            self.shown_line = line;
        }
        writeln!(out, "  {pc:>5}  {:<36} size {}", instruction_text(program, pc)?, note.size)
    }
}

fn instruction_text(program: &Program, pc: usize) -> Result<String, fmt::Error> {
    let mut instruction = program.code[pc];
    let mut text = format!("{:<11}", instruction.info().mnemonic);
    let mut result = Ok(());
    instruction.operands(|operand| {
        result = result.and(match operand {
            Operand::Out(register) => write!(text, " r{register} <-"),
            Operand::Window(register) => write!(text, " @r{register}"),
            Operand::In(arg) => write!(text, " {arg}"),
            Operand::Ins(list) => {
                for (index, arg) in program.arguments[list.range()].iter().enumerate() {
                    fallible::try_write(
                        &mut text,
                        format_args!(" {}{arg}", if index == 0 { "(" } else { "" }),
                    );
                }
                write!(text.try_grow(3), "{})", if list.length == 0 { " (" } else { "" })
            }
            Operand::Target(target) => write!(text, " -> {target}"),
            Operand::Callee(index) => write!(text, " f{index}"),
            Operand::Import(index) => write!(text, " x{index}"),
            Operand::Constructor(index) => write!(text, " d{index}"),
            Operand::Form(form) => write!(text, " {form}"),
            Operand::Count(count) => write!(text, " #{count}"),
            Operand::Test(comparison) => write!(text, " {}", comparison.symbol()),
            Operand::Flag(flag) => write!(text, " is {flag}"),
        });
    });
    result.map(|()| text)
}
