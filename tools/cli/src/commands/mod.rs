//! One module for each command.

mod check;
mod convert;
mod generate;
mod manual;
mod sid;
mod stream;
mod tree;

use clap::Subcommand;

use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Convert(convert::Convert),
    Stream(stream::Stream),
    Check(check::Check),
    Generate(generate::Generate),
    Tree(tree::Tree),
    Sid(sid::Sid),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Convert(command) => command.run(),
            Self::Stream(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Tree(command) => command.run(),
            Self::Sid(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}
