//! A generated program, and running it on the VM and on the reference alike.

use dashu_int::IBig;
use ouro::internal::{compiler_language, compiler_tail_calls};
use ouro::{Choice, Language, Machine, Module, Native, Source, Status, TailCalls, Value};
use ouro_reference::generate::{self, Entropy};
use ouro_reference::{Engine, Host, Printed, Recorder, Report, Settings};
use ouro_runtime::inspect::{self, View};
use ouro_runtime::stepping;
use ouro_runtime::testing::{self, Dispatch};
use std::fmt;
use std::ops::ControlFlow;

/// `count`, times `OURO_CASES` if that is set.
pub fn cases(count: u64) -> u64 {
    count * std::env::var("OURO_CASES").map_or(1, |scale| scale.parse().unwrap())
}

/// Checks `property` on seeded programs; half of them are `.lam`, which has the most to get wrong.
pub fn for_programs(count: u64, property: impl Fn(&Case)) {
    let others = [Language::Secd, Language::While, Language::Secd, Language::Imp, Language::Alloc];
    for seed in 0..cases(count) {
        let language = if seed % 2 == 0 { Language::Lam } else { others[seed as usize / 2 % 5] };
        property(&Case::generate(language, &mut Entropy::from_seed(seed)));
    }
}

#[derive(Clone)]
pub struct Case {
    pub language: Language,
    pub text: String,
    pub module: Module,
    pub settings: Settings<'static>,
    pub inputs: Vec<IBig>,
}

/// All that a run shows.
#[derive(Debug, PartialEq, Eq)]
pub struct Seen {
    pub outcome: &'static str,
    pub error: Option<&'static str>,
    pub value: Option<String>,
    pub store: Vec<(String, String)>,
    pub outputs: Vec<String>,
    pub steps: u64,
    pub size: u64,
    pub peak: u64,
}

impl Case {
    pub fn generate(language: Language, entropy: &mut Entropy) -> Case {
        let text = generate::program(compiler_language(language), entropy);
        Case::of(language, text, entropy)
    }

    /// A program with generated settings and inputs.
    pub fn of(language: Language, text: String, entropy: &mut Entropy) -> Case {
        let settings = generate::settings(compiler_language(language), entropy);
        let policies = [TailCalls::None, TailCalls::Named, TailCalls::All];
        let policy =
            policies.into_iter().find(|&own| compiler_tail_calls(own) == settings.tail_calls);
        let source = Source::new(language, "case", &text).unwrap().with_tail_calls(policy.unwrap());
        let module = source.compile().unwrap_or_else(|error| panic!("{error}\n{text}"));
        Case { language, text, module, settings, inputs: generate::inputs(entropy) }
    }

    pub fn fuel(&self) -> u64 {
        self.settings.fuel.unwrap()
    }

    /// The reference's run, with its trace and samples.
    pub fn reference(&self, fuel: u64) -> (Seen, Recorder) {
        let mut recorder = Recorder::with_inputs(self.inputs.clone());
        let seen = self.run_reference(fuel, &mut recorder);
        (Seen { outputs: recorder.outputs.clone(), ..seen }, recorder)
    }

    /// The reference's run, without the cost of printing a store at each step.
    pub fn expected(&self, fuel: u64) -> Seen {
        let mut host = Untraced { inputs: self.inputs.iter(), outputs: Vec::new() };
        let seen = self.run_reference(fuel, &mut host);
        Seen { outputs: host.outputs, ..seen }
    }

    /// All that the reference tells of its run.
    pub fn report(&self, fuel: u64) -> Report {
        self.report_to(fuel, &mut Untraced { inputs: self.inputs.iter(), outputs: Vec::new() })
    }

    fn report_to(&self, fuel: u64, host: &mut dyn Host) -> Report {
        let settings = Settings { fuel: Some(fuel), ..self.settings.clone() };
        let language = compiler_language(self.language);
        ouro_reference::run(language, &self.text, Engine::Machine, &settings, host).unwrap()
    }

    /// All but the outputs, which go to `host`.
    fn run_reference(&self, fuel: u64, host: &mut dyn Host) -> Seen {
        let report = self.report_to(fuel, host);
        Seen {
            outcome: report.outcome.name(),
            error: report.outcome.error(),
            value: report.value.map(|value| value.text),
            store: report
                .store
                .into_iter()
                .flatten()
                .map(|(name, value)| (name, value.text))
                .collect(),
            outputs: Vec::new(),
            steps: report.steps,
            size: report.stack.or(report.heap).unwrap_or(0),
            peak: report.peak,
        }
    }

