//! `explore`, and the flags that it shares with `equiv`.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, say};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::json;
use crate::cli::loading::{self, LastWords};
use crate::cli::numbers;
use crate::cli::program::ProgramArgs;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::stop;
use clap::Args;
use ouro::analysis::{Exploration, Obstacle, Search};
use ouro::{Module, Status};
use ouro_bytecode::Instruction;
use ouro_runtime::front;
use std::time::Duration;

const EXAMPLES: &str = "Examples:
  ouro explore -e '(1 | 2) + (10 | 11)'
  ouro explore walk.while --fuel 1000 --max-states 1e6

--fuel is for each path. Without it, all paths share about a second's work,
and the timeout is 5s unless standard input is read.";

/// The timeout if neither it nor fuel is given. The default work takes far less, unless single
/// steps are slow, as on huge values.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);

/// What is known of a program that was still loading when a stop came.
const UNLOADED: &str = concat!(
    r#"{"values":[],"complete":false,"finished":0,"crashed":0,"unfinished":1,"diverging":0,"#,
    r#""endless_choices":false,"states":0,"reasons":["interrupted"]}"#
);

// How far a search goes. As a doc comment, this would replace its commands' descriptions.
#[derive(Args)]
#[command(mut_arg("choice", |choice| choice.hide(true)))]
pub struct SearchFlags {
    #[command(flatten)]
    budget: Budget,
    /// The most distinct states at which paths branch or merge [default: 100000]
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    max_states: Option<u64>,
    #[command(flatten)]
    pub machine: MachineFlags,
}

impl SearchFlags {
    /// Lets a stop end the loading of the programs, with this line of JSON.
    pub fn begin(&self, json: bool, line: &str) {
        loading::begin(self.budget.timeout, LastWords::interrupted(json, [line]));
    }

    /// The settings for these programs. From here on a request to stop ends the search.
    pub fn start(&self, modules: &[Module], waits_for_user: bool) -> Result<Search> {
        let MachineFlags { inputs, presets, choice, max_memory, max_integer_bits, native } =
            &self.machine;
        if choice.is_some() {
            return Err(Failure::usage("--choice does not apply: every choice is followed"));
        }
        // This refuses what `run` would, in the same words.
        self.machine.machines(modules)?;
        let Budget { fuel, timeout } = self.budget;
        loading::finish(
            timeout.or((fuel.is_none() && !waits_for_user).then_some(DEFAULT_TIMEOUT)),
        )?;

        let mut search = Search::default().with_interrupt(stop::pause_flag()).with_native(*native);
        let limits: [(_, fn(_, _) -> _); 4] = [
            (fuel, Search::with_fuel),
            (self.max_states, Search::with_max_states),
            (*max_memory, Search::with_max_memory),
            (*max_integer_bits, Search::with_max_integer_bits),
        ];
        for (limit, with) in limits {
            if let Some(limit) = limit {
                search = with(search, limit);
            }
        }
        if !inputs.is_empty() {
            search = search.with_inputs(inputs);
        }
        Ok(presets
            .iter()
            .fold(search, |search, (name, integer)| search.with_variable(name, integer)))
    }
}

/// An obstacle in words, with the flag that moves it.
pub fn explain(obstacle: Obstacle) -> String {
    let flag = match obstacle {
        Obstacle::Interrupted => "--timeout",
        Obstacle::Memory => "--max-memory",
        Obstacle::States => "--max-states",
        Obstacle::Fuel => "--fuel",
        Obstacle::IntegerSize => "--max-integer-bits",
        Obstacle::NeedsInput | Obstacle::Inputs => "--input",
        Obstacle::Functions => "--trials",
        _ => return obstacle.to_string(),
    };
    format!("{obstacle} (see {flag})")
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explore {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    search: SearchFlags,
}

impl Explore {
    pub fn execute(self, json: bool) -> Result<Exit> {
        self.search.begin(json, UNLOADED);
        let module = self.program.load()?.module()?;
        let code = &front::verified(&module).program().code;
        let reads = code.iter().any(|instruction| matches!(instruction, Instruction::Input { .. }));
        let waits_for_user = reads && self.search.machine.inputs.is_empty();
        let search = self.search.start(std::slice::from_ref(&module), waits_for_user)?;
        let mut input = Input::new(&self.search.machine);
        let found = ouro::internal::explore_reading(&module, &search, || {
            input.next().map_err(|status| match status {
                Status::Interrupted => Obstacle::Interrupted,
                _ => Obstacle::NeedsInput,
            })
        })?;
        // A whole string ends in its quotation mark, whatever it holds.
        let has_store = front::verified(&module).program().shape.has_store();
        let is_cut = |text: &String| text.ends_with('…') || (has_store && text.contains("…, "));
        if found.values.iter().any(is_cut) {
            say("warning: a value is too long to print in full, and ends in …");
        }
        if json { write_json(&found) } else { write_text(&found) }?;
        Ok(Exit::Done)
    }
}

fn write_json(found: &Exploration) -> Result<()> {
    json::object(|object| {
        object.texts("values", &found.values)?;
        object.field("complete", found.is_complete())?;
        object.field("finished", found.finished)?;
        object.field("crashed", found.crashed)?;
        object.field("unfinished", found.unfinished)?;
        object.field("diverging", found.diverging)?;
        object.field("endless_choices", found.endless_choices)?;
        object.field("states", found.states)?;
        let reasons: Vec<_> = found.obstacles.iter().map(|(obstacle, _)| obstacle.name()).collect();
        Ok(object.field("reasons", reasons)?)
    })
}

fn write_text(found: &Exploration) -> Result<()> {
    found.values.iter().try_for_each(Out::line_of_text)?;
    let Exploration { finished, crashed, unfinished, diverging, .. } = found;
    let extent = if found.is_complete() { "complete" } else { "incomplete" };
    say(format_args!(
        "{extent}; paths: {finished} finished, {crashed} crashed, {unfinished} unfinished"
    ));
    if *diverging > 0 {
        say(format_args!(
            "  {diverging} unfinished: proved to run for ever, so no value is missing there"
        ));
    }
    for &(obstacle, paths) in &found.obstacles {
        say(format_args!("  {paths} unfinished: {}", explain(obstacle)));
    }
    if found.endless_choices {
        say("  some choices lead back to an earlier state, so a run can choose for ever");
    }
    Ok(())
}
