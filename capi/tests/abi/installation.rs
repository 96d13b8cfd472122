//! Installing the libraries, and what they then hold.

use crate::{CAPI, STRICT, output, outputs};
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use tempfile::TempDir;

#[derive(Clone, Copy)]
pub enum Linking {
    Static,
    Shared,
}

/// A prefix of its own, with the libraries in it.
pub struct Installation(TempDir);

pub fn scratch() -> TempDir {
    tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

/// A command under which the installer builds in the profile that the tests were built in.
pub fn in_test_profile(program: &str) -> Command {
    let test = env::current_exe().unwrap();
    let directory = test.ancestors().nth(2).and_then(Path::file_name).unwrap();
    let mut command = Command::new(program);
    command.env("OURO_PROFILE", if directory == "debug" { "dev".as_ref() } else { directory });
    command
}

impl Installation {
    pub fn new() -> Installation {
        let prefix = scratch();
        outputs(in_test_profile(&format!("{CAPI}/install")).arg(prefix.path()));
        Installation(prefix)
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    /// Builds a program from files in `tests/hosts`, and gives the command that runs it.
    pub fn host(&self, sources: &[&str], linking: Linking) -> Command {
        self.host_with(sources, linking, &[])
    }

    /// As `host`, with compiler arguments that come before Ouro's own, and so take precedence.
    pub fn host_with(&self, sources: &[&str], linking: Linking, first: &[&OsStr]) -> Command {
        let (compiler, standard) =
            if sources[0].ends_with(".cpp") { ("c++", "-std=c++17") } else { ("cc", "-std=c99") };
        let mut build = Command::new(compiler);
        build.current_dir(format!("{CAPI}/tests/hosts")).args(STRICT).args(sources);
        build.args([standard, "-g", "-pthread", "-o"]).arg(self.path("host")).args(first);
        let mut flags = Command::new("pkg-config");
        flags.env("PKG_CONFIG_PATH", self.path("lib/pkgconfig"));
        if let Linking::Static = linking {
            fs::remove_file(self.path("lib/libouro.so")).unwrap();
            flags.arg("--static");
        }
        output(build.args(output(flags.args(["--cflags", "--libs", "ouro"])).split_whitespace()));

        let mut run = Command::new(self.path("host"));
        if env::var_os("OURO_VALGRIND").is_some() {
            run = Command::new("valgrind");
            run.args(["--quiet", "--error-exitcode=99", "--fair-sched=yes", "--leak-check=full"]);
            run.args(["--show-leak-kinds=all", "--errors-for-leak-kinds=all"]);
            run.arg(self.path("host"));
        }
        run.env("LD_LIBRARY_PATH", self.path("lib"));
        run
    }
}

/// The names that start with `ouro_` and are followed by `(`, outside comments.
pub fn functions_in(file: &str) -> BTreeSet<String> {
    let text = fs::read_to_string(format!("{CAPI}/{file}")).unwrap();
    let code = text.lines().filter_map(|line| line.split("//").next());
    let before_brackets = code.flat_map(|line| line.rsplit('(').skip(1));
    let names = before_brackets.filter_map(|text| text.rsplit([' ', '*', '!']).next());
    names.filter(|name| name.starts_with("ouro_")).map(String::from).collect()
}

#[test]
fn the_shared_library_exports_the_header_and_nothing_else() {
    let installation = Installation::new();
    let symbols = |which: &str| -> BTreeSet<String> {
        let mut nm = Command::new("nm");
        nm.args(["--dynamic", "--format=posix", which]).arg(installation.path("lib/libouro.so"));
        output(&mut nm).lines().map(|line| line.split([' ', '@']).next().unwrap().into()).collect()
    };
    assert_eq!(symbols("--defined-only"), functions_in("include/ouro.h"));
    let imports = symbols("--undefined-only");
    assert!(imports.contains("malloc"), "it has an allocator of its own");
    assert!(!imports.contains("sigaction") && !imports.contains("signal"), "{imports:?}");
}

#[test]
fn the_static_library_exports_the_header_and_nothing_else() {
    let installation = Installation::new();
    let mut nm = Command::new("nm");
    nm.args(["--extern-only", "--defined-only", "--format=just-symbols"]);
    let symbols = output(nm.arg(installation.path("lib/libouro.a")));
    let symbols: BTreeSet<String> = symbols.lines().map(String::from).collect();
    assert_eq!(symbols, functions_in("include/ouro.h"));
}

#[test]
fn the_shared_library_is_installed_under_its_version() {
    let installation = Installation::new();
    let target = |link: &str| fs::read_link(installation.path(link)).unwrap();
    assert_eq!(target("lib/libouro.so"), Path::new("libouro.so.1"));
    let file = concat!("libouro.so.1.", env!("CARGO_PKG_VERSION"));
    assert_eq!(target("lib/libouro.so.1"), Path::new(file));

    // A system without the development files has no unversioned name.
    let mut host = installation.host(&["host.cpp"], Linking::Shared);
    fs::remove_file(installation.path("lib/libouro.so")).unwrap();
    assert_eq!(output(&mut host), "(6, 7)\n");
}

#[test]
fn another_rust_library_links_beside_the_static_one_and_keeps_its_panic_messages() {
    let directory = scratch();
    let neighbour = directory.path().join("libneighbour.a");
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=staticlib", "-o"]).arg(&neighbour);
    outputs(rustc.arg(format!("{CAPI}/tests/hosts/neighbour/library.rs")));

    for ouro_is_first in [false, true] {
        let installation = Installation::new();
        let mut archives = [neighbour.clone(), installation.path("lib/libouro.a")];
        archives.rotate_left(ouro_is_first.into());
        let archives = archives.each_ref().map(|archive| archive.as_os_str());
        installation.host_with(&["neighbour/main.c"], Linking::Static, &archives);
        let [printed, complaints] = outputs(&mut Command::new(installation.path("host")));
        assert_eq!(printed, "caught 1, out-of-fuel\n");
        assert!(complaints.contains("the neighbour's own message"), "{complaints:?}");
    }
}

#[test]
fn a_staged_installation_names_its_final_prefix() {
    let stage = scratch();
    let mut install = in_test_profile(&format!("{CAPI}/install"));
    outputs(install.arg("/opt/my tools").env("DESTDIR", stage.path()));
    let ask = |question: &str| {
        let mut command = Command::new("pkg-config");
        command.env("PKG_CONFIG_PATH", stage.path().join("opt/my tools/lib/pkgconfig"));
        output(command.args([question, "ouro"]))
    };
    assert_eq!(ask("--libs").trim(), r"-L/opt/my\ tools/lib -louro");
    assert_eq!(ask("--modversion").trim(), env!("CARGO_PKG_VERSION"));
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        let installed = stage.path().join("opt/my tools/share/licenses/ouro").join(licence);
        assert_eq!(fs::read(installed).unwrap(), fs::read(format!("{CAPI}/../{licence}")).unwrap());
    }
}
