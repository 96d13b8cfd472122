//! The type of `main` in a program whose other parts may have none.

use super::inference::infer;
use super::walk::expressions;
use crate::lam::ast::{Def, Expr, Name, Program};
use crate::{Diagnostic, TypeSystem};
use ouro_fallible::{TryPush, try_collect};

/// Like [`infer`], but ignores the `def`s that `main` does not lead to.
///
/// # Errors
///
/// Those of [`infer`].
pub fn infer_main_alone(program: &Program<'_>, system: TypeSystem) -> Result<String, Diagnostic> {
    let mut defs = try_collect(program.defs.iter().map(|&def| Def { body: None, ..def }));
    let mut bodies = vec![program.main];
    while let Some(body) = bodies.pop() {
        for name in expressions(body).filter_map(Expr::as_name) {
            if let Name::Def(index) = name
                && let def @ Def { body: None, .. } = &mut defs[index as usize]
            {
                def.body = program.defs[index as usize].body;
                bodies.try_extend(def.body);
            }
        }
    }
    infer(&Program { defs: &defs, ..*program }, system)
}
