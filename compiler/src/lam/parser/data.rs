//! `data` declarations, and the types of their fields.

use super::errors::counted;
use super::state::Parser;
use crate::arena::Keep;
use crate::cursor::{Parsed, seal};
use crate::lam::ast::{Constructor, DataType, Name, TypeExpr};
use crate::lam::keywords::is_capitalised;
use crate::lexer::Token;
use crate::names::did_you_mean;
use crate::source::quote;
use crate::{Diagnostic, Span, descend, interrupt};
use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush};

const USAGE: &str = "a type is declared as `data tree a = Leaf | Node (tree a) a (tree a)`";

/// What reading one declaration keeps track of.
#[derive(Default)]
struct Declaration<'a, 't> {
    variables: HashMap<&'t str, u32>,
    /// The parts of the types that are being read.
    parts: Vec<TypeExpr<'a>>,
}

impl<'a, 't> Parser<'a, 't> {
    /// Parses what follows `data`.
    pub(super) fn data(&mut self) -> Parsed<()> {
        if self.cursor.token != Token::Name {
            return Err(self.cursor.unexpected("the type's name", Some(USAGE)));
        }
        let (name, span) = (self.cursor.word(), self.cursor.advance());
        if let Some((first, _)) = self.scope.own_type(name)
            && let Some(first) = self.types.get(first as usize)
        {
            self.defined_twice(span, first.span);
        }
        let mut declaration = Declaration::default();
        while self.cursor.token == Token::Name {
            let (variable, span) = (self.cursor.word(), self.cursor.advance());
            let index = declaration.variables.len() as u32;
            if declaration.variables.try_grow(1).insert(variable, index).is_some() {
                self.refuse_scope(span, |_| {
                    let message = format!("the type variable {} is bound twice", quote(variable));
                    (message, "give each its own name".to_owned())
                });
            }
        }
        if !self.cursor.eat(Token::Equals) {
            return Err(self.cursor.unexpected("`=`", Some(USAGE)));
        }
        self.cursor.eat(Token::Bar);
        let first_constructor = self.constructors.len() as u32;
        self.constructor(&mut declaration)?;
        while self.cursor.eat(Token::Bar) {
            self.constructor(&mut declaration)?;
        }
        if !matches!(
            self.cursor.token,
            Token::Def | Token::Extern | Token::Data | Token::Main | Token::EndOfText
        ) {
            return Err(self.bad_type("a field, `|` or the next declaration"));
        }
        self.types.try_push(DataType {
            name: self.arena.keep_text(name),
            span,
            parameters: declaration.variables.len() as u32,
            first_constructor,
            constructors: self.constructors.len() as u32 - first_constructor,
        });
        Ok(())
    }

    fn constructor(&mut self, declaration: &mut Declaration<'a, 't>) -> Parsed<()> {
        let name = self.cursor.word();
        if self.cursor.token != Token::Name || !is_capitalised(name) {
            let hint = "each case starts with a capital: `data shape = Dot | Box int int`";
            return Err(self.cursor.unexpected("a constructor", Some(hint)));
        }
        let span = self.cursor.advance();
        self.check_first(name, span, Name::Constructor(self.constructors.len() as u32));
        let fields = self.type_arguments(declaration)?;
        let (name, data_type) = (self.arena.keep_text(name), self.types.len() as u32);
        self.constructors.try_push(Constructor { name, span, data_type, fields });
        Ok(())
    }

