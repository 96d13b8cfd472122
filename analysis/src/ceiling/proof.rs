//! Looking for a ceiling, at more than one precision.

use super::growth::{Growth, explain};
use super::{bases, graph};
use crate::flow::state::{Flow, Input, Precision, Question, Stop};
use ouro_bytecode::{Instruction, Liveness, Program, Shape};
use ouro_fallible::{self as fallible, try_collect};
use ouro_runtime::{Error, ErrorKind, Machine, Module, stepping};

/// Few enough variants that closures which nest without end soon merge.
const USUAL: Precision = Precision { depth: 24, variants: 32 };
/// For programs that use one combinator in many ways.
const FINEST: Precision = Precision { depth: 200, variants: u32::MAX };

/// What is proved about a program's size without running it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ceiling {
    bound: Option<u64>,
    growth: Vec<Growth>,
}

impl Ceiling {
    /// A size that no run passes, whatever its inputs, choices and host's answers.
    pub fn bound(&self) -> Option<u64> {
        self.bound
    }

    /// Without a bound, what may make the size grow, in the order of the source. It is empty if the
    /// analysis ran out of work first.
    pub fn growth(&self) -> &[Growth] {
        &self.growth
    }
}

/// Bounds the size of every run of the machine's program from its start. For a library, it bounds
/// every call that a host can make.
///
/// The machine gives the `heap` and `limit` of an `.alloc` program, and its interrupters stop the
/// analysis. The work is at most linear in the program.
///
/// ```
/// use ouro::analysis::ceiling;
/// use ouro::{Language, Machine};
///
/// let server = "def serve total = serve (output (total + input))\nmain = serve 0";
/// let machine = Machine::new(&ouro::compile(Language::Lam, server)?)?;
/// assert_eq!(ceiling(&machine)?.bound(), Some(3));
/// # Ok::<(), ouro::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Interrupted`], after which the interrupt is still pending for the machine's next
/// run, and [`ErrorKind::Memory`] if the system has no room for the work.
pub fn ceiling(machine: &Machine) -> Result<Ceiling, Error> {
    conclude(fallible::catch(|| search(Input::of(machine)))?)
}

/// The [`ceiling`] for a new machine, without the work of linking the module for one.
pub fn ceiling_of_module(module: &Module) -> Result<Ceiling, Error> {
    let verified = stepping::verified(module);
    let search = || search(Input { verified, liveness: &Liveness::of(verified), machine: None });
    conclude(fallible::catch(search)?)
}

fn conclude(found: Result<Ceiling, Stop>) -> Result<Ceiling, Error> {
    match found {
        Ok(ceiling) => Ok(ceiling),
        Err(Stop::OutOfWork | Stop::Unsafe) => Ok(Ceiling { bound: None, growth: Vec::new() }),
        Err(Stop::Interrupted) => {
            fallible::probe(1 << 10)?;
            Err(stepping::error(ErrorKind::Interrupted, "the analysis was interrupted"))
        }
    }
}

/// A bound, or the instructions that may grow.
type Finding = Result<u64, Vec<u32>>;

fn search(input: Input) -> Result<Ceiling, Stop> {
    let program = input.verified.program();
    // The peak is the first size until the machine runs, and never less.
    let start = input.machine.filter(|_| program.shape == Shape::Heap).map_or(0, Machine::peak);
    let limit = input.machine.and_then(stepping::size_limit).map(|limit| limit as u64);
    let finding = match bases::highest(program, start, limit) {
        Some(bases) => best_finding(input, &bases)?,
        None => Err(try_collect(grow_in_loop(program))),
    };
    Ok(match finding {
        Ok(bound) => Ceiling { bound: Some(bound), growth: Vec::new() },
        Err(sites) => Ceiling { bound: None, growth: explain(program, sites) },
    })
}

fn grow_in_loop(program: &Program) -> Option<u32> {
    let code = (0..).zip(&program.code);
    let mut looping = code.skip_while(|(_, it)| !matches!(it, Instruction::Loop { .. }));
    looping.find_map(|(pc, &it)| (it == Instruction::Grow).then_some(pc))
}

fn best_finding(input: Input, bases: &[u64]) -> Result<Finding, Stop> {
    let program = input.verified.program();
    let attempt = |precision| {
        let mut flow = Flow::new(input, Question::Calls, precision);
        let root = flow.solve_from_start()?;
        Ok((measure(program, &flow, root, bases), flow.has_merged))
    };
    let mut best: Result<Finding, Stop> = Err(Stop::OutOfWork);
    for precision in [USUAL, FINEST] {
        let (finding, has_merged) = match attempt(precision) {
            Err(Stop::OutOfWork) => continue,
            answer => answer?,
        };
        best = Ok(match (best, finding) {
            (Ok(Ok(earlier)), finding) => Ok(earlier.min(finding.unwrap_or(earlier))),
            (_, finding) => finding,
        });
        if !has_merged {
            break;
        }
    }
    best.or_else(|_| Ok(attempt(Precision::COARSEST)?.0))
}

fn measure(program: &Program, flow: &Flow, root: usize, bases: &[u64]) -> Finding {
    let heights = graph::heights(&flow.instances, root)
        .map_err(|growing| try_collect(growing.iter().map(|call| call.pc)))?;
    // Function 0 alone moves its base.
    let raised = (0..).zip(bases).filter(|&(_, &base)| base > 0);
    let own = raised.map(|(pc, base)| base + u64::from(highest_at(program, pc)));
    let starts = flow.instances.iter().filter(|instance| instance.is_main());
    let called = starts
        .flat_map(|main| &main.calls)
        .map(|call| bases[call.pc as usize] + u64::from(call.held) + heights[call.callee]);
    Ok(own.chain(called).fold(heights[root], u64::max))
}

/// The highest size that an instruction of function 0 makes itself, from the base.
fn highest_at(program: &Program, pc: u32) -> u32 {
    let instruction = program.code[pc as usize];
    let own = if let Instruction::Return { .. } = instruction {
        program.notes[pc as usize].size
    } else {
        // An application may yield a partial closure.
        let applies =
            matches!(instruction, Instruction::Apply { .. } | Instruction::TailApply { .. });
        instruction.call().map_or(0, |frame| frame.held) + u32::from(applies)
    };
    program.entries_at(pc).iter().copied().fold(own, u32::max)
}
