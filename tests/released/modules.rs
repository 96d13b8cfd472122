//! Sources, modules and errors.

use ouro::{Error, ErrorKind, Language, Module, Source, TailCalls};
use std::path::Path;

signatures! {
    ouro::compile => fn(Language, &str) -> Result<Module, Error>;

    Language::ALL => &[Language];
    Language::name => fn(Language) -> &'static str;
    Language::from_name => fn(&str) -> Option<Language>;

    Source::with_tail_calls => fn(Source, TailCalls) -> Source;
    Source::language => fn(&Source) -> Language;
    Source::name => fn(&Source) -> &str;
    Source::text => fn(&Source) -> &str;
    Source::compile => fn(&Source) -> Result<Module, Error>;

    Module::load => fn(&[u8]) -> Result<Module, Error>;
    Module::to_bytes => fn(&Module) -> Vec<u8>;
    Module::try_to_bytes => fn(&Module) -> Result<Vec<u8>, Error>;
    Module::name => fn(&Module) -> &str;
    Module::source => fn(&Module) -> &str;

    ErrorKind::name => fn(ErrorKind) -> &'static str;
    Error::kind => fn(&Error) -> ErrorKind;
    Error::message => fn(&Error) -> &str;
    Error::position => fn(&Error) -> Option<(usize, usize)>;
    Error::hint => fn(&Error) -> Option<&str>;
    Error::report => fn(&Error) -> &str;
}

fn _generic_parameters(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
    let _: Option<Language> = Language::from_path(&path);
    let _: Result<Module, Error> = Module::load_file(path);
    let _: Result<Source, Error> = Source::new(Language::Lam, "name", contents);
}

fn _functions(module: &Module) -> impl Iterator<Item = (&str, usize)> + Send + Sync {
    module.functions()
}

fn _externs(module: &Module) -> impl ExactSizeIterator<Item = (&str, usize)> + Send + Sync {
    module.externs()
}

#[test]
fn languages_keep_their_names_and_order() {
    use Language::{Alloc, Imp, Lam, Secd, While};
    let released = [Lam, Secd, While, Imp, Alloc];
    assert!(Language::ALL.starts_with(&released));
    assert_eq!(released.map(Language::name), ["lam", "secd", "while", "imp", "alloc"]);
    assert_eq!(released.map(|language| language as u8), [0, 1, 2, 3, 4]);
    assert_eq!(Language::default(), Lam);
}

#[test]
fn tail_calls_keep_their_default_and_numbers() {
    assert_eq!(TailCalls::default(), TailCalls::Named);
    assert_eq!([TailCalls::None, TailCalls::Named, TailCalls::All].map(|it| it as u8), [0, 1, 2]);
}

#[test]
fn kinds_of_error_keep_their_numbers() {
    use ErrorKind::*;
    let kinds =
        [Syntax, Scope, Type, Uninitialised, Bytecode, Snapshot, TooLarge, Io, Usage, Memory];
    assert_eq!(kinds.map(|kind| kind as usize), std::array::from_fn(|index| index));
}
