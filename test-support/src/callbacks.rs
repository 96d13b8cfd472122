//! A program and a host that call each other, nested, under all that neither may notice.

use crate::exercise::disturb;
use ouro::{Language, Machine, Module, Native, Status, Value};
use ouro_reference::generate::Entropy;
use ouro_runtime::stepping;
use ouro_runtime::testing::{self, Dispatch};

/// Each node of a tree is a callback. It waits under frames that hold young values, and enough of
/// them for stack watermarks. Some nodes crash, and some ask to be abandoned.
const TREE: &str = r"
    extern each f xs
    def range n = if n == 0 then [] else n :: range (n - 1)
    def total xs = if null xs then 0 else head xs + total (tail xs)
    def under n cell f =
      if n == 0 then f 0 else under (n - 1) (n, [n]) f + fst cell - head (snd cell)
    def tree depth seed =
      let s = (seed * 31 + 7) % 1009 in
      under (s % 7 * 45) (0, [0]) (\zero.
        if s % 11 == 0 then s / zero
        else if s % 13 == 0 then output s
        else if depth == 0 then s
        else let cell = (s, [depth]) in
          total (each (\x. tree (depth - 1) (fst cell + x)) (range (1 + s % 3))) + head (snd cell))
    def root depth seed = each (tree depth) [seed]";

/// What `each` gives for an item whose callback ends badly.
pub const FAILED: i32 = -1;

fn tree(depth: i32, seed: i32) -> i32 {
    match (seed * 31 + 7) % 1009 {
        s if s % 11 == 0 || s % 13 == 0 => FAILED,
        s if depth == 0 => s,
        s => (1..=1 + s % 3).map(|x| tree(depth - 1, s + x)).sum::<i32>() + depth,
    }
}

pub fn tree_module() -> Module {
    ouro::compile(Language::Lam, TREE).unwrap()
}

/// Does the host's next piece of `each f xs`, which gives the results last first. Tells whether
/// there was one. All of its state is in named values, so a copy of the machine can take over.
pub fn serve_each(machine: &mut Machine, status: Status) -> Result<bool, ouro::Error> {
    let name = |role: &str, machine: &Machine| format!("{role} {}", machine.callback_depth());
    let (todo, done) = match status {
        Status::NeedsHost => (machine.host_argument(1)?, Value::NIL),
        Status::Done | Status::Crashed(_) if machine.callback_depth() > 0 => {
            let result = machine.result().unwrap_or(FAILED.into());
            machine.end_callback()?;
            let [todo, done] = ["todo", "done"].map(|role| machine.kept(&name(role, machine)));
            (todo?.unwrap(), machine.cons(result, done?.unwrap())?)
        }
        _ => return Ok(false),
    };
    if let Some((item, todo)) = machine.uncons(todo)? {
        machine.keep(&name("todo", machine), todo)?;
        machine.keep(&name("done", machine), done)?;
        let function = machine.host_argument(0)?;
        machine.begin_callback()?;
        machine.apply(function, item)?;
    } else {
        ["todo", "done"].into_iter().for_each(|role| _ = machine.forget(&name(role, machine)));
        machine.answer(done)?;
    }
    machine.release_all();
    Ok(true)
}

/// Holds a disturbed machine on the fast tiers to a quiet one on the stepper, at every pause, and
/// both to the tree's true value. Gives the deepest nesting.
pub fn race(module: &Module, entropy: &mut Entropy) -> usize {
    let (depth, seed) = (entropy.below(5) as i32, entropy.below(1009) as i32);
    let linked = match entropy.below(3) {
        0 => testing::cautious(module),
        1 => testing::with_dispatch(module, Dispatch::Portable),
        _ => module.clone(),
    };
    let [mut stepped, mut fast] = [module, &linked].map(|module| Machine::new(module).unwrap());
    for machine in [&mut stepped, &mut fast] {
        machine.call("root", &[depth.into(), seed.into()]).unwrap();
    }
    let mut deepest = 0;
    loop {
        let fuel = entropy.pick(&[1000, 0, 1, 7, 14, 90, 200]);
        fast.set_native(entropy.pick(&[Native::Always, Native::Off, Native::Auto]));
        stepping::set_fuel(&mut stepped, fuel);
        let mut steps = std::iter::repeat_with(|| stepping::advance(&mut stepped, |_| {}));
        let status = steps.find_map(|status| status).unwrap();
        assert_eq!(fast.run(fuel), status);
        disturb(&mut fast, entropy);
        let counts = |it: &Machine| (it.steps(), it.size(), it.peak(), it.callback_depth());
        assert_eq!(counts(&fast), counts(&stepped));
        assert!(fast.save().unwrap() == stepped.save().unwrap(), "the states differ");
        deepest = deepest.max(fast.callback_depth());
        if status.is_final() && fast.callback_depth() == 0 {
            break;
        }
        for machine in [&mut stepped, &mut fast] {
            if !serve_each(machine, status).unwrap() && status == Status::Output {
                machine.abandon();
            }
        }
        disturb(&mut fast, entropy);
    }
    let result = fast.result().unwrap();
    assert_eq!(fast.print(result, 99).unwrap().text, format!("[{}]", tree(depth, seed)));
    assert!(fast.kept_names().unwrap().is_empty());
    deepest
}
