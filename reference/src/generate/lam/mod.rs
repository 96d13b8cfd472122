//! Type-directed `.lam` programs: their `def`s, scopes, functions and calls.
//!
//! Recursion counts its first argument down, so most programs finish. Every piece of text that
//! a method returns can stand as an argument without more parentheses.

mod declared;
mod expression;
mod library;
mod matching;
mod pattern;

use super::entropy::Entropy;
use super::lam_mode::LamMode;
use super::types::Type;
use declared::Declarations;

/// Few enough that variables often shadow each other, and at times a `def` or an operator.
const NAMES: &[&str] = &["a", "b", "c", "x", "y", "z", "u", "v", "w", "p", "q", "h0", "fst"];

/// The most compound expressions in one body.
const BUDGET: usize = 40;

#[derive(Clone)]
struct Binding {
    name: String,
    /// The first argument of a recursive function, which `ty` leaves out.
    count: Option<Count>,
    ty: Type,
}

#[derive(Clone)]
enum Count {
    /// Outside the recursion: a small number.
    Start,
    /// Inside it: less than this counter.
    Below(String),
}

struct Generator<'g, 'e> {
    mode: LamMode,
    entropy: &'g mut Entropy<'e>,
    /// Whether it uses data types, tuples, strings, `match`, constants and the prelude.
    has_data: bool,
    types: Declarations,
    scope: Vec<Binding>,
    fresh_names: usize,
    budget: usize,
    /// The number of recursive functions around the expression being made.
    open_loops: usize,
}

pub(super) fn program(mode: LamMode, entropy: &mut Entropy<'_>) -> String {
    let mut generator = Generator {
        mode,
        has_data: mode != LamMode::Translatable && !entropy.one_in(4),
        types: Declarations::prelude(),
        entropy,
        scope: Vec::new(),
        fresh_names: 0,
        budget: BUDGET,
        open_loops: 0,
    };
    if mode == LamMode::Translatable {
        return generator.main();
    }
    let declared = if generator.has_data { generator.entropy.below(4) } else { 0 };
    let mut lines: Vec<_> =
        (0..declared).map(|_| generator.types.declare(generator.entropy)).collect();
    lines.extend(generator.helpers());
    lines.extend(generator.recursive_defs());
    let place = generator.entropy.below(lines.len() + 1);
    lines.insert(place, format!("main = {}", generator.main()));
    lines.join("\n")
}

impl Generator<'_, '_> {
    fn main(&mut self) -> String {
        self.budget = BUDGET;
        let (first, second) = (self.any_type(), self.any_type());
        match self.entropy.below(4) {
            0 => self.recursion(&first, 4),
            1 => format!("({}, {})", self.expr(&first, 4), self.recursion(&second, 3)),
            _ => {
                let calls = [self.some_call(3), self.some_call(2)];
                let rest = self.expr(&first, 3);
                format!("({}, ({}, {rest}))", calls[0].0, calls[1].0)
            }
        }
    }

    /// Small `def`s that do not recurse, as an inliner likes them.
    fn helpers(&mut self) -> Vec<String> {
        let define = |this: &mut Self, index| {
            let (name, parameters, result) =
                (format!("h{index}"), this.parameters(), this.any_type());
            let depth = this.entropy.between(1, 3);
            let parameters =
                if this.has_data && this.entropy.one_in(6) { Vec::new() } else { parameters };
            this.budget = BUDGET;
            let (names, body) = this.under(&parameters, |this| this.expr(&result, depth));
            this.bind(&name, None, &Type::curried(&parameters, &result));
            if parameters.is_empty() && (!this.has_data || this.entropy.one_in(4)) {
                this.scope.last_mut().expect("it was just bound").count = Some(Count::Start);
                return format!("def {name} _ = {body}");
            }
            format!("def {name} {names} = {body}")
        };
        (0..self.entropy.below(4)).map(|index| define(self, index)).collect()
    }

    /// `def`s that call themselves and each other.
    fn recursive_defs(&mut self) -> Vec<String> {
        let signatures: Vec<_> = (0..self.entropy.between(1, 3))
            .map(|index| (format!("d{index}"), self.parameters(), self.any_type()))
            .collect();
        let types: Vec<_> = signatures
            .iter()
            .map(|(name, parameters, result)| (name.clone(), Type::curried(parameters, result)))
            .collect();
        let mut lines = Vec::new();
        for (index, (name, parameters, result)) in signatures.iter().enumerate() {
            let group = if self.entropy.one_in(3) { &types[..] } else { &types[index..=index] };
            self.budget = BUDGET;
            let (names, body) = self.countdown(group, parameters, result, 3);
            lines.push(format!("def {name} {names} = {body}"));
            self.bind(name, Some(Count::Start), &types[index].1);
        }
        lines
    }

