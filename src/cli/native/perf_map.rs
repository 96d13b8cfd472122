//! The file from which Linux `perf` learns the names of code that a process made itself.

use super::symbols::{Symbol, symbols};
use crate::cli::failure::{Failure, Result, catch_out_of_memory, say, shown};
use clap::Args;
use ouro::Module;
use ouro_compiler::neutralise;
use ouro_runtime::front;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Longer names are cut.
const NAME_CHARACTERS: usize = 200;

#[derive(Args)]
pub struct PerfMapFlag {
    /// Name the native code for Linux perf, in /tmp/perf-PID.map
    #[arg(long)]
    pub perf_map: bool,
}

/// Writes the map when it is dropped, so however the command ends.
pub struct PerfMap {
    path: PathBuf,
    file: File,
    modules: Vec<Module>,
}

impl PerfMapFlag {
    /// Makes the file, if it is asked for, so that a refusal comes before the run.
    pub fn open(&self, modules: &[Module]) -> Result<Option<PerfMap>> {
        if !self.perf_map {
            return Ok(None);
        }
        // `perf` looks only here, whatever TMPDIR says.
        let path = PathBuf::from(format!("/tmp/perf-{}.map", std::process::id()));
        let file = create(&path).map_err(|cause| Failure::io("write", &path, cause))?;
        Ok(Some(PerfMap { path, file, modules: modules.to_vec() }))
    }
}

/// Anyone can put something at the path beforehand. So the file is always a new one, and replaces
/// only a map that this user's earlier process left. It is private, since it tells where code lies.
#[cfg(unix)]
fn create(path: &Path) -> io::Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
    if let Ok(old) = path.symlink_metadata() {
        if !old.is_file() || old.uid() != rustix::process::geteuid().as_raw() {
            return Err(io::Error::other("something is there that is not a file of yours"));
        }
        std::fs::remove_file(path)?;
    }
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

#[cfg(not(unix))]
fn create(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

impl PerfMap {
    fn write(&self) -> Result<io::Result<()>> {
        let all = self.modules.iter().map(symbols).collect::<Result<Vec<_>>>()?;
        let mut out = BufWriter::new(&self.file);
        let written = self.modules.iter().zip(all).try_for_each(|(module, symbols)| {
            symbols.iter().try_for_each(|symbol| write_line(&mut out, module, symbol))
        });
        Ok(written.and_then(|()| out.flush()))
    }
}

impl Drop for PerfMap {
    fn drop(&mut self) {
        let cause = match catch_out_of_memory(|| self.write()) {
            Ok(Ok(())) => return,
            Ok(Err(cause)) => cause,
            Err(_) => io::ErrorKind::OutOfMemory.into(),
        };
        say(format_args!("warning: cannot write {}: {cause}", shown(&self.path)));
    }
}

fn write_line(out: &mut impl Write, module: &Module, symbol: &Symbol) -> io::Result<()> {
    let Symbol { function, addresses } = symbol;
    write!(out, "{:x} {:x} ", addresses.start, addresses.end - addresses.start)?;
    let program = one_line(module.name());
    let Some(index) = *function else { return writeln!(out, "shared code ({program})") };
    match &*front::verified(module).program().functions[index].name {
        "" if index == 0 => write!(out, "main"),
        "" => write!(out, "<anonymous>"),
        name => write!(out, "{}", one_line(name)),
    }?;
    writeln!(out, " (f{index} of {program})")
}

/// A name that can neither start another line of the map nor command the terminal that shows it.
fn one_line(name: &str) -> String {
    neutralise(&name.chars().take(NAME_CHARACTERS).collect::<String>())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn it_replaces_an_old_map_but_no_link() {
        let folder = tempfile::tempdir().unwrap();
        let [other, link, stale] = ["other", "link", "stale"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink(&other, &link).unwrap();
        assert!(create(&link).is_err() && !other.exists());
        fs::write(&other, "kept").unwrap();
        assert!(create(&link).is_err() && create(folder.path()).is_err());

        fs::hard_link(&other, &stale).unwrap();
        create(&stale).unwrap().write_all(b"new").unwrap();
        assert_eq!([other, stale].map(|path| fs::read_to_string(path).unwrap()), ["kept", "new"]);
    }
}
