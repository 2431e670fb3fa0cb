//! Documents that a program builds node by node.

use std::fmt;
use std::io::Write;

use crate::read::Syntax;
use crate::read::caller::Call;
use crate::report::Counts;
use crate::transcoder::write_failure;
use crate::walk::{Machine, View};
use crate::{Error, ErrorKind, Value, drive};

/// Writes one document in any format, without a tree, and checks each call against the schema.
///
/// Names are spelt as in JSON: with the module at the top level and wherever it changes. Members may come in any order,
/// and a list's entries are entered one by one, by the list's name. After an error, every call fails.
///
/// ```
/// use yangtze::{Format, Options, Schema, Transcoder};
///
/// let module = "module m { namespace urn:m; prefix m; list fan { key id; leaf id { type uint8; } leaf rpm { type uint64; } } }";
/// let mut transcoder = Transcoder::new(&Schema::builder().source(module).build()?, Options::new(Format::Json))?;
///
/// let mut writer = transcoder.writer(Vec::new());
/// writer.enter("m:fan")?;
/// writer.leaf("id", 1)?;
/// writer.leaf("rpm", 4200)?;
/// assert_eq!(writer.finish()?, br#"{"m:fan":[{"id":1,"rpm":"4200"}]}"#);
/// # Ok::<(), yangtze::Error>(())
/// ```
pub struct Writer<'t, W> {
    document: Document<'t>,
    output: W,
}

/// All but the output, so that it is compiled once.
struct Document<'t> {
    machine: &'t mut Machine,
    /// The report's counts before the document, for as long as that is neither finished nor refused.
    baseline: Option<Counts>,
    /// What the first call must report.
    failure: Option<Error>,
    depth: usize,
}

impl Document<'_> {
    fn call(&mut self, call: Call<'_>, is_last: bool, output: &mut dyn Write) -> Result<(), Error> {
        let misuse = |message| Err(Error::new(ErrorKind::Usage, message));
        let mut calls = std::mem::take(&mut self.machine.calls);
        let result = match call {
            _ if self.baseline.is_none() => {
                self.failure.take().map_or(misuse("an earlier call on this writer failed"), Err)
            }
            Call::Leave if !calls.is_empty() => misuse("an annotation has no node after it"),
            Call::Leave if self.depth == 0 && !is_last => misuse("there is nothing to leave"),
            Call::Annotate(..) => {
                call.lay_out(&mut calls);
                Ok(())
            }
            _ => {
                self.depth = self.depth.saturating_sub(matches!(call, Call::Leave).into())
                    + usize::from(matches!(call, Call::Enter(_)));
                call.lay_out(&mut calls);
                let view = View { bytes: &calls, len: calls.len(), base: self.machine.pos, is_last };
                let ran = drive::run(self.machine, view, u64::MAX, &mut |_, bytes| {
                    output.write_all(bytes).map_err(write_failure)
                });
                self.machine.settle(view);
                calls.clear();
                ran.map(drop)
            }
        };
        self.machine.calls = calls;
        result.inspect_err(|_| self.abandon())
    }

    fn abandon(&mut self) {
        self.baseline.take().into_iter().for_each(|baseline| self.machine.abandon(baseline));
    }
}

impl Drop for Document<'_> {
    fn drop(&mut self) {
        self.abandon();
    }
}

impl<'t, W: Write> Writer<'t, W> {
    pub(crate) fn new(machine: &'t mut Machine, output: W, started: Result<Counts, Error>) -> Self {
        machine.readers.syntax = Syntax::Caller;
        machine.calls.clear();
        let (baseline, failure) = started.map_or_else(|error| (None, Some(error)), |counts| (Some(counts), None));
        Writer { document: Document { machine, baseline, failure, depth: 0 }, output }
    }

    fn call(&mut self, call: Call<'_>) -> Result<(), Error> {
        self.document.call(call, false, &mut self.output)
    }

    /// Starts a container, a list entry, anydata, an operation, a notification, or an envelope such as
    /// `ietf-restconf:notification`.
    ///
    /// # Errors
    /// If the schema has no such node here, or it is there already.
    pub fn enter(&mut self, name: &str) -> Result<(), Error> {
        self.call(Call::Enter(name))
    }

    /// Writes a leaf, or one entry of a leaf-list. Any integer that fits will do for a number, and a string will do for
    /// any type that it is the text of.
    ///
    /// # Errors
    /// As [`enter`](Self::enter), or if the value is outside the leaf's type.
    pub fn leaf<'v>(&mut self, name: &str, value: impl Into<Value<'v>>) -> Result<(), Error> {
        self.call(Call::Leaf(name, value.into()))
    }

    /// As [`leaf`](Self::leaf), from the value's text, with module names as prefixes. In a union, the first member that
    /// takes the text is chosen.
    ///
    /// # Errors
    /// As [`leaf`](Self::leaf).
    pub fn leaf_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        self.call(Call::LeafText(name, text))
    }

    /// Annotates the node that comes next. It is checked with that node.
    ///
    /// # Errors
    /// If an earlier call failed.
    pub fn annotate<'v>(&mut self, name: &str, value: impl Into<Value<'v>>) -> Result<(), Error> {
        self.call(Call::Annotate(name, value.into()))
    }

    /// Ends what was entered last.
    ///
    /// # Errors
    /// If that is an entry which lacks a key, or nothing is open.
    pub fn leave(&mut self) -> Result<(), Error> {
        self.call(Call::Leave)
    }

    /// About how many bytes of compact output there are so far.
    pub fn size(&self) -> u64 {
        self.document.machine.output_size()
    }

    /// Leaves whatever is open, writes what was held back, and flushes. Without it the document is not whole.
    ///
    /// # Errors
    /// As [`leave`](Self::leave), or if writing fails.
    pub fn finish(mut self) -> Result<W, Error> {
        while self.document.depth > 0 {
            self.leave()?;
        }
        self.document.call(Call::Leave, true, &mut self.output)?;
        self.output.flush().map_err(write_failure)?;
        self.document.baseline = None;
        Ok(self.output)
    }
}

impl<W> fmt::Debug for Writer<'_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("depth", &self.document.depth).finish_non_exhaustive()
    }
}
