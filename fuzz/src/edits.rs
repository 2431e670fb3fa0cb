//! Makes long runs of like entries out of a small document, and slight departures from them.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

use yangtze::schema::NodeKind;

use crate::choices::Choices;
use crate::models::{NAMED, nodes};
use crate::oracles::with_root;

/// No more entries are repeated once a document is this large.
const LARGE: usize = 6 << 10;

static LISTS: LazyLock<HashSet<String>> = LazyLock::new(|| {
    let nodes = nodes(&NAMED).expect("valid modules");
    let lists = nodes.iter().filter(|node| matches!(node.kind(), NodeKind::List | NodeKind::LeafList));
    lists.map(|node| node.name().to_owned()).collect()
});

/// Repeats entries of lists and leaf-lists, just as they are spelt. Anything but JSON and XML stays as it is.
pub(crate) fn repeat_entries(document: &[u8], most: usize, choices: &mut Choices) -> Vec<u8> {
    let mut document = document.to_vec();
    for _ in 0..2 {
        let (entries, separator) = match str::from_utf8(&document) {
            Ok(text) if text.trim_start().starts_with('<') => (xml_entries(text), &b""[..]),
            Ok(_) => (json_entries(&document), &b","[..]),
            Err(_) => break,
        };
        if entries.is_empty() {
            break;
        }
        let entry = entries[choices.below(entries.len())].clone();
        let copies = (1 + choices.below(most)).min(LARGE.saturating_sub(document.len()) / (entry.len() + 1));
        let run = [&document[entry.clone()], separator].concat().repeat(copies);
        document.splice(entry.start..entry.start, run);
    }
    document
}

/// Each with the white space before it.
fn xml_entries(text: &str) -> Vec<Range<usize>> {
    let rooted = with_root(text);
    let Ok(tree) = roxmltree::Document::parse(&rooted) else { return Vec::new() };
    let shift = "<oracle-root>".len();
    let entries = tree.descendants().filter(|node| LISTS.contains(node.tag_name().name()));
    entries.map(|node| text[..node.range().start - shift].trim_end().len()..node.range().end - shift).collect()
}

/// The items of arrays, but for the `null` of an empty leaf.
fn json_entries(text: &[u8]) -> Vec<Range<usize>> {
    let (mut entries, mut open) = (Vec::new(), Vec::new());
    let (mut in_string, mut escaped) = (false, false);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => open.push((byte, at + 1)),
            b',' | b']' | b'}' => {
                let Some((opener, start)) = open.pop() else { break };
                if opener == b'[' && !matches!(text[start..at].trim_ascii(), b"" | b"null") {
                    entries.push(start..at);
                }
                open.extend((byte == b',').then_some((opener, at + 1)));
            }
            _ => {}
        }
    }
    entries
}

/// Text that changes how its surroundings are read, or that looks like the boundary of an entry.
const INSERTS: &[&[u8]] = &[
    b" ",
    b"\n",
    b"\r\n",
    b"\t",
    b"0",
    b"9",
    b"-",
    b"+",
    b".",
    b"e1",
    b"x",
    b":",
    b"'",
    b"\"",
    b"\\",
    b"\\\"",
    b"\\u0041",
    b"\\n",
    b"<",
    b">",
    b"&",
    b"&amp;",
    b"&#65;",
    b"&#13;",
    b"]]>",
    b"<!--c-->",
    b"<![CDATA[<]]>",
    b"<?p?>",
    b"},{",
    b"\xc3\xa9",
    b"\xf0\x9f\x98\x80",
    b"\xef\xbf\xbf",
    b"\xff",
    b"\x00",
    b"\x7f",
    b"\x18",
    b"lab:",
    b" xmlns=\"urn:lab\"",
    b" xmlns=\"urn:lab:more\"",
    b" xmlns:l=\"urn:lab:twin\"",
    b" xmlns:n=\"urn:lab\" n:rank=\"1\"",
    b"\"@\":{\"lab:rank\":1},",
    b"0123456789abcdefghijklmnopqrstuvwxyz0123456789",
];

/// Makes one small change. Most keep to the document's own tokens, so that it often stays valid.
pub fn edit(document: &mut Vec<u8>, choices: &mut Choices) {
    let is_xml = document.trim_ascii_start().starts_with(b"<");
    let is_json = document.trim_ascii_start().starts_with(b"{");
    // Places where a member may start, and where a value may.
    let starts_member = |at: usize| match document[at] {
        b'<' if is_xml => document.get(at + 1) != Some(&b'/'),
        b',' if is_json => true,
        byte => !is_xml && !is_json && matches!(byte, 0x01..=0x19 | 0x61..=0x77 | 0xa1..=0xa9),
    };
    let members: Vec<usize> = (0..document.len()).filter(|&at| starts_member(at)).collect();
    let values = (1..document.len()).filter(|&at| matches!(document[at - 1], b':' | b'>' | b'"' | b'{' | b'0'..=b'9'));
    let values: Vec<usize> = values.collect();
    let anywhere = choices.below(document.len() + 1);
    let value = if values.is_empty() { anywhere } else { choices.pick(&values) };
    let (first, [start, middle, end]) = match members.len() {
        0 => (anywhere, [anywhere; 3]),
        count => {
            let index = choices.below(count);
            (choices.pick(&members), [0, 1, 2].map(|step| members[(index + step).min(count - 1)]))
        }
    };
    let digit = (anywhere..document.len()).find(|&at| document[at].is_ascii_digit()).unwrap_or(anywhere);
    let one = |at: usize| at..document.len().min(at + 1);
    let (range, replacement) = match choices.below(12) {
        0 | 1 => (start..middle, Vec::new()),
        2 | 3 => (start..end, [&document[middle..end], &document[start..middle]].concat()),
        4 => (first..first, document[start..middle].to_vec()),
        5 => (one(digit), vec![b'0' + choices.below(10) as u8]),
        6 | 7 => (value..value, choices.pick(INSERTS).to_vec()),
        8 => (anywhere..anywhere, choices.pick(INSERTS).to_vec()),
        9 => (one(anywhere), Vec::new()),
        _ => (one(anywhere), document[one(anywhere)].iter().map(|byte| byte ^ 1 << choices.below(8)).collect()),
    };
    document.splice(range, replacement);
}
