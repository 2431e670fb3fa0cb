use std::fs::File;
use std::io::{Read, Write};
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::{Folder, JSON, Ran};

/// The screen's end and the program's end.
fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let program = rustix::fs::open(ptsname(&screen, Vec::new()).unwrap(), flags, Mode::empty()).unwrap();
    (screen.into(), program.into())
}

fn shown(mut screen: File) -> String {
    let mut bytes = Vec::new();
    // A terminal ends with an error, not with an empty read.
    let _ = screen.read_to_end(&mut bytes);
    String::from_utf8(bytes).unwrap().replace('\r', "")
}

#[test]
fn text_is_indented_and_cbor_is_refused() {
    let folder = Folder::new();
    for (arguments, status, text) in [("", 0, "{\n  \"m:n\": 1\n}\n"), ("--compact", 0, JSON), ("-f cbor", 2, "")] {
        let (screen, program) = terminal();
        let child = folder.command(&format!("convert {arguments}")).stdout(program).spawn().unwrap();
        Ran::of(child, JSON.as_bytes()).exits(status);
        assert_eq!(shown(screen), text);
    }
}

#[test]
fn a_long_conversion_shows_its_progress() {
    let (folder, (screen, program)) = (Folder::new(), terminal());
    let child = folder.command("convert").env("TERM", "xterm").stderr(program).spawn().unwrap();
    let mut stdin = child.stdin.as_ref().unwrap();
    // More than a pipe holds, so that the pause falls within the conversion.
    stdin.write_all(&vec![b' '; 2 << 20]).unwrap();
    std::thread::sleep(Duration::from_millis(700));
    Ran::of(child, JSON.as_bytes()).exits(0).prints(JSON);
    assert!(shown(screen).contains("2.00 MiB"));
}
