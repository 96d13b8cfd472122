//! The analyses and the reference engines, on a system that has ever more memory but never enough.

use ouro::analysis::{Equivalence, Obstacle, Search, Verdict, equiv, explore, judge};
use ouro::{ErrorKind, Language, Machine};
use ouro_reference::{Engine, Outcome, Settings};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::process::Command;
use std::{env, fs};

const CHILD: &str = "OURO_STARVED_CHILD";

/// Does `work` with several amounts of address space to spare.
fn starved<T>(mut work: impl FnMut() -> T, check: impl Fn(T)) {
    let unlimited = getrlimit(Resource::As);
    for kib in [0, 300, 1700, 2400, 3100, 4300, 5900] {
        let figures = fs::read_to_string("/proc/self/status").unwrap();
        let mut words = figures.split_whitespace().skip_while(|&word| word != "VmSize:");
        let used: u64 = words.nth(1).unwrap().parse().unwrap();
        setrlimit(Resource::As, Rlimit { current: Some((used + kib) << 10), ..unlimited }).unwrap();
        let result = work();
        setrlimit(Resource::As, unlimited).unwrap();
        check(result);
    }
}

#[test]
fn nothing_aborts() {
    if env::var_os(CHILD).is_none() {
        let mut child = Command::new(env::current_exe().unwrap());
        // Another arena would reserve address space that a later limit could not take back.
        child.args(["starving::nothing_aborts"]).env(CHILD, "1").env("MALLOC_ARENA_MAX", "1");
        let output = child.output().unwrap();
        return assert!(
            String::from_utf8_lossy(&output.stdout).contains(" 1 passed"),
            "{output:?}"
        );
    }
    let lam = |text| crate::module(Language::Lam, text);
    let search = Search::default().with_fuel(u64::MAX).with_max_states(u64::MAX);
    let silent = lam("def f x = f x  main = f 0");
    let growing =
        "def f n xs = if n == 1_000_000_000_000 then 0 else f (n + 1) (((n, n), (n, n)) :: xs)
        main = f 0 []";
    for text in [
        "def f xs = if xs == [2] then 0 else f ((0 | 1) :: xs)  main = f []",
        "def f n = n | f (n + 1)  main = f 0",
        growing,
    ] {
        let module = lam(text);
        starved(
            || explore(&module, &search),
            |found| match found {
                Ok(found) => assert!(matches!(found.obstacles[..], [(Obstacle::Memory, _)])),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Memory),
            },
        );
        starved(
            || equiv(&module, &silent, &search),
            |answer| match answer {
                Ok(Equivalence::Unknown(reasons)) => assert_eq!(reasons, [Obstacle::Memory]),
                Ok(answer) => assert!(answer.name() == "different" && text.contains("n | f")),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Memory),
            },
        );
    }
    let mut machine = Machine::new(&lam(growing)).unwrap();
    starved(|| judge(&mut machine, u64::MAX), |verdict| assert_eq!(verdict, Verdict::Unknown));
    drop(machine);

    let language = ouro::internal::compiler_language(Language::Lam);
    let settings = Settings { fuel: Some(10_000_000), ..Settings::default() };
    for engine in [Engine::Definitional, Engine::Instrumented, Engine::Machine] {
        for text in [growing, "def f x = 1 + f x  main = f 0"] {
            starved(
                || ouro_reference::run(language, text, engine, &settings, &mut ()),
                |report| match report {
                    Ok(report) => assert_eq!(report.outcome, Outcome::MemoryLimit),
                    Err(refusal) => assert!(refusal.message.contains("not enough memory")),
                },
            );
        }
    }
}
