use std::fs;
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use crate::{Folder, JSON, Ran, large_document, open_list, read_exactly, send};

#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::new();
    folder.write("in", JSON).write("bad", "{\"m:x\":1}");
    for command in ["convert in", "stream in", "man"] {
        folder.shell(&format!(r#""$0" {command} > /dev/full"#)).exits(3).says("No space left");
    }
    folder.run("stream bad --rejects /dev/full", "").exits(3).says("rejects");
    folder.shell(r#""$0" convert bad 2> /dev/full"#).exits(1);
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("in", large_document()).write("out", "old").write("out.gz", "old");
    for arguments in ["convert in -o out", "convert in -o out.gz", "stream in -o out"] {
        folder.shell(&format!(r#"ulimit -f 8; "$0" {arguments}"#)).exits(3).says("out").says("too large");
    }
    assert_eq!([folder.read("out"), folder.read("out.gz")], ["old", "old"]);
    assert_eq!(folder.names(), ["in", "out", "out.gz"]);
}

#[test]
fn an_output_that_cannot_be_made_is_named() {
    let folder = Folder::new();
    folder.run("convert -o absent/out", JSON).exits(3).says("absent/out");
    folder.run("convert -o .", JSON).exits(3).says("directory");
    folder.run("convert -o absent/", JSON).exits(3).says("absent/");
    assert!(folder.names().is_empty());
}

#[test]
fn a_signal_in_mid_write_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("out", "old");
    for (command, input) in [("convert", open_list(40_000)), ("stream", JSON.repeat(200_000))] {
        for signal in [Signal::TERM, Signal::KILL] {
            let mut child = folder.command(&format!("{command} -f xml -o out")).spawn().unwrap();
            let mut stdin = child.stdin.take().unwrap();
            // This is more than a pipe holds, so the command is under way when it returns.
            stdin.write_all(input.as_bytes()).unwrap();
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
            assert_eq!((folder.read("out"), folder.names()), ("old".into(), vec!["out".into()]));
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    let mut child = folder.script(r#"trap '' HUP; exec "$0" stream"#).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(JSON.as_bytes()).unwrap();
    assert_eq!(read_exactly(child.stdout.as_mut().unwrap(), JSON.len()), JSON);
    send(&child, Signal::HUP);
    Ran::of(child, JSON.as_bytes()).exits(0).prints(JSON);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    for (command, input) in [("convert", large_document()), ("stream", JSON.repeat(400_000))] {
        let mut child = folder.command(command).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(Ran::of(child, input.as_bytes()).exits(0).stderr(), "");
    }
}

#[test]
fn a_non_blocking_pipe_is_waited_for() {
    let (folder, document) = (Folder::new(), large_document());
    let ((input, mut feed), (mut result, output)) = (io::pipe().unwrap(), io::pipe().unwrap());
    rustix::fs::fcntl_setfl(&input, rustix::fs::OFlags::NONBLOCK).unwrap();
    rustix::fs::fcntl_setfl(&output, rustix::fs::OFlags::NONBLOCK).unwrap();
    let child = folder.command("convert").stdin(input).stdout(output).spawn().unwrap();
    let bytes = document.clone().into_bytes();
    let feeder = std::thread::spawn(move || bytes.chunks(1000).try_for_each(|piece| feed.write_all(piece)));
    assert!(io::read_to_string(&mut result).unwrap() == document);
    feeder.join().unwrap().unwrap();
    Ran::of(child, b"").exits(0);
}

#[test]
fn a_read_error_is_reported() {
    let folder = Folder::new();
    for command in ["convert", "stream", "check"] {
        // Standard input is open, but for writing.
        folder.shell(&format!(r#""$0" {command} - 0> in"#)).exits(3).says("<stdin>");
    }
}

#[test]
fn a_damaged_archive_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out", "old");
    for (archive, name) in [("in.gz", "gzip"), ("in.zst", "zstd")] {
        folder.run(&format!("convert -o {archive}"), large_document()).exits(0);
        let whole = fs::read(folder.path(archive)).unwrap();
        let mut corrupt = whole.clone();
        *corrupt.last_mut().unwrap() ^= 1;
        for damaged in [&whole[..whole.len() / 2], &whole[..whole.len() - 1], &corrupt] {
            folder.run("convert -o out", damaged).exits(1).says(name);
            folder.run("stream -o out --on-error skip", damaged).exits(1).says(name);
            assert_eq!(folder.read("out"), "old");
        }
    }
}

#[test]
fn output_that_must_wait_needs_the_temporary_folder() {
    let folder = Folder::new();
    let values = format!("\"{}\",", "v".repeat(1000)).repeat(10_000);
    let key_last = format!("{{\"m:c\":{{\"e\":[{{\"v\":[{values}\"\"],\"k\":\"a\"}}]}}}}");
    fs::create_dir(folder.path("temporary")).unwrap();
    folder.write("out", "old");
    folder.run("convert -f xml -o out --temp-dir absent", &key_last).exits(3).says("absent");
    folder.run("convert -f xml -o out --max-spill-size 1M", &key_last).exits(1).says("--max-spill-size");
    assert_eq!(folder.read("out"), "old");
    folder.run("convert -f xml -o out --temp-dir temporary", &key_last).exits(0);
    assert!(folder.read("out").starts_with("<c xmlns=\"urn:m\"><e><k>a</k><v>"));
    assert_eq!(fs::read_dir(folder.path("temporary")).unwrap().count(), 0);
}

#[test]
fn a_temporary_folder_that_vanishes_costs_no_data() {
    let folder = Folder::new();
    let values = format!("\"{}\",", "v".repeat(1000)).repeat(10_000);
    let (start, end) = (format!("{{\"m:c\":{{\"e\":[{{\"v\":[{values}"), format!("{values}\"\"],\"k\":\"a\"}}]}}}}"));
    let expected = folder.run("convert -f xml", [&*start, &end].concat()).exits(0);
    fs::create_dir(folder.path("temporary")).unwrap();
    let mut child = folder.command("convert -f xml -j 1 -o out --temp-dir temporary").spawn().unwrap();
    // By the end of this write, more has been read than stays in memory.
    child.stdin.as_mut().unwrap().write_all(start.as_bytes()).unwrap();
    fs::remove_dir(folder.path("temporary")).unwrap();
    Ran::of(child, end.as_bytes()).exits(0);
    assert!(folder.read("out") == expected.stdout());
}

#[test]
fn a_full_temporary_folder_leaves_the_old_file() {
    let folder = Folder::new();
    let values = format!("\"{}\",", "v".repeat(1000)).repeat(10_000);
    folder.write("in", format!("{{\"m:c\":{{\"e\":[{{\"v\":[{values}\"\"],\"k\":\"a\"}}]}}}}")).write("out", "old");
    let ran = folder.shell(r#"ulimit -f 1000; "$0" convert in -f xml -o out --temp-dir ."#);
    ran.exits(3).says("temporary").says("too large");
    assert_eq!((folder.read("out"), folder.names()), ("old".into(), vec!["in".into(), "out".into()]));
}
