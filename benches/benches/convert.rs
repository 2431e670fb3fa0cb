//! Every pair of encodings on each model, and push updates, beside the peers.

use std::time::Duration;

use anyhow::Result;
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use yangtze::{Format, Options};
use yangtze_benches::jobs::{self, FORMATS, Job};
use yangtze_benches::workload::{Document, Messages, Model};

const DOCUMENT_SIZE: u64 = 8_000_000;
const MESSAGES: usize = 2_000;

fn add(group: &mut BenchmarkGroup<WallTime>, elements: usize, job: Result<Job>) {
    let mut job = job.expect("the job gives the right answer");
    group.throughput(Throughput::ElementsAndBytes { elements: elements as u64, bytes: job.bytes as u64 });
    group.bench_function(job.name.clone(), |bencher| {
        bencher.iter_custom(|runs| (0..runs).map(|_| job.time().expect("the job gives the same answer")).sum());
    });
}

fn documents(criterion: &mut Criterion) {
    for model in Model::ALL {
        let document = Document::load(model, DOCUMENT_SIZE).expect("the workload loads");
        let mut group = criterion.benchmark_group(model.name());
        group.sampling_mode(SamplingMode::Flat);
        let mut add = |job| add(&mut group, document.digest.entries, job);
        for from in FORMATS {
            FORMATS.into_iter().for_each(|to| add(jobs::convert(&document, from, to)));
        }
        add(Ok(jobs::tape(vec![document.bytes(Format::Json)])));
        add(Ok(jobs::events(document.bytes(Format::Xml))));
        #[cfg(feature = "libyang")]
        for from in [Format::Json, Format::Xml] {
            add(jobs::libyang_document(&document, from));
        }
    }
}

fn push_updates(criterion: &mut Criterion) {
    let json = Messages::standard(MESSAGES).expect("the workload loads");
    let mut group = criterion.benchmark_group("push");
    group.sampling_mode(SamplingMode::Flat);
    let count = json.lines.len();
    for (from, to) in [
        (Format::Json, Format::Cbor),
        (Format::Json, Format::Xml),
        (Format::Xml, Format::Json),
        (Format::Cbor, Format::Json),
    ] {
        let input = json.converted(Options::new(from)).expect("the messages convert");
        add(&mut group, count, jobs::convert_messages(&jobs::pair(from, to), &input, Options::new(to)));
    }
    add(&mut group, count, Ok(jobs::tape(json.lines.iter().map(Vec::as_slice).collect())));
    #[cfg(feature = "libyang")]
    add(&mut group, count, jobs::libyang_messages(&json));

    let lenient = Messages::lenient(MESSAGES).expect("the workload loads");
    let twin = lenient.converted(Options::default().lenient(true)).expect("the messages convert");
    let (count, options) = (twin.lines.len(), Options::new(Format::Cbor));
    add(&mut group, count, jobs::convert_messages("lenient input", &lenient, options.clone().lenient(true)));
    add(&mut group, count, jobs::convert_messages("its standard twin", &twin, options));
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_millis(1500));
    targets = documents, push_updates
}
criterion_main!(benches);
