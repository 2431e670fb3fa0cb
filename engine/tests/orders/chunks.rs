//! One list on several threads: the bytes, the refusal and the report are those of one thread.

use yangtze::{ErrorKind, Format, NoteKind, Options, Tuning};
use yangtze_fuzz::{Door, Outcome};

use crate::{FORMATS, convert, each, transcoder};

const ENTRIES: usize = 300;

/// Compares threads, chunk sizes and doors with the plain walk, and gives its outcome for JSON.
fn check(input: impl AsRef<[u8]>, options: impl Fn(Format) -> Options) -> Outcome {
    let input = input.as_ref();
    let base = Tuning { hold: 200, ..Tuning::default() };
    let [json, ..] = FORMATS.map(|format| {
        let plain = options(format).tuning(Tuning { predict: false, vector: false, ..base });
        let expected = Door::Slice.convert(&mut transcoder(plain), input);
        for (threads, chunk_size, read_size, door) in [
            (2, 37, 4096, Door::Slice),
            (3, 256, 100, Door::Pipe(61)),
            (8, 701, 1 << 16, Door::File(1 << 16)),
            (4, 1500, 333, Door::Push(5000)),
        ] {
            let tuning = Tuning { chunk_size, read_size, ..base };
            let got = door.convert(&mut transcoder(options(format).tuning(tuning).threads(threads)), input);
            got.assert_same(&expected, format_args!("to {format}, {threads} threads, {tuning:?}, {door:?}"));
        }
        expected
    });
    json
}

/// Checks compact JSON, and the same data indented and in each other encoding.
fn check_each_form(json: &str) {
    let forms = FORMATS
        .map(Options::new)
        .into_iter()
        .chain([Format::Json, Format::Xml].map(|format| Options::new(format).pretty(true)));
    for form in forms {
        assert!(check(convert(json, form), Options::new).output() == Some(json.as_bytes()));
    }
}

/// A list two levels down, with more after it.
fn boxes_json(entry: impl Fn(usize) -> String) -> String {
    format!(
        r#"{{"lab:store":{{"shelf":[{{"id":1,"box":[{}],"name":"n"}},{{"id":2}}],"label":"end"}}}}"#,
        each(ENTRIES, ",\n", entry)
    )
}

fn boxes_xml(entry: impl Fn(usize) -> String) -> String {
    format!(
        "<store xmlns='urn:lab'><shelf><id>1</id>{}<name>n</name></shelf><label>end</label></store>",
        each(ENTRIES, "\n", entry)
    )
}

