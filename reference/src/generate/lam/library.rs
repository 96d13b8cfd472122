//! Uses of the operators on strings, and of the prelude.
//!
//! The operators take no step, so a loop that doubled a string would pass any limit on memory, at
//! a different step on each engine. Here a string grows by a bounded amount, or is clipped.

use super::super::literal;
use super::declared::OPTION;
use super::{Generator, Type};

impl Generator<'_, '_> {
    pub(super) fn string(&mut self, depth: usize) -> String {
        let literal = literal::string(self.entropy);
        let clipped = |text| format!("(implode (take 9 (explode {text})))");
        match self.entropy.below(10) {
            0 => format!("({} ++ {literal})", self.expr(&Type::String, depth)),
            1 => format!("({literal} ++ {} ++ {literal})", self.expr(&Type::String, depth)),
            2 => clipped(format!(
                "({} ++ {})",
                self.expr(&Type::String, depth),
                self.expr(&Type::String, depth)
            )),
            3 => format!("(concat [{literal}, {}, {literal}])", self.expr(&Type::String, depth)),
            4 => clipped(self.operator("concat", &Type::String.list(), depth)),
            5 => self.operator("implode", &Type::Int.list(), depth),
            6 => format!("(implode {})", literal::code_points(self.entropy)),
            7 => self.operator("show", &Type::Int, depth),
            _ => {
                let ty = self.types.any_type(self.entropy, 2);
                format!("(show {})", self.small(&ty))
            }
        }
    }

    /// A value of bounded size: the only variables in it are integers.
    fn small(&mut self, ty: &Type) -> String {
        let scope = self.scope.clone();
        for binding in self.scope.iter_mut().filter(|binding| binding.ty != Type::Int) {
            // No expression is ever wanted at this type.
            (binding.ty, binding.count) = (Type::Tuple([Type::Int].into()), None);
        }
        let value = self.leaf(ty);
        self.scope = scope;
        value
    }

    /// A call of the prelude or of an operator on strings, which gives `wanted`.
    pub(super) fn library_call(&mut self, wanted: &Type, other: &Type, depth: usize) -> String {
        if self.entropy.one_in(20) {
            let (test, message) =
                (self.expr(&Type::Bool, depth), self.operator("fail", &Type::String, depth));
            return format!("(if {test} then {} else {message})", self.expr(wanted, depth));
        }
        let (int, count) = (&Type::Int, self.entropy.below(5));
        let mut calls = vec![
            ("foldl".to_owned(), vec![wanted.to(&other.to(wanted)), wanted.clone(), other.list()]),
            ("foldr".to_owned(), vec![other.to(&wanted.to(wanted)), wanted.clone(), other.list()]),
        ];
        let mut add = |name: &str, arguments: &[&Type]| {
            calls.push((name.to_owned(), arguments.iter().copied().cloned().collect()));
        };
        match wanted {
            Type::Int => {
                add("abs", &[int]);
                add("min", &[int, int]);
                add("max", &[int, int]);
                add("length", &[&other.list()]);
                add("sum", &[&int.list()]);
                add("compare", &[&Type::String, &Type::String]);
                add("compare", &[&Type::String, &Type::String]);
            }
            Type::List(item) => {
                add("map", &[&other.to(item), &other.list()]);
                add("filter", &[&item.to(&Type::Bool), wanted]);
                add("reverse", &[wanted]);
                add("append", &[wanted, wanted]);
                add(&format!("take {count}"), &[wanted]);
                add("drop", &[int, wanted]);
                if let Type::Pair(a, b) = &**item {
                    add("zip", &[&a.list(), &b.list()]);
                } else if **item == Type::Int {
                    add(&format!("range (-1) {count}"), &[]);
                    add("explode", &[&Type::String]);
                }
            }
            Type::Data(OPTION, item) => add("find", &[&item.to(&Type::Bool), &item.list()]),
            Type::Bool | Type::String | Type::Pair(..) | Type::Tuple(_) => {}
            Type::Function(..) | Type::Data(..) => {}
        }
        let (head, arguments) = self.entropy.pick(&calls);
        self.apply(head, &arguments, depth.min(2))
    }
}
