//! Entries that recur are converted without frames. One that departs from the others still gets the walk's result.

use std::sync::LazyLock;

use yangtze::{ErrorKind, Event, Format, NoteKind, Options, Schema, Transcoder, Tuning};
use yangtze_fuzz::{Door, Outcome};

const MODULE: &str = r#"module fleet { yang-version 1.1; namespace urn:fleet; prefix f;
    import ietf-yang-types { prefix yang; }
    container fleet { list port { key "slot name";
        leaf name { type string; }
        leaf slot { type uint8; }
        leaf note { type string; }
        leaf speed { type union { type uint64; type enumeration { enum auto; } } }
        leaf day { type string { pattern '\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])'; } }
        leaf sum { type string { pattern 'sha:[0-9a-f]{64}'; } }
        leaf mac { type yang:mac-address; }
        container state { leaf load { type decimal64 { fraction-digits 2; } } leaf up { type empty; } }
        list queue { key id; leaf depth { type int32; } leaf id { type uint8; } leaf-list tag { type uint8; } }
    } }
}"#;

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let builder = Schema::builder().source(MODULE);
    let sids = builder.clone().build().unwrap().generate_sids(&[], &Default::default()).unwrap();
    builder.sid_source(sids.files[0].text()).build().unwrap()
});

const FORMATS: [Format; 4] = [Format::Json, Format::Xml, Format::Cbor, Format::CborSid];

