//! Loading a file, standard input or a text, as source or as bytecode.

use crate::cli::failure::{Failure, Result, about, shown, warn};
use crate::cli::loading;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueHint};
use ouro::{ErrorKind, Language, Module, Source, TailCalls};
use ouro_bytecode::BYTECODE;
use ouro_compiler::source::MAX_BYTES;
use ouro_compiler::{Diagnostic, DiagnosticKind, Level, Span, neutralise};
use ouro_runtime::front;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

// One program.
#[derive(Args)]
#[command(group(ArgGroup::new("program").required(true)))]
pub struct ProgramArgs {
    /// A .lam, .secd, .while, .imp, .alloc or .obc file, or - for standard input
    #[arg(group = "program", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The program itself, in place of FILE
    #[arg(short = 'e', group = "program", allow_hyphen_values = true)]
    text: Option<OsString>,
    #[command(flatten)]
    flags: LoadFlags,
}

impl ProgramArgs {
    /// Reads it.
    pub fn load(&self) -> Result<Program> {
        Ok(self.flags.load(self.file.as_slice(), self.text.as_slice())?.remove(0))
    }
}

// One program or more.
#[derive(Args)]
#[command(group(ArgGroup::new("programs").required(true).multiple(true)))]
pub struct ProgramsArgs {
    /// .lam, .secd, .while, .imp, .alloc or .obc files, or - for standard input
    #[arg(value_name = "FILE", group = "programs", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// A program itself, after the files (repeatable)
    #[arg(short = 'e', value_name = "TEXT", group = "programs", allow_hyphen_values = true)]
    texts: Vec<OsString>,
    #[command(flatten)]
    flags: LoadFlags,
}

impl ProgramsArgs {
    /// What they are called, in the order of [`ProgramsArgs::load`].
    pub fn names(&self) -> Vec<String> {
        let texts = (0..self.texts.len()).map(|index| name_of_text(index, self.texts.len()));
        self.files.iter().map(|path| name_of(path)).chain(texts).collect()
    }

    /// Reads them: the files, then the texts.
    pub fn load(&self) -> Result<Vec<Program>> {
        self.flags.load(&self.files, &self.texts)
    }
}

#[derive(Args)]
struct LoadFlags {
    /// The language, where no extension tells it [default: lam]
    #[arg(long, ignore_case = true, value_parser = language())]
    lang: Option<Language>,
    /// Which calls of a .lam program are tail calls [default: named]
    #[arg(long, value_name = "POLICY", ignore_case = true, value_parser = policy())]
    tail_calls: Option<TailCalls>,
}

fn language() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::ALL.iter().map(|language| language.name()))
        .map(|name| Language::from_name(&name).unwrap_or_default())
}

/// Reads the value of `--tail-calls`.
pub fn policy() -> impl TypedValueParser<Value = TailCalls> {
    PossibleValuesParser::new(["none", "named", "all"]).map(|name| match &*name.to_lowercase() {
        "none" => TailCalls::None,
        "all" => TailCalls::All,
        _ => TailCalls::Named,
    })
}

impl LoadFlags {
    fn load(&self, files: &[PathBuf], texts: &[OsString]) -> Result<Vec<Program>> {
        if files.iter().filter(|file| is_dash(file)).count() > 1 {
            return Err(Failure::usage("standard input can hold only one of the programs"));
        }
        let text = |(index, text): (usize, &OsString)| {
            let name = name_of_text(index, texts.len());
            loading::expect(Some(text.len() as u64));
            self.decode(name, None, self.lang.unwrap_or_default(), text.as_encoded_bytes())
        };
        let files = files.iter().map(|path| self.load_file(path));
        let programs =
            files.chain(texts.iter().enumerate().map(text)).collect::<Result<Vec<_>>>()?;
        let sources = || programs.iter().filter_map(|program| program.source("").ok());
        if self.tail_calls.is_some() && !sources().any(|source| source.language() == Language::Lam)
        {
            return Err(Failure::usage(
                "--tail-calls applies only to .lam source; bytecode keeps the policy that it was \
                 compiled with",
            ));
        }
        if self.lang.is_some() && sources().next().is_none() {
            return Err(Failure::usage("--lang applies only to source, and this is bytecode"));
        }
        Ok(programs)
    }

