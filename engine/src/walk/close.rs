//! The steps that end an object or an array.

use super::frame::{Frame, Mark, flag};
use super::{Machine, Phase};
use crate::predict::Lesson;
use crate::read::Cursor;
use crate::report::Notes;
use crate::{Error, ErrorKind, NoteKind};

impl Machine {
    pub(super) fn close_object(&mut self, cursor: &Cursor<'_>) -> Result<(), Error> {
        let frame = *self.top();
        let is_dropped = frame.keys_left > 0 && self.slot().needs_keys;
        if is_dropped && (!self.options.skip_invalid || frame.has(flag::HOLLOW)) {
            return Err(self.missing_key());
        }
        if frame.has(flag::ANNOTATED) {
            self.refuse_waiting_annotations()?;
        }
        if frame.has(flag::CONTENT) && !frame.has(flag::HOLLOW) {
            self.check_promise()?;
        }
        if is_dropped {
            self.note(cursor, Notes::of(NoteKind::InvalidEntry));
        }
        if frame.has(flag::GROUPED) {
            self.merge_lanes()?;
        }
        if frame.has(flag::MIXED) {
            self.untyped.close(frame.serial);
        }
        let count = self.top().count;
        if frame.has(flag::HOLLOW) {
        } else if frame.has(flag::CONTENT) {
            self.close_content(frame.slot, frame.head, count)?;
        } else {
            self.writer.close_object(&mut self.tape, &self.plan.label(frame.slot), frame.head, count)?;
        }
        self.frames.pop();
        if self.frames.is_empty() {
            self.phase = Phase::After;
        } else if is_dropped {
            self.withdraw(&frame);
            self.top_mut().set(flag::SPOILT);
            self.stand_in(frame.slot);
        } else {
            self.finish_member(&frame)?;
        }
        self.lesson = (!frame.has(flag::CONTENT)).then_some(Lesson::Close { until: cursor.offset() });
        Ok(())
    }

    /// What is due once a member's value is whole and its frame is gone.
    pub(super) fn finish_member(&mut self, frame: &Frame) -> Result<(), Error> {
        if frame.has(flag::TRAILED) {
            self.write_trailer(frame.link)?;
        }
        if frame.has(flag::DIVERTED) && !frame.has(flag::HOLLOW) {
            self.set_aside(frame.slot, frame.start)
        } else {
            Ok(())
        }
    }

    fn withdraw(&mut self, frame: &Frame) {
        self.tape.truncate(frame.start);
        self.top_mut().count -= 1;
    }

    pub(super) fn close_array(&mut self, cursor: &Cursor<'_>) -> Result<(), Error> {
        let frame = *self.top();
        if frame.has(flag::ANNOTATED) {
            self.end_annotations_of_entries(cursor, &frame)?;
        }
        self.frames.pop();
        if frame.has(flag::HOLLOW | flag::FLOOR) {
            return Ok(());
        }
        if frame.has(flag::DIVERTED) && !self.target.is_flat() {
            return self.suspend_array(&frame);
        }
        let mark = &mut self.plan.marks[frame.slot as usize];
        if frame.has(flag::SPOILT) && frame.count == 0 {
            if self.readers.syntax.is_flat() && !self.target.is_flat() {
                // A later run of entries starts the array afresh.
                mark.stamp = 0;
                self.top_mut().members &= !self.plan[frame.slot].bit;
            }
            self.withdraw(&frame);
            return Ok(());
        }
        *mark = Mark { at: frame.head, size: self.tape.end() - frame.head, extra: frame.count, ..*mark };
        if !self.target.is_flat() && (self.readers.syntax.is_flat() || frame.has(flag::GROUPED)) {
            self.top_mut().pin = self.top().pin.min(self.tape.end());
        }
        self.writer.close_array(&mut self.tape, frame.head, frame.count)?;
        self.finish_member(&frame)
    }

    #[cold]
    fn missing_key(&mut self) -> Error {
        let (frame, slot) = (*self.top(), self.slot().clone());
        let is_absent = |position: &usize| self.plan.marks[slot.keys[*position] as usize].stamp != frame.serial;
        let position = (0..slot.keys.len()).find(is_absent).unwrap_or(0);
        let key =
            slot.node.as_ref().and_then(|list| Some(self.names.keys(list).ok()?.get(position)?.name().to_owned()));
        let message = format!("an entry of `{}` lacks its key `{}`", slot.element, key.unwrap_or_default());
        Error::new(ErrorKind::MissingKey, message).with_hint("--invalid skip leaves such entries out")
    }
}
