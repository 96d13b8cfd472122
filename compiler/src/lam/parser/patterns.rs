//! Patterns, and the names that they bind.

use super::errors::NO_ALIASES;
use super::pending::ArmHead;
use super::state::Parser;
use crate::arena::Keep;
use crate::cursor::{Parsed, seal};
use crate::lam::ast::{Pattern, PatternKind, VarId};
use crate::lam::keywords::is_capitalised;
use crate::lexer::Token;
use crate::{Diagnostic, Integer, descend, interrupt};
use ouro_fallible::TryPush;

/// The variables of one arm. Its first alternative makes them, and the others reuse them.
struct Bindings {
    first: VarId,
    /// The alternative that is being read, from 0.
    alternative: u32,
    /// For each variable, the last alternative that bound it.
    last_bound: Vec<u32>,
    /// How many variables this alternative has bound.
    bound: usize,
}

impl<'a> Parser<'a, '_> {
    /// Parses `p | q | …` and brings its names into scope.
    pub(super) fn alternatives(&mut self) -> Parsed<ArmHead<'a>> {
        let mut bindings = self.no_bindings();
        loop {
            let pattern = self.pattern(&mut bindings)?;
            self.patterns.try_push(pattern);
            if bindings.bound < bindings.last_bound.len() && self.scope_error.is_none() {
                let missing = bindings.last_bound.iter().position(|&it| it != bindings.alternative);
                let variable = self.scope.variables[bindings.first.index() + missing.unwrap_or(0)];
                self.uneven_alternatives(variable.name, pattern.span);
            }
            if !self.cursor.eat(Token::Bar) {
                return Ok(self.head(&bindings));
            }
            bindings.alternative += 1;
            bindings.bound = 0;
        }
    }

    /// Parses `(p)` or a tuple, and brings its names into scope.
    pub(super) fn bracketed_head(&mut self) -> Parsed<ArmHead<'a>> {
        let mut bindings = self.no_bindings();
        let pattern = self.simple_pattern(&mut bindings)?;
        self.patterns.try_push(pattern);
        Ok(self.head(&bindings))
    }

    fn no_bindings(&self) -> Bindings {
        let first = self.scope.next_variable();
        Bindings { first, alternative: 0, last_bound: Vec::new(), bound: 0 }
    }

    fn head(&mut self, bindings: &Bindings) -> ArmHead<'a> {
        let variables = (bindings.first.0..self.scope.next_variable().0).map(VarId);
        let patterns = seal(self.arena, &mut self.patterns, 0);
        ArmHead { patterns, variables: self.arena.keep_each(variables) }
    }

    fn pattern(&mut self, bindings: &mut Bindings) -> Parsed<Pattern<'a>> {
        let base = self.patterns.len();
        loop {
            let pattern = if self.at_constructor() {
                self.constructor_pattern(bindings, true)?
            } else {
                self.simple_pattern(bindings)?
            };
            if !self.cursor.eat(Token::Cons) {
                return Ok(self.cons_onto(base, pattern));
            }
            self.patterns.try_push(pattern);
        }
    }

    /// Puts the patterns from `base` on in front of `tail`.
    fn cons_onto(&mut self, base: usize, tail: Pattern<'a>) -> Pattern<'a> {
        self.patterns.drain(base..).rfold(tail, |tail, head| {
            interrupt::poll();
            let kind = PatternKind::Cons(self.arena.keep([head, tail]));
            Pattern { kind, span: head.span.to(tail.span) }
        })
    }

    fn at_constructor(&self) -> bool {
        self.cursor.token == Token::Name && is_capitalised(self.cursor.word())
    }

    fn constructor_pattern(
        &mut self,
        bindings: &mut Bindings,
        takes_fields: bool,
    ) -> Parsed<Pattern<'a>> {
        use Token::{False, Minus, Name, OpenBracket, OpenParen, String, True};
        let (name, start, base) = (self.cursor.word(), self.cursor.advance(), self.patterns.len());
        let constructor = self.scope.constructor(name);
        if constructor.is_none() {
            self.unknown_constructor(name, start);
        }
        while takes_fields
            && matches!(
                self.cursor.token,
                Name | Token::Integer | Minus | String | True | False | OpenParen | OpenBracket
            )
        {
            let field = self.simple_pattern(bindings)?;
            self.patterns.try_push(field);
        }
        let (fields, span) =
            (seal(self.arena, &mut self.patterns, base), start.to(self.cursor.previous));
        let Some((index, arity)) = constructor else {
            return Ok(Pattern { kind: PatternKind::Wildcard, span });
        };
        if fields.len() != arity as usize {
            self.wrong_fields(name, span, arity as usize, fields);
        }
        Ok(Pattern { kind: PatternKind::Constructor(index, fields), span })
    }

    /// A pattern that can be a field.
    fn simple_pattern(&mut self, bindings: &mut Bindings) -> Parsed<Pattern<'a>> {
        let (token, start) = (self.cursor.token, self.cursor.span);
        let kind = match token {
            Token::Name if self.at_constructor() => {
                return self.constructor_pattern(bindings, false);
            }
            Token::Name => self.variable_pattern(bindings),
            Token::Integer | Token::Minus => {
                let has_minus = self.cursor.eat(Token::Minus);
                if self.cursor.token != Token::Integer {
                    return Err(self.bad_pattern("an integer", NO_COMPUTING));
                }
                let magnitude = self.cursor.integer(self.arena, false);
                PatternKind::Integer {
                    negative: has_minus && magnitude != Integer::Small(0),
                    magnitude,
                }
            }
            Token::True | Token::False => {
                self.cursor.advance();
                PatternKind::Boolean(token == Token::True)
            }
            Token::String => PatternKind::String(self.string()?),
            Token::OpenParen => {
                let base = self.bracketed_patterns(bindings, Token::CloseParen, "`)`")?;
                match self.patterns[base..] {
                    [only] => {
                        self.patterns.pop();
                        only.kind
                    }
                    _ => PatternKind::Tuple(seal(self.arena, &mut self.patterns, base)),
                }
            }
            Token::OpenBracket => {
                let base = self.bracketed_patterns(bindings, Token::CloseBracket, "`]`")?;
                self.cons_onto(base, Pattern { kind: PatternKind::Nil, span: self.cursor.previous })
                    .kind
            }
            _ => {
                let usage = "a pattern is a name, `_`, a literal, a list, a tuple or a constructor";
                return Err(self.cursor.unexpected("a pattern", Some(usage)));
            }
        };
        Ok(Pattern { kind, span: start.to(self.cursor.previous) })
    }

    /// Pushes the patterns between this bracket and `closer`, and returns where they start.
    fn bracketed_patterns(
        &mut self,
        bindings: &mut Bindings,
        closer: Token,
        expected: &str,
    ) -> Parsed<usize> {
        let (opener, base) = (self.cursor.advance(), self.patterns.len());
        self.cursor.enter(opener)?;
        let mut has_more = self.cursor.token != closer;
        while has_more {
            let item = descend(|| self.pattern(bindings))?;
            self.patterns.try_push(item);
            has_more = self.cursor.eat(Token::Comma);
        }
        self.cursor.leave();
        if let Some(hint) = self.pattern_hint() {
            return Err(self.cursor.unexpected(expected, Some(hint)));
        }
        self.cursor.close(closer, expected, opener)?;
        Ok(base)
    }

    fn variable_pattern(&mut self, bindings: &mut Bindings) -> PatternKind<'a> {
        let (name, span) = (self.cursor.word(), self.cursor.advance());
        if name == "_" {
            return PatternKind::Wildcard;
        }
        let symbol = self.scope.symbol(name);
        let variable = match self.scope.bound_since(symbol, bindings.first) {
            Some(variable) => {
                let last = &mut bindings.last_bound[variable.index() - bindings.first.index()];
                if std::mem::replace(last, bindings.alternative) == bindings.alternative {
                    self.bound_twice(name, span);
                }
                variable
            }
            None => {
                if bindings.alternative > 0 {
                    self.uneven_alternatives(name, span);
                }
                bindings.last_bound.try_push(bindings.alternative);
                self.scope.bind(symbol, span, false)
            }
        };
        bindings.bound += 1;
        PatternKind::Variable(variable)
    }

    /// The error for a token that cannot go on with a pattern.
    #[cold]
    pub(super) fn bad_pattern(&self, expected: &str, usage: &str) -> Box<Diagnostic> {
        self.cursor.unexpected(expected, self.pattern_hint().or(Some(usage)))
    }

    /// Advice about the token after a pattern.
    fn pattern_hint(&self) -> Option<&'static str> {
        Some(match self.cursor.token {
            Token::Bar => {
                "`|` goes only between whole patterns: `Some 1 | Some 2`; bracket a choice"
            }
            Token::Comma => "a tuple needs parentheses: `(x, y)`",
            Token::Semicolon => "commas separate a list's items: `[x, y]`",
            Token::If => "a guard is written `pattern when test -> e`",
            Token::Name if self.cursor.word() == "as" => NO_ALIASES,
            Token::Name if self.last_is_variable() => {
                "only a constructor has fields, and its name starts with a capital"
            }
            Token::DoublePlus => {
                "a pattern cannot split a string; match the list that `explode` gives"
            }
            Token::Dot => "there are no ranges or fractions; use a guard: `n when n < 10 -> e`",
            token if token.arithmetic().is_some() || token.comparison().is_some() => NO_COMPUTING,
            _ => return None,
        })
    }

    /// Whether the last token bound a variable.
    pub(super) fn last_is_variable(&self) -> bool {
        self.scope.variables.last().is_some_and(|variable| variable.span == self.cursor.previous)
    }
}

const NO_COMPUTING: &str = "a pattern computes nothing; use a guard: `n when n > 0 -> e`";
