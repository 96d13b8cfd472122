//! `equiv`.

mod command;
mod one_line;

use super::explore::{SearchFlags, explain};
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result};
use crate::cli::json;
use crate::cli::numbers;
use crate::cli::program::{Program, ProgramsArgs};
use crate::cli::terminal::out::{self, Out};
use clap::Args;
use ouro::analysis::{Equivalence, Observation, Run, Search, Witness, equiv};
use serde_json::Value;

const EXAMPLES: &str = r"Examples:
  ouro equiv slow.while fast.while
  ouro equiv old.lam new.lam --input 5 --fuel 1e9
  ouro equiv -e '\x y. x' -e '\x y. y'

--fuel is for each path. Without it, all paths share a second or two of work,
and the timeout is 5s.
Without --input, inputs are made up, and standard input is not read.

Exit codes: 0 equivalent, 1 different, 3 unknown";

/// The most shared observations, the latest ones, that are listed without `--json`.
const SHOWN: usize = 12;
/// The most characters of an observation that are shown without `--json`.
const SHOWN_CHARACTERS: usize = 400;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("inputs", |input| input.help("Fix an input of both programs (repeatable)")))]
pub struct Equiv {
    #[command(flatten)]
    programs: ProgramsArgs,
    #[command(flatten)]
    search: SearchFlags,
    /// The most cases of made-up inputs and arguments to try [default: 1000]
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    trials: Option<u64>,
}