    #[track_caller]
    pub fn assert_same(&self, vm: &Seen, reference: &Seen) {
        assert_eq!(vm, reference, "the VM (left) and the reference differ on {self}");
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}\n{:?}", self.text, self.settings)
    }
}

struct Untraced<'a> {
    inputs: std::slice::Iter<'a, IBig>,
    outputs: Vec<String>,
}

impl Host for Untraced<'_> {
    fn input(&mut self) -> Option<IBig> {
        self.inputs.next().cloned()
    }

    fn output(&mut self, value: Printed) -> ControlFlow<()> {
        self.outputs.push(value.text);
        ControlFlow::Continue(())
    }
}

/// A machine, and the outputs that it has made.
pub struct Driver {
    pub machine: Machine,
    outputs: Vec<String>,
    max_printed: usize,
}

impl Driver {
    pub fn new(case: &Case, dispatch: Dispatch) -> Driver {
        Driver::of(case, &testing::with_dispatch(&case.module, dispatch))
    }

    /// Speculative native code, and cautious.
    pub fn natively(case: &Case) -> [Driver; 2] {
        [&case.module, &testing::cautious(&case.module)].map(|module| {
            let mut driver = Driver::of(case, module);
            driver.machine.set_native(Native::Always);
            driver
        })
    }

    /// Runs the case's program as `module` is linked.
    pub fn of(case: &Case, module: &Module) -> Driver {
        let mut machine = Machine::new(module).unwrap();
        machine.set_max_integer_bits(case.settings.max_integer_bits);
        machine.set_choice(match case.settings.choice {
            ouro_reference::Choice::Left => Choice::Left,
            ouro_reference::Choice::Right => Choice::Right,
            ouro_reference::Choice::Seeded(seed) => Choice::Seeded(seed),
        });
        for (name, integer) in &case.settings.presets {
            let value = inspect::integer(&mut machine, integer).unwrap();
            machine.set(name, value).unwrap();
        }
        for integer in &case.inputs {
            let value = inspect::integer(&mut machine, integer).unwrap();
            machine.push_input(value).unwrap();
            machine.release(value).unwrap();
        }
        Driver { machine, outputs: Vec::new(), max_printed: case.settings.max_printed_bytes }
    }

    pub fn run(&mut self, fuel: u64) -> Seen {
        stepping::set_fuel(&mut self.machine, fuel);
        self.run_with(|machine| machine.run(machine.fuel()))
    }

    /// Calls `run` until it stops for something other than an output.
    pub fn run_with(&mut self, mut run: impl FnMut(&mut Machine) -> Status) -> Seen {
        let status = loop {
            match run(&mut self.machine) {
                Status::Output => {
                    let output = self.machine.output().unwrap();
                    let output = self.print_bare(output);
                    self.outputs.push(output);
                }
                status => break status,
            }
        };
        let names: Vec<String> = self.machine.variables().into_iter().map(String::from).collect();
        let variable = |name: String| {
            let value = self.machine.get(&name).unwrap().unwrap();
            (name, self.print(value))
        };
        Seen {
            outcome: status.outcome(),
            error: status.error(),
            store: names.into_iter().map(variable).collect(),
            value: self.machine.result().ok().map(|value| self.print(value)),
            outputs: self.outputs.clone(),
            steps: self.machine.steps(),
            size: self.machine.size(),
            peak: self.machine.peak(),
        }
    }

    /// As `output` gives it: a string is its bare text.
    fn print_bare(&mut self, value: Value) -> String {
        let View::String(text) = inspect::held(&self.machine, value).unwrap().view() else {
            return self.print(value);
        };
        let kept = &text[..text.floor_char_boundary(self.max_printed)];
        let text = if kept.len() < text.len() { format!("{kept}…") } else { kept.to_owned() };
        self.machine.release(value).unwrap();
        text
    }

    fn print(&mut self, value: Value) -> String {
        let printed = self.machine.print(value, self.max_printed).unwrap();
        self.machine.release(value).unwrap();
        printed.text
    }
}
