//! Parses statements. OpenBlock blocks are kept on an explicit stack, as `else if` has no limit.

mod expression;

use bumpalo::Bump;

use super::ast::{Block, Guard, Operation, Program, Statement, StatementKind, VarId};
use crate::arena::Keep;
use crate::cursor::{Cursor, Parsed, seal};
use crate::lexer::Token;
use crate::names::{Interner, did_you_mean};
use crate::native_stack::with_stack_for;
use crate::{Diagnostic, Span};
use ouro_fallible::TryPush;

/// Parses [decoded](crate::source) text in either dialect.
///
/// # Errors
/// The first syntax error or excess of nesting.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Result<Program<'a>, Diagnostic> {
    let mut parser = Parser {
        arena,
        cursor: Cursor::new(text, keyword).map_err(|error| *error)?,
        interner: Interner::new(arena),
        open: Vec::new(),
        statements: Vec::new(),
        alternatives: Vec::new(),
        operations: Vec::new(),
        guards: Vec::new(),
    };
    let body = with_stack_for(text.len(), || parser.program()).map_err(|error| *error)?;
    Ok(Program { body, names: arena.keep_copy(&parser.interner.names) })
}

fn keyword(word: &str) -> Token {
    match word {
        "skip" => Token::Skip,
        "input" => Token::Input,
        "output" => Token::Output,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "end" => Token::End,
        "while" => Token::While,
        "do" => Token::Do,
        "repeat" => Token::Repeat,
        "until" => Token::Until,
        "true" => Token::True,
        "false" => Token::False,
        "not" => Token::Not,
        "and" => Token::And,
        "or" => Token::Or,
        _ => Token::Name,
    }
}

/// What a block is part of.
#[derive(Clone, Copy)]
enum Owner<'a> {
    Program,
    Paren,
    Then(&'a Guard<'a>),
    Else(&'a Guard<'a>, Block<'a>),
    While(&'a Guard<'a>),
    Repeat,
}

/// A block whose end has not been reached.
#[derive(Clone, Copy)]
struct OpenBlock<'a> {
    owner: Owner<'a>,
    opener: Span,
    /// Whether it counts as nesting; an `if` straight after `else` does not.
    nests: bool,
    /// Where its entries start in [`Parser::statements`] and [`Parser::alternatives`].
    statements: usize,
    alternatives: usize,
}

struct Parser<'a, 't> {
    arena: &'a Bump,
    cursor: Cursor<'t>,
    interner: Interner<'a>,
    open: Vec<OpenBlock<'a>>,
    statements: Vec<Statement<'a>>,
    /// The sides of choices that a `|||` has ended.
    alternatives: Vec<Block<'a>>,
    operations: Vec<Operation<'a>>,
    guards: Vec<Guard<'a>>,
}

