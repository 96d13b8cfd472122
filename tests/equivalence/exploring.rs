//! `explore` in the library.

use crate::{OMEGA, module, search};
use ouro::Language::{Imp, Lam, While};
use ouro::analysis::{Exploration, Obstacle, Search, explore};

fn lam(text: &str, search: &Search) -> Exploration {
    explore(&module(Lam, text), search).unwrap()
}

#[test]
fn paths_are_counted_by_their_ends() {
    let found =
        lam(&format!("def up n = up (n + 1) main = 1 | 1 | 2 | 1 / 0 | up 0 | {OMEGA}"), &search());
    assert_eq!(found.values, ["1", "2"]);
    assert_eq!((found.finished, found.crashed, found.unfinished, found.diverging), (3, 1, 2, 1));
    assert_eq!(found.obstacles, [(Obstacle::Fuel, 1)]);
    assert!(!found.is_complete() && !found.endless_choices);
}

#[test]
fn values_are_distinct_as_printed() {
    assert_eq!(lam(r"(\x. x) | (\x y. 1) 2 | output [1]", &search()).values, ["<function>", "[1]"]);
    let text = "(y := 1 ||| x := 2 ||| y := 1); z := 0";
    let values = |language| explore(&module(language, text), &search()).unwrap().values;
    assert_eq!(values(While), ["x = 0, y = 1, z = 0", "x = 2, y = 0, z = 0"]);
    assert_eq!(values(Imp), ["y = 1, z = 0", "x = 2, z = 0"]);
}

#[test]
fn equal_states_are_merged() {
    let coins = "def f n s = if n == 0 then s else f (n - 1) (s + (0 | 1)) main = f 60 0";
    let found = lam(coins, &search());
    assert_eq!((found.values.len(), found.states, found.is_complete()), (61, 60 * 61 / 2, true));
    let short = lam(coins, &search().with_max_states(found.states - 1));
    assert_eq!(short.obstacles[0].0, Obstacle::States);
    assert!(lam(coins, &search().with_max_states(found.states)).is_complete());

    let found = lam("def f x = output x; (1 | f x) main = f 0", &search());
    assert!(found.is_complete() && found.endless_choices && found.values == ["1"]);
}

#[test]
fn a_state_keeps_the_most_fuel_that_reaches_it() {
    for detour in ["wait 8 | 0", "0 | wait 8"] {
        let text = format!(
            "def wait n = if n == 0 then 0 else wait (n - 1) main = ({detour}); (1 | wait 8 + 2)"
        );
        assert_eq!(lam(&text, &search().with_fuel(9)).values, ["1", "2"]);
        assert_eq!(lam(&text, &search().with_fuel(8)).values, ["1"]);
    }
}

#[test]
fn every_path_reads_the_same_inputs() {
    let found =
        lam("input | input + input | input + input + input", &search().with_inputs([1, 10]));
    assert_eq!(found.values, ["1", "11"]);
    assert_eq!(found.obstacles, [(Obstacle::NeedsInput, 1)]);
    assert_eq!(lam("extern f a main = 1 | f 0", &search()).obstacles, [(Obstacle::Host, 1)]);
}

#[test]
fn all_machines_share_the_memory_limit() {
    let lists = "def f n l = if n == 0 then head l else f (n - 1) ((0 | 1) :: l) main = f 11 []";
    assert!(lam(lists, &search()).is_complete());
    let found = lam(lists, &search().with_max_memory(256 << 10));
    assert_eq!(found.obstacles[0].0, Obstacle::Memory);
}
