//! Files that a command writes. One is replaced whole, or stays as it was.

use super::failure::{Failure, Result, shown};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A place that has been found writable.
pub struct Target {
    path: PathBuf,
    place: Place,
}

enum Place {
    /// A regular file, or none yet, at the end of any symbolic links.
    File(PathBuf),
    /// A device, a pipe or an open descriptor, which renaming would not reach.
    Stream(File),
}

impl Target {
    /// Finds out, before any long work, whether `path` can be written. It may not be one of the
    /// `sources` that the command reads.
    pub fn new<'a>(path: &Path, sources: impl IntoIterator<Item = &'a Path>) -> Result<Target> {
        if super::program::is_dash(path) {
            return Err(Failure::usage("`-` cannot be written to here; name a file"));
        }
        let place = Place::find(path).map_err(|cause| Failure::io("write", path, cause))?;
        if let (Place::File(_), Ok(own)) = (&place, path.canonicalize())
            && sources.into_iter().any(|source| source.canonicalize().is_ok_and(|it| it == own))
        {
            let message = format!("{} is the program itself; name another file", shown(path));
            return Err(Failure::usage(message));
        }
        Ok(Target { path: path.into(), place })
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
        let buffered = |file: &File| {
            let mut writer = BufWriter::new(file);
            let result = fill(&mut writer)?;
            writer.flush().map(|()| result)
        };
        let written = match &self.place {
            Place::Stream(file) => buffered(file),
            Place::File(path) => draft_for(path).and_then(|draft| {
                let result = buffered(draft.as_file())?;
                draft.as_file().sync_all()?;
                draft.persist(path)?;
                Ok(result)
            }),
        };
        written.map_err(|cause| Failure::io("write", &self.path, cause))
    }
}

impl Place {
    fn find(path: &Path) -> io::Result<Place> {
        let open = || OpenOptions::new().append(true).open(path);
        match fs::metadata(path) {
            Ok(found) if !found.is_file() => return open().map(Place::Stream),
            // Renaming would get round a file's own permissions.
            Ok(_) => drop(open()?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        // A loop of links has failed above.
        let mut end = path.to_owned();
        while let Ok(next) = fs::read_link(&end) {
            if end.starts_with("/proc") || end.starts_with("/dev/fd") {
                return open().map(Place::Stream);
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

/// A new file beside `path`, with the permissions of the one that it is to replace. It is removed
/// when dropped.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let create = |draft: &Path| File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".ouro-").make_in(folder_of(path), create)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}
