//! Everything that goes to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use yangtze::{Report, Schema};

/// Unlike `eprintln!`, this is one write, and no panic if standard error is closed.
pub(crate) fn say(text: impl Display) {
    let _ = io::stderr().write_all(format!("{}\n", text.to_string().trim_end()).as_bytes());
}

pub(crate) fn error(text: impl Display) {
    say(format_args!("error: {text}"));
}

/// A path for a message: its control characters cannot drive the terminal.
pub(crate) fn name_of(path: &Path) -> String {
    let shown = |character: char| match character.is_control() {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    path.to_string_lossy().chars().map(shown).collect()
}

/// What was skipped or repaired, a line for each kind.
pub(crate) fn notes(report: &Report) {
    report.to_string().lines().for_each(|line| say(format_args!("note: {line}")));
}

/// A vendor's modules can have hundreds of flaws, which someone who converts data cannot mend.
pub(crate) fn module_warnings(schema: &Schema) {
    const SHOWN: usize = 3;
    let warnings = schema.warnings();
    for warning in warnings.iter().take(SHOWN) {
        let file = warning.file().map(|file| format!("{}:", name_of(file))).unwrap_or_default();
        let line = warning.line().map(|line| format!("{line}:")).unwrap_or_default();
        say(format_args!("warning: {}", format!("{file}{line} {}", warning.message()).trim_start()));
    }
    if warnings.len() > SHOWN {
        say(format_args!("warning: {} more in the modules; `yangtze check` shows them", warnings.len() - SHOWN));
    }
}

/// A progress bar that appears only if the work takes a while, and is cleared when dropped.
pub(crate) struct Progress {
    appears_at: Option<Instant>,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(wanted: bool) -> Self {
        let appears_at = (wanted && io::stderr().is_terminal()).then(|| Instant::now() + Duration::from_millis(500));
        Self { appears_at, bar: OnceLock::new() }
    }

    /// `length` is that of the input, if known.
    pub(crate) fn show(&self, position: u64, length: Option<u64>) {
        if self.appears_at.is_none_or(|time| Instant::now() < time) {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let template = match length {
                Some(_) => "{wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left",
                None => "{spinner} {bytes}, {bytes_per_sec}",
            };
            let style = ProgressStyle::with_template(template).expect("the templates are well-formed");
            let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style);
            let bar = bar.with_position(position).with_finish(ProgressFinish::AndClear);
            // Otherwise the rate would count what was read before the bar appeared.
            bar.reset_eta();
            bar
        });
        bar.set_position(position);
    }

    /// Takes the bar off the screen while `print` runs.
    pub(crate) fn suspend(&self, print: impl FnOnce()) {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
