use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Access, AtFlags, CWD, OFlags};

use super::Direction;

/// A standard stream as a plain file, free of std's line buffer and lock.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// A pipe's usual 64 KiB would make the two ends take turns. It is no fault if this is not a pipe, or not allowed.
pub(crate) fn enlarge_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}

/// Waits a moment for input. A fault counts as input, for the read to report.
pub(crate) fn becomes_readable(file: &File) -> bool {
    let moment = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    !matches!(poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&moment)), Ok(0) | Err(rustix::io::Errno::INTR))
}

/// Reads or writes as if the file blocked: a parent such as ssh may have left a shared pipe non-blocking.
pub(crate) fn patiently(
    file: &File,
    direction: Direction,
    mut call: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    let ready = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    loop {
        match call(file) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => _ = poll(&mut [PollFd::new(file, ready)], None),
            done => return done,
        }
    }
}

/// Whether both are the same regular file.
pub(crate) fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    one.is_file() && (one.dev(), one.ino()) == (other.dev(), other.ino())
}

pub(crate) fn is_null_device(metadata: &Metadata) -> bool {
    metadata.file_type().is_char_device()
        && Path::new("/dev/null").metadata().is_ok_and(|null| null.rdev() == metadata.rdev())
}

pub(crate) fn may_append(file: &File) -> bool {
    rustix::fs::fcntl_getfl(file).map_or(true, |flags| flags.contains(OFlags::APPEND))
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(path, Access::WRITE_OK)?)
}

/// Gives `file` the old file's mode and, as far as the user may, its owner and group.
pub(crate) fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    let has_owner = fchown(file, Some(old.uid()), Some(old.gid())).is_ok();
    let has_group = has_owner || fchown(file, None, Some(old.gid())).is_ok();
    // What the old group or owner was allowed must not pass to another.
    let allowed = match (has_owner, has_group) {
        (true, _) => 0o7777,
        (false, true) => 0o777,
        (false, false) => 0o707 | (old.mode() & 0o7) << 3,
    };
    let mode = old.mode() & allowed;
    if file.metadata()?.mode() & 0o7777 == mode { Ok(()) } else { file.set_permissions(Permissions::from_mode(mode)) }
}

fn mode(is_private: bool) -> u32 {
    if is_private { 0o600 } else { 0o666 }
}

pub(crate) fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(mode(is_private)).open(path)
}

/// A file in `folder` that has no name yet, and so is gone after any end of the process, SIGKILL included.
pub(crate) fn create_nameless(folder: &Path, is_private: bool) -> Option<File> {
    #[cfg(target_os = "linux")]
    let file = File::options().write(true).custom_flags(libc::O_TMPFILE).mode(mode(is_private)).open(folder).ok();
    #[cfg(not(target_os = "linux"))]
    let (file, _) = (None, (folder, is_private));
    file.filter(|file| link_to(file).exists())
}

pub(crate) fn give_name(nameless: &File, path: &Path) -> io::Result<()> {
    Ok(rustix::fs::linkat(CWD, link_to(nameless), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn link_to(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}
