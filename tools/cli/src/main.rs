//! The `yangtze` command.

mod args;
mod commands;
mod console;
mod failure;
mod input;
mod os;
mod output;

use std::process::ExitCode;

use clap::Parser;

/// Converts YANG-modelled data among XML, JSON (RFC 7951) and CBOR (RFC 9254), streaming
#[derive(Parser)]
#[command(name = "yangtze", version, after_help = AFTER_HELP, args_override_self = true, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Examples:
  yangtze convert -p modules dump.xml -o dump.json
  tail -f updates.jsonl | yangtze stream -p modules -f cbor > updates.cbors
  yangtze check -p modules example-device.yang running.xml

Exit status: 0 done, 1 the data or a module is refused, 2 wrong usage, 3 an I/O failure.";

fn main() -> ExitCode {
    let command = Cli::parse().command;
    os::signals::report_file_size_limit();
    let status = command.run().map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS);
    os::signals::obey_deferred();
    status
}
