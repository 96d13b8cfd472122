//! The syntax tree of `.lam`, with every name resolved.
//!
//! `let`, `if`, `match`, `|`, `::`, `++` and unary `-` nest as deeply as the file is long, and so do
//! list patterns. A pass must loop over them or recurse inside [`descend`](crate::descend). The
//! derived `Debug` does neither.

use crate::{Arithmetic, Comparison, Integer, Span};

/// A whole file.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The `def`s and `extern`s in source order, and then those of the prelude that the program
    /// leads to; indexed by [`Name::Def`].
    pub defs: &'a [Def<'a>],
    /// The body of `main`, or the file's bare expression. A library's is `()`.
    pub main: &'a Expr<'a>,
    /// Whether the file has only declarations.
    pub is_library: bool,
    /// The declared types, the prelude's among them, indexed by [`TypeExpr::Data`].
    pub types: &'a [DataType<'a>],
    /// Their constructors, indexed by [`Name::Constructor`]. One of the prelude may have the same
    /// name as one of the program.
    pub constructors: &'a [Constructor<'a>],
    /// Every binder in the program, indexed by [`VarId`].
    pub variables: &'a [Variable<'a>],
}

impl<'a> Program<'a> {
    /// The binder of `id`.
    pub fn variable(&self, id: VarId) -> &'a Variable<'a> {
        &self.variables[id.index()]
    }

    /// Whether `id` is the name a `rec` function has inside its own body.
    pub fn is_rec(&self, id: VarId) -> bool {
        self.variable(id).is_rec
    }
}

/// A `def` or an `extern`.
#[derive(Clone, Copy, Debug)]
pub struct Def<'a> {
    /// Its name.
    pub name: &'a str,
    /// Where the name is declared.
    pub span: Span,
    /// Without any, naming it is a call.
    pub parameters: &'a [VarId],
    /// The body; an `extern` has none.
    pub body: Option<&'a Expr<'a>>,
    /// Whether it is the prelude's. Every span in the prelude is `Span::default()`.
    pub in_prelude: bool,
}

impl Def<'_> {
    /// The number of arguments that make a call.
    pub fn arity(&self) -> usize {
        self.parameters.len()
    }
}

/// A `data` declaration.
#[derive(Clone, Copy, Debug)]
pub struct DataType<'a> {
    /// Its name.
    pub name: &'a str,
    /// Where the name is declared.
    pub span: Span,
    /// The number of its type variables.
    pub parameters: u32,
    /// Its constructors follow each other in [`Program::constructors`], from this one on.
    pub first_constructor: u32,
    /// How many there are; at least one.
    pub constructors: u32,
}

/// A declared constructor.
#[derive(Clone, Copy, Debug)]
pub struct Constructor<'a> {
    /// Its name.
    pub name: &'a str,
    /// Where the name is declared.
    pub span: Span,
    /// Its type's index in [`Program::types`].
    pub data_type: u32,
    /// The types of its fields.
    pub fields: &'a [TypeExpr<'a>],
}

/// A type in a declaration. It nests as deeply as the file is long.
#[derive(Clone, Copy, Debug)]
pub enum TypeExpr<'a> {
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `string`.
    String,
    /// `unit`.
    Unit,
    /// `list a`.
    List(&'a TypeExpr<'a>),
    /// `a * b`, `a * b * c` and so on.
    Tuple(&'a [TypeExpr<'a>]),
    /// `a -> b`.
    Function(&'a TypeExpr<'a>, &'a TypeExpr<'a>),
    /// A type variable of the declaration, from 0.
    Parameter(u32),
    /// A type of [`Program::types`], with all its arguments.
    Data(u32, &'a [TypeExpr<'a>]),
}

/// A binder's number: dense, and unique in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    /// Its place in [`Program::variables`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A parameter, or a name bound by `let`, `rec` or a pattern.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    /// Its name; `_` for the variable that `a; b` binds.
    pub name: &'a str,
    /// Where it is bound.
    pub span: Span,
    /// Whether `rec` binds it. `let rec f x = a in b` has two binders of `f`, and only the one
    /// that `a` sees is bound by `rec`.
    pub is_rec: bool,
}

/// An expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    /// Its form.
    pub kind: ExprKind<'a>,
    /// Its place.
    pub span: Span,
}

impl Expr<'_> {
    /// The name that it is, if it is only a name.
    pub fn as_name(&self) -> Option<Name> {
        if let ExprKind::Name(name) = self.kind { Some(name) } else { None }
    }
}

