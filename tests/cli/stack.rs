//! `stack`: its words, tables and figures.

use crate::scratch::{COUNT, ECHO, OMEGA, ROOT, Ran, SILENCE, Scratch, assert_fields};
use serde_json::{Value, json};
use std::io::Read;

fn samples(found: &Value) -> Vec<[u64; 2]> {
    serde_json::from_value(found["samples"].clone()).unwrap()
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_readmes_figure_is_what_its_command_draws() {
    let scratch = Scratch::new();
    let mut command = scratch.command(&["stack", "examples/omega.lam", "examples/go.lam"]);
    command.args(["--fuel", "1e6", "--plot"]).arg(scratch.path("omega.svg")).current_dir(ROOT);
    assert_eq!(Ran::of(&mut command).code, Some(0));
    let figure = text(scratch.read("omega.svg"));
    assert!(figure.contains(">1,000,002</text>") && figure.contains(">2</text>"));
    assert_eq!(figure, std::fs::read_to_string(format!("{ROOT}/docs/images/omega.svg")).unwrap());
}

#[test]
fn a_png_shows_each_line_where_its_sizes_are() {
    let scratch = Scratch::new();
    // How high Ω and the loop are drawn in the middle column, in pixels from the top.
    let heights = |flags: &[&str]| {
        let command = ["stack", "-e", OMEGA, "-e", SILENCE, "--fuel", "1e4", "--plot", "f.PNG"];
        assert_eq!(scratch.run(&[&command, flags].concat()).code, Some(0));
        let image = tiny_skia::Pixmap::decode_png(&scratch.read("f.PNG")).unwrap();
        [[0xD5, 0x5E, 0x00], [0x00, 0x72, 0xB2]].map(|colour| {
            let pixel = |y| image.pixel(image.width() / 2, y).unwrap();
            let has_colour =
                |&y: &u32| [pixel(y).red(), pixel(y).green(), pixel(y).blue()] == colour;
            (0..image.height()).find(has_colour).unwrap()
        })
    };
    let ([omega, go], [log_omega, log_go]) = (heights(&[]), heights(&["--log"]));
    assert!((280..330).contains(&(go - omega)), "Ω is halfway up 600 pixels: {omega}, {go}");
    assert!(log_omega + 200 < omega && log_go + 50 < go, "{log_omega}, {log_go}");
}

#[test]
fn extreme_runs_can_be_drawn() {
    let scratch = Scratch::new();
    scratch.write("empty.while", "skip");
    scratch.write("huge.alloc", "loop { allocate }");
    let long = format!("{}.lam", "n".repeat(200));
    scratch.write(&long, "1 2");
    let many = vec!["empty.while"; 50];
    let huge = ["huge.alloc", &long, "--set", "heap=4611686018427387904", "--fuel", "100"];
    for programs in [&["empty.while"][..], &many, &huge, &["huge.alloc", "--fuel", "0"]] {
        for flags in [&["--plot", "f.svg"][..], &["--plot", "f.svg", "--log"]] {
            assert_eq!(scratch.run(&[&["stack"], programs, flags].concat()).code, Some(0));
            let figure = text(scratch.read("f.svg"));
            assert!(
                !["NaN", "inf", "\"-", ",-"].iter().any(|bad| figure.contains(bad)),
                "{figure}"
            );
        }
    }
}

#[test]
fn without_every_the_samples_are_few_true_and_reach_both_ends() {
    let scratch = Scratch::new();
    let found = samples(&scratch.json(&["stack", "-e", OMEGA, "--fuel", "300001"]));
    assert!((500..=2050).contains(&found.len()), "{}", found.len());
    assert!(found.is_sorted() && found.iter().all(|[step, size]| *size == step + 2));
    assert_eq!((found[0], found[found.len() - 1]), ([0, 2], [300_001, 300_003]));
}

#[test]
fn a_table_holds_the_samples_of_every_program() {
    let scratch = Scratch::new();
    let command = ["stack", "-e", OMEGA, "-e", SILENCE, "--fuel", "25", "--every", "20", "--csv"];
    let table = "file,step,size\n<text 1>,0,2\n<text 1>,20,22\n<text 2>,0,1\n<text 2>,20,2\n";
    scratch.run(&[&command[..], &["-"]].concat()).assert(0, table);
    let lines = scratch.run(&[&command[..], &["t.csv", "--json"]].concat()).out;
    assert_eq!((text(scratch.read("t.csv")).as_str(), lines.lines().count()), (table, 2));
}

#[test]
fn samples_stream_until_nobody_reads() {
    for (flags, start) in [
        (["--csv", "-"], "file,step,size\n<text>,0,1\n<text>,1,"),
        (["--json", "--log"], r#"{"file":"<text>","samples":[[0,1],[1,"#),
    ] {
        let command = ["stack", "-e", COUNT, "--fuel", "1e18", "--every", "1"];
        let mut running = Scratch::new().start(&[&command[..], &flags].concat());
        let mut first = vec![0; 100_000];
        running.output().read_exact(&mut first).unwrap();
        assert!(first.starts_with(start.as_bytes()));
        running.close_output();
        assert_eq!(running.wait(), Some(0));
    }
}

#[test]
fn file_names_stay_text() {
    let (scratch, name) = (Scratch::new(), "=1+1,\"<b>&\u{1B}[2J\n\u{FFFF}.lam");
    scratch.write(name, OMEGA);
    let ran = scratch.run(&["stack", name, "--fuel", "0", "--csv", "t.csv", "--plot", "f.svg"]);
    assert!(ran.out.starts_with("=1+1,\"<b>&␛[2J␊\u{FFFF}.lam: peak 2"), "{ran:?}");
    let row = "\"'=1+1,\"\"<b>&␛[2J␊\u{FFFF}.lam\",0,2\n";
    assert_eq!(text(scratch.read("t.csv")), format!("file,step,size\n{row}"));
    assert!(text(scratch.read("f.svg")).contains(">=1+1,\"&lt;b&gt;&amp;␛[2J␊\u{FFFD}.lam</text>"));
    assert_eq!(scratch.json(&["stack", name, "--fuel", "0"])["file"], name);
}

#[test]
fn a_run_that_stops_early_says_why_and_keeps_its_proof() {
    let scratch = Scratch::new();
    let squares = "def f n = f (n * n)  main = f 2";
    for (flags, outcome, verdict, words) in [
        (&["-e", ECHO, "--input", "1"][..], "needs-input", "diverges", "stopped for input"),
        (&["-e", "extern f x  main = f 1"], "needs-host", "unknown", "at an extern"),
        (&["-e", squares, "--max-integer-bits", "99"], "limit", "diverges", "too large"),
        (&["-e", OMEGA, "--max-memory", "64KiB"], "limit", "diverges", "memory limit"),
        (
            &["-e", COUNT, "--fuel", "1e18", "--timeout", "50ms"],
            "interrupted",
            "diverges",
            "interr",
        ),
        (&["-e", "1 / 0"], "crash", "crashes", "division-by-zero"),
    ] {
        let command = [&["stack"], flags].concat();
        assert_fields(&scratch.json(&command), json!({"outcome": outcome, "verdict": verdict}));
        let ran = scratch.run(&command);
        assert!(ran.code == Some(0) && ran.out.contains(words), "{ran:?}");
    }
    let both = scratch.run(&["stack", "-e", COUNT, "-e", COUNT, "--fuel=1e18", "--timeout=50ms"]);
    assert_eq!(both.out.matches("It was interrupted.").count(), 2);
}

#[test]
fn standard_input_is_read_as_needed() {
    let program = "def go x = go x  main = go (input + input)";
    let ran =
        Scratch::new().run_with_input(&["stack", "-e", program, "--fuel=99", "--json"], "1 2");
    assert_fields(&ran.json(), json!({"verdict": "diverges", "bound": 2, "responsive": false}));
}

#[test]
fn a_bad_place_to_write_is_refused_before_the_run() {
    let scratch = Scratch::new();
    scratch.write("a.lam", SILENCE);
    for (flags, words) in [
        (&["--plot", "f.jpg"][..], ".svg or .png"),
        (&["--plot", "missing/f.svg"], "cannot write missing/f.svg"),
        (&["--csv", "a.lam"], "would write over a.lam"),
        (&["--csv", "f.svg", "--plot", "f.svg"], "both name"),
        (&["--every", "0"], "at least 1"),
    ] {
        let command = [&["stack", "-e", COUNT, "--fuel", "1e18"], flags].concat();
        scratch.run(&command).assert(2, "").says(words);
    }
    assert_eq!(text(scratch.read("a.lam")), SILENCE);
    assert_eq!(scratch.json(&["stack", "a.lam", "--csv", "-"])["error"], "usage");
}

#[test]
fn a_spike_between_samples_is_drawn() {
    let spike = "def deep n = if n == 0 then 0 else 1 + deep (n - 1)
        def spin n = if n == 0 then 0 else spin (n - 1)
        main = spin 60100; deep 20; spin 140000";
    let scratch = Scratch::new();
    for flags in [&[][..], &["--every=1e5"], &["--log-steps"]] {
        let ran = scratch.run(&[&["stack", "-e", spike, "--plot=f.png"], flags].concat());
        let top = ran.out.lines().nth(1).unwrap();
        let column = top.split_once("43 ┤").unwrap().1.chars().count();
        let share: f64 = if flags == ["--log-steps"] { 0.907 } else { 0.3 };
        assert!(column.abs_diff((60.0 * share) as usize) <= 1, "{ran:?}");
        assert!(ran.out.contains("an estimate"), "{ran:?}");
        let image = tiny_skia::Pixmap::decode_png(&scratch.read("f.png")).unwrap();
        let has_line = |&y: &u32| {
            let pixels = (0..image.width()).map(|x| image.pixel(x, y).unwrap());
            pixels.map(|it| [it.red(), it.green(), it.blue()]).any(|it| it == [0xD5, 0x5E, 0x00])
        };
        assert!((0..image.height()).filter(has_line).count() > 550, "{flags:?}");
    }
    let found = scratch.json(&["stack", "-e", spike]);
    let envelope: Vec<[u64; 2]> = serde_json::from_value(found["envelope"].clone()).unwrap();
    assert_eq!(envelope.iter().max_by_key(|[_, size]| size), Some(&[60_160, 43]));
    assert!(scratch.json(&["stack", "-e", spike, "--every=1e5"])["envelope"].is_null());
}

#[test]
fn live_bytes_are_counted_on_request() {
    let scratch = Scratch::new();
    let command = ["stack", "-e", "def f xs = f (0 :: xs)  main = f []", "--fuel=2"];
    assert!(scratch.json(&command)["live_bytes"].is_null());
    let live = [&command[..], &["--live", "--csv=t.csv", "--plot=f.svg"]].concat();
    assert_eq!(scratch.json(&live)["live_bytes"], json!([[0, 0], [1, 16], [2, 32]]));
    let table = "file,step,live_bytes\n<text>,0,0\n<text>,1,16\n<text>,2,32\n";
    assert_eq!(text(scratch.read("t.csv")), table);
    assert!(text(scratch.read("f.svg")).contains("Live heap bytes by step"));
    assert!(scratch.run(&live).out.contains("Live heap bytes: 32 after 2 steps"));
}
