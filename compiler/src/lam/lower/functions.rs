//! Lowering function bodies and closures.

use super::destination::{Context, Destination};
use super::state::{Activation, KnownFunction, Lowering, Variable};
use crate::Span;
use crate::arena::Keep;
use crate::lam::ast::{Expr, ExprKind, Function, Name, VarId};
use ouro_bytecode::Arg;
use ouro_fallible::{TryGrow, TryPush, try_collect};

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
        for (register, &parameter) in (first..).zip(parameters) {
            self.bind(parameter, Arg::Register(register), None);
        }
        let tail_of = Some(self.activations.len());
        self.activations.try_push(Activation {
            function,
            start: self.ir.start_loop(body.span),
            first_parameter: 0,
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
    ) -> (Arg, KnownFunction) {
        // `\x. \y. e` is `\x y. e`, which needs no closure in between.
        let (mut parameters, mut body) =
            (try_collect(function.parameters.iter().copied()), &function.body);
        while let ExprKind::Function(inner @ Function { rec: None, .. }) = body.kind {
            parameters.try_extend_from_slice(inner.parameters);
            body = &inner.body;
        }
        let name = function.rec.map_or("", |id| self.program.variable(id).name);
        let arity = parameters.len();
        let known = KnownFunction { function: self.ir.declare(name, arity as u32 + 1), arity };
        self.ir.open(known.function);
        if let Some(itself) = function.rec {
            self.bind(itself, Arg::Register(0), Some(known));
        }
        self.lower_body(known.function, 1, &parameters, body);
        (self.ir.close_as_closure(dst, span), known)
    }

    /// The function `\x1 … xn. name x1 … xn`, for a `def`, an `extern` or an operator.
    pub(super) fn curried(&mut self, name: Name, mut span: Span) -> KnownFunction {
        let mut arity = 1;
        if let Name::Def(index) = name {
            if let Some(known) = self.curried[index as usize] {
                return known;
            }
            let def = &self.program.defs[index as usize];
            (arity, span) = (def.arity(), def.span);
        }
        let first = self.variables.len();
        self.variables
            .try_grow(arity)
            .resize(first + arity, Variable { binding: self.ir.bind(Arg::Nil), known: None });
        let parameters = self.arena.keep_each((first as u32..(first + arity) as u32).map(VarId));
        let use_of = |name| Expr { kind: ExprKind::Name(name), span };
        let arguments = self.arena.keep_each(parameters.iter().map(|&id| use_of(Name::Local(id))));
        let kind = ExprKind::Apply { function: self.arena.keep(use_of(name)), arguments };
        let function = Function { rec: None, parameters, body: Expr { kind, span } };
        let (_, known) = self.lower_closure(&function, 0, span);
        if let Name::Def(index) = name {
            self.curried[index as usize] = Some(known);
        }
        known
    }
}