/// The forms of expression. `;`, `&&`, `||`, `fun`, `let f x`, `let rec`, and patterns in `let` and
/// in parameters are already expanded.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    /// A literal, never negative: `-5` is [`ExprKind::Negate`] of 5.
    Integer(Integer<'a>),
    /// `true` or `false`.
    Boolean(bool),
    /// `input`.
    Input,
    /// A use of a name.
    Name(Name),
    /// `\x y. e` or `rec f x y. e`.
    Function(&'a Function<'a>),
    /// `f a b`, however it was parenthesised.
    Apply {
        /// Never itself an application.
        function: &'a Expr<'a>,
        /// At least one.
        arguments: &'a [Expr<'a>],
    },
    /// `let variable = value in body`.
    Let {
        /// Visible in `body` only.
        variable: VarId,
        /// Evaluated first.
        value: &'a Expr<'a>,
        /// The result.
        body: &'a Expr<'a>,
    },
    /// `if test then then else otherwise`.
    If {
        /// The condition.
        test: &'a Expr<'a>,
        /// The branch for `true`.
        then: &'a Expr<'a>,
        /// The branch for `false`.
        otherwise: &'a Expr<'a>,
    },
    /// `left | right`.
    Choice(&'a Expr<'a>, &'a Expr<'a>),
    /// `left == right` and the like.
    Compare(Comparison, &'a Expr<'a>, &'a Expr<'a>),
    /// `head :: tail`.
    Cons(&'a Expr<'a>, &'a Expr<'a>),
    /// `a + b - c` or `a * b / c`, applied from the left.
    Arithmetic {
        /// The leftmost operand.
        first: &'a Expr<'a>,
        /// At least one operation, all of one precedence.
        rest: &'a [Operation<'a>],
    },
    /// `-e`.
    Negate(&'a Expr<'a>),
    /// `(first, second)`.
    Pair(&'a Expr<'a>, &'a Expr<'a>),
    /// `[a, b]`, meaning `a :: b :: []`; the slice is empty for `[]`.
    List(&'a [Expr<'a>]),
    /// A string literal, its escapes decoded.
    String(&'a str),
    /// `()`, or a tuple of three or more.
    Tuple(&'a [Expr<'a>]),
    /// `left ++ right`.
    Append(&'a Expr<'a>, &'a Expr<'a>),
    /// `match value with …`.
    Match {
        /// What is taken apart.
        value: &'a Expr<'a>,
        /// At least one.
        arms: &'a [Arm<'a>],
    },
}

/// `| p | q when guard -> body`.
#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    /// At least one. Each binds every one of `variables` once.
    pub patterns: &'a [Pattern<'a>],
    /// What the guard and the body see.
    pub variables: &'a [VarId],
    /// It is tried once, with the first of the patterns that fits.
    pub guard: Option<&'a Expr<'a>>,
    /// The result.
    pub body: Expr<'a>,
}

/// A pattern and its place.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    /// Its form.
    pub kind: PatternKind<'a>,
    /// Its place.
    pub span: Span,
}

/// The forms of pattern.
#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    /// `_`.
    Wildcard,
    /// A name, which takes the value.
    Variable(VarId),
    /// An integer.
    Integer {
        /// Whether it has a `-`; `-0` has none.
        negative: bool,
        /// Its digits.
        magnitude: Integer<'a>,
    },
    /// `true` or `false`.
    Boolean(bool),
    /// A string, its escapes decoded.
    String(&'a str),
    /// `[]`.
    Nil,
    /// `head :: tail`; `[p, q]` is `p :: q :: []`.
    Cons(&'a [Pattern<'a>; 2]),
    /// `()`, a pair, or a longer tuple.
    Tuple(&'a [Pattern<'a>]),
    /// One of [`Program::constructors`], with all its fields.
    Constructor(u32, &'a [Pattern<'a>]),
}

/// One link of an arithmetic chain.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'a> {
    /// What is done.
    pub operator: Arithmetic,
    /// The operator's own place.
    pub span: Span,
    /// The right operand.
    pub operand: Expr<'a>,
}

/// A function of one or more curried parameters.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    /// The name by which a `rec` function sees itself.
    pub rec: Option<VarId>,
    /// At least one.
    pub parameters: &'a [VarId],
    /// The body.
    pub body: Expr<'a>,
}

/// What a name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// A parameter, or a name bound by `let` or `rec`.
    Local(VarId),
    /// An index into [`Program::defs`].
    Def(u32),
    /// An index into [`Program::constructors`].
    Constructor(u32),
    /// A predefined operator.
    Operator(Operator),
}

/// The predefined operators that have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// Boolean negation.
    Not,
    /// A pair's first component.
    Fst,
    /// A pair's second component.
    Snd,
    /// A list's first item.
    Head,
    /// A list without its first item.
    Tail,
    /// Whether a list is empty.
    Null,
    /// Emits its operand and returns it.
    Output,
    /// Joins a list of strings.
    Concat,
    /// The string that a value prints as.
    Show,
    /// A string's code points.
    Explode,
    /// The string of some code points.
    Implode,
    /// The order of two strings.
    Compare,
    /// Crashes with a message.
    Fail,
}

impl Operator {
    /// Every operator.
    pub const ALL: [Operator; 13] = [
        Self::Not,
        Self::Fst,
        Self::Snd,
        Self::Head,
        Self::Tail,
        Self::Null,
        Self::Output,
        Self::Concat,
        Self::Show,
        Self::Explode,
        Self::Implode,
        Self::Compare,
        Self::Fail,
    ];

    /// The number of its operands.
    pub fn arity(self) -> usize {
        if self == Operator::Compare { 2 } else { 1 }
    }

    /// The name it is predefined under.
    pub fn name(self) -> &'static str {
        match self {
            Operator::Not => "not",
            Operator::Fst => "fst",
            Operator::Snd => "snd",
            Operator::Head => "head",
            Operator::Tail => "tail",
            Operator::Null => "null",
            Operator::Output => "output",
            Operator::Concat => "concat",
            Operator::Show => "show",
            Operator::Explode => "explode",
            Operator::Implode => "implode",
            Operator::Compare => "compare",
            Operator::Fail => "fail",
        }
    }
}
