//! The command as a process: its arguments, files, pipes, terminals and signals. What it makes of data is tested by
//! the cases in `corpus/`.
#![cfg(target_os = "linux")]

mod examples;
mod faults;
mod generate;
mod output;
mod sid;
mod stream;
mod terminal;
mod usage;

use std::fs;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use rustix::process::{Pid, Signal, kill_process};

const BINARY: &str = env!("CARGO_BIN_EXE_yangtze");

const MODULE: &str = "module m { yang-version 1.1; namespace urn:m; prefix m; feature f;
    import ietf-yang-metadata { prefix md; }  md:annotation note { type string; }
    leaf n { type uint8; }  leaf on { if-feature f; type uint8; }
    container c { list e { key k; leaf k { type string; } leaf-list v { type string; } } anydata any; } }";

const JSON: &str = "{\"m:n\":1}\n";
const XML: &str = "<n xmlns=\"urn:m\">1</n>\n";
const INVALID: &str = "{\"m:n\":256}\n";

/// A folder to run in, with the module in a folder of its own.
struct Folder {
    work: tempfile::TempDir,
    modules: tempfile::TempDir,
}

impl Folder {
    fn new() -> Self {
        let folder = Self { work: tempfile::tempdir().unwrap(), modules: tempfile::tempdir().unwrap() };
        fs::write(folder.modules.path().join("m.yang"), MODULE).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.work).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn prepared(&self, mut command: Command) -> Command {
        command.current_dir(&self.work).env("YANG_MODPATH", self.modules.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = self.prepared(Command::new(BINARY));
        command.args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        Ran::of(self.command(arguments).spawn().unwrap(), input.as_ref())
    }

    /// A shell script in which `$0` is the command.
    fn script(&self, script: &str) -> Command {
        let mut command = self.prepared(Command::new("sh"));
        command.args(["-c", script, BINARY]);
        command
    }

    fn shell(&self, script: &str) -> Ran {
        Ran::of(self.script(script).spawn().unwrap(), b"")
    }
}

struct Ran(Output);

impl Ran {
    fn of(mut child: Child, input: &[u8]) -> Self {
        let stdin = child.stdin.take();
        std::thread::scope(|scope| {
            // The command may end without reading it all.
            scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input)));
            Self(child.wait_with_output().unwrap())
        })
    }

    fn stdout(&self) -> &str {
        std::str::from_utf8(&self.0.stdout).unwrap()
    }

    fn stderr(&self) -> &str {
        std::str::from_utf8(&self.0.stderr).unwrap()
    }

    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.0.status.code(), Some(status), "{}", self.stderr());
        self
    }

    #[track_caller]
    fn says(self, part: &str) -> Self {
        assert!(self.stderr().contains(part), "{}", self.stderr());
        self
    }

    #[track_caller]
    fn prints(self, output: &str) -> Self {
        assert!(self.stdout() == output, "{:.500}\n{}", self.stdout(), self.stderr());
        self
    }
}

/// About 100 bytes for each entry, with the container and the list left open.
fn open_list(entries: usize) -> String {
    let entries: Vec<_> = (0..entries).map(|n| format!("{{\"k\":\"{n:0>90}\"}}")).collect();
    format!("{{\"m:c\":{{\"e\":[{}]", entries.join(","))
}

fn large_document() -> String {
    open_list(40_000) + "}}\n"
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn read_exactly(mut from: impl Read, length: usize) -> String {
    let mut bytes = vec![0; length];
    from.read_exact(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