    fn load_file(&self, path: &Path) -> Result<Program> {
        let name = name_of(path);
        let file = (!is_dash(path)).then(|| path.to_owned());
        let (mut reader, length) = open(path)?;
        let is_obc =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("obc"));
        if length.is_some_and(|length| length > MAX_BYTES as u64) {
            return Err(too_large(&name));
        }
        let mut bytes = Vec::new();
        read_at_most(&mut reader, length, MAX_BYTES as u64 + 1, &mut bytes)
            .map_err(|cause| Failure::unreadable(path, cause))?;
        if bytes.len() > MAX_BYTES {
            return Err(too_large(&name));
        }
        if is_obc || bytes.starts_with(&BYTECODE.magic) {
            return bytecode(name, file, &bytes);
        }
        let shown = neutralise(&name);
        if front::is_snapshot(&bytes) {
            return Err(Failure::usage(format!("{shown} is a snapshot; `ouro resume` runs it")));
        }
        let default = is_dash(path).then(Language::default);
        let language = self.lang.or(Language::from_path(path)).or(default).ok_or_else(|| {
            Failure::usage(format!(
                "cannot tell the language of {shown}; name it .lam, .secd, .while, .imp or .alloc, \
                 or give --lang"
            ))
        })?;
        self.decode(name, file, language, &bytes)
    }

    fn decode(
        &self,
        name: String,
        path: Option<PathBuf>,
        language: Language,
        bytes: &[u8],
    ) -> Result<Program> {
        let tail_calls = self.tail_calls.unwrap_or_default();
        let source = Source::new(language, &name, bytes)?.with_tail_calls(tail_calls);
        Ok(Program { name, path, tail_calls, form: Form::Source(source) })
    }
}

/// Reads a file that must be `.lam` source, whatever else it is called.
pub fn read_lam(path: &Path) -> Result<Source> {
    let lang = Some(Language::from_path(path).unwrap_or(Language::Lam));
    match (LoadFlags { lang, tail_calls: None }).load_file(path)?.form {
        Form::Source(source) if source.language() == Language::Lam => Ok(source),
        _ => Err(Failure::usage(format!("{} is not .lam source; `ouro run` runs it", shown(path)))),
    }
}

fn bytecode(name: String, path: Option<PathBuf>, bytes: &[u8]) -> Result<Program> {
    let module = Module::load(bytes).map_err(|error| about(&name, &error))?;
    Ok(Program { name, path, tail_calls: TailCalls::default(), form: Form::Bytecode(module) })
}

/// A program that has been read.
pub struct Program {
    /// What the user called it. [`neutralise`] it for a terminal.
    pub name: String,
    /// Its file, if it has one.
    pub path: Option<PathBuf>,
    /// The policy that its source is compiled with.
    pub tail_calls: TailCalls,
    form: Form,
}

enum Form {
    Source(Source),
    /// A source that has been compiled. The module has its text.
    Compiled(Language, Module),
    Bytecode(Module),
}

impl Program {
    /// Its source, which `purpose`, such as `--engine reference`, cannot do without.
    pub fn source(&self, purpose: &str) -> Result<&Source> {
        match &self.form {
            Form::Source(source) => Ok(source),
            _ => Err(Failure::usage(format!(
                "{purpose} needs source, and {} is bytecode",
                neutralise(&self.name)
            ))),
        }
    }

    /// Its language and text, unless it is bytecode.
    pub fn text(&self) -> Option<(Language, &str)> {
        match &self.form {
            Form::Source(source) => Some((source.language(), source.text())),
            Form::Compiled(language, module) => Some((*language, module.source())),
            Form::Bytecode(_) => None,
        }
    }

    /// Its [module](Program::module_with_warnings), after which it has no
    /// [source](Program::source).
    pub fn compile(&mut self) -> Result<Module> {
        let module = self.module_with_warnings()?;
        if let Form::Source(source) = &self.form {
            self.form = Form::Compiled(source.language(), module.clone());
        }
        Ok(module)
    }

