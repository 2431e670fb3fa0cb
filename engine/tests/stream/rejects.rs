use yangtze::stream::{Converter, Refusal, RejectsWriter};
use yangtze::{ErrorKind, Options};

use crate::{Trickle, convert, limited, schema};

/// One entry of each kind. Such files must stay readable, so this one is never changed.
const VERSION_1: &[u8] = include_bytes!("version-1.rejects");

fn keep(refusals: &[Refusal]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = RejectsWriter::new(&mut file).unwrap();
    refusals.iter().for_each(|refusal| writer.write("a \"b\"\n", refusal).unwrap());
    file
}

#[test]
fn version_1_is_read() {
    for size in [1, usize::MAX] {
        let outcome = convert(Options::default().lenient(true), Trickle(VERSION_1, size));
        let records = [r#"{"m:t":{"n":1}}"#, r#"{"m:t":{"n":2,"s":"é"}}"#, r#"{"m:t":{"n":10}}"#];
        assert_eq!(outcome.records.lines().collect::<Vec<_>>(), records);
        assert_eq!(outcome.refusals.iter().map(Refusal::number).collect::<Vec<_>>(), [4]);
    }
}

#[test]
fn an_entry_has_the_number_the_cause_and_the_bytes() {
    let message = "{\"m:t\":\r\n  {\"n\": 256}}";
    let refusals = convert(Options::default(), format!("{{}}\n\n{message}\n").as_bytes()).refusals;
    let file = String::from_utf8(keep(&refusals)).unwrap();
    let [version, header, rest] = file.splitn(3, '\n').collect::<Vec<_>>()[..] else { panic!("{file}") };
    assert_eq!((version, rest), ("yangtze-rejects 1", &*format!("{message}\n")));
    let facts = r#"{"length":22,"whole":true,"number":2,"offset":4,"line":3,"source":"a \"b\"\u000a","#;
    let cause = r#""error-tag":"invalid-value","path":"/m:t/n","value":"256","cause":""#;
    assert!(header.starts_with(&format!("{facts}{cause}")) && header.ends_with("\"}"), "{header}");
}

#[test]
fn what_was_refused_can_be_converted_later() {
    let inputs: [&[u8]; 4] = [
        b"{\"t\":{\"s\":\"\\u00e9\"}}",
        b"\n#6\n<t><s>\n#10\n\xc3\xa9</s></t>\n##\n",
        b"<?xml version='1.0' encoding='latin1'?><t xmlns='urn:m'/><t><s>\xe9</s></t>",
        b"\xa1\x61t\xa1\x61s\x62\xc3\xa9",
    ];
    let files = inputs.map(|input| keep(&convert(Options::default(), input).refusals)).concat();
    let again = keep(&convert(Options::default(), &files[..]).refusals);
    assert_eq!(convert(Options::default().lenient(true), &again[..]).records, "{\"m:t\":{\"s\":\"é\"}}\n".repeat(4));
}

#[test]
fn the_start_of_an_oversized_message_is_not_taken_for_the_message() {
    let file = keep(&convert(limited(18), &b"<t xmlns='urn:m'>\n<n>1</n></t>"[..]).refusals);
    let outcome = convert(Options::default(), &file[..]);
    assert!(outcome.records.is_empty());
    assert!(outcome.refusals[0].error().message().contains("whole message"));
}

#[test]
fn a_later_version_is_refused() {
    let mut converter = Converter::new(&schema(), Options::default()).unwrap();
    let error = converter.run(&b"yangtze-rejects 2\n{}\n"[..], Vec::new(), |_| Ok(())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Syntax);
    assert!(error.message().contains("version"));
}
