//! Outputs, which appear whole or not at all. Each is written under another name and then renamed, so an
//! older one outlasts a failure.

use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempDir, TempPath};

/// What the name of an unfinished output starts with. Only a killed program leaves one.
const UNFINISHED: &str = ".jink-part-";

/// A file in the making. It is thrown away unless it is [kept](Self::keep).
pub struct NewFile {
    /// Where it is, and where it goes. A pipe or a device is written as it is.
    staged: Option<(TempPath, PathBuf)>,
    failure: String,
}

impl NewFile {
    /// `what` names it in errors.
    pub fn create(path: &Path, what: &str) -> Result<(File, Self)> {
        let failure = format!("{}: cannot write the {what}", path.display());
        let (file, staged) = stage(path).context(failure.clone())?;
        Ok((file, Self { staged, failure }))
    }

    /// The context for an error in writing it.
    pub fn failure(&self) -> String {
        self.failure.clone()
    }

    /// All of it must have been flushed.
    pub fn keep(self) -> Result<()> {
        let Some((staged, place)) = self.staged else { return Ok(()) };
        staged.persist(place).map_err(io::Error::from).context(self.failure)
    }
}

fn stage(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let old = path.metadata().ok();
    let is_descriptor =
        ["/dev/fd", "/dev/stdout", "/dev/stderr"].iter().any(|name| path.starts_with(name));
    if old.is_some() {
        // A rename would get round a file's being read-only.
        let file = File::options().append(true).open(path)?;
        if is_descriptor || !file.metadata()?.is_file() {
            return Ok((file, None));
        }
    }
    let place = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| File::create_new(path);
    let staged =
        Builder::new().prefix(UNFINISHED).make_in(place.parent().unwrap_or(&place), create)?;
    old.map_or(Ok(()), |old| staged.as_file().set_permissions(old.permissions()))?;
    let (file, staged) = staged.into_parts();
    Ok((file, Some((staged, place))))
}

pub fn write_whole(path: &Path, what: &str, bytes: &[u8]) -> Result<()> {
    let (mut file, new) = NewFile::create(path, what)?;
    file.write_all(bytes).with_context(|| new.failure())?;
    new.keep()
}

/// A folder's contents in the making. They are thrown away unless they are [kept](Self::keep).
pub struct NewFolder {
    staged: TempDir,
    place: PathBuf,
}

impl NewFolder {
    /// With these folders inside it. It refuses one that holds anything, which could be lost.
    pub fn create(place: &Path, inside: &[&str]) -> Result<Self> {
        let is_nothing = |entry: fs::DirEntry| {
            entry.file_name().to_string_lossy().starts_with(UNFINISHED)
                || entry.path().read_dir().is_ok_and(|mut entries| entries.next().is_none())
        };
        let is_empty = place.read_dir().into_iter().flatten().flatten().all(is_nothing);
        ensure!(is_empty, "{}: this folder already holds files; name a new one", place.display());
        let create = || {
            fs::create_dir_all(place)?;
            let staged = Builder::new().prefix(UNFINISHED).tempdir_in(place)?;
            inside.iter().try_for_each(|name| fs::create_dir_all(staged.path().join(name)))?;
            anyhow::Ok(Self { staged, place: place.into() })
        };
        create().with_context(|| place.display().to_string())
    }

    /// Gives `write` the path to use for `name`.
    pub fn add<T, E: Into<anyhow::Error>>(
        &self,
        name: &str,
        write: impl FnOnce(PathBuf) -> Result<T, E>,
    ) -> Result<T> {
        let written = write(self.staged.path().join(name)).map_err(Into::into);
        written.with_context(|| self.place.join(name).display().to_string())
    }

    pub fn keep(self) -> Result<()> {
        let keep = || {
            let entries = self.staged.path().read_dir()?.collect::<io::Result<Vec<_>>>()?;
            entries
                .iter()
                .try_for_each(|entry| fs::rename(entry.path(), self.place.join(entry.file_name())))
        };
        keep().with_context(|| self.place.display().to_string())
    }
}

/// Fails if `path`, to which `what` is to be written, is one of the command's own `inputs`.
pub fn refuse_to_overwrite(path: &Path, inputs: &[impl AsRef<Path>], what: &str) -> Result<()> {
    let is_input = |target| {
        inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target))
    };
    ensure!(
        !path.canonicalize().is_ok_and(is_input),
        "{}: this is an input, and the {what} would overwrite it",
        path.display()
    );
    Ok(())
}
