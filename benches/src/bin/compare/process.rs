//! Timing a whole process and reading its peak memory.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, io};

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use yangtze::Format;
use yangtze_benches::Modules;

/// The first argument that makes this program the observer of another.
pub(crate) const OBSERVE: &str = "--observe";

/// What one run of a process took.
pub(crate) struct Usage {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: f64,
}

/// A command line to measure.
pub(crate) struct Call(Vec<OsString>);

impl Call {
    pub(crate) fn yangtze(binary: &Path, command: &str, modules: &Modules, to: Format, threads: usize) -> Self {
        let options = [command, "-f", &to.to_string(), "-j", &threads.to_string()].map(OsString::from);
        Self([binary.into()].into_iter().chain(options).chain(modules.yangtze_args()).collect())
    }

    pub(crate) fn yanglint(binary: &Path, modules: &Modules, to: Format) -> Result<Self> {
        // Without -i it refuses models, such as OpenConfig's, whose defaults are identities of imported modules.
        let options = ["-Q", "-D", "-i", "-t", "get", "-f", &to.to_string()].map(OsString::from);
        Ok(Self([binary.into()].into_iter().chain(options).chain(modules.yanglint_args()?).collect()))
    }

    pub(crate) fn on(mut self, file: &Path) -> Self {
        self.0.push(file.into());
        self
    }

    /// The output of an untimed run.
    pub(crate) fn output(&self) -> Result<Vec<u8>> {
        finish(Command::new(&self.0[0]).args(&self.0[1..]).output()?)
    }

    /// Runs the command with its output discarded, and with these files piped to it in turn.
    pub(crate) fn measure(&self, piped: &[PathBuf]) -> Result<Usage> {
        // A child's peak memory starts at its parent's, and this process holds whole documents. So a fresh one observes.
        let mut observer = Command::new(env::current_exe()?);
        observer.arg(OBSERVE).args(&self.0).env("TZ", "UTC0");
        let mut observer = observer.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let mut pipe = observer.stdin.take().context("no pipe")?;
        let fed = piped.iter().try_for_each(|path| io::copy(&mut File::open(path)?, &mut pipe).map(drop));
        drop(pipe);
        let report = String::from_utf8(finish(observer.wait_with_output()?)?)?;
        fed?;
        let (seconds, peak_bytes) = report.trim().split_once(' ').context("the observer said nothing")?;
        Ok(Usage { seconds: seconds.parse()?, peak_bytes: peak_bytes.parse()? })
    }

    pub(crate) fn seconds(&self) -> Result<f64> {
        Ok(self.measure(&[])?.seconds)
    }
}

fn finish(output: std::process::Output) -> Result<Vec<u8>> {
    ensure!(output.status.success(), "{}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

/// Runs a command and prints its seconds and peak bytes.
pub(crate) fn observe(program: &OsString, args: &[OsString]) -> Result<()> {
    let start = Instant::now();
    let status = Command::new(program).args(args).stdout(Stdio::null()).status();
    let seconds = start.elapsed().as_secs_f64();
    let status = status.with_context(|| format!("cannot run {program:?}"))?;
    ensure!(status.success(), "{program:?} {args:?}: {status}");
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    println!("{seconds} {}", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * unit);
    Ok(())
}
