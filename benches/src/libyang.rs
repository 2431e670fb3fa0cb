//! libyang's side of the comparison: parsing without validation, which checks what a conversion of ours checks.

use anyhow::{Context as _, Result, ensure};
use yang5::context::{Context, ContextFlags};
use yang5::data::{
    Data, DataFormat, DataParserFlags, DataPrinterFlags, DataTree, DataTreeOwningRef, DataValidationFlags,
};
use yangtze::{Format, Options};

use crate::jobs::{Job, pair};
use crate::workload::{Document, Messages, convert};
use crate::{Digest, Modules};

fn context(modules: &Modules) -> Result<Context> {
    // The last is yanglint's -i.
    let flags = ContextFlags::NO_YANGLIBRARY | ContextFlags::DISABLE_SEARCHDIR_CWD | ContextFlags::REF_IMPLEMENTED;
    let mut context = Context::new(flags)?;
    for path in &modules.paths {
        context.set_searchdir(path)?;
    }
    for name in &modules.names {
        context.load_module(name, None, &["*"]).with_context(|| format!("libyang cannot load {name}"))?;
    }
    Ok(context)
}

fn printing() -> DataPrinterFlags {
    DataPrinterFlags::WITH_SIBLINGS | DataPrinterFlags::SHRINK
}

/// libyang's conversion of the document from XML to JSON, or from JSON to XML.
pub fn libyang_document(document: &Document, from: Format) -> Result<Job<'_>> {
    let (to, reads, writes) = match from {
        Format::Xml => (Format::Json, DataFormat::XML, DataFormat::JSON),
        _ => (Format::Xml, DataFormat::JSON, DataFormat::XML),
    };
    let context = context(&document.modules)?;
    let input = document.bytes(from);
    let run = move || -> Result<String> {
        let parsing = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
        let tree = DataTree::parse_string(&context, input, reads, parsing, DataValidationFlags::empty())?;
        Ok(tree.print_string(writes, printing())?)
    };
    // libyang rewrites dates and addresses, so only the number of values can be compared.
    let output = Digest::of(&convert(&document.schema, Options::default(), run()?.as_bytes())?)?;
    ensure!(output.scalars == document.digest.scalars, "libyang's output has other values");
    Ok(Job::new(format!("libyang {}", pair(from, to)), input.len(), move || Ok(run()?.len())))
}

/// libyang's conversion of each message from JSON to XML.
pub fn libyang_messages(messages: &Messages) -> Result<Job<'_>> {
    let context = context(&messages.modules)?;
    let convert_one = move |message: &[u8]| -> Result<String> {
        let parsing = DataParserFlags::STRICT;
        let event = DataTreeOwningRef::parse_restconf_notif_op(&context, message, DataFormat::JSON, parsing)?;
        Ok(event.tree.print_string(DataFormat::XML, printing())?)
    };
    let first = messages.lines.first().context("no messages")?;
    let output = Digest::of(&convert(&messages.schema, Options::default(), convert_one(first)?.as_bytes())?)?;
    // It prints the event without its envelope, and so without eventTime.
    ensure!(output.scalars + 1 == Digest::of(first)?.scalars, "libyang's output has other values");
    let work = move || messages.lines.iter().map(|message| Ok(convert_one(message)?.len())).sum();
    Ok(Job::new("libyang json to xml", messages.size(), work))
}
