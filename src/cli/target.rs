//! Files that a command writes. One is replaced whole, or stays as it was.

use crate::cli::failure::{Failure, Result, shown};
use crate::cli::program::is_dash;
use crate::cli::terminal::out::{PIPE_BYTES, is_transient};
use crate::cli::terminal::stop::{self, Patience, Stream};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::thread;
use tempfile::NamedTempFile;

/// A place that has been found writable.
pub struct Target {
    path: PathBuf,
    place: Place,
    /// For a reader that takes nothing.
    patience: Patience,
}

enum Place {
    /// A regular file, or none yet, at the end of any symbolic links.
    File(PathBuf),
    /// A device, a pipe or an open descriptor, which renaming would not reach.
    Stream(File),
    /// A named pipe that has no reader yet.
    Pipe,
}

impl Target {
    /// Finds out, before any long work, whether `path` can be written. It may not be one of the
    /// `sources` that the command reads.
    pub fn new<'a>(path: &Path, sources: impl IntoIterator<Item = &'a Path>) -> Result<Target> {
        if is_dash(path) {
            return Err(Failure::usage("`-` cannot be written to here; name a file"));
        }
        let place = Place::find(path).map_err(|cause| Failure::io("write", path, cause))?;
        if let (Place::File(_), Ok(own)) = (&place, path.canonicalize())
            && sources.into_iter().any(|source| source.canonicalize().is_ok_and(|it| it == own))
        {
            let message = format!("{} is the program itself; name another file", shown(path));
            return Err(Failure::usage(message));
        }
        Ok(Target { path: path.into(), place, patience: stop::GRACE.into() })
    }

    /// For contents that cannot be made again. Their reader is waited for after a timeout too, and
    /// longer after a signal.
    pub fn precious(self) -> Target {
        Target { patience: Patience::PRECIOUS, ..self }
    }

    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes these bytes the contents.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        self.write_with(|file| file.write_all(bytes))
    }

    /// Makes what `fill` writes the contents, unless it fails.
    pub fn write_with<T>(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> Result<T> {
        let buffered = |file: &mut dyn Write| {
            let mut writer = BufWriter::new(file);
            let result = fill(&mut writer).and_then(|result| writer.flush().map(|()| result));
            // Dropping it would try a failed write again.
            drop(writer.into_parts());
            result
        };
        let written = match &self.place {
            Place::Stream(file) => buffered(&mut Patient(file, self.patience)),
            Place::Pipe => {
                self.await_reader().and_then(|file| buffered(&mut Patient(&file, self.patience)))
            }
            Place::File(path) => draft_for(path).and_then(|draft| {
                let result = buffered(&mut draft.as_file())?;
                draft.as_file().sync_all()?;
                draft.persist(path)?;
                sync_folder(folder_of(path))?;
                Ok(result)
            }),
        };
        written.map_err(|cause| Failure::io("write", &self.path, cause))
    }

    fn await_reader(&self) -> io::Result<File> {
        let mut patience = self.patience;
        loop {
            match open_stream(&self.path)? {
                Place::Stream(file) => return Ok(file),
                _ if patience.lasts() => thread::sleep(stop::NAP),
                _ => return Err(unread()),
            }
        }
    }
}

/// A stream that never keeps a stop from taking effect.
struct Patient<'a>(&'a File, Patience);

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while stop::wait_for(Stream::Target(self.0), self.1) {
            match self.0.write(&bytes[..bytes.len().min(PIPE_BYTES)]) {
                Err(error) if is_transient(&error) => {}
                written => return written,
            }
        }
        Err(unread())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn unread() -> io::Error {
    io::Error::other("interrupted while nothing reads it")
}

/// Opens what is not a regular file, and does not wait for a named pipe's reader.
#[cfg(unix)]
fn open_stream(path: &Path) -> io::Result<Place> {
    use rustix::{fs::OFlags, io::Errno};
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
    let is_pipe = fs::metadata(path)?.file_type().is_fifo();
    let flags = if is_pipe { OFlags::NONBLOCK } else { OFlags::empty() };
    match OpenOptions::new().append(true).custom_flags(flags.bits() as i32).open(path) {
        Err(error) if is_pipe && Errno::from_io_error(&error) == Some(Errno::NXIO) => {
            Ok(Place::Pipe)
        }
        opened => opened.map(Place::Stream),
    }
}

#[cfg(not(unix))]
fn open_stream(path: &Path) -> io::Result<Place> {
    OpenOptions::new().append(true).open(path).map(Place::Stream)
}

impl Place {
    fn find(path: &Path) -> io::Result<Place> {
        match fs::metadata(path) {
            Ok(found) if !found.is_file() => return open_stream(path),
            // Renaming would get round a file's own permissions.
            Ok(_) => drop(OpenOptions::new().append(true).open(path)?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        // A loop of links has failed above.
        let mut end = path.to_owned();
        while let Ok(next) = fs::read_link(&end) {
            if end.starts_with("/proc") || end.starts_with("/dev/fd") {
                return open_stream(path);
            }
            end = folder_of(&end).join(next);
        }
        if end.file_name().is_none() || end.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        draft_for(&end)?;
        Ok(Place::File(end))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file beside `path`, with the owner and permissions of the one that it is to replace. It is
/// removed when dropped.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let create = |draft: &Path| File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".ouro-").make_in(folder_of(path), create)?;
    if let Ok(old) = fs::metadata(path) {
        // A change of owner clears the set-user-ID bit, so it comes first.
        copy_owner(&old, draft.as_file());
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}

/// Copies as much as the user may: only root can give a file away, but a member can give it a group.
#[cfg(unix)]
fn copy_owner(old: &fs::Metadata, new: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn copy_owner(_: &fs::Metadata, _: &File) {}

/// Makes a renaming outlast a power cut, unless the folder cannot be opened or its file system has
/// no such call.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}
