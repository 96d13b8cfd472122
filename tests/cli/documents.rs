//! What the examples and the manual say that the binary does.

use crate::scratch::{ROOT, Ran, Scratch, mismatches};
use ouro::Language;
use ouro_test_support::claims::{claims, files_under};
use std::fs;
use std::path::{Path, PathBuf};

#[test]
fn every_example_does_what_its_header_claims() {
    let mut examples = files_under(&Path::new(ROOT).join("examples"));
    examples.retain(|path| Language::from_path(path).is_some());
    assert!(examples.iter().any(|path| path.ends_with("omega.lam")));
    let (scratch, mut faults) = (Scratch::new(), Vec::new());
    for path in examples {
        let (source, name) = (fs::read_to_string(&path).unwrap(), path.file_name().unwrap());
        assert!(claims(&source).next().is_some(), "{} claims nothing", path.display());
        for (words, expected) in claims(&source) {
            let mut command = scratch.command(&words[..1]);
            command.arg(name).args(&words[1..]).arg("--json").current_dir(path.parent().unwrap());
            let found = mismatches(&Ran::of(&mut command).json(), &expected);
            faults.extend(found.iter().map(|fault| format!("{name:?} {words:?}: {fault}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&Path::new(ROOT).join("docs"));
    pages.extend(fs::read_dir(ROOT).unwrap().map(|entry| entry.unwrap().path()));
    pages.push(Path::new(ROOT).join("examples/README.md"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages
}

/// The text of a page's code blocks in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// The commands in a page's `console` blocks, each with the standard output shown below it.
fn transcripts(page: &str) -> Vec<(String, String)> {
    let mut transcripts: Vec<(String, String)> = Vec::new();
    let mut lines = page.lines();
    while lines.any(|line| line == "```console") {
        for line in lines.by_ref().take_while(|&line| line != "```") {
            match (line.strip_prefix("$ "), transcripts.last_mut()) {
                (Some(command), _) => transcripts.push((command.into(), String::new())),
                (None, Some((command, _))) if command.ends_with('\\') => {
                    *command += &format!("\n{line}");
                }
                (None, Some((_, output))) => *output += &format!("{line}\n"),
                (None, None) => panic!("a console block starts with output: {line}"),
            }
        }
    }
    transcripts
}

/// A copy of the folders that the manual's commands use, so that they write nothing to the real ones.
fn copy_of_repository() -> Scratch {
    let scratch = Scratch::new();
    for folder in ["examples", "docs", "benches", "tests"] {
        for file in files_under(&Path::new(ROOT).join(folder)) {
            let copy = scratch.path(file.strip_prefix(ROOT).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(file, copy).unwrap();
        }
    }
    scratch
}

/// Saves each `lam` block whose first line is a comment with a file name, as its reader would.
fn save_programs(page: &str, scratch: &Scratch) {
    for block in blocks(page, "lam") {
        let name = block.lines().next().and_then(|line| line.strip_prefix("# "));
        if let Some(name) = name.filter(|name| name.ends_with(".lam")) {
            scratch.write(name, block);
        }
    }
}

/// The pictures of the manual that differ from a file of the same name which a command drew.
fn stale_pictures(scratch: &Scratch) -> Vec<PathBuf> {
    let mut pictures = files_under(&Path::new(ROOT).join("docs/images"));
    pictures.retain(|picture| {
        let drawn = fs::read(scratch.path(picture.file_name().unwrap()));
        drawn.is_ok_and(|drawn| drawn != fs::read(picture).unwrap())
    });
    pictures
}

#[test]
fn every_command_in_the_manual_prints_what_is_shown() {
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages() {
        let (scratch, text) = (copy_of_repository(), fs::read_to_string(&page).unwrap());
        save_programs(&text, &scratch);
        for (command, shown) in transcripts(&text) {
            let Ran { out, err, code } = scratch.shell(&command);
            // A command that shows no output must not pass by being refused.
            if out != shown || out.is_empty() && !matches!(code, Some(0 | 1 | 3 | 4)) {
                faults.push(format!("{}: {command}\n{out}{err}is not\n{shown}", page.display()));
            }
            commands += 1;
        }
        let stale = stale_pictures(&scratch).into_iter();
        faults.extend(stale.map(|file| format!("{} draws another {file:?}", page.display())));
    }
    assert!(commands > 0, "no console block was found");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_manual_names_every_command_and_flag_and_help_has_examples() {
    let scratch = Scratch::new();
    let pages = files_under(&Path::new(ROOT).join("docs"));
    let manual: String = pages.iter().filter_map(|page| fs::read_to_string(page).ok()).collect();
    let help = scratch.run(&["--help"]).out;
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.trim().split_once(' ')).collect();
    assert!(commands.iter().any(|&(command, _)| command == "bench"), "{help}");
    for (command, summary) in commands.into_iter().filter(|&(command, _)| command != "help") {
        let help = scratch.run(&[command, "--help"]).out;
        assert!(help.starts_with(summary.trim()), "{command} is described as {help}");
        assert!(help.contains("Example"), "{command} has no example");
        assert!(manual.contains(&format!("ouro {command}")), "the manual leaves out {command}");
        let words = help.split(|c: char| !c.is_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "the manual leaves out {command} {flag}");
        }
    }
}

/// A page without its code blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// Whether a page has a heading to which GitHub gives this anchor.
fn has_anchor(page: &Path, anchor: &str) -> bool {
    prose(page).lines().filter(|line| line.starts_with('#')).any(|heading| {
        let mut words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.retain(|c| c.is_alphanumeric() || "-_".contains(c));
        words == anchor
    })
}

#[test]
fn every_link_within_the_manual_leads_somewhere() {
    let (mut links, mut faults) = (0, Vec::new());
    for page in pages() {
        let text = prose(&page);
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in targets.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !anchor.is_empty() && !has_anchor(&target, anchor) {
                faults.push(format!("{}: {link}", page.display()));
            }
            links += 1;
        }
    }
    assert!(links > 0, "no link was found");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

/// Asserts that the page's blocks in a language are runs of whole lines of the real listing.
fn assert_excerpts(language: &str, listing: &str) {
    let excerpts = blocks(ARCHITECTURE, language);
    assert!(!excerpts.is_empty(), "the page has no {language} block");
    for excerpt in excerpts {
        assert!(listing.contains(&format!("\n{excerpt}")), "{excerpt}is not in\n{listing}");
    }
}

#[test]
fn the_architecture_page_shows_the_real_threaded_code() {
    let module = ouro::compile(Language::Lam, blocks(ARCHITECTURE, "lam")[0]).unwrap();
    let machine = ouro::Machine::new(&module).unwrap();
    assert_excerpts("threaded", &ouro_runtime::testing::threaded_listing(&machine));
}

#[test]
#[cfg(all(target_arch = "x86_64", feature = "native"))]
fn the_architecture_page_shows_the_real_native_code() {
    let scratch = Scratch::new();
    save_programs(ARCHITECTURE, &scratch);
    assert_excerpts("native", &scratch.run(&["disasm", "total.lam", "--native"]).out);
}
