//! Expressions of a wanted type.

use dashu_int::ops::Abs;

use super::super::literal::{self, ARITHMETIC, COMPARISONS};
use super::{Generator, LamMode, Type};

impl Generator<'_, '_> {
    pub(super) fn expr(&mut self, wanted: &Type, depth: usize) -> String {
        if self.mode == LamMode::Faulty && self.entropy.one_in(250) {
            let wrong = self.any_type();
            return self.leaf(&wrong);
        }
        if depth == 0 || self.budget == 0 {
            return self.leaf(wanted);
        }
        self.budget -= 1;
        let (less, other) = (depth - 1, self.any_type());
        let forms = match self.mode {
            LamMode::Translatable => 24,
            LamMode::Typed | LamMode::Faulty | LamMode::Wild => {
                if self.has_data {
                    36
                } else {
                    29
                }
            }
        };
        match self.entropy.below(forms) {
            0..=2 => self.leaf(wanted),
            3..=10 => self.build(wanted, less),
            11..=14 => self.use_of_function(wanted, less),
            15..=17 => {
                let test = self.build(&Type::Bool, less);
                format!(
                    "(if {test} then {} else {})",
                    self.expr(wanted, less),
                    self.expr(wanted, less)
                )
            }
            18 | 19 => {
                let value = self.expr(&other, less);
                self.let_in(&value, &other, |this| this.expr(wanted, depth))
            }
            20 => {
                let parameters = [self.parameters(), vec![other]].concat();
                let ty = Type::curried(&parameters, wanted);
                let function = self.build(&ty, less);
                self.let_in(&function, &ty, |this| this.use_of_function(wanted, less))
            }
            21 => {
                let function = self.expr(&other.to(wanted), less);
                self.apply(function, &[other], less)
            }
            22 => self.projection(wanted, &other, less),
            23 if depth > 1 => self.recursion(wanted, less),
            23 => self.projection(wanted, &other, less),
            24 => format!("({} | {})", self.expr(wanted, less), self.expr(wanted, less)),
            25 => format!("(output {}; {})", self.expr(&other, less), self.expr(wanted, less)),
            26 => self.operator("output", wanted, less),
            27 if self.entropy.one_in(8) => self.crowd(wanted, less),
            29..=32 => self.matching(less, &|this, depth| this.expr(wanted, depth)),
            33.. => self.library_call(wanted, &other, less),
            _ => {
                let (call, ty) = self.some_call(depth);
                self.let_in(&call, &ty, |this| this.expr(wanted, less))
            }
        }
    }

    /// A variable, or the smallest expression of the type.
    pub(super) fn leaf(&mut self, wanted: &Type) -> String {
        let mut variables = self.visible();
        variables.retain(|binding| binding.count.is_none() && binding.ty == *wanted);
        if !variables.is_empty() && !self.entropy.one_in(5) {
            return self.entropy.pick(&variables).name;
        }
        match wanted {
            Type::Int if self.mode == LamMode::Translatable => {
                literal::any(self.entropy).abs().to_string()
            }
            Type::Int if self.entropy.one_in(25) => "input".to_owned(),
            Type::Int => literal::operand(literal::any(self.entropy)),
            Type::Bool => self.entropy.one_in(2).to_string(),
            Type::List(item) => {
                let items: Vec<_> = (0..self.entropy.below(4)).map(|_| self.leaf(item)).collect();
                format!("[{}]", items.join(", "))
            }
            Type::String => literal::string(self.entropy),
            Type::Pair(..) | Type::Function(..) | Type::Tuple(_) | Type::Data(..) => {
                self.build(wanted, 0)
            }
        }
    }

