use std::io::{self, Read, Write};
use std::sync::mpsc;

use proptest::proptest;
use yangtze::stream::{Converter, Refusal, Splitter};
use yangtze::{ErrorKind, NoteKind, Options, Transcoder};

use crate::{Trickle, any_stream, convert, limited, schema, seeded};

fn facts(refusal: &Refusal) -> (u64, u64, Vec<u8>, String) {
    (refusal.number(), refusal.offset(), refusal.bytes().to_vec(), refusal.error().to_string())
}

/// Several batches. Of each thousand lines, one is outside its type, one is cut short, and one has an unknown node.
fn long_stream() -> String {
    let line = |n: usize| match n % 1000 {
        300 => "{\"m:t\":{\"n\":256}}\n".to_owned(),
        600 => "{\"m:t\":\n".to_owned(),
        900 => format!("{{\"m:t\":{{\"ghost{n}\":1}}}}\n"),
        _ => format!("{{\"m:t\":{{\"s\":\"{n:0>60}\"}}}}\n"),
    };
    (1..=20_000).map(line).collect()
}

#[test]
fn threads_and_reads_change_nothing() {
    let input = long_stream();
    let options = || Options::default().skip_unknown(true);
    let one = convert(options(), input.as_bytes());
    assert_eq!((one.summary.messages, one.summary.records, one.summary.refused), (20_000, 19_960, 40));
    assert_eq!(one.report.count(NoteKind::UnknownNode), 20);
    assert!(one.refusals.iter().all(|refusal| refusal.line() == Some(refusal.number())));
    for (threads, size) in [(2, usize::MAX), (7, 4099), (3, 50)] {
        let many = convert(options().threads(threads), Trickle(input.as_bytes(), size));
        assert!(many.records == one.records);
        assert!(many.refusals.iter().map(facts).eq(one.refusals.iter().map(facts)));
        assert!(many.refusals.iter().map(Refusal::line).eq(one.refusals.iter().map(Refusal::line)));
        assert_eq!((many.summary, &many.report), (one.summary, &one.report));
    }
}

#[test]
fn stopping_counts_nothing_after_the_refusal() {
    let input = long_stream();
    for threads in [1, 4] {
        let mut converter = Converter::new(&schema(), Options::default().skip_unknown(true).threads(threads)).unwrap();
        let mut records = Vec::new();
        let stop_late = |refusal: Refusal| if refusal.number() == 15_300 { Err(refusal.into_error()) } else { Ok(()) };
        let error = converter.run(input.as_bytes(), &mut records, stop_late).unwrap_err();
        assert!(error.to_string().contains("<message 15300>:1:"), "{error}");
        assert!(records.ends_with(b"015299\"}}\n"));
        assert_eq!((converter.summary().messages, converter.summary().refused), (15_300, 31));
        assert_eq!(converter.report().count(NoteKind::UnknownNode), 15);
    }
}

#[test]
fn inputs_are_numbered_apart_and_counted_together() {
    let mut converter = Converter::new(&schema(), Options::default()).unwrap();
    let (mut records, mut numbers) = (Vec::new(), Vec::new());
    for input in ["{}\n{\"m:x\":1}", "<x xmlns='urn:m'/><hello xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'/>"] {
        let keep = |refusal: Refusal| {
            numbers.push(refusal.number());
            Ok(())
        };
        converter.run(input.as_bytes(), &mut records, keep).unwrap();
    }
    assert_eq!((numbers, records), (vec![2, 1], b"{}\n".to_vec()));
    assert_eq!(converter.summary().to_string(), "4 messages in, 1 out, 2 refused");
}

