//! The top level of a file: its `def`s, its `extern`s and `main`.

use super::state::Parser;
use crate::Diagnostic;
use crate::arena::Keep;
use crate::cursor::{Cursor, Parsed, syntax_error};
use crate::lam::ast::{Def, Expr, Name, Program};
use crate::lam::scope::Scope;
use crate::lexer::{Lexer, Token};
use bumpalo::Bump;
use ouro_fallible::TryPush;

/// Parses [decoded](crate::source) text into a tree whose names are resolved.
///
/// # Errors
/// The first syntax error or excess of nesting; failing that, the first scope error.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Result<Program<'a>, Diagnostic> {
    let mut parser = Parser {
        arena,
        text,
        cursor: Cursor::new(text, keyword).map_err(|error| *error)?,
        scope: Scope::new(arena),
        scope_error: None,
        pending: Vec::new(),
        items: Vec::new(),
        operations: Vec::new(),
    };
    let program = parser.program().map_err(|error| *error)?;
    parser.scope_error.map_or(Ok(program), Err)
}

fn keyword(word: &str) -> Token {
    match word {
        "def" => Token::Def,
        "extern" => Token::Extern,
        "main" => Token::Main,
        "let" => Token::Let,
        "rec" => Token::Rec,
        "in" => Token::In,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "true" => Token::True,
        "false" => Token::False,
        "input" => Token::Input,
        _ => Token::Name,
    }
}

impl<'a> Parser<'a, '_> {
    fn program(&mut self) -> Parsed<Program<'a>> {
        let mut defs = Vec::new();
        let main = if matches!(self.cursor.token, Token::Def | Token::Extern | Token::Main) {
            self.declare_defs();
            self.definitions(&mut defs)?
        } else {
            let main = self.expression()?;
            if self.cursor.token != Token::EndOfText {
                return Err(self.leftover());
            }
            main
        };
        Ok(Program {
            is_library: false,
            types: &[],
            constructors: &[],
            defs: self.arena.keep_copy(&defs),
            main: self.arena.keep(main),
            variables: self.arena.keep_copy(&self.scope.variables),
        })
    }

    /// Looks ahead for the names of all `def`s, which may be used before they are defined.
    fn declare_defs(&mut self) {
        let mut lexer = Lexer::new(self.text, keyword);
        let mut index = 0;
        loop {
            match lexer.next_token().0 {
                Token::Def | Token::Extern => {
                    if let (Token::Name, span) = lexer.next_token() {
                        self.scope.declare(self.cursor.slice(span), index);
                        index += 1;
                    }
                }
                Token::EndOfText => return,
                _ => {}
            }
        }
    }

    /// Parses the rest of the file into `defs`, and returns the body of `main`.
    fn definitions(&mut self, defs: &mut Vec<Def<'a>>) -> Parsed<Expr<'a>> {
        let mut main = None;
        loop {
            match self.cursor.token {
                Token::Def | Token::Extern => defs.try_push(self.def(defs)?),
                Token::Main => {
                    let span = self.cursor.advance();
                    if let Some((first, _)) = main {
                        self.defined_twice(span, first);
                    }
                    if !self.cursor.eat(Token::Equals) {
                        let hint = "`main` has no parameters: `main = …`";
                        return Err(self.cursor.unexpected("`=`", Some(hint)));
                    }
                    main = Some((span, self.expression()?));
                }
                Token::EndOfText => break,
                _ => return Err(self.leftover()),
            }
        }
        let hint = "beside `def`s, the expression to run is written `main = …`";
        let missing = || syntax_error(self.cursor.span, "the program has no `main`", Some(hint));
        main.map(|(_, body)| body).ok_or_else(missing)
    }

    fn def(&mut self, earlier: &[Def<'a>]) -> Parsed<Def<'a>> {
        let has_body = self.cursor.token == Token::Def;
        let opener = self.cursor.advance();
        if self.cursor.token == Token::Rec {
            return Err(self
                .cursor
                .unexpected("a name", Some("a `def` sees itself without `rec`")));
        }
        let span = self.cursor.name("a name")?;
        let name = self.cursor.slice(span);
        if let Some(Name::Def(index)) = self.scope.resolve(name)
            && let Some(first) = earlier.get(index as usize)
        {
            self.defined_twice(span, first.span);
        }
        let parameters = self.parameters(if has_body {
            "a `def` is written `def f x y = …`; for a constant, use `let`"
        } else {
            "a host function is declared as `extern f x y`"
        })?;
        let mut body = None;
        if has_body {
            self.cursor.close(Token::Equals, "`=`", opener)?;
            body = Some(self.arena.keep(self.expression()?));
        }
        self.scope.unbind(parameters.len());
        Ok(Def { in_prelude: false, name: self.arena.keep_text(name), span, parameters, body })
    }

    /// Shifts up to an atom and reduces what that completes, until the expression is whole.
    fn expression(&mut self) -> Parsed<Expr<'a>> {
        loop {
            let atom = self.shift_to_atom()?;
            if let Some(whole) = self.reduce(atom)? {
                return Ok(whole);
            }
        }
    }
}
