//! What happens to compact output on its way to the caller.

use super::diagnostic::Diagnostic;
use super::indent::{Indenter, JsonIndenter, XmlIndenter};
use crate::tape::Sink;
use crate::{Error, Format};

/// The most that is laid out at a time, since deep indentation makes it much larger.
const PIECE: usize = 8 << 10;

#[derive(Clone)]
enum Filter {
    None,
    Json(JsonIndenter),
    Xml(XmlIndenter),
    Diagnostic(Diagnostic),
}

#[derive(Clone)]
pub(crate) struct Layout {
    filter: Filter,
    pretty: bool,
    has_written: bool,
    text: Vec<u8>,
}

impl Layout {
    pub(crate) fn new(format: Format, pretty: bool) -> Self {
        let filter = match format {
            Format::Json if pretty => Filter::Json(JsonIndenter::default()),
            Format::Xml if pretty => Filter::Xml(XmlIndenter::default()),
            Format::Diagnostic => Filter::Diagnostic(Diagnostic::new(pretty)),
            _ => Filter::None,
        };
        Layout { filter, pretty, has_written: false, text: Vec::new() }
    }

    pub(crate) fn reset(&mut self) {
        self.has_written = false;
        match &mut self.filter {
            Filter::None => {}
            Filter::Json(indenter) => *indenter = JsonIndenter::default(),
            Filter::Xml(indenter) => *indenter = XmlIndenter::default(),
            Filter::Diagnostic(diagnostic) => *diagnostic = Diagnostic::new(self.pretty),
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8], sink: &mut Sink<'_>) -> Result<(), Error> {
        if matches!(self.filter, Filter::None) {
            return sink(bytes);
        }
        bytes.chunks(PIECE).try_for_each(|piece| {
            self.text.clear();
            match &mut self.filter {
                Filter::None => {}
                Filter::Json(indenter) => indenter.write(piece, &mut self.text),
                Filter::Xml(indenter) => indenter.write(piece, &mut self.text),
                Filter::Diagnostic(diagnostic) => diagnostic.write(piece, &mut self.text),
            }
            self.has_written = true;
            sink(&self.text)
        })
    }

    pub(crate) fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        if self.pretty && self.has_written { sink(b"\n") } else { Ok(()) }
    }
}
