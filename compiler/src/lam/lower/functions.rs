//! Lowering function bodies and closures.

use super::destination::{Context, Destination};
use super::state::{Activation, KnownFunction, Lowering, Parameters, Variable};
use super::usage::Usage;
use crate::Span;
use crate::arena::Keep;
use crate::lam::ast::{Expr, ExprKind, Function, Name, VarId};
use ouro_bytecode::Arg;
use ouro_fallible::{TryGrow, TryPush, try_collect, try_to_owned};

impl<'a> Lowering<'a> {
    /// Opens a function and lowers its body. Its named parameters start at register `first`.
    pub(super) fn open_function(
        &mut self,
        function: u32,
        first: u32,
        parameters: &[VarId],
        body: &Expr<'a>,
    ) {
        self.ir.open(function);
        self.lower_body(function, first, parameters, body);
    }

    fn lower_body(&mut self, function: u32, first: u32, parameters: &[VarId], body: &Expr<'a>) {
        for (position, parameter) in parameters.iter().enumerate() {
            self.variables[parameter.index()] = self.parameter(first + position as u32, position);
        }
        let tail_of = Some(self.activations.len());
        self.activations.try_push(Activation {
            function,
            start: self.ir.start_loop(body.span),
            first_parameter: 0,
            invariant: Parameters::default(),
        });
        self.ir.trace_size(0);
        self.lower_expression(body, Context { destination: Destination::Return, tail_of });
        self.activations.pop();
    }

    /// Gives a function's closure. If that must be made, it goes to `dst`.
    pub(super) fn lower_closure(
        &mut self,
        function: &Function<'a>,
        dst: u32,
        span: Span,
    ) -> (Arg, KnownFunction<'a>) {
        // `\x. \y. e` is `\x y. e`, which needs no closure in between.
        let (mut parameters, mut body) =
            (try_collect(function.parameters.iter().copied()), &function.body);
        while let ExprKind::Function(inner @ Function { rec: None, .. }) = body.kind {
            parameters.try_extend_from_slice(inner.parameters);
            body = &inner.body;
        }
        let name = function.rec.map_or("", |id| self.program.variable(id).name);
        let parameters = self.arena.keep_copy(&parameters);
        let source = self.arena.keep(Function { rec: function.rec, parameters, body: *body });
        let known =
            KnownFunction { function: self.ir.declare(name, parameters.len() as u32 + 1), source };
        self.ir.open(known.function);
        if let Some(itself) = function.rec {
            self.bind(itself, Arg::Register(0), Some(known));
        }
        self.lower_body(known.function, 1, parameters, body);
        (self.ir.close_as_closure(dst, span), known)
    }

    /// Gives a function the name that backtraces show, unless it has one.
    pub(super) fn name_function(&mut self, function: u32, name: &str) {
        let own = &mut self.ir.program.functions[function as usize].name;
        if own.is_empty() && name != "_" {
            *own = try_to_owned(name);
        }
    }

    /// The function `\x1 … xn. name x1 … xn`, for a name that takes `arity` arguments.
    pub(super) fn curried(&mut self, name: Name, arity: usize, span: Span) -> KnownFunction<'a> {
        if let Some(&known) = self.curried.get(&name) {
            return known;
        }
        let program = self.program;
        let (text, declared) = match name {
            Name::Local(id) => (program.variable(id).name, None),
            Name::Operator(operator) => (operator.name(), None),
            Name::Def(index) => {
                let def = &program.defs[index as usize];
                (def.name, Some(def.span))
            }
            Name::Constructor(index) => {
                let constructor = &program.constructors[index as usize];
                (constructor.name, Some(constructor.span))
            }
        };
        let span = declared.unwrap_or(span);
        let first = self.variables.len();
        let unbound = Variable::new(self.ir.bind(Arg::Nil));
        self.usage.try_grow(arity).resize(first + arity, Usage::PASSED_ON);
        self.variables.try_grow(arity).resize(first + arity, unbound);
        let parameters = self.arena.keep_each((first as u32..(first + arity) as u32).map(VarId));
        let use_of = |name| Expr { kind: ExprKind::Name(name), span };
        let arguments = self.arena.keep_each(parameters.iter().map(|&id| use_of(Name::Local(id))));
        let kind = ExprKind::Apply { function: self.arena.keep(use_of(name)), arguments };
        let function = Function { rec: None, parameters, body: Expr { kind, span } };
        let (_, known) = self.lower_closure(&function, 0, span);
        self.name_function(known.function, text);
        // An operator's function is made at each use, so that a crash in it has that place.
        if declared.is_some() {
            self.curried.try_grow(1).insert(name, known);
        }
        known
    }
}
