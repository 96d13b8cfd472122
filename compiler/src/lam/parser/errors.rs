//! The wording of `.lam`'s scope errors, and of syntax errors in expressions.

use super::foreign_words::{keyword_hint, name_hint};
use super::pending::Form;
use super::state::Parser;
use super::warnings::FIELDS_HINT;
use crate::cursor::syntax_error;
use crate::lam::ast::{Pattern, PatternKind};
use crate::lam::keywords::{is_capitalised, is_contextual};
use crate::lexer::Token;
use crate::names::did_you_mean;
use crate::source::{line_and_column, quote};
use crate::{Diagnostic, DiagnosticKind, Span};

/// `1 field`, `2 fields`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Parser<'_, '_> {
    /// Keeps the first scope error, whose message and hint `words` gives.
    #[cold]
    pub(super) fn refuse_scope(
        &mut self,
        span: Span,
        words: impl FnOnce(&mut Self) -> (String, String),
    ) {
        if self.scope_error.is_none() {
            let (message, hint) = words(self);
            self.scope_error =
                Some(Diagnostic::new(DiagnosticKind::Scope, span, message).with_hint(hint));
        }
    }

    /// The advice about an unknown name, if it is another language's keyword.
    pub(super) fn note_foreign_word(&mut self, name: &str, span: Span) -> Option<&'static str> {
        self.missed_keyword |= is_contextual(name);
        let hint = keyword_hint(name)?;
        self.foreign_word.get_or_insert(span);
        Some(hint)
    }

    #[cold]
    pub(super) fn unknown_name(&mut self, name: &str, span: Span) {
        let foreign = self.note_foreign_word(name, span);
        self.refuse_scope(span, |parser| {
            let wants_rec = parser.pending.array_windows().any(|[outer, inner]| {
                matches!(
                    (outer.form, inner.form),
                    (Form::LetValue { name: bound, .. }, Form::Function { .. })
                        if parser.scope.spelling(bound) == name
                )
            });
            let known = wants_rec
                .then_some("a function sees itself only if it is written `let rec f x = …`")
                .or(foreign)
                .or(parser.is_in_comprehension().then_some(NO_COMPREHENSIONS))
                .or(name_hint(name));
            let usual = if is_capitalised(name) {
                DECLARE_HINT
            } else {
                "a name is bound by `\\`, `rec`, `let`, `def`, `extern` or a pattern"
            };
            let hint = known.map(str::to_owned).or_else(|| parser.scope.guess(name));
            (format!("unknown name {}", quote(name)), hint.unwrap_or_else(|| usual.to_owned()))
        });
    }

    /// Whether the token is in a list whose line goes on as `[e | x <- xs]` does.
    fn is_in_comprehension(&self) -> bool {
        let rest_of_line = self.text[self.cursor.span.start as usize..].lines().next();
        self.pending.iter().any(|pending| matches!(pending.form, Form::List { .. }))
            && rest_of_line.is_some_and(|rest| rest.contains("<- "))
    }

    pub(super) fn unknown_constructor(&mut self, name: &str, span: Span) {
        self.refuse_scope(span, |parser| {
            let prelude = &parser.scope.prelude.outline().constructors;
            let names = parser.outline.constructors.iter().chain(prelude).map(|it| it.name);
            let guess = || did_you_mean(name, names.chain(["true", "false"]));
            let usual = || format!("{DECLARE_HINT}; a pattern's variables have no capital");
            let hint = name_hint(name).map(str::to_owned).or_else(guess).unwrap_or_else(usual);
            (format!("unknown constructor {}", quote(name)), hint)
        });
    }

    pub(super) fn wrong_fields(
        &mut self,
        name: &str,
        span: Span,
        arity: usize,
        fields: &[Pattern<'_>],
    ) {
        self.refuse_scope(span, |parser| {
            let has = format!("{} has {}", quote(name), counted(arity, "field"));
            if let [Pattern { kind: PatternKind::Tuple(items), .. }] = fields
                && items.len() == arity
                && arity > 0
            {
                return (format!("{has}, but this pattern gives it one tuple"), FIELDS_HINT.into());
            }
            let has_alias = fields.iter().any(|field| parser.cursor.slice(field.span) == "as");
            let hint = if has_alias {
                NO_ALIASES
            } else if fields.len() < arity {
                "write `_` for a field that does not matter, and bracket an inner constructor: \
                 `Some (Some _)`"
            } else {
                "a field that has parts goes in parentheses: `Some (x, y)`, `Some (Some x)`"
            };
            (format!("{has}, but this pattern gives it {}", fields.len()), hint.to_owned())
        });
    }

    pub(super) fn bound_twice(&mut self, name: &str, span: Span) {
        self.refuse_scope(span, |_| {
            let hint = "to ask for equal parts, use a guard: `(x, y) when x == y`";
            (format!("{} is bound twice in this pattern", quote(name)), hint.to_owned())
        });
    }

    pub(super) fn uneven_alternatives(&mut self, name: &str, span: Span) {
        self.refuse_scope(span, |_| {
            let hint = "patterns that share an arm bind the same names; use `_`, or separate arms";
            (format!("{} is not bound by every alternative", quote(name)), hint.to_owned())
        });
    }

    pub(super) fn defined_twice(&mut self, span: Span, first: Span) {
        self.refuse_scope(span, |parser| {
            let (line, _) = line_and_column(parser.text, first.start);
            let is_function =
                parser.defs.last().is_some_and(|def| def.span == first && def.arity() > 0);
            let cases =
                if is_function { "; tell a function's cases apart with `match`" } else { "" };
            let message = format!("{} is defined twice", quote(parser.cursor.slice(span)));
            (message, format!("the first definition is on line {line}{cases}"))
        });
    }

    #[cold]
    pub(super) fn no_expression(&self) -> Box<Diagnostic> {
        if self.cursor.token == Token::EndOfText && self.cursor.span.end == 0 {
            let hint = "write an expression, or `def`s and `main = …`";
            return syntax_error(self.cursor.span, "the program is empty", Some(hint));
        }
        let token = self.cursor.token;
        let is_operator = token.arithmetic().is_some()
            || token.comparison().is_some()
            || matches!(token, Token::Cons | Token::DoublePlus | Token::And | Token::Or);
        let hint = self.misplaced_token_hint().or(match self.cursor.slice(self.cursor.previous) {
            ";" => Some("`;` goes between two expressions, never after the last"),
            "," => Some("`,` goes between two items, never after the last"),
            "(" if is_operator => Some(NO_SECTIONS),
            _ if token == Token::CloseParen
                && matches!(
                    self.pending.last().map(|it| it.form),
                    Some(Form::Chain { .. } | Form::Infix { .. } | Form::Negate)
                ) =>
            {
                Some(NO_SECTIONS)
            }
            _ if is_contextual(self.cursor.word()) => Some(KEYWORDS_HINT),
            _ => None,
        });
        self.cursor.unexpected("an expression", hint)
    }

    /// The error for a token after a complete top-level expression.
    pub(super) fn leftover(&self) -> Box<Diagnostic> {
        let hint = self.misplaced_token_hint().or(match self.cursor.token {
            Token::Def | Token::Extern | Token::Data | Token::Main => {
                Some("beside declarations, the expression to run is written `main = …`")
            }
            Token::CloseParen | Token::CloseBracket => Some("no bracket is open here"),
            Token::In => Some("this `in` has no `let`"),
            Token::With => Some("this `with` has no `match`"),
            Token::When => Some("`when` follows a pattern; each arm starts with `|`"),
            Token::Then | Token::Else => Some("no `if` is waiting for this"),
            Token::Comma => Some("a tuple is written `(a, b)`, and a list `[a, b]`"),
            Token::Let if !self.defs.is_empty() || !self.types.is_empty() => {
                Some("at the top level write `def x = …`; inside an expression, put `;` before it")
            }
            Token::Let | Token::If | Token::Match => {
                Some("put it in parentheses, or put `;` before it")
            }
            _ => None,
        });
        self.cursor.unexpected("an operator or the end of the expression", hint)
    }

    /// The error for a construct that this token does not close.
    #[cold]
    pub(super) fn unclosed(&self, expected: &str, opener: Span) -> Box<Diagnostic> {
        // An arrow here belongs to an arm that was read as a choice.
        let is_next_arm = self.cursor.token == Token::Arrow && self.in_arm();
        match self.misplaced_token_hint().filter(|_| !is_next_arm) {
            Some(hint) => self.cursor.unexpected(expected, Some(hint)),
            None => self.cursor.unclosed(expected, opener),
        }
    }

    #[cold]
    pub(super) fn unclosed_let(&self, opener: Span) -> Box<Diagnostic> {
        let mut error = self.unclosed("`in`", opener);
        if let Some(hint) = &mut error.hint
            && self.pending.is_empty()
            && self.defs.is_empty()
            && matches!(self.cursor.token, Token::Let | Token::Def | Token::Main | Token::EndOfText)
        {
            hint.push_str("; at the top level, write `def f x = …` and `main = …`");
        }
        error
    }
}

const DECLARE_HINT: &str = "constructors are declared by `data shape = Dot | Box int int`";
const NO_COMPREHENSIONS: &str = "there are no list comprehensions; use `map` and `filter`";
const NO_SECTIONS: &str = "an operator needs both operands; as a function, write `\\a b. a + b`";
pub(super) const NO_ALIASES: &str =
    "a pattern has no alias; name the value with `let` before the `match`";
pub(super) const KEYWORDS_HINT: &str =
    "`data match with when fun` are all keywords in a file that uses one as a keyword";
