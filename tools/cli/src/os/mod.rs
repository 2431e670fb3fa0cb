//! What differs among operating systems. Away from Unix, each function does the least that is still right.

#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
pub(crate) mod signals;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub(crate) use portable::*;
#[cfg(unix)]
pub(crate) use unix::*;

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Read,
    Write,
}