    /// Its [module](Program::module). The parser's warnings go to standard error.
    pub fn module_with_warnings(&self) -> Result<Module> {
        let Form::Source(source) = &self.form else { return self.module() };
        let (module, warnings) = ouro::internal::compile_with_warnings(source)?;
        let (name, text) = (source.name(), source.text());
        warn(name, warnings.iter().map(|warning| warning.render(name, text, Level::Warning)));
        Ok(module)
    }

    /// Compiles it, unless it is bytecode.
    pub fn module(&self) -> Result<Module> {
        match &self.form {
            Form::Source(source) => Ok(source.compile()?),
            Form::Compiled(_, module) | Form::Bytecode(module) => Ok(module.clone()),
        }
    }
}

/// Refuses a library, which has nothing to run.
pub fn require_main(module: &Module) -> Result<()> {
    const MESSAGE: &str = "the program has no `main`";
    if !module.is_library() {
        return Ok(());
    }
    let (name, text) = (module.name(), module.source());
    if text.is_empty() {
        return Err(Failure::new(
            ErrorKind::Syntax,
            format_args!("{}: {MESSAGE}", neutralise(name)),
        ));
    }
    let end = end_of_code(text) as u32;
    let fault = Diagnostic::new(DiagnosticKind::Syntax, Span { start: end, end }, MESSAGE)
        .with_hint("beside `def`s, the expression to run is written `main = …`");
    Err(ouro::internal::refusal(&fault, name, text).into())
}

/// Where the last token of a `.lam` text ends, before any comments and space.
fn end_of_code(text: &str) -> usize {
    let (mut characters, mut end) = (text.char_indices(), 0);
    let mut is_quoted = false;
    while let Some((at, character)) = characters.next() {
        match character {
            '#' if !is_quoted => _ = characters.find(|&(_, it)| it == '\n'),
            '\\' if is_quoted => _ = characters.next(),
            _ if character.is_whitespace() => {}
            _ => (end, is_quoted) = (at + character.len_utf8(), is_quoted ^ (character == '"')),
        }
    }
    end
}

/// Turns a diagnostic about `source` into a refusal.
pub fn refusal(source: &Source) -> impl Fn(Diagnostic) -> Failure {
    |fault| ouro::internal::refusal(&fault, source.name(), source.text()).into()
}

/// Whether the path stands for a standard stream.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call a file that is read.
pub fn name_of(path: &Path) -> String {
    if is_dash(path) { "<stdin>".into() } else { path.to_string_lossy().into_owned() }
}

fn name_of_text(index: usize, texts: usize) -> String {
    if texts > 1 { format!("<text {}>", index + 1) } else { "<text>".into() }
}

/// A file or standard input, and its length if it is a regular file.
pub fn open(path: &Path) -> Result<(Box<dyn Read>, Option<u64>)> {
    if is_dash(path) {
        loading::expect(None);
        return Ok((Box::new(io::stdin()), None));
    }
    // Opening a named pipe waits for its writer.
    let unreadable = |cause| Failure::unreadable(path, cause);
    let found = fs::metadata(path).map_err(unreadable)?;
    loading::expect(found.is_file().then_some(found.len()));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
    Ok((Box::new(file), length))
}

/// Appends up to `most` bytes. Room is made once, since growing would hold two copies; pages that
/// stay empty cost nothing.
pub fn read_at_most(
    reader: &mut dyn Read,
    length: Option<u64>,
    most: u64,
    bytes: &mut Vec<u8>,
) -> io::Result<()> {
    const FIRST_GUESS: u64 = 64 << 10;
    let first = length.map_or(FIRST_GUESS, |length| length + 1).min(most);
    for wanted in [first, most - first] {
        _ = bytes.try_reserve_exact(wanted.min(first.max(MAX_BYTES as u64 + 1)) as usize);
        if (reader.take(wanted).read_to_end(bytes)? as u64) < wanted {
            break;
        }
    }
    Ok(())
}

fn too_large(name: &str) -> Failure {
    let (name, limit) = (shown(Path::new(name)), MAX_BYTES >> 20);
    Failure::new(ErrorKind::TooLarge, format!("{name} is larger than the limit of {limit} MiB"))
}
