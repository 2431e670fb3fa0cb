use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use crate::{Folder, INVALID, JSON, Ran, XML, read_exactly, send};

#[test]
fn a_refusal_says_which_message_and_where() {
    let folder = Folder::new();
    folder.write("in", [JSON, "\n\n", INVALID, JSON].concat());
    let stopped = folder.run("stream in", "").exits(1).prints(JSON);
    stopped.says("message 2 (line 4 of in)").says("--on-error skip").says("2 messages in, 1 out, 1 refused");
    folder.run("stream in in --on-error skip -o out", "").exits(1).says("6 messages in, 4 out, 2 refused");
    assert_eq!(folder.read("out"), JSON.repeat(4));
    assert_eq!(folder.run("stream -q", JSON).exits(0).stderr(), "");
}

#[test]
fn rejects_can_be_fed_back() {
    let folder = Folder::new();
    let lax = "{\"m:n\":\"1\"}\n".repeat(100);
    let first = folder.run("stream --rejects kept", [&lax, JSON, INVALID].concat()).exits(1).prints(JSON);
    assert_eq!(first.stderr().matches("error: ").count(), 10);
    folder.run("stream kept --lenient -f xml --rejects still", "").exits(1).prints(&XML.repeat(100));
    assert!(folder.read("still").ends_with(INVALID));
}

#[test]
fn rejects_overwrite_no_input_or_output() {
    let folder = Folder::new();
    folder.write("kept", INVALID);
    for arguments in
        ["kept --rejects ./kept", "--rejects kept < kept", "--rejects kept -o kept", "--rejects new -o ./new"]
    {
        folder.shell(&format!(r#""$0" stream {arguments}"#)).exits(2).says("--rejects");
    }
    folder.run("stream absent --rejects kept", "").exits(3);
    assert_eq!((folder.read("kept"), folder.names()), (INVALID.into(), vec!["kept".into()]));
}

#[test]
fn a_live_input_is_followed_and_does_not_delay_a_stop() {
    let folder = Folder::new();
    let mut child = folder.command("stream -j 3 -f xml").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // The long burst starts the other threads, one of which then waits in a read.
    for count in [1, 30_000, 1] {
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(JSON.repeat(count).as_bytes()).unwrap());
            assert!(read_exactly(child.stdout.as_mut().unwrap(), count * XML.len()) == XML.repeat(count));
        });
    }
    stdin.write_all(INVALID.as_bytes()).unwrap();
    Ran::of(child, b"").exits(1).says("message 30003");
}

#[test]
fn an_interrupt_leaves_only_whole_records() {
    let folder = Folder::new();
    folder.write("in", JSON.repeat(1_000_000));
    let mut child = folder.command("stream in -f xml -j 2").spawn().unwrap();
    let mut stdout = child.stdout.take().unwrap();
    // Nobody reads on until the signal is sent, so it finds the command in or before a write that the pipe cannot take.
    let start = read_exactly(&mut stdout, 5);
    send(&child, Signal::TERM);
    let records = start + &io::read_to_string(stdout).unwrap();
    let count = records.len() / XML.len();
    assert!(records == XML.repeat(count) && count < 1_000_000);
    let ran = Ran::of(child, b"").says(&format!("{count} out"));
    assert_eq!(ran.0.status.signal(), Some(Signal::TERM.as_raw()));
}
