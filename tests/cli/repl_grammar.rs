//! The TextMate grammar of `.lam`, held against the lexer.

use crate::scratch::ROOT;
use fancy_regex::Regex;
use ouro_compiler::lam::ast::Operator;
use ouro_test_support::claims::files_under;
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

fn json(file: &str) -> Value {
    serde_json::from_str(&read(&format!("editors/vscode/{file}"))).unwrap()
}

/// A pattern of the grammar. One with a `begin` has an end, and rules for what lies between.
struct Rule {
    regex: Regex,
    /// The scope of each group, the whole match being group 0.
    scopes: Vec<Option<String>>,
    inside: Vec<Rule>,
}

fn rules(parent: &Value) -> Vec<Rule> {
    let regex = |text: &Value| Regex::new(text.as_str().unwrap()).unwrap();
    let scope = |owner: &Value| Some(owner["name"].as_str()?.strip_suffix(".lam").unwrap().into());
    let rule = |pattern: &Value| {
        let groups = [pattern, &pattern["captures"]["1"], &pattern["captures"]["2"]];
        let end = pattern.get("end").map(|end| Rule {
            regex: regex(end),
            scopes: vec![],
            inside: vec![],
        });
        Rule {
            regex: regex(pattern.get("begin").unwrap_or(&pattern["match"])),
            scopes: groups.map(scope).into(),
            inside: end.into_iter().chain(rules(pattern)).collect(),
        }
    };
    parent["patterns"].as_array().into_iter().flatten().map(rule).collect()
}

/// The scoped pieces of a line. As in TextMate, the earliest match wins, and then the first rule.
fn scopes<'l>(rules: &[Rule], line: &'l str, at: &mut usize) -> Vec<(&'l str, String)> {
    let mut pieces = Vec::new();
    loop {
        let matches = rules
            .iter()
            .filter_map(|rule| Some((rule, rule.regex.captures_from_pos(line, *at).unwrap()?)));
        let first = matches.min_by_key(|(_, groups)| groups.get(0).unwrap().start());
        let Some((rule, groups)) = first else { return pieces };
        let whole = groups.get(0).unwrap();
        *at = whole.end();
        if rule.scopes.is_empty() {
            return pieces;
        }
        if rule.inside.is_empty() {
            let scoped = groups.iter().zip(&rule.scopes);
            pieces.extend(
                scoped.filter_map(|(group, scope)| Some((group?.as_str(), scope.clone()?))),
            );
        } else {
            let inner = scopes(&rule.inside, line, at);
            pieces.push((&line[whole.start()..*at], rule.scopes[0].clone().unwrap()));
            pieces.extend(inner);
        }
    }
}

/// The words that the grammar lists under scopes with these starts.
fn listed(starts: &[&str]) -> BTreeSet<String> {
    let grammar = json("lam.tmLanguage.json");
    let lists = grammar["patterns"].as_array().unwrap().iter().filter_map(|pattern| {
        let scope = pattern["name"].as_str()?;
        let (list, _) = pattern["match"].as_str()?.strip_prefix("(?:")?.split_once(')')?;
        starts.iter().any(|start| scope.starts_with(start)).then_some(list)
    });
    lists.flat_map(|list| list.split('|')).map(str::to_owned).collect()
}

#[test]
fn it_lists_the_lexers_keywords_and_the_predefined_operators() {
    let table = read("compiler/src/lam/keywords.rs");
    let words =
        table.lines().filter_map(|line| line.trim().strip_prefix('"')?.split_once("\" => Token::"));
    let keywords = words.map(|(word, _)| word.to_owned()).filter(|word| word != "\\\"").collect();
    assert_eq!(listed(&["keyword", "constant.language"]), keywords);
    assert_eq!(listed(&["support.function"]), Operator::ALL.map(|it| it.name().into()).into());
}

#[test]
fn each_piece_gets_its_scope() {
    let rules = rules(&json("lam.tmLanguage.json"));
    let cases = [
        ("def f' x", "def:keyword.other.declaration f':entity.name.function x:variable.other"),
        (
            "data t =Été",
            "data:keyword.other.declaration t:entity.name.type =:keyword.operator Été:entity.name.type.constructor",
        ),
        (
            "if iffy if' x_if a1",
            "if:keyword.control iffy:variable.other if':variable.other x_if:variable.other a1:variable.other",
        ),
        (
            "inλx.not",
            "in:keyword.other λ:keyword.other.lambda x:variable.other .:punctuation.separator not:support.function",
        ),
        (
            "true 1_000 1_ 2x",
            "true:constant.language.boolean 1_000:constant.numeric.integer 1_:invalid.illegal.number 2x:invalid.illegal.number",
        ),
        (
            "->::<=++--",
            "->:keyword.operator :::keyword.operator <=:keyword.operator ++:keyword.operator --:invalid.illegal.comment",
        ),
        (
            r##""#\"\u{e9}\q"#if"##,
            r##""#\"\u{e9}\q":string.quoted.double \":constant.character.escape \u{e9}:constant.character.escape \q:invalid.illegal.escape #if:comment.line.number-sign"##,
        ),
        ("\"open if", "\"open if:string.quoted.double"),
    ];
    for (line, expected) in cases {
        let pieces = scopes(&rules, line, &mut 0).into_iter();
        let found: Vec<_> = pieces.map(|(text, scope)| format!("{text}:{scope}")).collect();
        assert_eq!(found.join(" "), expected);
    }
}

#[test]
fn nothing_in_the_examples_is_marked_as_a_fault() {
    let rules = rules(&json("lam.tmLanguage.json"));
    let files = files_under(&Path::new(ROOT).join("examples/lam"));
    assert!(!files.is_empty());
    for file in files {
        for line in fs::read_to_string(&file).unwrap().lines() {
            let pieces = scopes(&rules, line, &mut 0);
            assert!(pieces.iter().all(|(_, scope)| !scope.starts_with("invalid")), "{pieces:?}");
        }
    }
}

#[test]
fn the_extension_names_its_files() {
    let offered = &json("package.json")["contributes"];
    let (language, grammar) = (&offered["languages"][0], &offered["grammars"][0]);
    assert_eq!(language["id"], grammar["language"]);
    assert_eq!(json(grammar["path"].as_str().unwrap())["scopeName"], grammar["scopeName"]);
    assert_eq!(json(language["configuration"].as_str().unwrap())["comments"]["lineComment"], "#");
}
