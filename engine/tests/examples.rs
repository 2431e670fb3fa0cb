//! Runs the programs in `examples/`. A plain `cargo test` builds them; `--test examples` alone does not.

use std::env;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

const DEVICE_JSON: &str = include_str!("../../corpus/device/device.json");
const UPDATES_JSON: &str = include_str!("../../corpus/push/updates.jsonl");
const UPDATES_XML: &str = include_str!("../../corpus/push/updates.xml");

/// Killed when dropped, so that a failed test leaves nothing running.
struct Example(Child);

impl Example {
    fn start(name: &str, arguments: &[&str]) -> Self {
        let program = env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples").join(name);
        let mut command = Command::new(program);
        command.args(arguments).current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus"));
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        Self(child.expect("the examples must be built first: cargo build --examples"))
    }

    /// Gives whether it succeeded, its output and its complaints.
    fn feed(mut self, input: &str) -> (bool, String, String) {
        let (output, complaints) = self.lines();
        self.0.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let [output, complaints] = [output, complaints].map(|lines| lines.iter().map(|line| line + "\n").collect());
        (self.0.wait().unwrap().success(), output, complaints)
    }

    fn lines(&mut self) -> (Receiver<String>, Receiver<String>) {
        fn of(pipe: impl Read + Send + 'static) -> Receiver<String> {
            let (sender, lines) = mpsc::channel();
            std::thread::spawn(move || BufReader::new(pipe).lines().try_for_each(|line| sender.send(line.unwrap())));
            lines
        }
        (of(self.0.stdout.take().unwrap()), of(self.0.stderr.take().unwrap()))
    }
}

impl Drop for Example {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn convert_writes_xml_or_says_why_not() {
    let (succeeded, xml, _) = Example::start("convert", &["device"]).feed(DEVICE_JSON);
    assert!(succeeded && xml.starts_with("<system xmlns=\"urn:example:device\">\n"), "{xml}");
    assert!(xml.contains("<octets>9007199254740993</octets>") && xml.ends_with("</routing>\n"), "{xml}");

    let (succeeded, _, complaint) = Example::start("convert", &["device"]).feed(&DEVICE_JSON.replace("9000", "9999"));
    assert!(!succeeded && complaint.contains("/interface[name='eth0']/mtu"), "{complaint}");
}

#[test]
fn influx_gives_the_same_points_for_json_and_xml() {
    let expected = "\
example-device:interfaces/interface/counters/in,interface.name=eth0 octets=9007199254740993u 1768471200000000000
example-device:interfaces/interface/counters/in,interface.name=eth0 errors=0u 1768471200000000000
example-device:interfaces/interface/counters/out,interface.name=eth0 octets=481923374112u 1768471200000000000
example-device:interfaces/interface/counters/out,interface.name=eth0 errors=0u 1768471200000000000
example-device:interfaces/interface/counters/in,interface.name=eth1 octets=5120u 1768471200000000000
example-device:interfaces/interface/counters/in,interface.name=eth1 errors=3u 1768471200000000000
example-device:interfaces/interface/counters/out,interface.name=eth1 octets=0u 1768471200000000000
example-device:interfaces/interface/counters/out,interface.name=eth1 errors=0u 1768471200000000000
example-device:interfaces/interface/optics,interface.name=eth0 receive-power=-3.31 1768471210000000000
example-device:interfaces/interface/counters/in,interface.name=eth0 octets=9007199379114210u 1768471210000000000
example-device:interfaces/interface/counters/in,interface.name=eth0 errors=0u 1768471210000000000
example-device:interfaces/interface/counters/out,interface.name=eth0 octets=481931207754u 1768471210000000000
example-device:interfaces/interface/counters/out,interface.name=eth0 errors=0u 1768471210000000000
";
    for updates in [UPDATES_JSON, UPDATES_XML] {
        assert_eq!(Example::start("influx", &["device", "push"]).feed(updates), (true, expected.into(), "".into()));
    }
}

#[test]
fn influx_escapes_tags_and_writes_nothing_of_a_refused_message() {
    let update = |table: &str, preference: &str| {
        let route = format!(r#"{{"metric":-5,"tag":[1],{preference}"protocol":"bgp","prefix":"0.0.0.0/0"}}"#);
        let contents = format!(r#"{{"example-device:routing":{{"table":[{{"route":[{route}],"name":"{table}"}}]}}}}"#);
        let event = format!(r#""ietf-yang-push:push-update":{{"id":1,"datastore-contents":{contents}}}"#);
        format!(r#"{{"ietf-restconf:notification":{{"eventTime":"1970-01-01T01:00:01.5+01:00",{event}}}}}"#) + "\n"
    };
    let input = [update(r"a b,c=d\ne\\", ""), update("bad", r#""preference":256,"#), update("", "")].concat();
    let (succeeded, points, complaint) = Example::start("influx", &["device", "push"]).feed(&input);

    let measurement = "example-device:routing/table/route";
    let rest = "route.prefix=0.0.0.0/0,route.protocol=example-device:bgp metric=-5i 1500000000";
    let expected = [format!(r"{measurement},table.name=a\ b\,c\=d\ne\\,{rest}"), format!("{measurement},{rest}")];
    assert_eq!(points.lines().collect::<Vec<_>>(), expected);
    assert!(!succeeded && complaint.starts_with("message 2: ") && complaint.contains("256"), "{complaint}");
}

#[test]
fn the_collector_serves_connections_side_by_side() {
    let mut collector = Example::start("collector", &["0", "device", "push"]);
    let (records, complaints) = collector.lines();
    let next =
        |lines: &Receiver<String>| lines.recv_timeout(Duration::from_secs(120)).expect("the collector is silent");
    let address = next(&complaints).strip_prefix("listening on ").unwrap().to_owned();

    let framed = |frame: fn(&str) -> String| UPDATES_XML.lines().map(frame).collect::<String>();
    let streams = [
        format!("{{\"example-device:nonsense\":1}}\n{UPDATES_JSON}"),
        framed(|message| format!("{message}]]>]]>")),
        framed(|message| format!("\n#{}\n{message}\n##\n", message.len())),
    ];
    let mut connections = streams.each_ref().map(|stream| (TcpStream::connect(&address).unwrap(), stream.as_bytes()));
    while connections.iter().any(|(_, rest)| !rest.is_empty()) {
        for (socket, rest) in &mut connections {
            socket.write_all(rest.split_off(..rest.len().min(37)).unwrap()).unwrap();
        }
    }

    // The connections are still open, so no record has waited for the end of its input.
    let mut expected: Vec<_> = UPDATES_JSON.lines().flat_map(|line| [line; 3]).collect();
    let mut received: Vec<_> = expected.iter().map(|_| next(&records)).collect();
    expected.sort_unstable();
    received.sort_unstable();
    assert_eq!(received, expected);
    let complaint = next(&complaints);
    assert!(complaint.contains("message 1: ") && complaint.contains("nonsense"), "{complaint}");
}
