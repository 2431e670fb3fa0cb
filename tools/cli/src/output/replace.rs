//! Replaces a file in one step, by renaming a new one over it.
//!
//! There is no fsync: readers and failed runs see the old file or the new one whatever happens to the process, and
//! waiting for the disk would take longer than the conversion.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::os::{self, signals};

pub(super) struct Replacement {
    target: PathBuf,
    old: Option<Metadata>,
    /// Only where the file system has no nameless files. Dropping it removes the file.
    temporary: Option<TempPath>,
}

impl Replacement {
    pub(super) fn begin(target: PathBuf, old: Option<Metadata>) -> io::Result<(File, Self)> {
        if old.is_some() {
            // A rename would not mind, but whoever made the file read-only does.
            os::check_writable(&target)?;
        }
        let replacement = Self { target, old, temporary: None };
        match os::create_nameless(replacement.folder(), replacement.old.is_some()) {
            Some(file) => Ok((file, replacement)),
            None => replacement.begin_named(),
        }
    }

    fn begin_named(mut self) -> io::Result<(File, Self)> {
        let is_private = self.old.is_some();
        signals::postponed(|| self.name(|path| os::create_new(path, is_private))).map(|file| (file, self))
    }

    pub(super) fn commit(mut self, file: &File) -> io::Result<()> {
        if let Some(old) = &self.old {
            os::inherit(file, old)?;
        }
        signals::postponed(|| {
            if self.temporary.is_none() {
                self.name(|path| os::give_name(file, path))?;
            }
            self.temporary.take().map_or(Ok(()), |path| path.persist(&self.target).map_err(|failed| failed.error))
        })
    }

    fn folder(&self) -> &Path {
        self.target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Has `create` make a file under an unused name beside the target.
    fn name<T>(&mut self, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<T> {
        let (created, path) = tempfile::Builder::new().prefix(".yangtze-").make_in(self.folder(), create)?.into_parts();
        signals::remove_if_killed(Some(&path));
        self.temporary = Some(path);
        Ok(created)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        self.temporary = None;
        signals::remove_if_killed(None);
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    /// The command's own tests take the nameless way wherever the system has it.
    #[test]
    fn a_named_temporary_file_is_renamed_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();
        for (commits, content) in [(false, "old"), (true, "new")] {
            let replacement = Replacement { target: target.clone(), old: target.metadata().ok(), temporary: None };
            let (mut file, replacement) = replacement.begin_named().unwrap();
            file.write_all(b"new").unwrap();
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
            if commits {
                replacement.commit(&file).unwrap()
            } else {
                drop(replacement)
            }
            assert_eq!(fs::read_to_string(&target).unwrap(), content);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }
}
