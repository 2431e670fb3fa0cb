//! Why a command did not succeed, and the exit status for that.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use yangtze::schema::{SchemaError, SchemaErrorKind};
use yangtze::{Error, ErrorKind};

use crate::console;

#[derive(Clone, Copy, Debug)]
enum Status {
    Done = 0,
    Refused = 1,
    Usage = 2,
    Io = 3,
}

#[derive(Debug)]
pub(crate) struct Failure {
    status: Status,
    message: Option<String>,
}

impl Failure {
    /// The data or a module is refused, and the faults were printed already.
    pub(crate) const REPORTED: Self = Self { status: Status::Refused, message: None };

    /// Whoever reads the output has had enough, as `head` does.
    const CLOSED_PIPE: Self = Self { status: Status::Done, message: None };

    pub(crate) fn refused(message: impl Display) -> Self {
        Self { status: Status::Refused, message: Some(message.to_string()) }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self { status: Status::Usage, message: Some(message.to_string()) }
    }

    pub(crate) fn io(message: impl Display) -> Self {
        Self { status: Status::Io, message: Some(message.to_string()) }
    }

    /// An error of the library while it was reading the input called `name`.
    pub(crate) fn in_input(error: Error, name: &str) -> Self {
        match error.kind() {
            ErrorKind::Io | ErrorKind::Usage | ErrorKind::Schema => error.into(),
            _ => error.in_file(name).into(),
        }
    }

    /// Whether nothing went wrong, although the work ended early.
    pub(crate) fn is_quiet_end(&self) -> bool {
        matches!(self.status, Status::Done)
    }

    /// Prints the message now, for a command that has more to say after it.
    pub(crate) fn printed(mut self) -> Self {
        if let Some(message) = self.message.take() {
            console::error(message);
        }
        self
    }

    pub(crate) fn report(self) -> ExitCode {
        ExitCode::from(self.printed().status as u8)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            _ if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) => Self::CLOSED_PIPE,
            ErrorKind::Io => Self::io(error),
            ErrorKind::Usage => Self::usage(error),
            _ => Self::refused(error),
        }
    }
}

impl From<SchemaError> for Failure {
    fn from(error: SchemaError) -> Self {
        if error.kind() == SchemaErrorKind::Io { Self::io(error) } else { Self::refused(error) }
    }
}

/// A failed write to an [`Output`](crate::output::Output), whose errors carry its name.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::CLOSED_PIPE,
            _ => Self::io(format_args!("cannot write the output: {error}")),
        }
    }
}

/// The same error, saying which file it is about.
pub(crate) fn naming(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {error}"))
}
