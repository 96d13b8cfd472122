//! The stack machine's code as text.

use std::ops::Range;

use ouro_fallible::TryGrow;

use super::Value;
use super::compiler::{Address, Code, Instruction};

/// Deeper blocks are not indented further, so that a listing is linear in its program.
const DEEPEST_INDENT: usize = 24;

impl Code<'_> {
    pub fn listing(&self) -> String {
        let mut text = String::new();
        for (index, def) in self.program.defs.iter().enumerate() {
            let keyword = if def.body.is_some() { "def" } else { "extern" };
            self.program.limits.expect(2 * def.name.len());
            add_line(&mut text, 0, &format!("{keyword} {}/{}", def.name, def.arity));
            let end = self.defs.get(index + 1).unwrap_or(&self.main);
            self.list(self.defs[index]..*end, &mut text);
        }
        add_line(&mut text, 0, "main");
        self.list(self.main..self.instructions.len(), &mut text);
        text
    }

    fn list(&self, addresses: Range<Address>, text: &mut String) {
        let mut depth = 1;
        for instruction in &self.instructions[addresses] {
            depth -= usize::from(instruction.closes_block());
            let line = self.line(instruction);
            add_line(text, 2 * depth.min(DEEPEST_INDENT), &line);
            depth += usize::from(line.ends_with('{'));
        }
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
            Instruction::Con(Value::Int(ref number)) => {
                format!("con {}", self.program.limits.digits(number))
            }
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

fn add_line(text: &mut String, indent: usize, line: &str) {
    text.try_grow(indent + line.len() + 1).extend(std::iter::repeat_n(' ', indent));
    text.extend([line, "\n"]);
}
