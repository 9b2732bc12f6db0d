//! Replaces several files together, or none of them.
//!
//! New content goes to a draft beside its file. Only when all drafts are on the disk do they take
//! the files' names, and if one cannot, those before it are undone.

use super::{failure, fault};
use crate::base::Result;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Changes that have not been made yet. Dropping it removes the drafts.
#[derive(Default)]
pub(super) struct Replacement {
    /// Each file with its draft, or with none if it is to be removed.
    changes: Vec<(PathBuf, Option<PathBuf>)>,
}

/// The new content of a file.
pub(super) struct Draft<'a> {
    path: &'a Path,
    out: BufWriter<File>,
}

impl Draft<'_> {
    pub(super) fn put(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes()).map_err(|cause| failure("write", self.path, &cause))
    }
}

/// A new empty file in the folder of `path`, where renaming is atomic.
fn scratch(path: &Path) -> io::Result<(PathBuf, File)> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = path.with_file_name(format!(".markov-{}-{count}.tmp", std::process::id()));
        match File::create_new(&name) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            other => return other.map(|file| (name, file)),
        }
    }
}

/// The permissions of the file at `path`, if there is one; an error if it must not be replaced.
fn replaceable(path: &Path) -> Result<Option<fs::Permissions>> {
    match fs::metadata(path) {
        Ok(old) if !old.is_file() => {
            Err(fault(path, "it is not a plain file; choose another name"))
        }
        Ok(old) if old.permissions().readonly() => Err(fault(path, "the file is read-only")),
        Ok(old) => Ok(Some(old.permissions())),
        Err(_) => Ok(None),
    }
}

impl Replacement {
    /// Drafts the content of `path`. A link to a file stays a link.
    pub(super) fn write(
        &mut self,
        path: &Path,
        content: impl FnOnce(&mut Draft<'_>) -> Result<()>,
    ) -> Result<()> {
        let failed = |cause: io::Error| failure("write", path, &cause);
        let permissions = replaceable(path)?;
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (name, file) = scratch(&target).map_err(failed)?;
        self.changes.push((target, Some(name)));
        permissions.map_or(Ok(()), |old| file.set_permissions(old)).map_err(failed)?;
        let mut draft = Draft { path, out: BufWriter::with_capacity(1 << 16, file) };
        content(&mut draft)?;
        draft.out.flush().and_then(|()| draft.out.get_ref().sync_data()).map_err(failed)
    }

    pub(super) fn remove(&mut self, path: &Path) -> Result<()> {
        replaceable(path)?;
        self.changes.push((path.to_owned(), None));
        Ok(())
    }

    pub(super) fn commit(self) -> Result<()> {
        // Each file that was changed, and where its old content is.
        let mut done: Vec<(&Path, Option<PathBuf>)> = Vec::new();
        let outcome = self.changes.iter().enumerate().try_for_each(|(index, (path, draft))| {
            // Nothing can fail after the last rename, so that file is never missing.
            let needs_backup = index + 1 < self.changes.len() || draft.is_none();
            let mut change = || {
                if needs_backup {
                    done.push((path, set_aside(path)?));
                }
                draft.as_ref().map_or(Ok(()), |draft| fs::rename(draft, path))
            };
            change().map_err(|cause| failure("replace", path, &cause))
        });
        for (path, backup) in done.into_iter().rev() {
            // A backup that cannot be put back stays where it is, so nothing is lost.
            let _ = match (&outcome, backup) {
                (Ok(()), Some(backup)) => fs::remove_file(backup),
                (Ok(()), None) => Ok(()),
                (Err(_), Some(backup)) => fs::rename(backup, path),
                (Err(_), None) => fs::remove_file(path),
            };
        }
        outcome
    }
}

/// Moves the file at `path`, if there is one, to a new name.
fn set_aside(path: &Path) -> io::Result<Option<PathBuf>> {
    if !path.exists() {
        return Ok(None);
    }
    let (backup, _) = scratch(path)?;
    fs::rename(path, &backup).inspect_err(|_| drop(fs::remove_file(&backup)))?;
    Ok(Some(backup))
}

impl Drop for Replacement {
    fn drop(&mut self) {
        for draft in self.changes.iter().filter_map(|(_, draft)| draft.as_ref()) {
            let _ = fs::remove_file(draft);
        }
    }
}

/// Gives the file at `path` this content, or leaves it as it was. This is for the command line.
pub fn replace_file(path: &Path, text: &str) -> Result<()> {
    let mut replacement = Replacement::default();
    replacement.write(path, |draft| draft.put(text))?;
    replacement.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_at_the_last_rename_undoes_the_others() {
        let folder = std::env::temp_dir().join(format!("markov-replace-{}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        let [old, stale, new, blocked] = ["a", "b", "c", "d"].map(|name| folder.join(name));
        [&old, &stale].iter().for_each(|path| fs::write(path, "before").unwrap());
        let mut replacement = Replacement::default();
        replacement.remove(&stale).unwrap();
        for path in [&old, &new, &blocked] {
            replacement.write(path, |draft| draft.put("after")).unwrap();
        }
        fs::create_dir(&blocked).unwrap();
        assert!(replacement.commit().is_err());
        assert_eq!([&old, &stale].map(|path| fs::read_to_string(path).unwrap()), ["before"; 2]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
        fs::remove_dir_all(folder).unwrap();
    }
}