impl<'a> Parser<'a, '_> {
    fn program(&mut self) -> Parsed<Block<'a>> {
        self.begin(Owner::Program, Span::default(), false)?;
        loop {
            self.simple_statement()?;
            while !self.separator() {
                let Some(block) = self.open.pop() else { unreachable!("the program stays open") };
                self.join_alternatives(&block);
                if self.end(block)? {
                    break;
                }
                if self.open.is_empty() {
                    return Ok(seal(self.arena, &mut self.statements, 0));
                }
            }
        }
    }

    fn begin(&mut self, owner: Owner<'a>, opener: Span, nests: bool) -> Parsed<()> {
        if nests {
            self.cursor.enter(opener)?;
        }
        let (statements, alternatives) = (self.statements.len(), self.alternatives.len());
        self.open.try_push(OpenBlock { owner, opener, nests, statements, alternatives });
        Ok(())
    }

    /// Opens blocks until it has read one statement that holds no other.
    fn simple_statement(&mut self) -> Parsed<()> {
        loop {
            let start = self.cursor.span;
            let kind = match self.cursor.token {
                Token::Name => {
                    let variable = self.variable()?;
                    if !self.cursor.eat(Token::Assign) {
                        return Err(self.not_an_assignment(start));
                    }
                    StatementKind::Assign(variable, self.expression()?)
                }
                Token::Skip => {
                    self.cursor.advance();
                    StatementKind::Skip
                }
                Token::Input => {
                    self.cursor.advance();
                    StatementKind::Input(self.variable()?)
                }
                Token::Output => {
                    self.cursor.advance();
                    StatementKind::Output(self.expression()?)
                }
                _ => {
                    self.compound_statement()?;
                    continue;
                }
            };
            self.push(kind, start);
            return Ok(());
        }
    }

    /// Reads a compound statement up to its first block.
    fn compound_statement(&mut self) -> Parsed<()> {
        let token = self.cursor.token;
        if !matches!(token, Token::If | Token::While | Token::Repeat | Token::OpenParen) {
            let hint = "`skip` is the statement that does nothing";
            return Err(self.cursor.unexpected("a statement", Some(hint)));
        }
        let is_else_if = token == Token::If && self.cursor.slice(self.cursor.previous) == "else";
        let opener = self.cursor.advance();
        let owner = match token {
            Token::If => Owner::Then(self.guard_before(Token::Then, "`then`", opener)?),
            Token::While => Owner::While(self.guard_before(Token::Do, "`do`", opener)?),
            Token::Repeat => Owner::Repeat,
            _ => Owner::Paren,
        };
        self.begin(owner, opener, !is_else_if)
    }

    fn guard_before(&mut self, token: Token, spelled: &str, opener: Span) -> Parsed<&'a Guard<'a>> {
        let guard = self.guard()?;
        self.cursor.close(token, spelled, opener)?;
        Ok(guard)
    }

    /// Consumes what follows a statement, and tells whether the block has another.
    fn separator(&mut self) -> bool {
        let had_semicolon = self.cursor.eat(Token::Semicolon);
        if self.cursor.eat(Token::TripleBar) {
            let base = self.open.last().map_or(0, |block| block.statements);
            self.alternatives.try_push(seal(self.arena, &mut self.statements, base));
            return true;
        }
        use Token::{CloseParen, Else, End, EndOfText, Until};
        had_semicolon && !matches!(self.cursor.token, CloseParen | Else | End | Until | EndOfText)
    }

    /// If the block is a choice, leaves that as its only statement.
    fn join_alternatives(&mut self, block: &OpenBlock<'a>) {
        for left in self.alternatives.drain(block.alternatives..).rev() {
            let right = seal(self.arena, &mut self.statements, block.statements);
            let span = left[0].span.to(self.cursor.previous);
            self.statements.try_push(Statement { kind: StatementKind::Choice(left, right), span });
        }
    }

    /// Reads the end of a block, and tells whether it opened an `else`.
    fn end(&mut self, block: OpenBlock<'a>) -> Parsed<bool> {
        if block.nests {
            self.cursor.leave();
        }
        let (closer, expected) = match block.owner {
            Owner::Program => (Token::EndOfText, "the end of the text"),
            Owner::Paren => (Token::CloseParen, "`)`"),
            Owner::Then(_) if self.cursor.token == Token::Else => (Token::Else, "`else`"),
            Owner::Then(_) | Owner::Else(..) | Owner::While(_) => (Token::End, "`end`"),
            Owner::Repeat => (Token::Until, "`until`"),
        };
        if !self.cursor.eat(closer) {
            return Err(self.unfinished(&block, expected));
        }
        let mut body = || seal(self.arena, &mut self.statements, block.statements);
        let kind = match block.owner {
            // Their statements stay where they are, as part of the enclosing sequence.
            Owner::Program | Owner::Paren => return Ok(false),
            Owner::Then(guard) if closer == Token::Else => {
                let owner = Owner::Else(guard, body());
                return self.begin(owner, block.opener, block.nests).map(|()| true);
            }
            Owner::Then(guard) => StatementKind::If { guard, then: body(), otherwise: &[] },
            Owner::Else(guard, then) => StatementKind::If { guard, then, otherwise: body() },
            Owner::While(guard) => StatementKind::While { guard, body: body() },
            Owner::Repeat => StatementKind::Repeat {
                body: body(),
                guard: self.guard_before(Token::End, "`end`", block.opener)?,
            },
        };
        self.push(kind, block.opener);
        Ok(false)
    }

    fn push(&mut self, kind: StatementKind<'a>, start: Span) {
        self.statements.try_push(Statement { kind, span: start.to(self.cursor.previous) });
    }

    fn variable(&mut self) -> Parsed<VarId> {
        let name = self.cursor.name("a variable")?;
        Ok(VarId(self.interner.intern(self.cursor.slice(name))))
    }

    #[cold]
    fn unfinished(&self, block: &OpenBlock<'a>, expected: &str) -> Box<Diagnostic> {
        use Token::{
            Bar, CloseParen, Else, End, If, Input, Name, Output, Repeat, Skip, Until, While,
        };
        let hint = match (self.cursor.token, block.owner) {
            (Name | Skip | Input | Output | If | While | Repeat, _) => {
                Some("statements are separated by `;`")
            }
            (Bar, _) => Some("a choice is written `|||`"),
            (End | Else | Until | CloseParen, Owner::Program) => Some("no block is open here"),
            (_, Owner::Program) => None,
            _ => return self.cursor.unclosed(expected, block.opener),
        };
        self.cursor.unexpected(&format!("`;` or {expected}"), hint)
    }

    #[cold]
    fn not_an_assignment(&self, name: Span) -> Box<Diagnostic> {
        let keywords = ["skip", "input", "output", "if", "while", "repeat", "else", "end", "until"];
        let hint = match self.cursor.slice(name) {
            _ if self.cursor.token == Token::Equals => None,
            "print" | "write" => Some("`output a` emits a value".to_owned()),
            "read" => Some("`input x` reads a value".to_owned()),
            "done" | "od" | "fi" => Some("every block closes with `end`".to_owned()),
            "elif" | "elsif" | "elseif" => Some("write `else if … end end`".to_owned()),
            name => did_you_mean(name, keywords),
        };
        let hint = hint.as_deref().unwrap_or("an assignment is written `x := a`");
        self.cursor.unexpected("`:=`", Some(hint))
    }
}
