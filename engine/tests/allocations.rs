//! A warm transcoder allocates nothing for a message.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::path::Path;

use yangtze::stream::Splitter;
use yangtze::{Format, Options, Schema, Transcoder};

const DEVICE: &str = include_str!("../../corpus/device/device.json");
const UPDATES: &str = include_str!("../../corpus/push/updates.jsonl");
/// Keys after their siblings, an annotation after its leaf, and escapes: all that must be held back or copied.
const UNTIDY: &str = r#"{"example-device:interfaces":{"interface":[
    {"description":"\u00e9\n","@description":{"example-device:comment":"late"},"mtu":1500,"name":"eth0"}]}}"#;

thread_local! {
    /// For each thread, since tests run side by side.
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes on to the system's allocator. The provided `realloc` and `alloc_zeroed` call `alloc`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System.alloc` above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// `round` must allocate at first, which shows that the count works, and then no more.
fn assert_settles(what: &str, mut round: impl FnMut()) {
    let mut allocations_in = |rounds| {
        let before = ALLOCATIONS.get();
        (0..rounds).for_each(|_| round());
        ALLOCATIONS.get() - before
    };
    assert_ne!(allocations_in(5), 0, "{what}");
    assert_eq!(allocations_in(20), 0, "{what}");
}

fn schema() -> Schema {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    Schema::builder()
        .path(corpus.join("device"))
        .path(corpus.join("push"))
        .sid_path(corpus.join("device"))
        .build()
        .unwrap()
}

/// The JSON documents in another format.
fn encoded(schema: &Schema, format: Format, documents: &[&str]) -> Vec<Vec<u8>> {
    let mut transcoder = Transcoder::new(schema, Options::new(format)).unwrap();
    let encode = |document: &&str| {
        let mut output = Vec::new();
        match format {
            Format::Json => output.extend(document.as_bytes()),
            _ => transcoder.convert(document.as_bytes(), &mut output).unwrap(),
        }
        output
    };
    documents.iter().map(encode).collect()
}

/// Calls `check` with a new transcoder and its input, for each pair of encodings.
fn for_each_pair(check: impl Fn(&str, &mut Transcoder, &[Vec<u8>])) {
    let schema = schema();
    let all: Vec<_> = UPDATES.lines().chain([DEVICE, UNTIDY]).collect();
    let formats = [Format::Xml, Format::Json, Format::Cbor, Format::CborSid];
    for (from, to) in formats.into_iter().flat_map(|from| formats.map(|to| (from, to))) {
        // Only the device's modules have SIDs.
        let documents = if [from, to].contains(&Format::CborSid) { &[DEVICE] } else { &all[..] };
        let mut transcoder = Transcoder::new(&schema, Options::new(to)).unwrap();
        check(&format!("{from} to {to}"), &mut transcoder, &encoded(&schema, from, documents));
    }
}

#[test]
fn whole_messages() {
    for_each_pair(|pair, transcoder, messages| {
        let mut output = Vec::new();
        assert_settles(pair, || {
            output.clear();
            messages.iter().for_each(|message| transcoder.convert(message, &mut output).unwrap());
        });
    });
}

#[test]
fn pushed_pieces() {
    for_each_pair(|pair, transcoder, messages| {
        let mut output = Vec::new();
        assert_settles(pair, || {
            output.clear();
            for message in messages {
                message.chunks(200).for_each(|piece| transcoder.push(piece, &mut output).unwrap());
                transcoder.finish(&mut output).unwrap();
            }
        });
    });
}

#[test]
fn events_with_their_keys() {
    for_each_pair(|pair, transcoder, messages| {
        let visitor = |event: yangtze::Event<'_>| {
            if let yangtze::Event::Leaf { path, .. } = event {
                black_box(path.keys().map(black_box).count() + path.nodes().count());
            }
        };
        assert_settles(pair, || messages.iter().for_each(|message| transcoder.visit(message, visitor).unwrap()));
    });
}

#[test]
fn lenient_and_skipped_input_from_a_splitter() {
    let options = Options::new(Format::Cbor).lenient(true).skip_unknown(true);
    let mut splitter = Splitter::new(&options);
    let mut transcoder = Transcoder::new(&schema(), options).unwrap();
    let input = UPDATES.replace("\"5120\"", "5120").replace("\"id\":7", "\"id\":7,\"vendor\":{\"a\":[1]}");
    let mut output = Vec::new();
    assert_settles("a stream", || {
        output.clear();
        splitter.push(input.as_bytes());
        while let Some(message) = splitter.next_message().unwrap() {
            assert!(transcoder.convert_record(&message, &mut output).unwrap());
        }
    });
    assert_eq!(transcoder.report().iter().count(), 2);
}

#[test]
fn a_refusal_does_not_cool_the_transcoder() {
    for_each_pair(|pair, transcoder, messages| {
        let (message, mut output) = (&messages[0], Vec::new());
        assert_settles(pair, || {
            output.clear();
            transcoder.convert(message, &mut output).unwrap();
        });
        transcoder.convert(&message[..message.len() - 5], &mut output).unwrap_err();
        let before = ALLOCATIONS.get();
        output.clear();
        transcoder.convert(message, &mut output).unwrap();
        assert_eq!(ALLOCATIONS.get(), before, "{pair}");
    });
}