    /// Any number of names and types in brackets.
    fn type_arguments(
        &mut self,
        declaration: &mut Declaration<'a, 't>,
    ) -> Parsed<&'a [TypeExpr<'a>]> {
        let base = declaration.parts.len();
        while matches!(self.cursor.token, Token::Name | Token::OpenParen) {
            let argument = self.type_term(declaration, false)?;
            declaration.parts.try_push(argument);
        }
        Ok(seal(self.arena, &mut declaration.parts, base))
    }

    /// A type in brackets, or a name and perhaps its arguments.
    fn type_term(
        &mut self,
        declaration: &mut Declaration<'a, 't>,
        takes_arguments: bool,
    ) -> Parsed<TypeExpr<'a>> {
        match self.cursor.token {
            Token::Name => {
                let (name, span) = (self.cursor.word(), self.cursor.advance());
                let (head, arity) = self.type_name(declaration, name, span);
                let arguments =
                    self.checked_arguments(declaration, takes_arguments, name, span, arity)?;
                Ok(match (head, arguments) {
                    (TypeExpr::Data(index, _), arguments) => TypeExpr::Data(index, arguments),
                    (TypeExpr::List(_), [item]) => TypeExpr::List(item),
                    _ => head,
                })
            }
            Token::OpenParen => {
                let opener = self.cursor.advance();
                self.cursor.enter(opener)?;
                let inner = descend(|| self.function_type(declaration))?;
                self.cursor.leave();
                if matches!(self.cursor.token, Token::Comma | Token::OpenBracket) {
                    return Err(self.bad_type("`)`"));
                }
                self.cursor.close(Token::CloseParen, "`)`", opener)?;
                Ok(inner)
            }
            _ => Err(self.bad_type("a type")),
        }
    }

    /// Reads the arguments of the type `name`, and checks that they are `arity`.
    fn checked_arguments(
        &mut self,
        declaration: &mut Declaration<'a, 't>,
        takes_arguments: bool,
        name: &str,
        span: Span,
        arity: u32,
    ) -> Parsed<&'a [TypeExpr<'a>]> {
        // With none due, refuse at once: in `(a list)` the fault is not that `list` lacks one.
        let has_excess = takes_arguments
            && arity == 0
            && matches!(self.cursor.token, Token::Name | Token::OpenParen);
        if has_excess {
            self.refuse_scope(span, |_| {
                let hint =
                    "a type comes before its arguments, as in `(list int)`; a pair is `(a * b)`";
                (format!("the type {} takes no arguments", quote(name)), hint.to_owned())
            });
        }
        let arguments = if takes_arguments { self.type_arguments(declaration)? } else { &[] };
        if arguments.len() != arity as usize {
            self.refuse_scope(span, |_| {
                let (due, given) = (counted(arity as usize, "argument"), arguments.len());
                let message = format!("the type {} takes {due}, but has {given} here", quote(name));
                (message, "a type and its arguments go in parentheses: `(list int)`".to_owned())
            });
        }
        Ok(arguments)
    }

    /// `a * b -> c -> d`.
    fn function_type(&mut self, declaration: &mut Declaration<'a, 't>) -> Parsed<TypeExpr<'a>> {
        let (arena, base) = (self.arena, declaration.parts.len());
        loop {
            let first_factor = declaration.parts.len();
            let mut product = self.type_term(declaration, true)?;
            while self.cursor.eat(Token::Star) {
                declaration.parts.try_push(product);
                product = self.type_term(declaration, true)?;
            }
            if declaration.parts.len() > first_factor {
                declaration.parts.try_push(product);
                product = TypeExpr::Tuple(seal(arena, &mut declaration.parts, first_factor));
            }
            if !self.cursor.eat(Token::Arrow) {
                return Ok(declaration.parts.drain(base..).rfold(product, |result, parameter| {
                    interrupt::poll();
                    TypeExpr::Function(arena.keep(parameter), arena.keep(result))
                }));
            }
            declaration.parts.try_push(product);
        }
    }

    /// The type called `name`, still without its arguments, and how many it takes.
    fn type_name(
        &mut self,
        declaration: &Declaration<'a, 't>,
        name: &str,
        span: Span,
    ) -> (TypeExpr<'a>, u32) {
        let declared = |(index, arity)| (TypeExpr::Data(index, &[]), arity);
        let variable =
            declaration.variables.get(name).map(|&index| (TypeExpr::Parameter(index), 0));
        let known = variable
            .or_else(|| self.scope.own_type(name).map(declared))
            .or_else(|| PREDEFINED.iter().find(|it| it.0 == name).map(|it| (it.1, it.2)))
            .or_else(|| self.scope.prelude.use_type(name).map(declared));
        known.unwrap_or_else(|| {
            self.unknown_type(name, span);
            (TypeExpr::Unit, 0)
        })
    }

    #[cold]
    fn unknown_type(&mut self, name: &str, span: Span) {
        let foreign = self.note_foreign_word(name, span);
        self.refuse_scope(span, |parser| {
            let declared = parser.outline.types.iter().chain(&parser.scope.prelude.outline().types);
            let names = declared.map(|it| it.name).chain(PREDEFINED.map(|it| it.0));
            let starts_line = parser.text[..span.start as usize].ends_with('\n');
            let stray = "this line goes on with the `data` above; start it with `def` or `main =`";
            let known = foreign.or(starts_line.then_some(stray));
            let hint = known.map(str::to_owned).or_else(|| did_you_mean(name, names));
            let usual = "a type is `int`, `bool`, `string`, `unit`, `list`, `option`, a declared \
                         one, or a variable listed before the `=`";
            (format!("unknown type {}", quote(name)), hint.unwrap_or_else(|| usual.to_owned()))
        });
    }

    #[cold]
    fn bad_type(&self, expected: &str) -> Box<Diagnostic> {
        let hint = match self.cursor.token {
            Token::OpenBracket => "a list's type is written `(list a)`",
            Token::Comma => "spaces separate fields, and a tuple's type is written `(a * b)`",
            Token::Star | Token::Arrow => {
                "a field's type is a name, or is in parentheses: `(a -> b)`"
            }
            Token::CloseParen if self.cursor.slice(self.cursor.previous) == "(" => {
                "the type of `()` is written `unit`"
            }
            Token::OpenBrace => "fields have no names: `data point = Point int int`",
            Token::Equals => "a function is declared with `def`, and the program with `main = …`",
            _ => USAGE,
        };
        self.cursor.unexpected(expected, Some(hint))
    }
}

/// Each with the number of its arguments.
const PREDEFINED: [(&str, TypeExpr<'static>, u32); 5] = [
    ("int", TypeExpr::Int, 0),
    ("bool", TypeExpr::Bool, 0),
    ("string", TypeExpr::String, 0),
    ("unit", TypeExpr::Unit, 0),
    ("list", TypeExpr::List(&TypeExpr::Unit), 1),
];
