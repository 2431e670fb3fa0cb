//! What is measured against what, and the ratio that each comparison is meant to reach.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use tempfile::TempDir;
use yangtze::Format::{self, Cbor, CborSid, Json, Xml};
use yangtze::Options;
use yangtze_benches::jobs::{self, FORMATS, Job, pair};
use yangtze_benches::workload::{Document, Messages, Model, Outside};

use crate::Settings;
use crate::process::Call;
use crate::report::Target::{self, AtLeast, AtMost};
use crate::report::{Comparison, MB, MIB, Memory, Report, Throughput, figure};

struct Bench<'a> {
    settings: &'a Settings,
    folder: TempDir,
    report: Report,
}

pub(crate) fn everything(settings: &Settings) -> Result<Report> {
    let mut bench = Bench { settings, folder: tempfile::tempdir()?, report: Report::default() };
    bench.document(Model::Interfaces, 50.0, AtLeast(100.0))?;
    bench.document(Model::Routes, 50.0, AtLeast(70.0))?;
    bench.document(Model::Strings, 25.0, AtLeast(60.0))?;
    bench.threads()?;
    bench.messages()?;
    bench.lenient()?;
    bench.memory()?;
    Ok(bench.report)
}

impl Bench<'_> {
    fn scaled(&self, size: f64) -> u64 {
        (size * self.settings.scale).ceil() as u64
    }

    fn save(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        fs::write(&path, bytes)?;
        // Or the kernel would write it back later, on a core that is being measured.
        File::open(&path)?.sync_all()?;
        Ok(path)
    }

    fn generate(&self, model: Model, megabytes: f64) -> Result<PathBuf> {
        let path = self.folder.path().join("generated.json");
        model.generate(self.scaled(megabytes * MB), File::create(&path)?)?;
        Ok(path)
    }

    /// The median seconds of each of several things. They take turns, so that a slow spell of the machine hits all alike.
    fn medians<T>(&self, things: &mut [T], seconds: impl Fn(&mut T) -> Result<f64>) -> Result<Vec<f64>> {
        let mut times = vec![Vec::new(); things.len()];
        for _ in 0..self.settings.runs {
            for (thing, times) in things.iter_mut().zip(&mut times) {
                times.push(seconds(thing)?);
            }
        }
        times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
        Ok(times.iter().map(|times| times[times.len() / 2]).collect())
    }

    fn time_jobs(&self, jobs: &mut [Job]) -> Result<Vec<f64>> {
        self.medians(jobs, |job| Ok(job.time()?.as_secs_f64()))
    }

    fn describe(&mut self, name: &str, what: String) {
        eprintln!("measuring {name}: {what}");
        self.report.workloads.push((name.into(), what));
    }

    fn compare(
        &mut self,
        work: String,
        ours: f64,
        against: &str,
        theirs: Option<f64>,
        unit: &'static str,
        target: Target,
    ) {
        self.report.comparisons.push(Comparison { work, against: against.into(), unit, ours, theirs, target });
    }

    fn document(&mut self, model: Model, megabytes: f64, against_yanglint: Target) -> Result<()> {
        let (name, document) = (model.name(), Document::load(model, self.scaled(megabytes * MB))?);
        let size = |format| document.bytes(format).len() as f64 / MB;
        let sizes = FORMATS.map(|format| format!("{} MB as {format}", figure(size(format)))).join(", ");
        self.describe(name, format!("{}; {sizes}", document.origin));

        let mut peers = Vec::new();
        for (from, to) in [(Json, Xml), (Xml, Json)] {
            let (ours, theirs) = self.processes(&document, from, to)?;
            let theirs = theirs.map(|seconds| size(from) / seconds);
            let work = format!("{name}, {}, whole process, `-j 1`", pair(from, to));
            self.compare(work, size(from) / ours, "yanglint", theirs, "MB/s", against_yanglint);
            peers.extend(theirs.map(|rate| (format!("yanglint {}", pair(from, to)), rate)));
        }

        let pairs: Vec<_> = FORMATS.into_iter().flat_map(|from| FORMATS.map(|to| (from, to))).collect();
        let mut all = vec![jobs::tape(vec![document.bytes(Json)]), jobs::events(document.bytes(Xml))];
        for &(from, to) in &pairs {
            all.push(jobs::convert(&document, from, to)?);
        }
        let seconds = self.time_jobs(&mut all)?;
        let rates: Vec<_> = all.iter().zip(&seconds).map(|(job, seconds)| job.bytes as f64 / MB / seconds).collect();
        let rate = |name: &str| all.iter().zip(&rates).find(|(job, _)| job.name == name).map_or(0.0, |found| *found.1);
        for (from, to, peer, least) in [(Json, CborSid, jobs::TAPE, 1.5), (Xml, Json, jobs::EVENTS, 1.0)] {
            let ours = pair(from, to);
            self.compare(format!("{name}, {ours}"), rate(&ours), peer, Some(rate(peer)), "MB/s", AtLeast(least));
            peers.insert(0, (peer.into(), rate(peer)));
        }
        let entries = |from, to| rate(&pair(from, to)) / size(from) * document.digest.entries as f64;
        for cbor in [Cbor, CborSid] {
            let (work, back) = (format!("{name}, {}", pair(cbor, Json)), pair(Json, cbor));
            self.compare(work, entries(cbor, Json), &back, Some(entries(Json, cbor)), "entries/s", AtLeast(1.0));
        }
        let pairs = pairs.into_iter().map(|(from, to)| rate(&pair(from, to))).collect();
        self.report.throughput.push(Throughput { model: name, pairs, peers });
        Ok(())
    }

    /// Our seconds and yanglint's, from a file.
    fn processes(&self, document: &Document, from: Format, to: Format) -> Result<(f64, Option<f64>)> {
        let file = self.save(&format!("document.{from}"), document.bytes(from))?;
        let ours = Call::yangtze(&self.settings.yangtze, "convert", &document.modules, to, 1).on(&file);
        document.check(&ours.output()?)?;
        let yanglint = self.settings.yanglint.as_ref();
        let theirs = yanglint.map(|binary| Call::yanglint(binary, &document.modules, to)).transpose()?;
        let mut calls: Vec<_> = [ours].into_iter().chain(theirs.map(|call| call.on(&file))).collect();
        let seconds = self.medians(&mut calls, |call| call.seconds())?;
        Ok((seconds[0], seconds.get(1).copied()))
    }

    /// Compares two threads with one; `amount` is what one run gets through.
    fn speed_up(&mut self, work: &str, call: impl Fn(usize) -> Call, amount: f64, unit: &'static str) -> Result<()> {
        let mut calls = [call(1), call(2)];
        ensure!(calls[0].output()? == calls[1].output()?, "{work}: the output depends on the number of threads");
        let seconds = self.medians(&mut calls, |call| call.seconds())?;
        let work = format!("{work}, whole process, `-j 2`");
        self.compare(work, amount / seconds[1], "`-j 1`", Some(amount / seconds[0]), unit, AtLeast(1.6));
        Ok(())
    }

    fn threads(&mut self) -> Result<()> {
        let (modules, json) = match Outside::from_env("threads")? {
            Some(outside) => (outside.modules, outside.json.into()),
            None => (Model::Routes.modules(), self.generate(Model::Routes, 200.0)?),
        };
        let binary = &self.settings.yangtze;
        let xml = self.save("document.xml", &Call::yangtze(binary, "convert", &modules, Xml, 2).on(&json).output()?)?;
        let megabytes = |file| fs::metadata(file).map(|metadata| metadata.len() as f64 / MB);
        self.describe("threads", format!("{} MB as json over {}", figure(megabytes(&json)?), modules.names.join(", ")));
        for (from, file, to) in [(Json, &json, Xml), (Xml, &xml, Json)] {
            let call = |threads| Call::yangtze(binary, "convert", &modules, to, threads).on(file);
            self.speed_up(&format!("threads, {}", pair(from, to)), call, megabytes(file)?, "MB/s")?;
        }
        Ok(())
    }

    fn describe_messages(&mut self, name: &str, messages: &Messages) {
        let (count, modules) = (messages.lines.len(), messages.modules.names.join(", "));
        self.describe(name, format!("{count} messages of {} bytes over {modules}", messages.size() / count.max(1)));
    }

    fn messages(&mut self) -> Result<()> {
        let messages = Messages::standard(self.scaled(100_000.0) as usize)?;
        self.describe_messages("push", &messages);
        let count = messages.lines.len() as f64;
        let work = format!("push, {}", pair(Json, Cbor));
        let ours = jobs::convert_messages(&work, &messages, Options::new(Cbor))?;
        let seconds = self.time_jobs(&mut [ours, jobs::tape(messages.lines.iter().map(Vec::as_slice).collect())])?;
        #[cfg(feature = "libyang")]
        let libyang = Some(count / jobs::libyang_messages(&messages)?.time()?.as_secs_f64());
        #[cfg(not(feature = "libyang"))]
        let libyang = None;
        let (ours, tape) = (count / seconds[0], count / seconds[1]);
        self.compare(work.clone(), ours, "libyang json to xml", libyang, "messages/s", AtLeast(50.0));
        self.compare(work.clone(), ours, jobs::TAPE, Some(tape), "messages/s", AtLeast(1.0));

        let file = self.save("messages.jsonl", &[messages.lines.join(&b'\n'), vec![b'\n']].concat())?;
        let binary = &self.settings.yangtze;
        let call = |threads| Call::yangtze(binary, "stream", &messages.modules, Cbor, threads);
        let work = format!("{work}, `stream`");
        self.speed_up(&work, |threads| call(threads).on(&file), count, "messages/s")?;
        let peak = |times| call(2).measure(&vec![file.clone(); times]).map(|usage| usage.peak_bytes / MIB);
        let work = format!("{work} through a pipe, peak memory for {} messages", figure(count * 100.0));
        self.compare(work, peak(100)?, &format!("{} messages", figure(count)), Some(peak(1)?), "MiB", AtMost(1.2));
        Ok(())
    }

    fn lenient(&mut self) -> Result<()> {
        let mut messages = Messages::lenient(self.scaled(20_000.0) as usize)?;
        self.describe_messages("lenient", &messages);
        // A short capture is repeated, so that a run is long enough to time.
        let count = messages.lines.len().max(self.scaled(20_000.0) as usize);
        messages.lines = messages.lines.iter().cycle().take(count).cloned().collect();
        let twin = messages.converted(Options::default().lenient(true))?;
        let seconds = self.time_jobs(&mut [
            jobs::convert_messages("lenient", &messages, Options::new(Cbor).lenient(true))?,
            jobs::convert_messages("standard", &twin, Options::new(Cbor))?,
        ])?;
        let each = |seconds: f64| seconds * 1e6 / count as f64;
        let work = format!("lenient, {}", pair(Json, Cbor));
        self.compare(work, each(seconds[0]), "its standard twin", Some(each(seconds[1])), "µs/message", AtMost(1.2));
        Ok(())
    }

    fn memory(&mut self) -> Result<()> {
        /// Beyond this many megabytes yanglint takes minutes.
        const YANGLINT_LIMIT: f64 = 100.0;
        self.describe("memory", "generated interfaces, json to xml".into());
        let modules = Model::Interfaces.modules();
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for megabytes in [1.0, 10.0, 100.0, 1000.0] {
            let file = self.generate(Model::Interfaces, megabytes)?;
            let size = fs::metadata(&file)?.len() as f64;
            if let Some(binary) = self.settings.yanglint.as_ref().filter(|_| megabytes <= YANGLINT_LIMIT) {
                theirs.push((size, Call::yanglint(binary, &modules, Xml)?.on(&file).measure(&[])?.peak_bytes));
            }
            let call = Call::yangtze(&self.settings.yangtze, "convert", &modules, Xml, 2);
            ours.push((size, call.measure(&[file])?.peak_bytes));
        }
        self.report.memory =
            vec![Memory { program: "yangtze", points: ours }, Memory { program: "yanglint", points: theirs }];
        Ok(())
    }
}
