//! A document as events.

use std::io::Read;

use super::input::{decoding, may_have_far_annotations, read_slice, survey_slice};
use super::{Purpose, Transcoder};
use crate::decode::{HEAD, is_plain};
use crate::drive::{self, Window};
use crate::walk::{Drain, Machine};
use crate::{Error, Event, Position};

type Reading<'a> = dyn FnMut(&mut Machine, &mut Window, &mut Drain<'_>) -> Result<(), Error> + 'a;

impl Transcoder {
    /// Reads a whole document as typed [`Event`]s, with no output. The options for the output have no effect.
    ///
    /// ```
    /// # use yangtze::{Event, Options, Schema, Transcoder, Value};
    /// # let schema = Schema::builder().source("module fan { namespace urn:fan; prefix f; leaf rpm { type uint16; } }").build()?;
    /// let mut fastest = 0;
    /// Transcoder::new(&schema, Options::default())?.visit(br#"{"fan:rpm": 4200}"#, |event| {
    ///     if let Event::Leaf { value: Value::Uint(rpm), .. } = event {
    ///         fastest = fastest.max(rpm);
    ///     }
    /// })?;
    /// assert_eq!(fastest, 4200);
    /// # Ok::<(), yangtze::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the document is refused. The visitor may have had the events of an earlier part of it.
    pub fn visit(&mut self, input: &[u8], mut visitor: impl FnMut(Event<'_>)) -> Result<(), Error> {
        let is_plain = is_plain(&input[..input.len().min(HEAD)]);
        self.dispatch(Purpose::Events, &mut |event, _| visitor(event), &mut |machine, window, drain| {
            // Events cannot be taken back, so there is no second try.
            if may_have_far_annotations(machine, window, input, is_plain) {
                survey_slice(machine, window, input, is_plain);
            }
            read_slice(machine, window, input, is_plain, drain)
        })
    }

    /// As [`visit`](Self::visit), in constant memory.
    ///
    /// # Errors
    /// As [`convert_reader`](Self::convert_reader).
    pub fn visit_reader(
        &mut self,
        mut input: impl Read + Send,
        mut visitor: impl FnMut(Event<'_>),
    ) -> Result<(), Error> {
        self.dispatch(Purpose::Events, &mut |event, _| visitor(event), &mut |machine, window, drain| {
            decoding(&mut input, |source| drive::pump(machine, window, source, drain))
        })
    }

    /// For validation: as `visit_reader`, with where each node starts, and going on after each fault that allows it.
    ///
    /// `prepare` may look ahead in the input. A faulty leaf or list entry comes as a leaf without a value. Gives
    /// whether the top level was read to its end.
    pub(crate) fn visit_located<R: Read + Send>(
        &mut self,
        input: &mut R,
        prepare: fn(&mut Machine, &mut Window, &mut R) -> Result<(), Error>,
        visitor: &mut dyn FnMut(Event<'_>, Position),
        on_fault: &mut dyn FnMut(Error),
    ) -> Result<bool, Error> {
        self.dispatch(Purpose::Checks, visitor, &mut |machine, window, drain| {
            machine.locates = true;
            prepare(machine, window, input)?;
            decoding(input, |source| drive::persist(machine, window, source, drain, on_fault))
        })?;
        Ok(self.machine.frames.is_empty())
    }

    fn dispatch(
        &mut self,
        purpose: Purpose,
        visitor: &mut dyn FnMut(Event<'_>, Position),
        read: &mut Reading<'_>,
    ) -> Result<(), Error> {
        self.document(purpose, |Self { machine, window, dispatcher, .. }| {
            dispatcher.clear();
            read(machine, window, &mut |plan, records| {
                dispatcher.take(plan, records, visitor);
                Ok(())
            })
        })
    }
}
