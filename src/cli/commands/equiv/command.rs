//! A witness's run as a line for a POSIX shell.

use crate::cli::flags::MachineFlags;
use crate::cli::program::Program;
use ouro::analysis::{Observation, Run};
use ouro::{Choice, Language};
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

/// The way to each function that is applied, and its argument. `run` has no host, and cannot take a
/// function from an output.
fn applications(run: &Run) -> Option<Vec<(&[&'static str], &str)>> {
    let (mut found, mut has_result) = (Vec::new(), false);
    for observation in run.observations() {
        match observation {
            Observation::Apply { path, argument, .. } if has_result => {
                found.push((&path[..], argument.as_str()));
            }
            Observation::Apply { .. } | Observation::Host { .. } => return None,
            _ => {}
        }
        has_result = matches!(observation, Observation::Value(_));
    }
    Some(found)
}

/// A program on one line, with its result put through these applications.
fn applied(language: Language, text: &str, applications: &[(&[&str], &str)]) -> Option<String> {
    let code = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let line = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    if applications.is_empty() {
        return Some(line);
    }
    let is_in_name = |c: char| (c.is_alphanumeric() && c != 'λ') || matches!(c, '_' | '\'');
    let find = |word: &str| {
        line.match_indices(word).map(|(start, _)| start).find(|&start| {
            !line[..start].ends_with(is_in_name)
                && !line[start + word.len()..].starts_with(is_in_name)
        })
    };
    let (mut applied, before) = match find("main") {
        Some(start) => {
            let name =
                (1..).map(|count| format!("main{count}")).find(|name| find(name).is_none())?;
            let (before, after) = (&line[..start], &line[start + "main".len()..]);
            (format!("{name} 0"), format!("{before}def {name} _{after} main = "))
        }
        None => (format!("({line})"), String::new()),
    };
    for &(path, argument) in applications {
        for part in path {
            let is_shadowed = find(&format!("def {part}")).or(find(&format!("extern {part}")));
            if is_shadowed.is_some() || applied.len() > MAX_BYTES {
                return None;
            }
            applied = format!("{part} ({applied})");
        }
        let needs_brackets = argument.starts_with(['-', '\\']);
        applied += &if needs_brackets { format!(" ({argument})") } else { format!(" {argument}") };
    }
    let program = before + &applied;
    (language == Language::Lam && ouro::compile(language, &program).is_ok()).then_some(program)
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=+,:".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
