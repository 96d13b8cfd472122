//! Output appears as it happens, costs no memory, and copes with its reader.

use crate::scratch::{COUNT, ECHO, OMEGA, Scratch};
use std::io::Read;

#[test]
fn every_line_appears_before_an_endless_silence() {
    let scratch = Scratch::new();
    for (engine, lines) in [("vm", 1), ("vm", 1000), ("reference", 1000)] {
        let text = format!("while n < {lines} do n := n + 1; output n end; while true do skip end");
        let mut running =
            scratch.start(&["run", "--lang", "while", "-e", &text, "--engine", engine]);
        for line in 1..=lines {
            assert_eq!(running.line(), format!("{line}\n"));
        }
    }
}

#[test]
fn a_program_converses_through_pipes() {
    let scratch = Scratch::new();
    let mut running = scratch.start(&["run", "-e", ECHO]);
    for number in 0..200 {
        running.send(&format!("{number}\n"));
        assert_eq!(running.line(), format!("{number}\n"));
    }
}

#[test]
fn many_outputs_arrive_whole_and_in_order() {
    let scratch = Scratch::new();
    let numbers: Vec<String> = (0..50_000).map(|number| number.to_string()).collect();
    let run = ["run", "-e", COUNT, "--fuel", "50_000"];
    assert!(scratch.run(&run).out.lines().eq(&numbers));
    assert!(scratch.json(&run)["outputs"] == serde_json::json!(numbers));
}

#[cfg(target_os = "linux")]
#[test]
fn json_outputs_do_not_gather_in_memory() {
    let scratch = Scratch::new();
    let text = "def go x = go (output x)  main = go [input, input, input, input]";
    let inputs = ["--input=1e100"; 4];
    let mut running = scratch.start(&[&["run", "--json", "-e", text], &inputs[..]].concat());
    let mut peak_after = |bytes| {
        let copied = std::io::copy(&mut running.output().take(bytes), &mut std::io::sink());
        assert_eq!(copied.unwrap(), bytes);
        running.peak_kib()
    };
    let (early, late) = (peak_after(1 << 20), peak_after(12 << 20));
    assert!(late < early + (4 << 10), "from {early} KiB to {late} KiB");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let scratch = Scratch::new();
    for arguments in [
        &["run", "-e", COUNT, "--save", "s"][..],
        &["run", "-e", COUNT, "--json"],
        &["run", "-e", COUNT, "--engine", "reference"],
        &["trace", "-e", OMEGA],
        &["trace", "--lang", "while", "-e", "while true do x := x + 1 end", "--json"],
    ] {
        let mut running = scratch.start(arguments);
        running.output().read_exact(&mut [0; 1000]).unwrap();
        running.close_output();
        assert_eq!(running.finish().assert(0, "").err, "", "{arguments:?}");
    }
    assert_eq!(scratch.json(&["resume", "s", "--fuel", "1"])["outcome"], "out-of-fuel");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::new();
    scratch.write("count.lam", COUNT);
    for command in ["run -e 1", "run -e 1 --json", "run count.lam", "disasm count.lam", "--help"] {
        let ran = scratch.shell(&format!("ouro {command} > /dev/full"));
        assert_eq!(ran.assert(2, "").says("No space left").err.lines().count(), 1, "{command}");
    }
}
