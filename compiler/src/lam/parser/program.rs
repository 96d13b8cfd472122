//! The top level of a file: its declarations and `main`, and then what it needs of the prelude.

use super::state::Parser;
use crate::Span;
use crate::arena::Keep;
use crate::cursor::{Cursor, Parsed};
use crate::lam::ast::{Def, Expr, ExprKind, Name, Program};
use crate::lam::keywords::all_keywords;
use crate::lexer::Token;
use ouro_fallible::TryPush;

impl<'a> Parser<'a, '_> {
    pub(super) fn program(&mut self) -> Parsed<Program<'a>> {
        let main = match self.cursor.token {
            Token::Def | Token::Extern | Token::Data | Token::Main => self.declarations()?,
            _ => Some(self.expression()?),
        };
        if self.cursor.token != Token::EndOfText {
            return Err(self.leftover());
        }
        let unit = Expr { kind: ExprKind::Tuple(&[]), span: self.cursor.span };
        self.add_prelude()?;
        Ok(Program {
            is_library: main.is_none(),
            types: self.arena.keep_copy(&self.types),
            constructors: self.arena.keep_copy(&self.constructors),
            defs: self.arena.keep_copy(&self.defs),
            main: self.arena.keep(main.unwrap_or(unit)),
            variables: self.arena.keep_copy(&self.scope.variables),
        })
    }

    /// Parses declarations while there are any, and returns the body of `main`.
    fn declarations(&mut self) -> Parsed<Option<Expr<'a>>> {
        let mut main = None;
        loop {
            match self.cursor.token {
                token @ (Token::Def | Token::Extern) => {
                    self.cursor.advance();
                    let def = self.def(token == Token::Def)?;
                    self.check_first(def.name, def.span, Name::Def(self.defs.len() as u32));
                    self.defs.try_push(def);
                }
                Token::Data => {
                    self.cursor.advance();
                    self.data()?;
                }
                Token::Main => {
                    let span = self.cursor.advance();
                    if let Some((first, _)) = main {
                        self.defined_twice(span, first);
                    }
                    if !self.cursor.eat(Token::Equals) {
                        let hint = "`main` has no parameters and no signature: `main = …`";
                        return Err(self.cursor.unexpected("`=`", Some(hint)));
                    }
                    main = Some((span, self.expression()?));
                }
                _ => return Ok(main.map(|(_, body)| body)),
            }
        }
    }

    /// Parses the prelude's `def`s that have been named, which may name more, and then its types.
    fn add_prelude(&mut self) -> Parsed<()> {
        let prelude = &self.scope.prelude;
        if prelude.def_text(self.defs.len()).or(prelude.type_text(self.types.len())).is_none() {
            return Ok(());
        }
        self.scope.enter_prelude();
        while let Some(text) = self.scope.prelude.def_text(self.defs.len()) {
            self.cursor = Cursor::without_places(text, all_keywords);
            let def = self.def(true)?;
            self.defs.try_push(Def { in_prelude: true, ..def });
        }
        while let Some(text) = self.scope.prelude.type_text(self.types.len()) {
            self.cursor = Cursor::without_places(text, all_keywords);
            self.data()?;
        }
        Ok(())
    }

    /// Parses what follows `def` or `extern`.
    fn def(&mut self, has_body: bool) -> Parsed<Def<'a>> {
        if self.cursor.token == Token::Rec {
            let hint = "a `def` sees itself without `rec`";
            return Err(self.cursor.unexpected("a name", Some(hint)));
        }
        let (symbol, span) = self.binder("a name")?;
        let (name, mark) = (self.scope.spelling(symbol), self.scope.mark());
        let parameters = self.parameters(has_body)?;
        let mut body = None;
        if has_body {
            self.end_parameters(Token::Equals, "a `def` is written `def f x y = …`")?;
            self.open_parameter_patterns(&parameters, mark);
            body = Some(self.arena.keep(self.expression()?));
        }
        self.scope.unbind(mark);
        Ok(Def { in_prelude: false, name, span, parameters: parameters.variables, body })
    }

    /// Checks that the declaration at `span`, which makes `meaning`, is the first of its name.
    pub(super) fn check_first(&mut self, name: &str, span: Span, meaning: Name) {
        let first = match self.scope.meaning(name).filter(|&first| first != meaning) {
            Some(Name::Def(index)) => self.outline.defs.get(index as usize),
            Some(Name::Constructor(index)) => self.outline.constructors.get(index as usize),
            _ => None,
        };
        if let Some(first) = first {
            self.defined_twice(span, first.span);
        }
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
