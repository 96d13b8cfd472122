//! The claims in the examples' headers, as `examples/README.md` defines them.

use serde_json::{Deserializer, Map, Value};
use std::fs;
use std::path::{Path, PathBuf};

/// Each claim's words, and the fields that it expects.
pub fn claims(source: &str) -> impl Iterator<Item = (Vec<&str>, Map<String, Value>)> {
    let header = source.lines().map_while(|line| line.strip_prefix('#'));
    let claims = header.filter_map(|line| line.split_once(" => "));
    claims.map(|(command, fields)| (command.split_whitespace().collect(), expected_fields(fields)))
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Reads `FIELD=VALUE …`.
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
