//! Hostile sizes. Each test runs in a process of its own, with 2 GiB of address space and ten seconds of processor time.
//!
//! Size a test to need under two seconds in a debug build, so that only a fault reaches the cap, also on a slow machine.
#![cfg(target_os = "linux")]

mod linear;
mod refusals;
mod wide;

use std::process::Command;
use std::{env, thread};

use yangtze::{Error, Format, Limits, Options, Schema, Transcoder};
use yangtze_fuzz::NAMED;

/// Runs the calling test again under the caps. Processor time, unlike the clock's, does not depend on other processes.
fn capped(test: impl FnOnce()) {
    const INSIDE: &str = "YANGTZE_TEST_CAPPED";
    if env::var_os(INSIDE).is_some() {
        return test();
    }
    let name = thread::current().name().expect("a test's thread has its name").to_owned();
    let child = Command::new("sh")
        .args(["-c", r#"ulimit -v 2097152 && ulimit -t 10 && exec "$@""#, "sh"])
        .arg(env::current_exe().unwrap())
        .args(["--exact", &name, "--nocapture"])
        .env(INSIDE, "1")
        .output()
        .unwrap();
    let [results, said] = [&child.stdout, &child.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(child.status.success() && results.contains("1 passed"), "{}\n{said}", child.status);
}

fn limited(format: Format, change: impl FnOnce(&mut Limits)) -> Options {
    let mut limits = Limits::default();
    change(&mut limits);
    Options::new(format).limits(limits)
}

fn convert_with(schema: &Schema, options: &Options, input: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    Transcoder::new(schema, options.clone())?.convert(input.as_ref(), &mut output).map(|()| output)
}

fn convert(options: &Options, input: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    convert_with(&NAMED, options, input)
}

/// A schema of one module, `m`.
fn module(body: &str) -> Schema {
    let text = format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}");
    Schema::builder().source(text).module("m").build().unwrap()
}

fn each(numbers: impl Iterator<Item = usize>, separator: &str, text: impl Fn(usize) -> String) -> String {
    numbers.map(text).collect::<Vec<_>>().join(separator)
}

/// Compares without printing megabytes.
#[track_caller]
fn assert_gives(result: Result<Vec<u8>, Error>, expected: impl AsRef<[u8]>) {
    let (output, expected) = (result.unwrap(), expected.as_ref());
    let at = output.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let near = |bytes: &[u8]| bytes[at.saturating_sub(60)..bytes.len().min(at + 60)].escape_ascii().to_string();
    assert_eq!(near(&output), near(expected), "at byte {at}");
}
