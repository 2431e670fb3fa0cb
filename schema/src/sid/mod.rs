//! YANG Schema Item iDentifiers and their `.sid` files (RFC 9595).

mod file;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use table::{SidItem, SidStep, SidStepKind, SidTable};
