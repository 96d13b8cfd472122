//! The claims in the examples' headers, as far as the reference engines can check them.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use ouro_compiler::Language;
use serde_json::{Deserializer, Map, Value};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Reads `FIELD=VALUE …`, as `examples/README.md` defines it.
fn expected_fields(mut text: &str) -> Map<String, Value> {
    let mut fields = Map::new();
    while let Some((field, rest)) = text.split_once('=') {
        let mut json = Deserializer::from_str(rest).into_iter();
        let word = rest.split(' ').next().unwrap();
        let (value, length) = match json.next() {
            Some(Ok(value)) => (value, json.byte_offset()),
            _ => (word.into(), word.len()),
        };
        fields.insert(field.trim().to_owned(), value);
        text = &rest[length..];
    }
    assert_eq!(text.trim(), "", "text after the last field");
    fields
}

#[test]
fn every_example_does_what_its_header_claims() {
    let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"));
    assert!(files.iter().any(|path| path.ends_with("omega.lam")));
    for path in files {
        let Some(language) = Language::from_path(&path) else { continue };
        let (source, mut checked) = (fs::read_to_string(&path).unwrap(), 0);
        let header = source.lines().map_while(|line| line.strip_prefix('#'));
        for (command, fields) in header.filter_map(|line| line.split_once(" => ")) {
            let (words, expected) =
                (Vec::from_iter(command.split_whitespace()), expected_fields(fields));
            if let [name @ ("run" | "trace" | "stack"), ref flags @ ..] = words[..] {
                let label = format!("{}:{command}", path.display());
                let count =
                    common::check_command(&label, (language, &source), (name, flags), &expected);
                assert!(name == "stack" || count >= expected.len(), "unknown field in {label}");
                checked += count;
            }
        }
        assert!(checked > 0, "{} claims nothing about a run", path.display());
    }
}