#[test]
fn a_list_at_any_depth() {
    check_each_form(&format!(
        r#"{{"lab:row":[{}],"lab:top":1}}"#,
        each(ENTRIES, ",", |n| format!(r#"{{"id":{},"text":"{n}"}}"#, n % 256))
    ));
    check_each_form(&boxes_json(|n| format!(r#"{{"row":1,"tag":"{n}","item":["a","b"]}}"#)).replace('\n', ""));
}

#[test]
fn many_lists_that_each_span_chunks() {
    let shelf = |id| {
        format!(
            r#"{{"id":{id},"box":[{}]}}"#,
            each(1 + id * 37 % 60, ",", |n| format!(r#"{{"row":{id},"tag":"{n}"}}"#))
        )
    };
    check_each_form(&format!(r#"{{"lab:store":{{"shelf":[{}]}}}}"#, each(12, ",", shelf)));
}

#[test]
fn nested_lists_that_look_like_the_outer_one() {
    let addresses = |n: usize| {
        let list = |ip| each(1 + n % 4, ",", |_| format!(r#"{{"ip":"{ip}","prefix-length":{}}}"#, n % 32));
        format!(r#""example-device-ip:ipv4":{{"address":[{}]}}"#, list("192.0.2.1"))
    };
    let interfaces = each(100, ",", |n| format!(r#"{{"name":"e{n}",{}}}"#, addresses(n)));
    check_each_form(&format!(r#"{{"example-device:interfaces":{{"interface":[{interfaces}]}}}}"#));

    // The same list again, inside the anydata that follows it, and a third time after that.
    let rows = |text| format!(r#""lab:row":[{}]"#, each(100, ",", |n| format!(r#"{{"id":{n},"text":"{text}"}}"#)));
    check_each_form(&format!(
        r#"{{{},"lab:store":{{"any":{{{},"lab:store":{{"any":{{{}}}}}}}}}}}"#,
        rows("a"),
        rows("b"),
        rows("c")
    ));
}

#[test]
fn skipped_content_that_looks_like_entries() {
    let options = |format| Options::new(format).skip_unknown(true);
    let json =
        boxes_json(|n| format!(r#"{{"row":1,"tag":"{n}","x":[{}]}}"#, [r#"{"row":2,"tag":"false"}"#; 3].join(",\n")));
    let xml = boxes_xml(|n| {
        format!("<box><row>1</row><tag>{n}</tag><x>{}</x></box>", "<box><row>2</row><tag>false</tag></box>\n".repeat(3))
    });
    for input in [json, xml] {
        let (output, report) = check(input, options).0.unwrap();
        assert!(!String::from_utf8(output).unwrap().contains("false"));
        assert_eq!(report.count(NoteKind::UnknownNode), ENTRIES as u64);
    }
}

#[test]
fn strings_that_look_like_boundaries() {
    let decoys = [r#"\"},{\"row\":2,\"tag\":\"x"#, "},{", r"\\", "</tag></box><box><row>2</row><tag>", "¢crow ctag"];
    check_each_form(
        &boxes_json(|n| format!(r#"{{"row":1,"tag":"{}"}}"#, decoys[n % 5].repeat(n % 4))).replace('\n', ""),
    );

    // A byte string can hold whole entries.
    let entry = b"\xa2\x64name\x61a\x6apublic-key\x58\x30";
    let user = [&entry[..], b"\xa1\x64name\x61b".repeat(6).as_slice()].concat();
    let cbor = [b"\xa1\x75example-device:system\xa1\x64user\x98\xc8", user.repeat(200).as_slice()].concat();
    let json = String::from_utf8(check(cbor, Options::new).0.unwrap().0).unwrap();
    assert_eq!((json.matches(r#""name":"a""#).count(), json.matches(r#""name""#).count()), (200, 200));
}

#[test]
fn comments_cdata_and_instructions_that_hold_entries() {
    let decoy = "</box>\n<box><row>2</row><tag>false</tag></box>\n<box>".repeat(3);
    let xml = boxes_xml(|n| match n % 4 {
        0 => format!("<box><row>1</row><tag>{n}</tag></box><!--{decoy}-->"),
        1 => format!("<box><row>1</row><tag>{n}</tag><item><![CDATA[{decoy}]]></item></box>"),
        2 => format!("<box><?p {decoy}?><row>1</row><tag>{n}</tag></box>"),
        _ => format!("<box><row>1</row><tag>{n}</tag></box>"),
    });
    let json = String::from_utf8(check(xml, Options::new).0.unwrap().0).unwrap();
    assert_eq!(json.matches(r#""row":"#).count(), ENTRIES);
}

#[test]
fn a_prefix_that_changes_its_meaning_between_lists() {
    let bins = "<bin><shape>p:square</shape><colour>red</colour><weight>1</weight></bin>".repeat(100);
    let xml = format!(
        "<store xmlns='urn:lab' xmlns:p='urn:lab'>{bins}<any><store xmlns:p='urn:lab:more'>{bins}</store></any>{bins}</store>"
    );
    let json = String::from_utf8(check(xml, Options::new).0.unwrap().0).unwrap();
    assert_eq!(["\"lab:square", "\"lab-more:square"].map(|name| json.matches(name).count()), [200, 100]);
}

#[test]
fn entries_that_must_wait() {
    let late_keys = boxes_json(|n| {
        format!(r#"{{"item":[{}],"tag":"{n}","row":1}}"#, vec![r#""0123456789""#; 1 + n % 30].join(","))
    });
    assert_eq!(check(late_keys, Options::new).refusal(), None);
    let interleaved =
        each(ENTRIES, "", |n| format!("<log><line>{n}</line></log>{}", if n % 70 == 9 { "<tag>t</tag>" } else { "" }));
    assert_eq!(check(format!("<store xmlns='urn:lab'>{interleaved}</store>"), Options::new).refusal(), None);
}

#[test]
fn the_first_fault_is_the_one_reported() {
    for first in [0, 150, ENTRIES - 1] {
        let weight = |n| if n == first || n > first + 20 { "heavy" } else { "1.5" };
        let json = boxes_json(|n| format!(r#"{{"row":1,"weight":"{}","tag":"é{n}"}}"#, weight(n)));
        let xml = boxes_xml(|n| format!("<box><row>1</row><tag>é{n}</tag><weight>{}</weight></box>", weight(n)));
        for input in [json, xml] {
            let (kind, text) = check(input, Options::new).0.unwrap_err();
            assert_eq!(kind, ErrorKind::InvalidValue);
            assert!(
                text.contains(&format!("[tag='é{first}']")) && text.contains(&format!("line {},", first + 1)),
                "{text}"
            );
        }
    }
}

#[test]
fn input_that_is_cut_off_or_broken() {
    let json = boxes_json(|n| format!(r#"{{"row":1,"tag":"{n}"}}"#));
    for format in FORMATS {
        let mut input = convert(&json, Options::new(format));
        let at = input.len() * 2 / 3;
        assert_eq!(check(&input[..at], Options::new).refusal(), Some(ErrorKind::Truncated));
        input[at..at + 8].fill(0xfe);
        assert!(check(&input, Options::new).refusal().is_some());
    }
}

#[test]
fn a_cbor_list_longer_or_shorter_than_it_says() {
    for (declared, accepted) in [(199, false), (200, true), (201, false), (100, false)] {
        let cbor = [b"\xa1\x67lab:row\x98", &[declared][..], &b"\xa2\x62id\x01\x64text\x63abc".repeat(200)].concat();
        assert_eq!(check(cbor, Options::new).refusal().is_none(), accepted);
    }
}

#[test]
fn skips_and_repairs_are_counted_once() {
    let json = boxes_json(|n| match n % 50 {
        17 => format!(r#"{{"row":1,"tag":"{n}","weight":"heavy"}}"#),
        23 => format!(r#"{{"row":999,"tag":"{n}"}}"#),
        41 => format!(r#"{{"row":"1","tag":"{n}"}}"#),
        _ => format!(r#"{{"row":1,"tag":"{n}"}}"#),
    });
    let (_, report) = check(json, |format| Options::new(format).skip_invalid(true).lenient(true)).0.unwrap();
    for kind in [NoteKind::InvalidValue, NoteKind::InvalidEntry, NoteKind::StringForNumber] {
        assert_eq!(report.count(kind), ENTRIES as u64 / 50, "{kind}");
    }
    assert!(report.iter().any(|note| note.first_path.ends_with("[tag='17']/weight")), "{report}");
}
