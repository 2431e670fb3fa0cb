//! Shell completions and the manual page, made from the same definitions as `--help`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::Cli;
use crate::failure::Failure;
use crate::output::Output;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  yangtze completions bash > ~/.local/share/bash-completion/completions/yangtze")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "yangtze", &mut script);
        Output::save(None, &script)
    }
}

/// Print the manual page
#[derive(Args)]
#[command(after_help = "Examples:\n  yangtze man | man -l -\n  yangtze man convert > yangtze-convert.1")]
pub(crate) struct Man {
    /// The command to describe, such as "convert" or "sid generate" [default: yangtze itself]
    command: Vec<String>,
}

impl Man {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let command = self.command.iter().try_fold(&root, |parent, name| {
            parent.find_subcommand(name).ok_or_else(|| Failure::usage(format_args!("there is no command {name:?}")))
        })?;
        let mut page = Vec::new();
        let source = concat!("yangtze ", env!("CARGO_PKG_VERSION"));
        clap_mangen::Man::new(command.clone()).source(source).render(&mut page)?;
        Output::save(None, &page)
    }
}
