//! A program as other text: optimised source, SECD assembly, or its bytecode spelled out.

use crate::source::{Language, Source, refusal};
use crate::{Error, ErrorKind, Module};
use bumpalo::Bump;
use ouro_compiler::imperative::{self, Dialect};
use ouro_compiler::{Diagnostic, alloc, lam};
use ouro_fallible as fallible;
use ouro_runtime::front;
use std::fmt::Write;

impl Source {
    /// The text of a `.while`, `.imp` or `.alloc` program after its paper's optimiser.
    ///
    /// ```
    /// use ouro::{Language, Source};
    ///
    /// let source = Source::new(Language::While, "a.while", "if 1 < 2 then x := 2 + 3 end")?;
    /// assert_eq!(source.optimise()?, "x := 5\n");
    /// # Ok::<(), ouro::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first syntax error, or [`ErrorKind::Usage`] for another language.
    /// [`ErrorKind::Memory`] if the system has no room for the work.
    pub fn optimise(&self) -> Result<String, Error> {
        let fold = |dialect| {
            rewrite(self, move |arena, text| {
                let program = imperative::parse(arena, text)?;
                Ok(imperative::print(&imperative::opt(arena, &program, dialect)))
            })
        };
        match self.language() {
            Language::While => fold(Dialect::While),
            Language::Imp => fold(Dialect::Imp),
            Language::Alloc => rewrite(self, |arena, text| {
                Ok(alloc::print(&alloc::opt(arena, &alloc::parse(arena, text)?)))
            }),
            Language::Lam | Language::Secd => {
                Err(usage("opt applies only to .while, .imp and .alloc programs"))
            }
        }
    }

    /// A simply typed `.lam` expression as `.secd` assembly.
    ///
    /// # Errors
    ///
    /// The first syntax, scope or type error, or [`ErrorKind::Usage`] for another language or for
    /// what SECD cannot say. [`ErrorKind::Memory`] if the system has no room for the work.
    pub fn to_secd(&self) -> Result<String, Error> {
        if self.language() != Language::Lam {
            return Err(usage("only .lam programs can be turned into SECD assembly"));
        }
        rewrite(self, |arena, text| lam::to_secd(&lam::parse(arena, text)?))
    }
}

/// Writes a module's bytecode beside its source lines, piece by piece. The text is for people, and
/// may change in any release.
///
/// # Errors
///
/// [`ErrorKind::Io`] if `out` fails, and [`ErrorKind::Memory`] if the system has no room for the work.
pub fn disassemble(module: &Module, out: &mut impl Write) -> Result<(), Error> {
    let listing = ouro_bytecode::disassemble(front::verified(module));
    fallible::catch(|| write!(out, "{listing}"))?
        .map_err(|_| front::error(ErrorKind::Io, "cannot write the disassembly", None))
}

fn rewrite(
    source: &Source,
    pass: impl FnOnce(&Bump, &str) -> Result<String, Diagnostic>,
) -> Result<String, Error> {
    fallible::catch(|| {
        pass(&Bump::new(), source.text())
            .map_err(|fault| refusal(&fault, source.name(), source.text()))
    })?
}

fn usage(message: &str) -> Error {
    front::error(ErrorKind::Usage, message, None)
}
