//! The stack machine's code as text.

use std::ops::Range;

use ouro_compiler::lam::ast::{Pattern, PatternKind};
use ouro_fallible::{TryGrow, TryPush};

use super::Value;
use super::compiler::{Address, Code, Instruction};
use super::pattern::signed;
use crate::value::{Primitive, escaped};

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

    fn line(&self, instruction: &Instruction<'_>) -> String {
        let name = |def: usize| &self.program.defs[def].name;
        match *instruction {
            Instruction::Var(index) => format!("var {index}"),
            Instruction::Clo { recursive: false, .. } => "clo {".into(),
            Instruction::Clo { recursive: true, .. } => "rec {".into(),
            Instruction::App { tail: false, .. } => "app".into(),
            Instruction::App { tail: true, .. } => "tap".into(),
            Instruction::Ret => "ret".into(),
            Instruction::Cal { def, tail: false, .. } => format!("cal {}", name(def)),
            Instruction::Cal { def, tail: true, .. } => format!("tcl {}", name(def)),
            Instruction::Con(Value::Int(ref number)) => {
                format!("con {}", self.program.limits.digits(number))
            }
            Instruction::Con(Value::Bool(truth)) => format!("con {truth}"),
            Instruction::Con(Value::String(ref text)) => {
                let mut line = "con ".into();
                add_quoted(&mut line, text);
                line
            }
            Instruction::Con(_) => "con []".into(),
            Instruction::Bra { .. } => "bra {".into(),
            Instruction::Op(ref primitive @ Primitive::Construct(_), _) => {
                self.program.limits.expect(2 * primitive.name().len());
                format!("opr {}/{}", primitive.name(), primitive.arity())
            }
            Instruction::Pat { patterns, .. } => {
                let mut line = "pat ".into();
                for (index, pattern) in patterns.iter().enumerate() {
                    self.add_pattern(&mut line, pattern);
                    add(&mut line, if index + 1 < patterns.len() { " | " } else { " {" });
                }
                line
            }
            Instruction::Guard { .. } => "grd".into(),
            Instruction::NoMatch(_) => "nom".into(),
            Instruction::Op(ref primitive, _) => format!("opr {}", primitive.name()),
            Instruction::Ext { def, .. } => format!("ext {}", name(def)),
            Instruction::Input => "inp".into(),
            Instruction::Let => "let".into(),
            Instruction::Unlet => "unl".into(),
            Instruction::Alt { .. } => "alt {".into(),
            Instruction::Else { .. } => "} {".into(),
            Instruction::End => "}".into(),
        }
    }

    /// Writes `pattern` with brackets around each of its compound parts.
    fn add_pattern(&self, line: &mut String, pattern: &Pattern<'_>) {
        // What comes before a part, and the part; or only a closing bracket.
        let mut pending = vec![("", Some(pattern))];
        while let Some((mark, pattern)) = pending.pop() {
            add(line, mark);
            let Some(pattern) = pattern else { continue };
            let (name, parts, separator) = match pattern.kind {
                PatternKind::Wildcard => ("_", &[][..], ""),
                PatternKind::Variable(id) => (self.program.variables[id.index()].name, &[][..], ""),
                PatternKind::Boolean(truth) => (if truth { "true" } else { "false" }, &[][..], ""),
                PatternKind::Nil => ("[]", &[][..], ""),
                PatternKind::Tuple([]) => ("()", &[][..], ""),
                PatternKind::Tuple(parts) => ("", parts, ", "),
                PatternKind::Cons(parts) => ("", &parts[..], " :: "),
                PatternKind::Constructor(index, fields) => {
                    (self.program.constructors[index as usize].name, fields, " ")
                }
                PatternKind::Integer { negative, magnitude } => {
                    let digits = self.program.limits.digits(&signed(negative, magnitude));
                    let (open, close) = if negative { ("(", ")") } else { ("", "") };
                    [open, &digits, close].into_iter().for_each(|piece| add(line, piece));
                    continue;
                }
                PatternKind::String(text) => {
                    add_quoted(line, text);
                    continue;
                }
            };
            if !parts.is_empty() {
                add(line, "(");
                pending.try_push((")", None));
            }
            add(line, name);
            pending.try_extend(parts.iter().enumerate().rev().map(|(index, part)| {
                (if index == 0 && name.is_empty() { "" } else { separator }, Some(part))
            }));
        }
    }
}

fn add(line: &mut String, piece: &str) {
    line.try_grow(piece.len()).push_str(piece);
}

fn add_quoted(line: &mut String, text: &str) {
    add(line, "\"");
    text.chars().for_each(|character| add(line, &escaped(character)));
    add(line, "\"");
}

fn add_line(text: &mut String, indent: usize, line: &str) {
    text.try_grow(indent + line.len() + 1).extend(std::iter::repeat_n(' ', indent));
    text.extend([line, "\n"]);
}
