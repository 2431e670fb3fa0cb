use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;

use super::Direction;

pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn enlarge_pipe(_: &File) {}

pub(crate) fn becomes_readable(_: &File) -> bool {
    true
}

pub(crate) fn patiently(
    file: &File,
    _: Direction,
    mut call: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    call(file)
}

pub(crate) fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

pub(crate) fn is_null_device(_: &Metadata) -> bool {
    false
}

pub(crate) fn may_append(_: &File) -> bool {
    true
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    if path.metadata()?.permissions().readonly() { Err(io::ErrorKind::PermissionDenied.into()) } else { Ok(()) }
}

pub(crate) fn inherit(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

pub(crate) fn create_new(path: &Path, _: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn create_nameless(_: &Path, _: bool) -> Option<File> {
    None
}

pub(crate) fn give_name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) mod signals {
    pub(crate) fn report_file_size_limit() {}
    pub(crate) fn defer() {}
    pub(crate) fn is_deferred() -> bool {
        false
    }
    pub(crate) fn obey_deferred() {}
    pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    pub(crate) fn remove_if_killed(_: Option<&std::path::Path>) {}
}
