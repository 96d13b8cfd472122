//! What `stack` found out about one program, in words and in JSON.

use super::sizes::Sizes;
use crate::cli::failure::Result;
use crate::cli::json::Object;
use crate::cli::numbers::{grouped, steps};
use ouro::analysis::{Cycle, Judge, Verdict};
use ouro::{Limit, Status};
use ouro_bytecode::Shape;
use ouro_charts::Series;
use ouro_compiler::neutralise;
use ouro_runtime::front;
use serde_json::{Value, json};

pub struct Report {
    name: String,
    shape: Shape,
    status: Status,
    steps: u64,
    inputs_read: u64,
    peak: u64,
    verdict: Verdict,
    is_endless: bool,
    /// The proof about the code, or what was tried.
    reason: Option<String>,
    ceiling: Option<u64>,
    pub sizes: Sizes,
}

/// What a figure of these programs shows.
pub fn quantity(reports: &[Report]) -> &'static str {
    match reports.iter().filter(|report| report.shape == Shape::Heap).count() {
        0 => "Stack size",
        heaps if heaps == reports.len() => "Heap size",
        _ => "Stack or heap size",
    }
}

/// The line of JSON for a program that was still loading when a stop came.
pub fn unloaded(name: &str, sizes: &str) -> String {
    let unknown = r#""peak":0,"verdict":"unknown","bound":null,"responsive":null,"cycle":null,"endless":false,"reason":null"#;
    let name = Value::from(name);
    format!(
        r#"{{"file":{name},"samples":[],{unknown},"outcome":"interrupted","steps":0,"inputs_read":0,"ceiling":null,{sizes}}}"#
    )
}

impl Report {
    pub fn new(
        name: &str,
        judge: &Judge,
        status: Status,
        sizes: Sizes,
        ceiling: Option<u64>,
        inputs_read: u64,
    ) -> Report {
        let machine = judge.machine();
        Report {
            name: neutralise(name),
            shape: front::verified(machine.module()).program().shape,
            status,
            steps: machine.steps(),
            inputs_read,
            peak: machine.peak(),
            verdict: judge.verdict(),
            is_endless: judge.is_endless(),
            reason: judge.reason().map(neutralise),
            ceiling,
            sizes,
        }
    }

    fn cycle(&self) -> Option<&Cycle> {
        if let Verdict::Diverges(cycle) = &self.verdict { Some(cycle) } else { None }
    }

    /// Adds every field but `file` and `samples`.
    pub fn write(&self, object: &mut Object) -> Result<()> {
        let bound = match &self.verdict {
            Verdict::Terminates | Verdict::Crashes => self.peak.into(),
            Verdict::Diverges(cycle) => cycle.bound().map_or("unbounded".into(), Value::from),
            _ => Value::Null,
        };
        let cycle = self.cycle().map(|cycle| {
            json!({"length": cycle.length(), "growth": cycle.growth(), "line": cycle.growing_line()})
        });
        object.field("peak", self.peak)?;
        object.field("verdict", self.verdict.name())?;
        object.field("bound", bound)?;
        object.field("responsive", self.cycle().map(Cycle::is_responsive))?;
        object.field("cycle", cycle)?;
        object.field("endless", self.is_endless)?;
        object.field("reason", self.reason.as_deref())?;
        object.field("outcome", self.status.outcome())?;
        object.optional("error", self.status.error())?;
        object.field("steps", self.steps)?;
        object.field("inputs_read", self.inputs_read)?;
        object.field("ceiling", self.ceiling)?;
        self.sizes.write(object)
    }

    pub fn series(&self) -> Series {
        let note = format!("peak {}; {}", grouped(self.peak), self.summary());
        self.sizes.series(&self.name, note)
    }

    /// A heading, a chart, and the reasons for the verdict.
    pub fn text(&self) -> String {
        let (name, peak) = (&self.name, grouped(self.peak));
        let mut text =
            format!("{name}: peak {peak} in {}; {}\n", steps(self.steps), self.summary());
        // A store has no size to draw.
        if !self.shape.has_store() && self.steps > 0 {
            text += &self.sizes.chart();
        }
        let reasons = self
            .cycle()
            .map(|cycle| self.proof(cycle))
            .into_iter()
            .chain(self.reason.clone())
            .chain(self.stop())
            .chain(self.ceiling());
        reasons.fold(text, |text, reason| format!("{text}  {reason}\n"))
    }

    /// A store has no size to bound.
    fn ceiling(&self) -> Option<String> {
        let ceiling = grouped(self.ceiling.filter(|_| !self.shape.has_store())?);
        Some(format!("Its ceiling is {ceiling}: no input or choice takes the size higher."))
    }

    fn summary(&self) -> String {
        match self.cycle().map(Cycle::bound) {
            Some(Some(bound)) => format!("diverges, bounded by {}", grouped(bound)),
            Some(None) => "diverges, unbounded".into(),
            None if self.is_endless => "endless, with no single cycle proved".into(),
            None => self.verdict.name().into(),
        }
    }

    fn proof(&self, cycle: &Cycle) -> String {
        let outputs = if cycle.is_responsive() { "with output" } else { "without output" };
        let repeats = format!("A cycle of {} repeats for ever, {outputs}.", steps(cycle.length()));
        let (place, cause) = match self.shape {
            Shape::Heap => ("heap", "allocate"),
            _ => ("stack", "call"),
        };
        let line = cycle.growing_line().map(|line| format!(", by the {cause} on line {line}"));
        match cycle.growth() {
            0 => repeats,
            growth => format!(
                "{repeats}\n  Each turn adds {} to the {place}{}.",
                grouped(growth),
                line.unwrap_or_default()
            ),
        }
    }

    /// Why the run stopped, where the verdict does not say it.
    fn stop(&self) -> Option<String> {
        let reason = match self.status {
            Status::Done => return None,
            Status::OutOfFuel if self.is_endless => return None,
            Status::Crashed(_) => {
                let error = self.status.error().unwrap_or_default();
                return Some(format!("The crash is `{error}`; `ouro run` shows where."));
            }
            Status::OutOfFuel => "If it ends, or settles into a cycle, more --fuel may show that.",
            Status::NeedsInput => {
                "It stopped for input; give it with --input or on standard input."
            }
            Status::NeedsHost => {
                "It stopped at an extern, which only an embedding host can answer."
            }
            Status::Limit(Limit::Memory) => "It stopped at the memory limit; see --max-memory.",
            Status::Limit(_) => {
                "It stopped at an integer that is too large; see --max-integer-bits."
            }
            _ => "It was interrupted.",
        };
        Some(reason.into())
    }
}