#[test]
fn each_message_may_declare_its_encoding() {
    let message = |declaration: &str, text: &[u8]| {
        [declaration.as_bytes(), b"<t xmlns='urn:m'><s>", text, b"</s></t>\n"].concat()
    };
    let latin = message("<?xml version='1.0' encoding='ISO-8859-1'?>", b"\xe9");
    let unicode = message("<?xml version='1.0'?>", "é".as_bytes());
    let ascii = message("<?xml version='1.0' encoding='US-ASCII'?>", b"\xe9");
    let outcome = convert(Options::default(), &[&latin[..], &message("", b"\xe9"), &ascii, &unicode].concat()[..]);
    assert_eq!(outcome.records, "{\"m:t\":{\"s\":\"é\"}}\n".repeat(3));
    assert_eq!(outcome.refusals[0].error().kind(), ErrorKind::Encoding);

    // An editor saved it again as UTF-16, and left the declaration.
    let saved: Vec<u8> = [0xff, 0xfe].into_iter().chain(latin.iter().flat_map(|&byte| [byte, 0])).collect();
    assert_eq!(convert(Options::default(), &saved[..]).records, "{\"m:t\":{\"s\":\"é\"}}\n");
}

/// Before each read but the first, waits for all the records that are due.
struct Lockstep {
    pieces: std::vec::IntoIter<Vec<u8>>,
    due: usize,
    written: mpsc::Receiver<usize>,
}

impl Read for Lockstep {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.due > 0 {
            self.due -= self.written.recv_timeout(std::time::Duration::from_secs(60)).expect("a record was held back");
        }
        let piece = self.pieces.next().unwrap_or_default();
        self.due = piece.iter().filter(|&&byte| byte == b'}').count();
        (&piece[..]).read(buffer)
    }
}

struct LineCounter(mpsc::Sender<usize>);

impl Write for LineCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        assert!(bytes.ends_with(b"\n"));
        self.0.send(bytes.iter().filter(|&&byte| byte == b'\n').count()).unwrap();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn records_are_written_when_the_input_pauses() {
    let burst = format!("{{{}}}\n", " ".repeat(1022 - 1)).repeat(128).into_bytes();
    for threads in [1, 3] {
        let pieces =
            vec![b"{}".to_vec(), burst.clone(), burst.clone(), b"{}\n{".to_vec(), b"}".to_vec(), burst.clone()];
        let (sender, written) = mpsc::channel();
        let mut converter = Converter::new(&schema(), Options::default().threads(threads)).unwrap();
        let input = Lockstep { pieces: pieces.into_iter(), due: 0, written };
        converter.run(input, LineCounter(sender), |refusal| Err(refusal.into_error())).unwrap();
        assert_eq!(converter.summary().records, 3 + 3 * 128);
    }
}

#[test]
fn a_failed_read_keeps_the_records_before_it() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let mut converter = Converter::new(&schema(), Options::default()).unwrap();
    let mut records = Vec::new();
    let error =
        converter.run(b"{}\n{\"m:".chain(Failing), &mut records, |refusal| Err(refusal.into_error())).unwrap_err();
    assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::ConnectionReset);
    assert_eq!(records, b"{}\n");
}

#[test]
fn a_panic_on_one_thread_ends_the_others() {
    let input = long_stream();
    let run = || {
        let mut converter = Converter::new(&schema(), Options::default().threads(3)).unwrap();
        converter.run(input.as_bytes(), io::sink(), |refusal| if refusal.number() < 5000 { Ok(()) } else { panic!() })
    };
    assert!(std::panic::catch_unwind(run).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    /// The converter guesses where JSON messages end; the splitter never does.
    #[test]
    fn the_converter_agrees_with_the_splitter((input, limit) in any_stream(), size in 1..400usize) {
        let mut transcoder = Transcoder::new(&schema(), limited(limit)).unwrap();
        let mut splitter = Splitter::new(&limited(limit));
        splitter.push(&input);
        splitter.finish();
        let (mut records, mut refusals) = (Vec::new(), Vec::new());
        while let Some(message) = splitter.next_message().unwrap() {
            if let Err(error) = transcoder.convert_record(&message, &mut records) {
                refusals.push(facts(&Refusal::new(&message, error)));
            }
        }
        let outcome = convert(limited(limit), Trickle(&input, size));
        assert_eq!(outcome.records.as_bytes(), records, "{}", input.escape_ascii());
        assert_eq!(outcome.refusals.iter().map(facts).collect::<Vec<_>>(), refusals, "{}", input.escape_ascii());
    }
}
