//! Files that are read, and files that are replaced.

use crate::scratch::{Ran, Scratch, assert_fields};
use serde_json::json;
use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

#[test]
fn a_source_may_be_saved_in_any_usual_way() {
    let scratch = Scratch::new();
    let utf16 =
        "\u{FEFF}# é\r\n6 * 7\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    scratch.write("P.LAM", &utf16);
    scratch.write("latin.lam", b"# \xE9\r6 * 7");
    scratch.write("p.txt", "ldc 42");
    scratch.run(&["compile", "P.LAM", "-o", "P.OBC"]).assert(0, "");
    fs::copy(scratch.path("P.OBC"), scratch.path("no-extension")).unwrap();
    for file in
        [&["P.LAM"][..], &["latin.lam"], &["P.OBC"], &["no-extension"], &["p.txt", "--lang=secd"]]
    {
        scratch.run(&[&["run"], file].concat()).assert(0, "42\n");
    }
    scratch.run_with_input(&["run", "-"], utf16).assert(0, "42\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let scratch = Scratch::new();
    let [source, bytecode] =
        [b"\xE9.lam", b"\xE9.obc"].map(|name| std::ffi::OsStr::from_bytes(name));
    scratch.write(source, "6 * 7");
    Ran::of(scratch.command(&["compile", "-o"]).args([bytecode, source])).assert(0, "");
    Ran::of(scratch.command(&["run"]).arg(bytecode)).assert(0, "42\n");
}

#[test]
fn names_and_source_stay_text_in_the_terminal() {
    let scratch = Scratch::new();
    let name = "\x1B[2J\u{202E}.lam";
    scratch.write(name, "1 / 0 # \x1B[2J");
    for arguments in [
        &["run", name][..],
        &["disasm", name],
        &["bench", name, "--repeats=1"],
        &["resume", name],
        &["run", name, "--save", name],
        &["run", "\x1B[2J.obc"],
        &["run", name, "--fuel", "\u{202E}2J"],
    ] {
        let ran = scratch.run(arguments);
        let shown = ran.out + &ran.err;
        assert!(shown.contains("2J") && !shown.contains(['\x1B', '\u{202E}']), "{shown:?}");
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    scratch.write("p.lam", format!("output 1 # {}", "long ".repeat(10_000)));
    scratch.write("old", "old");
    // A limit on the size of files stands in for a full disk.
    let limited = |command| scratch.shell(&format!("trap '' XFSZ; ulimit -f 1; ouro {command}"));
    limited("compile p.lam -o old").assert(2, "").says("cannot write old");
    limited("run p.lam --save old").assert(2, "1\n1\n").says("cannot write old");
    let refusal = limited("run p.lam --save old --json").json();
    assert_fields(&refusal, json!({"ok": false, "error": "io", "outputs": ["1"], "value": "1"}));
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2, "a draft is left behind");
    // Without the trap, the same limit kills the process halfway through the write.
    assert_ne!(scratch.shell("ulimit -c 0; ulimit -f 1; ouro compile p.lam -o old").code, Some(0));
    assert_eq!(scratch.read("old"), b"old");
}

#[test]
fn replacing_keeps_permissions_and_links() {
    let scratch = Scratch::new();
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o777;
    scratch.write("real.obc", "old");
    fs::set_permissions(scratch.path("real.obc"), Permissions::from_mode(0o640)).unwrap();
    for (link, real) in [("link.obc", "real.obc"), ("dangling.obc", "new.obc")] {
        symlink(real, scratch.path(link)).unwrap();
        scratch.shell(&format!("umask 022; ouro compile -e 5 -o {link}")).assert(0, "");
        assert!(scratch.path(link).is_symlink());
        scratch.run(&["run", real]).assert(0, "5\n");
    }
    assert_eq!((mode("real.obc"), mode("new.obc")), (0o640, 0o644));
}

#[test]
fn a_link_does_not_hide_the_source_or_hang() {
    let scratch = Scratch::new();
    scratch.write("p.lam", "5");
    symlink("p.lam", scratch.path("link")).unwrap();
    symlink("loop", scratch.path("loop")).unwrap();
    scratch.run(&["compile", "p.lam", "-o", "link"]).assert(2, "").says("the program itself");
    scratch.run(&["compile", "p.lam", "-o", "loop"]).assert(2, "").says("cannot write loop");
}

#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let scratch = Scratch::new();
    scratch.shell("mkfifo pipe; ouro compile -e 5 -o pipe & ouro run pipe; wait").assert(0, "5\n");
    assert!(fs::metadata(scratch.path("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn a_replaced_file_keeps_its_owner_and_group() {
    use std::os::unix::fs::{MetadataExt, chown};
    let scratch = Scratch::new();
    scratch.write("s", "old");
    // Only root can give a file away; another user may have a second group.
    if chown(scratch.path("s"), Some(4321), Some(8765)).is_err() {
        for group in rustix::process::getgroups().unwrap() {
            _ = chown(scratch.path("s"), None, Some(group.as_raw()));
        }
    }
    let old = fs::metadata(scratch.path("s")).unwrap();
    scratch.run(&["run", "-e", "1", "--save", "s"]).assert(0, "1\n");
    let new = fs::metadata(scratch.path("s")).unwrap();
    assert_ne!(new.ino(), old.ino());
    assert_eq!((new.uid(), new.gid(), new.mode()), (old.uid(), old.gid(), old.mode()));
}

#[test]
fn bytecode_that_is_rewritten_while_it_loads_is_at_worst_refused() {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    let scratch = Scratch::new();
    scratch.write("big.lam", format!("1 # {}", "x".repeat(4 << 20)));
    scratch.run(&["compile", "big.lam", "-o", "big.obc"]).assert(0, "");
    let (bytes, done) = (scratch.read("big.obc"), AtomicBool::new(false));
    assert!(bytes.len() > 4 << 20);
    let codes: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                scratch.write("big.obc", &bytes);
            }
        });
        let codes = (0..40).map(|_| scratch.run(&["check", "big.obc"]).code).collect();
        done.store(true, Relaxed);
        codes
    });
    assert!(codes.iter().all(|code| matches!(code, Some(0 | 2))), "{codes:?}");
}