impl Equiv {
    pub fn execute(self, json: bool) -> Result<Exit> {
        self.search.begin(json, r#"{"result":"unknown","reasons":["interrupted"]}"#);
        let mut programs: [Program; 2] =
            self.programs.load()?.try_into().map_err(|given: Vec<_>| {
                Failure::usage(format!("equiv compares two programs, not {}", given.len()))
            })?;
        let modules = [programs[0].compile()?, programs[1].compile()?];
        let trials =
            self.trials.map_or(Search::DEFAULT_TRIALS, |n| n.try_into().unwrap_or(u32::MAX));
        let search = self.search.start(&modules, false)?.with_trials(trials);
        let answer = equiv(&modules[0], &modules[1], &search)?;
        let commands = match &answer {
            Equivalence::Different(witness) => [0, 1].map(|side| {
                command::to_run(&programs[side], &witness.runs()[side], &self.search.machine)
            }),
            _ => [None, None],
        };
        if json {
            write_json(&answer, &programs, commands)?;
        } else {
            self.write_text(&answer, &programs, commands)?;
        }
        Ok(match answer {
            Equivalence::Equivalent(_) => Exit::Done,
            Equivalence::Different(_) => Exit::Failed,
            _ => Exit::Suspended,
        })
    }

    fn write_text(
        &self,
        answer: &Equivalence,
        programs: &[Program; 2],
        commands: [Option<String>; 2],
    ) -> Result<()> {
        let mut lines = vec![answer.name().to_owned()];
        match answer {
            Equivalence::Equivalent(proof) if self.search.machine.inputs.is_empty() => {
                lines.push(format!("  {proof}"));
            }
            Equivalence::Equivalent(proof) => lines.push(format!("  on the given inputs: {proof}")),
            Equivalence::Different(witness) => describe(witness, programs, commands, &mut lines),
            Equivalence::Unknown(obstacles) => {
                lines.extend(obstacles.iter().map(|&obstacle| format!("  {}", explain(obstacle))));
            }
            _ => {}
        }
        Ok(lines.iter().try_for_each(Out::line_of_text)?)
    }
}

fn describe(
    witness: &Witness,
    programs: &[Program; 2],
    commands: [Option<String>; 2],
    lines: &mut Vec<String>,
) {
    let runs = witness.runs();
    let shared = runs[0].observations().split_last().map_or(&[][..], |(_, shared)| shared);
    let hidden = shared.len().saturating_sub(SHOWN);
    if hidden > 0 {
        lines.push(format!("  ({hidden} observations are alike before these; --json lists them)"));
    }
    lines.extend(shared[hidden..].iter().map(|seen| format!("  each {}", brief(seen))));
    let last = runs.each_ref().map(|run| run.observations().last().map(brief).unwrap_or_default());
    let chooses = runs.iter().any(|run| run.choices() != (&[], &[]));
    for side in 0..2 {
        let choices = choices(&runs[side]).map(|choices| format!("choosing {choices}, "));
        let is_unmatched = chooses && side == witness.unmatched();
        let unmatched = if is_unmatched { ", which the other never does here" } else { "" };
        let (choices, name) = (choices.unwrap_or_default(), &programs[side].name);
        lines.push(format!("  {choices}{name} {}{unmatched}", last[side]));
    }
    if last[0] == last[1] {
        lines.push("  (they differ past the part that is shown)".into());
    }
    if commands.iter().any(Option::is_some) {
        lines.push("to see it:".into());
        lines.extend(commands.into_iter().flatten().map(|command| format!("  {command}")));
    }
}

fn brief(observation: &Observation) -> String {
    let mut text = String::new();
    _ = out::in_pieces(observation, |piece| {
        // No character takes more than four bytes.
        if text.len() <= 4 * SHOWN_CHARACTERS {
            text += piece;
        }
        Ok(())
    });
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

fn sides(choices: &[bool]) -> impl Iterator<Item = &'static str> {
    choices.iter().map(|&right| if right { "right" } else { "left" })
}

/// A run's choices in words, if it makes any.
fn choices(run: &Run) -> Option<String> {
    let first = |choices| sides(choices).take(SHOWN).collect::<Vec<_>>().join(" ");
    let list = |choices| match <[bool]>::len(choices) {
        ..=SHOWN => first(choices),
        length => format!("{} and {} more", first(choices), length - SHOWN),
    };
    match run.choices() {
        ([], []) => None,
        (first, []) => Some(list(first)),
        ([], repeated) => Some(format!("{} for ever", list(repeated))),
        (first, repeated) => Some(format!("{}, then {} for ever", list(first), list(repeated))),
    }
}

fn write_json(
    answer: &Equivalence,
    programs: &[Program; 2],
    commands: [Option<String>; 2],
) -> Result<()> {
    json::object(|object| {
        object.field("result", answer.name())?;
        match answer {
            Equivalence::Equivalent(proof) => object.field("proof", proof.name())?,
            Equivalence::Unknown(obstacles) => {
                object
                    .field("reasons", obstacles.iter().map(|it| it.name()).collect::<Vec<_>>())?;
            }
            Equivalence::Different(witness) => {
                object.name("witness")?.begin_object();
                object.field("unmatched", witness.unmatched())?;
                object.name("runs")?.begin_array();
                for ((run, program), command) in witness.runs().iter().zip(programs).zip(commands) {
                    object.begin_object();
                    object.field("program", program.name.as_str())?;
                    object.optional("command", command)?;
                    write_run(object, run)?;
                    object.end();
                }
            }
            _ => {}
        }
        Ok(())
    })
}

fn write_run(object: &mut json::Object, run: &Run) -> Result<()> {
    object.texts("inputs", command::inputs(run))?;
    object.field("set", Value::from_iter(run.variables()))?;
    object.texts("choices", sides(run.choices().0))?;
    object.texts("repeated_choices", sides(run.choices().1))?;
    object.optional("steps", run.steps())?;
    object.name("observations")?.begin_array();
    run.observations().iter().try_for_each(|seen| write_observation(object, seen))?;
    object.end();
    Ok(())
}

/// The fields are in the order of their names.
fn write_observation(object: &mut json::Object, observation: &Observation) -> Result<()> {
    object.begin_object();
    match observation {
        Observation::Host { arguments, answer, .. } => {
            object.name("answer")?.text(answer)?;
            object.texts("arguments", arguments)?;
        }
        Observation::Apply { argument, .. } => object.name("argument")?.text(argument)?,
        &Observation::Crash(crash) => object.field("error", ouro::Status::from(crash).error())?,
        _ => {}
    }
    object.field("kind", observation.name())?;
    match observation {
        Observation::Input(value) | Observation::Output(value) | Observation::Value(value) => {
            object.name("value")?.text(value)?;
        }
        Observation::Host { name, .. } => object.name("name")?.text(name)?,
        Observation::Apply { path, patterns, .. } => {
            object.texts("path", path)?;
            if !patterns.is_empty() {
                object.texts("patterns", patterns)?;
            }
        }
        Observation::Store(store) => {
            object.name("store")?.begin_object();
            store.iter().try_for_each(|(name, value)| object.name(name)?.text(value))?;
            object.end();
        }
        _ => {}
    }
    object.end();
    Ok(())
}
