//! Finding the module files in folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::SchemaError;
use crate::error::Result;

/// The module that a file's name promises, if it is the name of a module file.
pub(super) fn promised_module(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(name);
    let stem = name.strip_suffix(".yang").or(name.strip_suffix(".yin"))?;
    stem.split('@').next()
}

/// The files of some folders, in an order that does not depend on the file system.
#[derive(Default)]
pub(crate) struct Listing {
    pub files: Vec<PathBuf>,
    /// Keeps a folder from being listed twice, and symbolic links from leading in circles.
    seen: HashSet<PathBuf>,
}

impl Listing {
    /// Adds the files in `root` and below that are `wanted`. Hidden and unreadable subfolders are passed over.
    pub(crate) fn add_tree(&mut self, root: &Path, wanted: fn(&Path) -> bool) -> Result<()> {
        let mut pending = self.list(root, wanted).map_err(|error| SchemaError::io(root, &error))?;
        while let Some(folder) = pending.pop() {
            pending.extend(self.list(&folder, wanted).unwrap_or_default());
        }
        Ok(())
    }

    /// Adds the files in `folder` itself, and gives its subfolders in reverse order.
    pub(crate) fn list(&mut self, folder: &Path, wanted: fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
        let (mut subfolders, first) = (Vec::new(), self.files.len());
        if !self.seen.insert(folder.canonicalize()?) {
            return Ok(subfolders);
        }
        for entry in fs::read_dir(folder)?.flatten() {
            let path = entry.path();
            let kind = match entry.file_type() {
                Ok(kind) if kind.is_symlink() => fs::metadata(&path).map(|target| target.file_type()),
                kind => kind,
            };
            match kind {
                Ok(kind) if kind.is_file() && wanted(&path) => self.files.push(path),
                Ok(kind) if kind.is_dir() && !entry.file_name().as_encoded_bytes().starts_with(b".") => {
                    subfolders.push(path);
                }
                _ => {}
            }
        }
        self.files[first..].sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        subfolders.sort_unstable_by(|a, b| b.cmp(a));
        Ok(subfolders)
    }
}

pub(crate) fn is_module_file(path: &Path) -> bool {
    promised_module(path).is_some()
}
