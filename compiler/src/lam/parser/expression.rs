//! Expressions, by operator precedence on an explicit stack, so that nothing recurses.
//!
//! The parser alternates between two moves: [`Parser::atom`] opens constructs until it reaches an
//! atom, and [`Parser::finish`] closes them until one wants a further operand.

use super::Parser;
use crate::arena::Keep;
use crate::cursor::{Parsed, chained_comparison, seal, syntax_error};
use crate::interrupt;
use crate::lam::ast::{Expr, ExprKind, Function, Name, Operation, VarId};
use crate::lexer::Token;
use crate::source::quote;
use crate::{Arithmetic, Comparison, Diagnostic, DiagnosticKind, Span};
use ouro_fallible::TryPush;

/// A construct that waits for an expression.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    /// Its opening token, or its left operand.
    start: Span,
    form: Form<'a>,
}

/// A `base` is where the construct's own entries start on a scratch stack.
#[derive(Clone, Copy)]
enum Form<'a> {
    Paren,
    Pair { first: &'a Expr<'a> },
    List { base: usize },
    LetValue { name: Span },
    LetBody { variable: VarId, value: &'a Expr<'a> },
    IfTest,
    IfThen { test: &'a Expr<'a> },
    IfElse { test: &'a Expr<'a>, then: &'a Expr<'a> },
    Function { rec: Option<VarId>, parameters: &'a [VarId] },
    Infix { infix: Infix, span: Span, left: &'a Expr<'a> },
    Chain { operator: Arithmetic, span: Span, first: &'a Expr<'a>, base: usize },
    Negate,
    Apply { function: &'a Expr<'a>, base: usize },
}

/// The infix operators that do not associate to the left.
#[derive(Clone, Copy)]
enum Infix {
    Sequence,
    Choice,
    Or,
    And,
    Compare(Comparison),
    Cons,
}

/// What a token does to the operand before it.
#[derive(Clone, Copy)]
enum Next {
    Ends,
    Infix(Infix),
    Arithmetic(Arithmetic),
    Argument,
}

impl Next {
    fn of(token: Token) -> Next {
        use Token::*;
        match token {
            Name | Integer | True | False | Input | OpenParen | OpenBracket | Lambda | Rec => {
                Next::Argument
            }
            Semicolon => Next::Infix(Infix::Sequence),
            Bar => Next::Infix(Infix::Choice),
            Or => Next::Infix(Infix::Or),
            And => Next::Infix(Infix::And),
            Cons => Next::Infix(Infix::Cons),
            _ => match (token.arithmetic(), token.comparison()) {
                (Some(operator), _) => Next::Arithmetic(operator),
                (_, Some(comparison)) => Next::Infix(Infix::Compare(comparison)),
                _ => Next::Ends,
            },
        }
    }

    fn precedence(self) -> u8 {
        match self {
            Next::Ends => 0,
            Next::Infix(Infix::Sequence) => 1,
            Next::Infix(Infix::Choice) => 2,
            Next::Infix(Infix::Or) => 3,
            Next::Infix(Infix::And) => 4,
            Next::Infix(Infix::Compare(_)) => 5,
            Next::Infix(Infix::Cons) => 6,
            Next::Arithmetic(operator) if operator.is_additive() => 7,
            Next::Arithmetic(_) => 8,
            Next::Argument => 9,
        }
    }
}