/// The members of an entry, of which some are absent. Its keys come late, and in the wrong order.
fn usual(n: usize) -> String {
    let tags = |count: usize| (0..count).map(|tag| tag.to_string()).collect::<Vec<_>>().join(",");
    let optional = [
        format!(r#""note":"{}""#, ["plain", "", r#"<a> & \"b\""#, r"two\nlines \u00e9"][n / 2 % 4]),
        format!(r#""speed":"{}""#, ["100", "auto", "18446744073709551615"][n % 3]),
        format!(r#""state":{}"#, [r#"{"load":"-0.5","up":[null]}"#, "{}", r#"{"load":"12.25"}"#][n / 4 % 3]),
        format!(r#""queue":[{{"depth":-{n}1,"id":1,"tag":[{}]}},{{"id":2}}]"#, tags(1 + n % 30)),
    ];
    let present = optional.iter().enumerate().filter(|(bit, _)| (n * 7) >> bit & 1 == 1);
    let optional: String = present.map(|(_, member)| format!("{member},")).collect();
    let shaped = format!(r#""day":"2026-{:02}-{:02}","sum":"sha:{n:064x}""#, 1 + n % 12, 1 + n % 31);
    format!(r#"{shaped},"name":"p{n}",{optional}"slot":{},"mac":"0a:1B:2c:3d:4e:{:02x}""#, n % 256, n % 256)
}

/// Entry 100 is changed by `depart`.
fn document(depart: impl Fn(String) -> String) -> String {
    let entries: Vec<_> = (0..120).map(|n| if n == 100 { depart(usual(n)) } else { usual(n) }).collect();
    format!(r#"{{"fleet:fleet":{{"port":[{{{}}}]}}}}"#, entries.join("},{"))
}

fn transcoder(options: Options, predict: bool) -> Transcoder {
    Transcoder::new(&SCHEMA, options.tuning(Tuning { predict, ..Tuning::default() })).unwrap()
}

fn events(transcoder: &mut Transcoder, input: &[u8]) -> Result<Vec<String>, String> {
    let mut seen = Vec::new();
    let visit = |event: Event<'_>| match event {
        Event::Leaf { node, value, .. } => seen.push(format!("{} {value:?}", node.name())),
        Event::Enter { node, .. } | Event::Leave { node, .. } => seen.push(node.path()),
        other => panic!("{other:?}"),
    };
    transcoder.visit(input, visit).map(|()| seen).map_err(|error| error.to_string())
}

/// Compares each output with the plain walk's, from a new transcoder and a warm one. Gives the outcome for JSON.
fn check(input: impl AsRef<[u8]>, options: impl Fn(Format) -> Options) -> Outcome {
    let input = input.as_ref();
    let [mut quick, mut plain] = [true, false].map(|predict| transcoder(options(Format::Json), predict));
    assert_eq!(events(&mut quick, input), events(&mut plain, input));
    let [json, ..] = FORMATS.map(|format| {
        let expected = Door::Slice.convert(&mut transcoder(options(format), false), input);
        let mut quick = transcoder(options(format), true);
        for round in 0..2 {
            Door::Slice.convert(&mut quick, input).assert_same(&expected, format_args!("to {format}, round {round}"));
        }
        expected
    });
    json
}

fn rendered(json: &str, options: Options) -> Vec<u8> {
    Door::Slice.convert(&mut transcoder(options, false), json.as_bytes()).0.unwrap().0
}

#[test]
fn every_pair_of_encodings() {
    let json = document(|entry| entry);
    assert_eq!(check(&json, Options::new).refusal(), None);
    for (format, pretty) in FORMATS.into_iter().flat_map(|format| [(format, false), (format, true)]) {
        assert_eq!(check(rendered(&json, Options::new(format).pretty(pretty)), Options::new).refusal(), None);
    }
}

#[test]
fn a_faulty_entry_is_refused() {
    for (old, new, kind) in [
        (r#""slot":100,"#, "", ErrorKind::MissingKey),
        (r#"{"id":2}"#, "{}", ErrorKind::MissingKey),
        (r#""slot":100,"#, r#""slot":100,"name":"again","#, ErrorKind::Duplicate),
        (r#""slot":100,"#, r#""state":{},"slot":100,"#, ErrorKind::Duplicate),
        (r#""slot":100"#, r#""slot":256"#, ErrorKind::InvalidValue),
        ("2026-05-08", "2026-13-08", ErrorKind::InvalidValue),
        ("2026-05-08", "2026-05-00", ErrorKind::InvalidValue),
        ("2026-05-08", "2026-05-081", ErrorKind::InvalidValue),
        (r#"064","name"#, r#"06g","name"#, ErrorKind::InvalidValue),
        ("0a:1B", "0a-1B", ErrorKind::InvalidValue),
        ("p100", r"p\u0001", ErrorKind::InvalidValue),
        ("p100", r"p\ufffe", ErrorKind::InvalidValue),
    ] {
        assert_eq!(check(document(|entry| entry.replace(old, new)), Options::new).refusal(), Some(kind), "{new}");
    }
}

#[test]
fn a_second_order_of_members_hides_no_duplicate() {
    let orders = [r#""note":"n","speed":"1""#, r#""speed":"1","note":"n""#];
    let mut members = orders.repeat(40);
    members.push(r#""note":"n","speed":"1","note":"n""#);
    members.extend(orders.repeat(20));
    let entries: Vec<_> = members.iter().map(|members| format!(r#"{{"slot":1,"name":"n",{members}}}"#)).collect();
    let json = format!(r#"{{"fleet:fleet":{{"port":[{}]}}}}"#, entries.join(","));
    assert_eq!(check(json, Options::new).refusal(), Some(ErrorKind::Duplicate));
}

#[test]
fn entries_of_a_nested_list_may_be_interleaved_in_xml() {
    let entry = |n| match n % 10 {
        9 => {
            "<port><slot>1</slot><name>n</name><queue><id>1</id></queue><note>n</note><queue><id>2</id></queue></port>"
        }
        1..5 => "<port><slot>1</slot><name>n</name><queue><id>1</id></queue><note>a\tb\n&#13;&#xe9;</note></port>",
        _ => "<port><slot>1</slot><name>n</name><note>n</note><queue><id>2</id></queue><state/></port>",
    };
    let xml = format!("<fleet xmlns='urn:fleet'>{}</fleet>", (0..80).map(entry).collect::<String>());
    assert_eq!(check(xml, Options::new).refusal(), None);
}

#[test]
fn each_repair_is_counted_once() {
    let json =
        document(|entry| entry.replace("p100", &"long ".repeat(60))).replace(r#""speed":"100""#, r#""speed":100"#);
    let repairs = json.matches(r#""speed":100"#).count() as u64;
    let (_, report) =
        check(json.replace(r#""state":"#, r#""fleet:state":"#), |to| Options::new(to).lenient(true)).0.unwrap();
    assert!(repairs > 10 && report.count(NoteKind::NumberForString) == repairs, "{report}");
}

#[test]
fn more_shapes_than_are_kept() {
    let leaves: String = (0..400).map(|n| format!("leaf c{n} {{ type uint16; }}")).collect();
    let module = format!("module wide {{ namespace urn:wide; prefix w; list row {{ config false; {leaves} }} }}");
    let schema = Schema::builder().source(&module).build().unwrap();
    let row = |n: usize| {
        let columns = (n % 23..400).step_by(1 + n / 23).map(|column| format!(r#""c{column}":{n}"#));
        format!("{{{}}}", columns.collect::<Vec<_>>().join(","))
    };
    let json = format!(r#"{{"wide:row":[{}]}}"#, (0..900).map(row).collect::<Vec<_>>().join(","));
    let outcome =
        Door::Slice.convert(&mut Transcoder::new(&schema, Options::new(Format::Json)).unwrap(), json.as_bytes());
    assert!(outcome.output() == Some(json.as_bytes()));
}

#[test]
fn learning_starts_afresh_at_any_place() {
    let whole = document(|entry| entry);
    let forms = FORMATS.map(|format| rendered(&whole, Options::new(format)));
    let without_comma = document(|entry| entry.replacen(',', "", 1)).into_bytes();
    for (input, format) in forms.iter().chain([&without_comma]).zip(FORMATS.into_iter().cycle().skip(1)) {
        let expected = Door::Slice.convert(&mut transcoder(Options::new(format), false), input);
        for edges in 1..50 {
            let options = Options::new(format).tuning(Tuning { edges, ..Tuning::default() });
            let got = Door::Slice.convert(&mut Transcoder::new(&SCHEMA, options).unwrap(), input);
            got.assert_same(&expected, format_args!("to {format} with {edges} edges"));
        }
    }
}

#[test]
fn a_blank_header_in_xml_is_no_value_however_often_it_had_one() {
    let message = |host: &str| {
        let namespace = "urn:ietf:params:xml:ns:netconf:notification:1.0";
        format!("<notification xmlns='{namespace}'><eventTime>now</eventTime><host>{host}</host></notification>")
    };
    let [mut quick, mut plain] = [true, false].map(|predict| transcoder(Options::new(Format::Json), predict));
    for host in ["a", "b", "c", " ", "\n"] {
        let expected = Door::Slice.convert(&mut plain, message(host).as_bytes());
        assert_eq!(expected.refusal().is_some(), host.trim().is_empty());
        Door::Slice.convert(&mut quick, message(host).as_bytes()).assert_same(&expected, format_args!("{host:?}"));
    }
}