    /// An expression whose outermost form makes the type.
    pub(super) fn build(&mut self, wanted: &Type, depth: usize) -> String {
        match wanted {
            Type::Int => self.arithmetic(depth),
            Type::Bool => self.test(depth),
            Type::List(item) => {
                format!("({} :: {})", self.expr(item, depth), self.expr(wanted, depth))
            }
            Type::Pair(a, b) => format!("({}, {})", self.expr(a, depth), self.expr(b, depth)),
            Type::String => self.string(depth),
            Type::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.expr(part, depth)).collect();
                format!("({})", parts.join(", "))
            }
            Type::Data(number, argument) => {
                let mut constructors = self.types.constructors(*number, argument);
                // A leaf recurses so seldom that it soon ends.
                if depth == 0 && !self.entropy.one_in(6) {
                    constructors.retain(|(_, fields)| !fields.contains(wanted));
                }
                let (name, fields) = self.entropy.pick(&constructors);
                self.apply(name, &fields, depth)
            }
            Type::Function(parameter, result) => {
                if let Some(name) = self.named_function(parameter, result) {
                    return name;
                }
                let (mut parameters, mut result) = (Vec::new(), wanted);
                while let Type::Function(parameter, rest) = result {
                    parameters.push((**parameter).clone());
                    result = rest;
                    if self.entropy.one_in(4) {
                        break;
                    }
                }
                let (names, body) = self.under(&parameters, |this| this.expr(result, depth));
                match self.has_data && self.entropy.one_in(3) {
                    true => format!("({}{names} -> {body})", self.entropy.pick(&["fun ", "\\"])),
                    false => format!("(\\{names}. {body})"),
                }
            }
        }
    }

    /// At times a constructor, an operator or one of the prelude that has the type.
    fn named_function(&mut self, parameter: &Type, result: &Type) -> Option<String> {
        let (wanted, int, string) = (parameter.to(result), &Type::Int, &Type::String);
        let mut named = vec![
            ("abs".to_owned(), int.to(int)),
            ("max".to_owned(), int.to(&int.to(int))),
            ("show".to_owned(), int.to(string)),
            ("explode".to_owned(), string.to(&int.list())),
            ("compare".to_owned(), string.to(&string.to(int))),
            ("(compare \"a\")".to_owned(), string.to(int)),
        ];
        if let data @ Type::Data(number, argument) = result.last_result() {
            let constructors = self.types.constructors(*number, argument).into_iter();
            named.extend(constructors.map(|(name, fields)| (name, Type::curried(&fields, data))));
        }
        named.retain(|(_, ty)| *ty == wanted);
        (self.has_data && !named.is_empty() && self.entropy.one_in(3))
            .then(|| self.entropy.pick(&named).0)
    }

    /// One of `operators` on integers at the edges of the representation, known or not.
    fn wide(&mut self, operators: &[&str]) -> String {
        let [a, b, c] = [(); 3].map(|()| literal::operand(literal::wide(self.entropy)));
        let operator = self.entropy.pick(operators);
        match self.entropy.below(4) {
            0 => format!("({a} {operator} {b})"),
            1 => format!("(({a} | {c}) {operator} {b})"),
            2 => format!("(({a} + {}) * ({b} | {a}) {operator} {c})", self.leaf(&Type::Int)),
            _ => format!("(({a} | {b}) {operator} ({b} | {c}))"),
        }
    }

    fn arithmetic(&mut self, depth: usize) -> String {
        if self.mode != LamMode::Translatable && self.entropy.one_in(25) {
            return self.wide(&["%", "/", "+", "-", "*"]);
        }
        let (left, right) = (self.expr(&Type::Int, depth), self.expr(&Type::Int, depth));
        if self.mode == LamMode::Translatable {
            return format!("({left} {} {right})", self.entropy.pick(&["+", "-", "*"]));
        }
        let mut text = literal::infix(self.entropy, &left, ARITHMETIC, &right);
        while self.entropy.one_in(4) {
            let next = self.leaf(&Type::Int);
            text = literal::infix(self.entropy, &text, ARITHMETIC, &next);
        }
        if self.entropy.one_in(12) { format!("(-({text}))") } else { format!("({text})") }
    }

    fn test(&mut self, depth: usize) -> String {
        let (translatable, ty) = (self.mode == LamMode::Translatable, self.any_type());
        match self.entropy.below(if translatable { 4 } else { 14 }) {
            0 | 1 => {
                let mixed = self.mode == LamMode::Faulty && self.entropy.one_in(3);
                let right_type = if mixed { self.any_type() } else { ty.clone() };
                let left = self.expr(&ty, depth);
                let same = self.entropy.one_in(4);
                let right = if same { left.clone() } else { self.expr(&right_type, depth) };
                let operator = if translatable || self.entropy.one_in(2) { "==" } else { "!=" };
                format!("({left} {operator} {right})")
            }
            2 => self.operator("null", &ty.list(), depth),
            3 => self.operator("not", &Type::Bool, depth),
            4 | 5 => {
                let operator = self.entropy.pick(&["&&", "||"]);
                let [left, right] = [(); 2].map(|()| self.expr(&Type::Bool, depth));
                format!("({left} {operator} {right})")
            }
            12 if self.has_data => {
                let ty = self.types.tuple(self.entropy, 1);
                let left = self.build(&ty, depth.min(1));
                let right = match self.entropy.below(4) {
                    0 => left.clone(),
                    1 => self.leaf(&ty),
                    2 if self.mode == LamMode::Faulty => {
                        let other = self.types.tuple(self.entropy, 0);
                        self.build(&other, 0)
                    }
                    _ => self.build(&ty, depth.min(1)),
                };
                format!("({left} {} {right})", self.entropy.pick(&["==", "!="]))
            }
            13 if self.entropy.one_in(2) => self.wide(COMPARISONS),
            _ => {
                let (left, right) = (self.expr(&Type::Int, depth), self.expr(&Type::Int, depth));
                format!("({})", literal::infix(self.entropy, &left, COMPARISONS, &right))
            }
        }
    }

    /// A call of a function in scope, if one can give the type.
    fn use_of_function(&mut self, wanted: &Type, depth: usize) -> String {
        let mut callees = self.visible();
        callees.retain(|callee| {
            let arguments = callee.ty.arguments_for(wanted);
            arguments.is_some_and(|arguments| callee.count.is_some() || !arguments.is_empty())
        });
        if callees.is_empty() {
            return self.build(wanted, depth);
        }
        let index = if self.entropy.one_in(2) { self.entropy.below(callees.len()) } else { 0 };
        self.call(&callees[index], wanted, depth)
    }

    /// A part of a pair or a list, which is seldom empty.
    fn projection(&mut self, wanted: &Type, other: &Type, depth: usize) -> String {
        let hides_fst = self.scope.iter().any(|binding| binding.name == "fst");
        let (operator, list) = match (self.entropy.below(4), wanted) {
            (0, _) if !hides_fst => return self.operator("fst", &wanted.and(other), depth),
            (1, _) => return self.operator("snd", &other.and(wanted), depth),
            (_, Type::List(_)) => ("tail", wanted.clone()),
            _ => ("head", wanted.list()),
        };
        if self.entropy.one_in(8) {
            return self.operator(operator, &list, depth);
        }
        let (name, value) = (self.fresh("l"), self.expr(&list, depth));
        let body = format!("if null {name} then {} else {operator} {name}", self.leaf(wanted));
        match self.mode {
            LamMode::Translatable => format!("((\\{name}. {body}) {value})"),
            LamMode::Typed | LamMode::Faulty | LamMode::Wild => {
                format!("(let {name} = {value} in {body})")
            }
        }
    }

    /// A predefined operator on an operand of type `ty`, at times by way of a function value.
    pub(super) fn operator(&mut self, name: &str, ty: &Type, depth: usize) -> String {
        let operand = self.expr(ty, depth);
        match self.mode != LamMode::Translatable && self.entropy.one_in(8) {
            true => format!("((\\o. o {operand}) {name})"),
            false => format!("({name} {operand})"),
        }
    }

    /// More than 64 variables, all live across an expression, and perhaps all captured.
    fn crowd(&mut self, wanted: &Type, depth: usize) -> String {
        let (outer, mut text, mut names) = (self.scope.len(), String::new(), Vec::new());
        for _ in 0..self.entropy.between(62, 80) {
            let ty = if self.entropy.one_in(8) { Type::Int.list() } else { Type::Int };
            let (name, value) = (self.fresh("m"), self.build(&ty, 0));
            text += &format!("let {name} = {value} in ");
            self.bind(&name, None, &ty);
            names.push(if ty == Type::Int { name } else { format!("head {name}") });
        }
        self.budget += 4;
        let (result, mut sum) = (self.expr(wanted, depth.max(1)), names.join(" + "));
        self.scope.truncate(outer);
        if self.entropy.one_in(2) {
            sum = format!("((\\_. {sum}) | (\\_. 0)) 0");
        }
        format!("({text}let kept = {result} in output ({sum}); kept)")
    }
}