impl Form<'_> {
    /// Whether `next` takes the operand that this construct would otherwise get.
    fn yields_to(&self, next: Next) -> bool {
        let held = match *self {
            Form::Infix { infix: infix @ Infix::Compare(_), .. } => Next::Infix(infix).precedence(),
            // Associating to the right means yielding to one's own kind.
            Form::Infix { infix, .. } => Next::Infix(infix).precedence() - 1,
            Form::Chain { operator, .. } => Next::Arithmetic(operator).precedence(),
            Form::Negate => Next::Argument.precedence() - 1,
            Form::Apply { .. } => Next::Argument.precedence(),
            _ => Next::Ends.precedence(),
        };
        next.precedence() > held
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        loop {
            let atom = self.atom()?;
            if let Some(whole) = self.finish(atom)? {
                return Ok(whole);
            }
        }
    }

    fn wait(&mut self, start: Span, form: Form<'a>) {
        self.pending.try_push(Pending { start, form });
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        loop {
            let (token, start) = (self.cursor.token, self.cursor.span);
            let kind = match token {
                Token::Name => ExprKind::Name(self.name()),
                Token::Integer => ExprKind::Integer(self.cursor.integer(self.arena, false)),
                Token::True | Token::False => {
                    self.cursor.advance();
                    ExprKind::Boolean(token == Token::True)
                }
                Token::Input => {
                    self.cursor.advance();
                    ExprKind::Input
                }
                Token::OpenBracket => {
                    self.cursor.advance();
                    self.cursor.enter(start)?;
                    if !self.cursor.eat(Token::CloseBracket) {
                        self.wait(start, Form::List { base: self.items.len() });
                        continue;
                    }
                    self.cursor.leave();
                    ExprKind::List(&[])
                }
                _ => {
                    self.open()?;
                    continue;
                }
            };
            return Ok(Expr { kind, span: start.to(self.cursor.previous) });
        }
    }

    /// Opens the construct that starts at this token.
    fn open(&mut self) -> Parsed<()> {
        let start = self.cursor.span;
        let form = match self.cursor.token {
            Token::OpenParen => {
                self.cursor.enter(start)?;
                Form::Paren
            }
            Token::Minus => Form::Negate,
            Token::If => Form::IfTest,
            Token::Let => return self.open_let(),
            Token::Lambda => {
                self.cursor.advance();
                return self.open_function(start, None, Token::Dot);
            }
            Token::Rec => {
                self.cursor.advance();
                let name = self.cursor.name("the function's name")?;
                return self.open_function(start, Some(name), Token::Dot);
            }
            _ => return Err(self.no_expression()),
        };
        self.cursor.advance();
        self.wait(start, form);
        Ok(())
    }

    fn open_let(&mut self) -> Parsed<()> {
        let start = self.cursor.advance();
        let is_rec = self.cursor.eat(Token::Rec);
        let name = self.cursor.name("a name")?;
        self.wait(start, Form::LetValue { name });
        if is_rec || self.cursor.token == Token::Name {
            return self.open_function(name, is_rec.then_some(name), Token::Equals);
        }
        self.cursor.close(Token::Equals, "`=`", start).map(drop)
    }

    fn open_function(&mut self, start: Span, rec: Option<Span>, separator: Token) -> Parsed<()> {
        let (expected, hint) = match (separator, rec) {
            (Token::Dot, None) => ("`.`", "a function is written `\\x y. body`"),
            (Token::Dot, Some(_)) => ("`.`", "a recursive function is written `rec f x y. body`"),
            (_, None) => ("`=`", "a local function is written `let f x y = … in …`"),
            (_, Some(_)) => ("`=`", "a recursive function is written `let rec f x y = … in …`"),
        };
        self.cursor.enter(start)?;
        let rec = rec.map(|name| self.scope.bind(self.cursor.slice(name), name, true));
        let parameters = self.parameters(hint)?;
        if !self.cursor.eat(separator) {
            return Err(self.cursor.unexpected(expected, Some(hint)));
        }
        self.wait(start, Form::Function { rec, parameters });
        Ok(())
    }

    fn name(&mut self) -> Name {
        let (name, span) = (self.cursor.word(), self.cursor.advance());
        self.scope.resolve(name).unwrap_or_else(|| {
            if self.scope_error.is_none() {
                self.scope_error = Some(self.unknown_name(name, span));
            }
            // Never seen: the tree is thrown away.
            Name::Def(0)
        })
    }

    /// Hands `value` to the pending constructs. Returns the whole expression, or `None` when
    /// another operand is due.
    fn finish(&mut self, mut value: Expr<'a>) -> Parsed<Option<Expr<'a>>> {
        loop {
            interrupt::poll();
            let next = Next::of(self.cursor.token);
            if self.pending.last().is_none_or(|innermost| innermost.form.yields_to(next)) {
                return Ok(self.extend(value, next));
            }
            let Some(Pending { mut start, form }) = self.pending.pop() else { unreachable!() };
            match self.supply(&mut start, form, value, next)? {
                Some(kind) => value = Expr { kind, span: start.to(self.cursor.previous) },
                None => return Ok(None),
            }
        }
    }

    /// Makes `value` the left operand of `next`, or gives it back if the expression ends.
    fn extend(&mut self, value: Expr<'a>, next: Next) -> Option<Expr<'a>> {
        let arena = self.arena;
        let form = match next {
            Next::Ends => return Some(value),
            Next::Infix(infix) => {
                Form::Infix { infix, span: self.cursor.advance(), left: arena.keep(value) }
            }
            Next::Arithmetic(operator) => {
                let (span, base) = (self.cursor.advance(), self.operations.len());
                Form::Chain { operator, span, first: arena.keep(value), base }
            }
            Next::Argument => Form::Apply { function: arena.keep(value), base: self.items.len() },
        };
        self.wait(value.span, form);
        None
    }

    /// Gives a construct its operand. Returns it if that completes it; else it is pending again.
    #[inline]
    fn supply(
        &mut self,
        start: &mut Span,
        form: Form<'a>,
        value: Expr<'a>,
        next: Next,
    ) -> Parsed<Option<ExprKind<'a>>> {
        let arena = self.arena;
        let stored = || arena.keep(value);
        let form = match form {
            Form::Paren if self.cursor.eat(Token::Comma) => Form::Pair { first: stored() },
            Form::Paren => {
                self.close_bracket(Token::CloseParen, "`)`", *start)?;
                return Ok(Some(value.kind));
            }
            Form::Pair { first } => {
                if self.cursor.token == Token::Comma {
                    let hint = "a pair has two parts; nest them for more: `(a, (b, c))`";
                    return Err(self.cursor.unexpected("`)`", Some(hint)));
                }
                self.close_bracket(Token::CloseParen, "`)`", *start)?;
                return Ok(Some(ExprKind::Pair(first, stored())));
            }
            Form::List { base } => {
                self.items.try_push(value);
                if !self.cursor.eat(Token::Comma) {
                    self.close_bracket(Token::CloseBracket, "`]`", *start)?;
                    return Ok(Some(ExprKind::List(seal(arena, &mut self.items, base))));
                }
                form
            }
            Form::LetValue { name } => {
                self.close(Token::In, "`in`", *start)?;
                let variable = self.scope.bind(self.cursor.slice(name), name, false);
                Form::LetBody { variable, value: stored() }
            }
            Form::LetBody { variable, value } => {
                self.scope.unbind(1);
                return Ok(Some(ExprKind::Let { variable, value, body: stored() }));
            }
            Form::IfTest => {
                self.close(Token::Then, "`then`", *start)?;
                Form::IfThen { test: stored() }
            }
            Form::IfThen { test } => {
                self.close(Token::Else, "`else`", *start)?;
                Form::IfElse { test, then: stored() }
            }
            Form::IfElse { test, then } => {
                return Ok(Some(ExprKind::If { test, then, otherwise: stored() }));
            }
            Form::Function { rec, parameters } => {
                self.scope.unbind(parameters.len() + usize::from(rec.is_some()));
                self.cursor.leave();
                let function = Function { rec, parameters, body: value };
                return Ok(Some(ExprKind::Function(arena.keep(function))));
            }
            Form::Infix { infix, span, left } => {
                if let (Infix::Compare(_), Next::Infix(Infix::Compare(_))) = (infix, next) {
                    return Err(chained_comparison(self.cursor.span));
                }
                return Ok(Some(self.infix(infix, span, left, stored())));
            }
            Form::Chain { operator, span, first, base } => {
                self.operations.try_push(Operation { operator, span, operand: value });
                match next {
                    Next::Arithmetic(more) if more.is_additive() == operator.is_additive() => {
                        Form::Chain { operator: more, span: self.cursor.advance(), first, base }
                    }
                    _ => {
                        let rest = seal(arena, &mut self.operations, base);
                        return Ok(Some(ExprKind::Arithmetic { first, rest }));
                    }
                }
            }
            Form::Negate => return Ok(Some(ExprKind::Negate(stored()))),
            Form::Apply { function, base } => {
                self.items.try_push(value);
                self.shed_parentheses(start);
                if !matches!(Next::of(self.cursor.token), Next::Argument) {
                    let arguments = seal(arena, &mut self.items, base);
                    return Ok(Some(ExprKind::Apply { function, arguments }));
                }
                form
            }
        };
        self.wait(*start, form);
        Ok(None)
    }

    /// Closes the parentheses around an application that is still open, so that `(f a) b` goes on
    /// as `f a b` with no copying. Those around an argument stay.
    fn shed_parentheses(&mut self, start: &mut Span) {
        while self.cursor.token == Token::CloseParen {
            match self.pending[..] {
                [.., Pending { form: Form::Apply { .. }, .. }, _] => return,
                [.., Pending { form: Form::Paren, start: opener }] => *start = opener,
                _ => return,
            }
            self.pending.pop();
            self.cursor.advance();
            self.cursor.leave();
        }
    }

    fn infix(
        &mut self,
        infix: Infix,
        span: Span,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> ExprKind<'a> {
        let arena = self.arena;
        let constant = |truth| arena.keep(Expr { kind: ExprKind::Boolean(truth), span });
        match infix {
            Infix::Sequence => {
                ExprKind::Let { variable: self.scope.unnamed(span), value: left, body: right }
            }
            Infix::Choice => ExprKind::Choice(left, right),
            Infix::Or => ExprKind::If { test: left, then: constant(true), otherwise: right },
            Infix::And => ExprKind::If { test: left, then: right, otherwise: constant(false) },
            Infix::Compare(comparison) => ExprKind::Compare(comparison, left, right),
            Infix::Cons => ExprKind::Cons(left, right),
        }
    }

    fn close(&mut self, token: Token, expected: &str, opener: Span) -> Parsed<()> {
        match self.slip() {
            Some(hint) => Err(self.cursor.unexpected(expected, Some(hint))),
            None => self.cursor.close(token, expected, opener).map(drop),
        }
    }

    fn close_bracket(&mut self, token: Token, expected: &str, opener: Span) -> Parsed<()> {
        self.cursor.leave();
        self.close(token, expected, opener)
    }

    #[cold]
    fn no_expression(&self) -> Box<Diagnostic> {
        if self.cursor.token == Token::EndOfText && self.cursor.span.end == 0 {
            let hint = "write an expression, or `def`s and `main = …`";
            return syntax_error(self.cursor.span, "the program is empty", Some(hint));
        }
        let hint = self.slip().or(match self.cursor.slice(self.cursor.previous) {
            ";" => Some("`;` goes between two expressions, never after the last"),
            "," => Some("`,` goes between two items, never after the last"),
            _ => None,
        });
        self.cursor.unexpected("an expression", hint)
    }

    #[cold]
    fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let wants_rec = self.pending.array_windows().any(|[outer, inner]| {
            matches!(
                (outer.form, inner.form),
                (Form::LetValue { name: bound }, Form::Function { .. })
                    if self.cursor.slice(bound) == name
            )
        });
        let hint = if wants_rec {
            "a function sees itself only if it is written `let rec f x = …`".to_owned()
        } else {
            self.scope.hint(name)
        };
        Diagnostic::new(DiagnosticKind::Scope, span, format!("unknown name {}", quote(name)))
            .with_hint(hint)
    }
}
