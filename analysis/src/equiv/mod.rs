//! Whether two programs behave alike, steps aside.

mod answer;
mod compare;
mod contest;
mod dice;
mod heap;
mod trials;
mod vocabulary;
mod witness;

pub use answer::{Equivalence, Proof};
pub use witness::{Run, Witness};

use crate::headroom::catch_out_of_memory;
use crate::interner::Interner;
use crate::search::code;
use crate::search::obstacle::Obstacle;
use crate::search::settings::Search;
use crate::search::subject::Subject;
use heap::Summary;
use ouro_bytecode::{Program, Shape};
use ouro_runtime::{Error, Module, stepping};
use trials::Trials;

/// Compares all that two programs can be seen to do, however many steps they take for it.
///
/// ```
/// use ouro::Language::While;
/// use ouro::analysis::{Search, equiv};
///
/// let quick = ouro::compile(While, "while true do output 1 end")?;
/// let slow = ouro::compile(While, "while true do x := 0; output 1; output 1 end")?;
/// assert_eq!(equiv(&quick, &slow, &Search::default())?.name(), "equivalent");
/// # Ok::<(), ouro::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`explore`](crate::explore()).
pub fn equiv(first: &Module, second: &Module, search: &Search) -> Result<Equivalence, Error> {
    catch_out_of_memory(|| decide([first, second], search))
}

fn decide(modules @ [first, second]: [&Module; 2], search: &Search) -> Result<Equivalence, Error> {
    let programs = modules.map(|module| stepping::verified(module).program());
    let shapes = programs.map(|program| program.shape);
    let subjects = [0, 1].map(|side| {
        let are_for_other = shapes[side] == Shape::Value && shapes[1 - side] != Shape::Value;
        let search = if are_for_other { search.without_variables() } else { search.clone() };
        Subject::new(modules[side], search, shapes.contains(&Shape::TotalStore))
    });
    let trials = Trials::new(programs, search.inputs()?);
    // Bad settings are refused even where nothing needs to run.
    let [start, _] = [subjects[0].search.start(first)?, subjects[1].search.start(second)?];

    if have_same_code(programs) {
        return Ok(Equivalence::Equivalent(Proof::SameCode));
    }
    if shapes == [Shape::Heap; 2] && stepping::size_limit(&start).is_none() {
        let [Some(first), Some(second)] = programs.map(Summary::of) else {
            return Ok(Equivalence::Unknown(vec![Obstacle::Bytecode]));
        };
        let heap = (!search.variables().is_empty()).then(|| stepping::base(&start));
        return Ok(match heap::counterexample([first, second], heap) {
            Some(found) => Equivalence::Different(Box::new(Witness::on_heap(found, search))),
            None => Equivalence::Equivalent(Proof::EnoughCapacity),
        });
    }
    contest::decide(subjects, &trials, search)
}

fn have_same_code(programs: [&Program; 2]) -> bool {
    let [first, second] = programs;
    let mut interner = Interner::new(usize::MAX);
    let [code, other] = programs.map(|program| code::identity(&mut interner, program, 0));
    (first.shape, &first.store) == (second.shape, &second.store) && code.is_ok() && code == other
}
