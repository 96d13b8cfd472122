//! A witness's run as a line for a POSIX shell.

use super::one_line::OneLine;
use crate::cli::flags::MachineFlags;
use crate::cli::program::Program;
use ouro::analysis::{Observation, Run};
use ouro::{Choice, Language, Machine, Status};
use ouro_compiler::neutralise;

/// The longest command that is worth pasting, in bytes.
const MAX_BYTES: usize = 4096;

/// The integers that a run reads.
pub fn inputs(run: &Run) -> impl Iterator<Item = &str> {
    run.observations().iter().filter_map(|observation| match observation {
        Observation::Input(integer) => Some(integer.as_str()),
        _ => None,
    })
}

/// The `ouro run` that repeats a run, if there is one.
pub fn to_run(program: &Program, run: &Run, flags: &MachineFlags) -> Option<String> {
    if inputs(run).map(str::len).sum::<usize>() > MAX_BYTES {
        return None;
    }
    let mut words: Vec<String> = vec!["ouro".into(), "run".into()];
    let applications = applications(run)?;
    let source = program.text();
    let named = match &program.path {
        Some(path) if applications.is_empty() => {
            let path = path.to_str()?;
            words.push(if path.starts_with('-') { format!("./{path}") } else { path.into() });
            Language::from_path(path)
        }
        _ => {
            let (language, text) = source.filter(|(_, text)| text.len() <= 16 * MAX_BYTES)?;
            words.extend(["-e".into(), applied(language, text, &applications)?]);
            Some(Language::default())
        }
    };
    let mut flag =
        |name: &str, value: &dyn ToString| words.extend([name.into(), value.to_string()]);
    if let Some((language, _)) = source.filter(|&(language, _)| Some(language) != named) {
        flag("--lang", &language.name());
    }
    inputs(run).for_each(|integer| flag("--input", &integer));
    run.variables().for_each(|(name, integer)| flag("--set", &format!("{name}={integer}")));
    match run.choice()? {
        Choice::Right => flag("--choice", &"right"),
        Choice::Seeded(seed) => flag("--choice", &seed),
        _ => {}
    }
    flags.max_memory.inspect(|bytes| flag("--max-memory", bytes));
    flags.max_integer_bits.inspect(|bits| flag("--max-integer-bits", bits));
    // Each application, and the call of what was `main`, takes a step of its own.
    let added = applications.len() as u64 + u64::from(!applications.is_empty());
    let steps = run.steps().unwrap_or(0) + added;
    match run.observations().last()? {
        Observation::Value(_) | Observation::Store(_) | Observation::Crash(_) => {}
        Observation::Diverge => flag("--fuel", &(2 * steps).max(1000)),
        _ => flag("--fuel", &steps),
    }
    let command = words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
    (command.len() <= MAX_BYTES && neutralise(&command) == command).then_some(command)
}

/// The way to a function, and its argument.
struct Application<'r> {
    path: &'r [&'static str],
    patterns: &'r [String],
    argument: &'r str,
}

/// There are none that `run` could repeat if it would need a host, or a function from an output.
fn applications(run: &Run) -> Option<Vec<Application<'_>>> {
    let (mut found, mut has_result) = (Vec::new(), false);
    for observation in run.observations() {
        match observation {
            Observation::Apply { path, patterns, argument, .. } if has_result => {
                found.push(Application { path, patterns, argument });
            }
            Observation::Apply { .. } | Observation::Host { .. } => return None,
            _ => {}
        }
        has_result = matches!(observation, Observation::Value(_));
    }
    Some(found)
}

/// A program on one line, with its result put through these applications.
fn applied(language: Language, text: &str, applications: &[Application]) -> Option<String> {
    let line = OneLine::of(text);
    if applications.is_empty() {
        return Some(line.text);
    }
    let (mut applied, before) = match line.find("main") {
        Some(start) => {
            let mut names = (1..).map(|count| format!("main{count}"));
            let name = names.find(|name| line.find(name).is_none())?;
            let (before, after) = (&line.text[..start], &line.text[start + "main".len()..]);
            (format!("{name} 0"), format!("{before}def {name} _{after} main = "))
        }
        None => (format!("({})", line.text), String::new()),
    };
    for &Application { path, patterns, argument } in applications {
        let mut patterns = patterns.iter();
        for &part in path {
            let defines = |keyword| line.find(&format!("{keyword} {part}")).is_some();
            applied = match part {
                _ if applied.len() > MAX_BYTES => return None,
                "field" => format!("(match {applied} with {} -> f)", patterns.next()?),
                _ if defines("def") || defines("extern") => return None,
                _ => format!("{part} ({applied})"),
            };
        }
        let has_constructor = OneLine::of(argument).has_capital();
        if has_constructor && !means_itself(&before, argument) {
            return None;
        }
        let needs_brackets = argument.starts_with(['-', '\\'])
            || (argument.starts_with(char::is_uppercase) && argument.contains(' '));
        applied += &if needs_brackets { format!(" ({argument})") } else { format!(" {argument}") };
    }
    let program = before + &applied;
    (language == Language::Lam && ouro::compile(language, &program).is_ok()).then_some(program)
}

/// Whether a printed value is that value as a program's `main`. Its constructors may be the other
/// program's, and unknown or something else in this one.
fn means_itself(before: &str, value: &str) -> bool {
    let printed = || {
        let module = ouro::compile(Language::Lam, &format!("{before}{value}")).ok()?;
        let mut machine = Machine::new(&module).ok()?;
        let result = (machine.run(0) == Status::Done).then(|| machine.result())?.ok()?;
        machine.print(result, MAX_BYTES).ok()
    };
    printed().is_some_and(|printed| printed.text == value)
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=+,:".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
