//! The stack machine's code as text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::Value;
use super::compiler::{Address, Code, Instruction};

/// Deeper blocks are not indented further, so that a listing is linear in its program.
const DEEPEST_INDENT: usize = 24;

impl Display for Code<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (index, def) in self.program.defs.iter().enumerate() {
            let keyword = if def.body.is_some() { "def" } else { "extern" };
            writeln!(out, "{keyword} {}/{}", def.name, def.arity)?;
            let end = self.defs.get(index + 1).unwrap_or(&self.main);
            self.list(self.defs[index]..*end, out)?;
        }
        writeln!(out, "main")?;
        self.list(self.main..self.instructions.len(), out)
    }
}

impl Code<'_> {
    fn list(&self, addresses: Range<Address>, out: &mut Formatter<'_>) -> fmt::Result {
        let mut depth = 1;
        for instruction in &self.instructions[addresses] {
            depth -= usize::from(instruction.closes_block());
            let (line, indent) = (self.line(instruction), 2 * depth.min(DEEPEST_INDENT));
            writeln!(out, "{:indent$}{line}", "")?;
            depth += usize::from(line.ends_with('{'));
        }
        Ok(())
    }

    fn line(&self, instruction: &Instruction) -> String {
        let name = |def: usize| self.program.defs[def].name;
        match *instruction {
            Instruction::Var(index) => format!("var {index}"),
            Instruction::Clo { recursive: false, .. } => "clo {".into(),
            Instruction::Clo { recursive: true, .. } => "rec {".into(),
            Instruction::App { tail: false, .. } => "app".into(),
            Instruction::App { tail: true, .. } => "tap".into(),
            Instruction::Ret => "ret".into(),
            Instruction::Cal { def, tail: false } => format!("cal {}", name(def)),
            Instruction::Cal { def, tail: true } => format!("tcl {}", name(def)),
            Instruction::Con(Value::Int(ref number)) => format!("con {}", **number),
            Instruction::Con(Value::Bool(truth)) => format!("con {truth}"),
            Instruction::Con(_) => "con []".into(),
            Instruction::Bra { .. } => "bra {".into(),
            Instruction::Op(primitive, _) => format!("opr {}", primitive.name()),
            Instruction::Ext { def, .. } => format!("ext {}", name(def)),
            Instruction::Input => "inp".into(),
            Instruction::Let => "let".into(),
            Instruction::Unlet => "unl".into(),
            Instruction::Alt { .. } => "alt {".into(),
            Instruction::Else { .. } => "} {".into(),
            Instruction::End => "}".into(),
        }
    }
}
