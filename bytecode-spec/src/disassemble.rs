//! Bytecode as text, beside the source lines it came from.

use crate::{Constructor, Function, Operand, Program, Verified};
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
        let breaks = program.source.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = try_collect([0].into_iter().chain(breaks));
        for (index, function) in program.functions.iter().enumerate() {
            write!(out, "\nfunction f{index}")?;
            if !function.name.is_empty() {
                write!(out, " {}", function.name.escape_debug())?;
            }
            writeln!(out, ": parameters {}, captures {}", function.parameters, function.captures)?;
            write_code(out, program, function, &line_starts)?;
        }
        Ok(())
    })
}

fn write_code(
    out: &mut fmt::Formatter,
    program: &Program,
    function: &Function,
    line_starts: &[usize],
) -> fmt::Result {
    let mut shown_line = 0;
    for pc in function.code.range() {
        let note = program.notes[pc];
        let line = line_starts.partition_point(|&start| start <= note.span.start as usize);
        if line != shown_line && note.span.length > 0 {
            let rest = program.source[line_starts[line - 1]..].chars();
            let text: String = rest.take_while(|&c| c != '\n').take(LINE_CHARS).collect();
            writeln!(out, "  # {line}: {}", text.trim())?;
            shown_line = line;
        }
        writeln!(out, "  {pc:>5}  {:<36} size {}", instruction_text(program, pc)?, note.size)?;
    }
    Ok(())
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
