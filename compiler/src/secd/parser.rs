//! Reads SECD assembly.

use bumpalo::Bump;

use super::ast::{Code, Instruction, Op, Program};
use crate::cursor::{Cursor, Parsed, seal, syntax_error};
use crate::lexer::Token;
use crate::names::did_you_mean;
use crate::native_stack::with_stack_for;
use crate::source::quote;
use crate::{Diagnostic, Integer, Span, descend};
use ouro_fallible::TryPush;

/// The instructions that have no operand.
const PLAIN: [Op<'static>; 16] = {
    use Op::*;
    [Ap, Rtn, Rap, Add, Sub, Mul, Eq, Nil, Flp, Pair, Fst, Snd, Not, Cons, Head, Tail]
};

/// Parses [decoded](crate::source) text. Indices and types are not checked.
///
/// # Errors
/// The first syntax error or excess of nesting.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Result<Program<'a>, Diagnostic> {
    let program = || {
        let cursor = Cursor::new(text, |_| Token::Name)?;
        let mut parser = Parser { arena, cursor, instructions: Vec::new() };
        let code = parser.code()?;
        match parser.cursor.token {
            Token::EndOfText => Ok(Program { code }),
            _ => Err(parser.cursor.unexpected("an instruction", Some("no block is open here"))),
        }
    };
    with_stack_for(text.len(), program).map_err(|error: Box<Diagnostic>| *error)
}

struct Parser<'a, 't> {
    arena: &'a Bump,
    cursor: Cursor<'t>,
    /// The instructions of the open blocks.
    instructions: Vec<Instruction<'a>>,
}

impl<'a> Parser<'a, '_> {
    fn code(&mut self) -> Parsed<Code<'a>> {
        let base = self.instructions.len();
        while !matches!(self.cursor.token, Token::CloseBrace | Token::EndOfText) {
            self.instruction()?;
            self.cursor.eat(Token::Semicolon);
        }
        Ok(seal(self.arena, &mut self.instructions, base))
    }

    fn block(&mut self, hint: &str) -> Parsed<Code<'a>> {
        let opener = self.cursor.span;
        if !self.cursor.eat(Token::OpenBrace) {
            return Err(self.cursor.unexpected("`{`", Some(hint)));
        }
        self.cursor.enter(opener)?;
        let code = descend(|| self.code())?;
        self.cursor.leave();
        self.cursor.close(Token::CloseBrace, "`}`", opener)?;
        Ok(code)
    }

    fn instruction(&mut self) -> Parsed<()> {
        let mut word = self.cursor.name("an instruction")?;
        if self.cursor.token == Token::Question && self.cursor.span.start == word.end {
            word = word.to(self.cursor.advance());
        }
        let op = match self.cursor.slice(word) {
            "ldc" => self.constant()?,
            "ld" => Op::Ld(self.index()?),
            "ldr" => Op::Ldr(self.index()?),
            "ldf" => Op::Ldf(self.block("a function is written `ldf { code }`")?),
            "if" => {
                let hint = "both branches are needed: `if { code } { code }`";
                Op::If(self.block(hint)?, self.block(hint)?)
            }
            "nil?" => {
                self.instructions.try_push(Instruction { op: Op::Nil, span: word });
                Op::Eq
            }
            other => match PLAIN.iter().find(|op| op.mnemonic() == other) {
                Some(&op) => op,
                None => return Err(unknown_instruction(other, word)),
            },
        };
        self.instructions.try_push(Instruction { op, span: word.to(self.cursor.previous) });
        Ok(())
    }

    fn constant(&mut self) -> Parsed<Op<'a>> {
        if let word @ ("true" | "false") = self.cursor.word() {
            self.cursor.advance();
            return Ok(Op::Boolean(word == "true"));
        }
        let negative = self.cursor.eat(Token::Minus);
        if self.cursor.token != Token::Integer {
            let hint = "`ldc` takes an integer, `true` or `false`; `nil` pushes the empty list";
            return Err(self.cursor.unexpected("a constant", Some(hint)));
        }
        Ok(Op::Integer(self.cursor.integer(self.arena, negative)))
    }

    fn index(&mut self) -> Parsed<u32> {
        let hint = Some("enclosing functions are numbered from 0, innermost first");
        if self.cursor.token != Token::Integer {
            return Err(self.cursor.unexpected("an index", hint));
        }
        let index = match self.cursor.integer(self.arena, false) {
            Integer::Small(index) => u32::try_from(index).ok(),
            Integer::Big(_) => None,
        };
        index.ok_or_else(|| syntax_error(self.cursor.previous, "this index is too large", hint))
    }
}

fn unknown_instruction(word: &str, span: Span) -> Box<Diagnostic> {
    let with_operands = ["ldc", "ld", "ldr", "ldf", "if", "nil?"];
    let all: Vec<_> = PLAIN.iter().map(Op::mnemonic).chain(with_operands).collect();
    let hint = did_you_mean(word, all.iter().copied())
        .unwrap_or_else(|| format!("the instructions are: {}", all.join(" ")));
    syntax_error(span, format!("unknown instruction {}", quote(word)), Some(&hint))
}
