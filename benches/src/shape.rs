//! Other ways to write the same document, as other producers would.

use std::io::Write;

use anyhow::Result;
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;

/// Indents JSON and sorts its members by name, as Go programs do.
pub(crate) fn indent_and_sort(json: &[u8]) -> Result<Vec<u8>> {
    let mut document: serde_json::Value = serde_json::from_slice(json)?;
    document.sort_all_objects();
    Ok(serde_json::to_vec_pretty(&document)?)
}

/// Replaces each default namespace by a prefix, as Python's ElementTree does.
pub(crate) fn prefix_elements(xml: &[u8]) -> Result<Vec<u8>> {
    let mut reader = quick_xml::NsReader::from_str(str::from_utf8(xml)?);
    let mut namespaces = Vec::<String>::new();
    let mut output = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let (namespace, event) = reader.read_resolved_event()?;
        let number = match namespace {
            ResolveResult::Bound(namespace) => {
                let namespace = namespace.into_inner();
                namespaces.iter().position(|known| known == namespace).unwrap_or_else(|| {
                    namespaces.push(namespace.to_owned());
                    namespaces.len() - 1
                })
            }
            _ => 0,
        };
        let text = str::from_utf8(&xml[start..reader.buffer_position() as usize])?;
        match event {
            Event::Start(_) | Event::Empty(_) => {
                write!(output, "<ns{number}:{}", text[1..].replacen(" xmlns=", &format!(" xmlns:ns{number}="), 1))?
            }
            Event::End(_) => write!(output, "</ns{number}:{}", &text[2..])?,
            Event::Eof => return Ok(output),
            _ => output.extend(text.bytes()),
        }
    }
}
