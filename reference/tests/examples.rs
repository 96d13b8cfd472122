//! The claims in the examples' headers, as far as the reference engines can check them.

mod common;

use std::fs;
use std::path::Path;

use ouro_compiler::Language;
use ouro_test_support::claims::{claims, files_under};

#[test]
fn every_example_does_what_its_header_claims() {
    let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"));
    assert!(files.iter().any(|path| path.ends_with("omega.lam")));
    for path in files {
        let Some(language) = Language::from_path(&path) else { continue };
        let (source, mut checked) = (fs::read_to_string(&path).unwrap(), 0);
        for (words, expected) in claims(&source) {
            if let [name @ ("run" | "trace" | "stack"), ref flags @ ..] = words[..] {
                let label = format!("{}: {}", path.display(), words.join(" "));
                let count =
                    common::check_command(&label, (language, &source), (name, flags), &expected);
                assert!(name == "stack" || count >= expected.len(), "unknown field in {label}");
                checked += count;
            }
        }
        assert!(checked > 0, "{} claims nothing about a run", path.display());
    }
}