    /// A `rec` function with all its arguments.
    fn recursion(&mut self, result: &Type, depth: usize) -> String {
        let (name, parameters) = (self.fresh("r"), self.parameters());
        let group = [(name.clone(), Type::curried(&parameters, result))];
        let (names, body) = self.countdown(&group, &parameters, result, depth);
        let count = self.count(&Count::Start);
        if self.mode != LamMode::Translatable && self.entropy.one_in(2) {
            let call = self.apply(format!("{name} {count}"), &parameters, 1);
            return format!("(let rec {name} {names} = {body} in {call})");
        }
        self.apply(format!("(rec {name} {names}. {body}) {count}"), &parameters, 1)
    }

    /// The parameters and the body of a function that calls those of `group` until its count is 0.
    fn countdown(
        &mut self,
        group: &[(String, Type)],
        parameters: &[Type],
        result: &Type,
        depth: usize,
    ) -> (String, String) {
        let n = self.fresh("n");
        let outer = self.scope.len();
        self.bind(&n, None, &Type::Int);
        self.open_loops += 1;
        let (names, body) = self.under(parameters, |this| {
            let base = this.expr(result, depth.min(2));
            let first_callee = this.scope.len();
            for (name, ty) in group {
                this.bind(name, Some(Count::Below(n.clone())), ty);
            }
            let callee = this.entropy.pick(&this.scope[first_callee..]);
            // Most recursion is linear: nothing but the one sure call sees the group.
            if !this.entropy.one_in(5) {
                this.scope.truncate(first_callee);
            }
            let step = this.recursive_step(&callee, result, depth);
            match if this.mode == LamMode::Translatable { 0 } else { this.entropy.below(6) } {
                5 if this.has_data => format!("match {n} with 0 -> {base} | _ -> {step}"),
                4 if this.has_data => {
                    format!("match {n} with _ when {n} > 0 -> {step} | _ -> {base}")
                }
                0 => format!("if {n} == 0 then {base} else {step}"),
                1 => format!("if {n} > 0 then {step} else {base}"),
                2 => format!("if 1 > {n} then {base} else {step}"),
                3 => format!("if 0 != {n} then {step} else {base}"),
                _ => format!("if {n} <= 0 then {base} else {step}"),
            }
        });
        self.open_loops -= 1;
        self.scope.truncate(outer);
        (format!("{n} {names}"), body)
    }

    /// An expression that is sure to call `callee`, in tail position or not.
    fn recursive_step(&mut self, callee: &Binding, result: &Type, depth: usize) -> String {
        let (less, fits) = (depth.saturating_sub(1), callee.ty.arguments_for(result).is_some());
        match self.entropy.below(if self.has_data { 10 } else { 8 }) {
            8 | 9 if depth > 1 => {
                self.matching(1, &|this, depth| this.recursive_step(callee, result, depth))
            }
            0..=2 if fits => self.call(callee, result, less),
            3 if depth > 0 => {
                let test = self.expr(&Type::Bool, 2);
                let [then, otherwise] = [(); 2].map(|()| self.recursive_step(callee, result, less));
                format!("(if {test} then {then} else {otherwise})")
            }
            4 if depth > 0 => {
                let ty = self.any_type();
                let value = self.expr(&ty, 2);
                self.let_in(&value, &ty, |this| this.recursive_step(callee, result, less))
            }
            5 | 6 if fits && *result == Type::Int => {
                let (call, other) = (self.call(callee, result, less), self.expr(result, 1));
                let operator = self.entropy.pick(&["+", "-", "*"]);
                match self.entropy.one_in(2) {
                    true => format!("({call} {operator} {other})"),
                    false => format!("({other} {operator} {call})"),
                }
            }
            _ => {
                let ty = callee.ty.last_result();
                let call = self.call(callee, ty, less);
                self.let_in(&call, ty, |this| this.expr(result, less))
            }
        }
    }

    /// A full call of some recursive function, and its type.
    fn some_call(&mut self, depth: usize) -> (String, Type) {
        let mut callees = self.visible();
        callees.retain(|binding| binding.count.is_some());
        if callees.is_empty() {
            let ty = self.any_type();
            return (self.recursion(&ty, depth), ty);
        }
        let callee = self.entropy.pick(&callees);
        let ty = callee.ty.last_result();
        (self.call(&callee, ty, depth - 1), ty.clone())
    }

