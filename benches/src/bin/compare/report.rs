//! The figures of one run, and their Markdown tables.

use std::fmt::{self, Display};

use yangtze_benches::jobs::FORMATS;

pub(crate) const MB: f64 = 1e6;
pub(crate) const MIB: f64 = 1_048_576.0;

/// The ratio that a comparison is meant to reach.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// One of our figures beside another.
pub(crate) struct Comparison {
    pub(crate) work: String,
    pub(crate) against: String,
    pub(crate) unit: &'static str,
    pub(crate) ours: f64,
    /// None if the peer was not available.
    pub(crate) theirs: Option<f64>,
    pub(crate) target: Target,
}

/// Megabytes of input a second on one model.
pub(crate) struct Throughput {
    pub(crate) model: &'static str,
    /// By input and then by output, both in the order of `FORMATS`.
    pub(crate) pairs: Vec<f64>,
    pub(crate) peers: Vec<(String, f64)>,
}

/// One program's peak memory, as bytes of input and bytes of memory.
pub(crate) struct Memory {
    pub(crate) program: &'static str,
    pub(crate) points: Vec<(f64, f64)>,
}

#[derive(Default)]
pub(crate) struct Report {
    /// Each workload's name and description.
    pub(crate) workloads: Vec<(String, String)>,
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) throughput: Vec<Throughput>,
    pub(crate) memory: Vec<Memory>,
}

/// Three significant digits, or all before the point, with thousands separated.
pub(crate) fn figure(value: f64) -> String {
    let decimals = [99.95, 9.995].iter().filter(|&&limit| value < limit).count();
    let mut text = format!("{value:.decimals$}");
    if decimals == 0 {
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert(at, ',');
        }
    }
    text
}

impl Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { work, against, unit, .. } = self;
        write!(f, "| {work} | {} {unit} | {against} | ", figure(self.ours))?;
        let ratio = self.theirs.map(|theirs| self.ours / theirs);
        let (target, met) = match self.target {
            Target::AtLeast(least) => (format!("≥ {least}"), ratio >= Some(least)),
            Target::AtMost(most) => (format!("≤ {most}"), ratio <= Some(most)),
        };
        match self.theirs.zip(ratio) {
            Some((theirs, ratio)) => {
                write!(
                    f,
                    "{} {unit} | {} | {target} | {} |",
                    figure(theirs),
                    figure(ratio),
                    if met { "yes" } else { "no" }
                )
            }
            None => write!(f, "not measured | | {target} | |"),
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "| workload | what it is |\n| --- | --- |")?;
        self.workloads.iter().try_for_each(|(name, what)| writeln!(f, "| {name} | {what} |"))?;

        writeln!(f, "\n| work | yangtze | against | its figure | ratio | target | met |")?;
        writeln!(f, "| --- | ---: | --- | ---: | ---: | ---: | --- |")?;
        self.comparisons.iter().try_for_each(|comparison| writeln!(f, "{comparison}"))?;

        let columns = FORMATS.map(|to| format!("to {to}")).join(" | ");
        writeln!(f, "\n| MB/s of input, one thread | {columns} |\n| --- |{}", " ---: |".repeat(FORMATS.len()))?;
        for Throughput { model, pairs, .. } in &self.throughput {
            for (from, rates) in FORMATS.iter().zip(pairs.chunks(FORMATS.len())) {
                let rates: Vec<_> = rates.iter().map(|&rate| figure(rate)).collect();
                writeln!(f, "| {model}, from {from} | {} |", rates.join(" | "))?;
            }
        }

        writeln!(f, "\n| program | input, MB | peak memory, MiB |\n| --- | ---: | ---: |")?;
        for Memory { program, points } in &self.memory {
            for (input, peak) in points {
                writeln!(f, "| {program} | {} | {} |", figure(input / MB), figure(peak / MIB))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_rounded_and_grouped() {
        assert_eq!([1.234, 9.999, 99.99, 1234.4, 1234567.0].map(figure), ["1.23", "10.0", "100", "1,234", "1,234,567"]);
    }

    #[test]
    fn a_missed_or_unmeasured_target_is_not_met() {
        let row = |theirs, target| {
            Comparison { work: "w".into(), against: "p".into(), unit: "s", ours: 3.0, theirs, target }.to_string()
        };
        assert!(row(Some(2.0), Target::AtLeast(1.5)).ends_with("| 1.50 | ≥ 1.5 | yes |"));
        assert!(row(Some(2.0), Target::AtLeast(1.6)).ends_with("| no |"));
        assert!(row(Some(2.0), Target::AtMost(1.2)).ends_with("| no |"));
        assert!(row(None, Target::AtMost(1.2)).ends_with("not measured | | ≤ 1.2 | |"));
    }
}
