//! Measures yangtze and its peers in one run, prints Markdown tables and draws the chart.

mod chart;
mod measure;
mod process;
mod report;

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};
use clap::Parser;

/// Measures yangtze and its peers in one run, prints Markdown tables and draws the chart.
///
/// The variables BENCH_INTERFACES, BENCH_ROUTES, BENCH_STRINGS, BENCH_THREADS, BENCH_PUSH and BENCH_LENIENT replace
/// the generated workloads; see benches/README.md.
#[derive(Parser)]
struct Settings {
    /// The yangtze binary.
    #[arg(long, default_value = "target/release/yangtze")]
    yangtze: PathBuf,
    /// The yanglint binary; without it, its figures are left out.
    #[arg(long)]
    yanglint: Option<PathBuf>,
    /// Where to write the SVG chart.
    #[arg(long)]
    chart: Option<PathBuf>,
    /// Multiplies the size of every generated workload; 0.05 makes a quick trial.
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// How often each figure is measured; the median counts. libyang, the library, runs once.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
}

fn main() -> Result<()> {
    if let [_, first, program, args @ ..] = &env::args_os().collect::<Vec<_>>()[..]
        && first == process::OBSERVE
    {
        return process::observe(program, args);
    }
    let settings = Settings::parse();
    let report = measure::everything(&settings)?;
    print!("{report}");
    if let Some((path, throughput)) = settings.chart.zip(report.throughput.first()) {
        fs::write(&path, chart::draw(throughput, &report.memory)).with_context(|| format!("cannot write {path:?}"))?;
    }
    Ok(())
}
