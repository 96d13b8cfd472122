//! First inputs, made from the examples, the conformance cases, the fixtures and the generators.

use ouro::internal::compiler_language;
use ouro::{Language, Module, Source};
use ouro_bytecode::Verified;
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_test_support::{exercise, generate};
use std::fs;
use std::path::{Path, PathBuf};

const GENERATED: u64 = 40;
const LARGEST_BYTES: usize = 4096;

type Inputs = Vec<Vec<u8>>;

/// Writes inputs to the directory that `OURO_FUZZ_SEEDS` names, if it is set.
pub fn write(inputs: impl FnOnce() -> Inputs) {
    let Some(directory) = std::env::var_os("OURO_FUZZ_SEEDS") else { return };
    for (index, input) in inputs().iter().filter(|it| it.len() <= LARGEST_BYTES).enumerate() {
        fs::write(Path::new(&directory).join(format!("seed-{index}")), input).unwrap();
    }
}

/// The files under a directory of the repository.
fn files(directory: &str) -> Vec<PathBuf> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(directory)];
    let mut found = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_file() {
            found.push(path);
        } else {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        }
    }
    found.sort();
    found
}

fn contents(directory: &str, extension: &str) -> impl Iterator<Item = Vec<u8>> {
    let wanted = move |path: &PathBuf| path.extension().is_some_and(|found| found == extension);
    files(directory).into_iter().filter(wanted).map(|path| fs::read(path).unwrap())
}

/// Source files, some of them faulty.
pub fn texts(languages: &[Language]) -> Inputs {
    let mut texts = Inputs::new();
    for &language in languages {
        texts.extend(contents("examples", language.name()));
        for cases in contents("tests/conformance", "jsonl") {
            for case in serde_json::Deserializer::from_slice(&cases).into_iter() {
                let case: serde_json::Value = case.unwrap();
                let files = case["files"].as_object().into_iter().flatten();
                let own = files.filter(|(name, _)| Language::from_path(name) == Some(language));
                texts.extend(own.filter_map(|(_, text)| Some(text.as_str()?.into())));
            }
        }
        texts.extend((0..GENERATED).map(|seed| {
            let entropy = &mut Entropy::from_seed(seed);
            ouro_reference::generate::program(compiler_language(language), entropy).into()
        }));
    }
    texts.sort();
    texts.dedup();
    texts
}

/// Modules with no source text or spans, on which mutations would be wasted.
fn modules() -> impl Iterator<Item = Module> {
    let compiled = Language::ALL.iter().flat_map(|&language| {
        let compile = move |text| Source::new(language, "", text)?.compile();
        texts(&[language]).into_iter().step_by(3).flat_map(compile)
    });
    let generated = (0..4 * GENERATED).map(|seed| generate::program(&mut Entropy::from_seed(seed)));
    let programs = compiled.map(|module| front::verified(&module).program().clone());
    programs.chain(generated).filter_map(|mut program| {
        program.strip();
        Verified::new(program).ok().map(front::module)
    })
}

/// Bytecode files.
pub fn bytecode() -> Inputs {
    modules().map(|module| module.to_bytes()).chain(contents("tests/fixtures", "obc")).collect()
}

/// Snapshots, early and late in their runs.
pub fn snapshots() -> Inputs {
    let fuels = [1, 3, 8, 30].into_iter().cycle();
    let saved = modules().zip(fuels).map(|(module, fuel)| exercise::snapshot_after(&module, fuel));
    saved.chain(contents("tests/fixtures", "snapshot")).collect()
}

/// Random bytes, for targets that read their input as a generator's decisions. Most are short:
/// a short input runs quickly, and a mutation of it more often hits a byte that matters.
pub fn decisions() -> Inputs {
    let random = |seed| {
        let mut entropy = Entropy::from_seed(seed);
        let most = LARGEST_BYTES >> entropy.pick(&[0, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 6, 7, 7, 8]);
        (0..entropy.between(most / 2, most)).map(|_| entropy.below(256) as u8).collect()
    };
    (0..4 * GENERATED).map(random).collect()
}
