//! The five source languages.

use std::fmt;
use std::path::Path;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    /// The lambda calculus.
    Lam,
    /// Typed SECD assembly.
    Secd,
    /// Nakata's While.
    While,
    /// Marangoni's Imp.
    Imp,
    /// The allocation language.
    Alloc,
}

impl Language {
    /// Every language.
    pub const ALL: [Language; 5] = [Self::Lam, Self::Secd, Self::While, Self::Imp, Self::Alloc];

    /// Its name, which is also its file extension.
    pub fn name(self) -> &'static str {
        match self {
            Language::Lam => "lam",
            Language::Secd => "secd",
            Language::While => "while",
            Language::Imp => "imp",
            Language::Alloc => "alloc",
        }
    }

    /// The language with this name or extension, in either case.
    pub fn from_name(name: &str) -> Option<Language> {
        Self::ALL.into_iter().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension names.
    pub fn from_path(path: &Path) -> Option<Language> {
        Self::from_name(path.extension()?.to_str()?)
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