    /// `callee` with the arguments that make it a `wanted`.
    fn call(&mut self, callee: &Binding, wanted: &Type, depth: usize) -> String {
        let arguments = callee.ty.arguments_for(wanted).expect("the caller checked the type");
        match &callee.count {
            None if arguments.is_empty() => callee.name.clone(),
            None => self.apply(callee.name.clone(), &arguments, depth),
            Some(count) => {
                let head = format!("{} {}", callee.name, self.count(count));
                self.apply(head, &arguments, depth)
            }
        }
    }

    /// Gives `head` its arguments, at once or by way of a partial application.
    fn apply(&mut self, head: String, arguments: &[Type], depth: usize) -> String {
        let depth = if arguments.len() > 3 { depth.min(1) } else { depth };
        let mut words = vec![head];
        words.extend(arguments.iter().map(|argument| self.expr(argument, depth)));
        if !self.entropy.one_in(7) {
            return format!("({})", words.join(" "));
        }
        let (early, late) = words.split_at(self.entropy.between(1, words.len()));
        let (early, late, name) = (early.join(" "), late.join(" "), self.fresh("k"));
        match self.mode == LamMode::Translatable || self.entropy.one_in(3) {
            true => format!("((\\{name}. {name} {late}) ({early}))"),
            false => format!("(let {name} = {early} in {name} {late})"),
        }
    }

    fn count(&mut self, count: &Count) -> String {
        match count {
            // Loops within loops soon spend all the fuel.
            Count::Start if self.open_loops > 0 => self.entropy.below(3).to_string(),
            Count::Start if self.entropy.one_in(10) => self.entropy.below(100).to_string(),
            Count::Start => self.entropy.between(2, 9).to_string(),
            Count::Below(n) if self.entropy.one_in(70) => match self.entropy.one_in(2) {
                true => n.clone(),
                false => format!("({n} + 1)"),
            },
            Count::Below(n) if self.mode != LamMode::Translatable && self.entropy.one_in(10) => {
                format!("({n} / 2)")
            }
            Count::Below(n) => format!("({n} - 1)"),
        }
    }

    /// Binds `value` around `body`.
    fn let_in(&mut self, value: &str, ty: &Type, body: impl FnOnce(&mut Self) -> String) -> String {
        let (name, body) = self.under(std::slice::from_ref(ty), body);
        match self.mode == LamMode::Translatable || self.entropy.one_in(6) {
            true => format!("((\\{name}. {body}) {value})"),
            false => format!("(let {name} = {value} in {body})"),
        }
    }

    /// The names of new variables of these types, and `body` in their scope.
    fn under(
        &mut self,
        types: &[Type],
        body: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        let outer = self.scope.len();
        let binder =
            |ty| self.binding_pattern(ty, outer).unwrap_or_else(|| self.bind_new(ty, outer));
        let names: Vec<_> = types.iter().map(binder).collect();
        let body = body(self);
        self.scope.truncate(outer);
        (names.join(" "), body)
    }

    /// Binds a variable, named apart from those that were bound since `outer`.
    fn bind_new(&mut self, ty: &Type, outer: usize) -> String {
        let name = self.entropy.pick(NAMES).to_owned();
        let is_taken = self.scope[outer..].iter().any(|binding| binding.name == name);
        let name = if is_taken { self.fresh("e") } else { name };
        self.bind(&name, None, ty);
        name
    }

    /// Up to nine, which with a count makes ten.
    fn parameters(&mut self) -> Vec<Type> {
        let count = self.entropy.pick(&[1, 1, 1, 2, 2, 2, 0, 0, 3, 3, 4, 5, 6, 7, 8, 9]);
        (0..count).map(|_| self.any_type()).collect()
    }

    fn any_type(&mut self) -> Type {
        match self.has_data && self.entropy.one_in(2) {
            true => self.types.any_type(self.entropy, 2),
            false => Type::any(self.entropy),
        }
    }

    fn bind(&mut self, name: &str, count: Option<Count>, ty: &Type) {
        self.scope.push(Binding { name: name.to_owned(), count, ty: ty.clone() });
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.fresh_names += 1;
        format!("{prefix}{}", self.fresh_names)
    }

    /// The bindings that nothing shadows, innermost first.
    fn visible(&self) -> Vec<Binding> {
        let mut seen = hashbrown::HashSet::new();
        self.scope.iter().rev().filter(|binding| seen.insert(&binding.name)).cloned().collect()
    }
}
