//! Annotations as the `@` members of JSON and CBOR. A flat writer puts them in the start of their node instead.

use super::key_beside;
use crate::Error;
use crate::read::{Scalar, Shape};
use crate::walk::Machine;
use crate::walk::frame::{Frame, flag};
use crate::walk::plan::{NO_SLOT, Role};
use crate::write::{Annotated, Extras, Label};

impl Machine {
    /// A metadata object, in JSON or CBOR.
    fn write_annotations(&mut self, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        let Machine { writer, tape, key, .. } = self;
        let (label, extras) = (Label::default(), Extras::default());
        writer.open_object(tape, &label, &extras);
        let head = tape.end();
        for (count, annotation) in annotations.iter().enumerate() {
            key.clear();
            [annotation.module, ":", annotation.name].iter().for_each(|part| key.extend(part.as_bytes()));
            writer.separator(tape, count as u64);
            writer.key(tape, &Label::named(str::from_utf8(key).unwrap_or_default()));
            writer.value(tape, &label, &annotation.value, &extras)?;
        }
        writer.close_object(tape, &label, head, annotations.len() as u64)
    }

    fn write_member(&mut self, depth: usize, slot: u32, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        self.writer.separator(&mut self.tape, self.frames[depth].count);
        self.frames[depth].count += 1;
        self.writer.key(&mut self.tape, &Label::named(key_beside(&self.plan[slot].member, &mut self.key)));
        self.write_annotations(annotations)
    }

    /// For the frame that was just opened.
    pub(in crate::walk) fn write_annotations_of_object(&mut self, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        let (top, Frame { slot, .. }) = (self.frames.len() - 1, *self.top());
        if annotations.is_empty() || self.target.is_flat() {
            return Ok(());
        }
        if self.plan[slot].role != Role::Anyxml {
            return self.write_member(top, NO_SLOT, annotations);
        }
        let (start, lane) = (self.tape.end(), self.lanes.add(0, NO_SLOT));
        self.write_member(top - 1, slot, annotations)?;
        self.top_mut().set(flag::TRAILED);
        self.top_mut().link = lane;
        self.divert(start, lane, |lane| &mut lane.entries)
    }

    pub(in crate::walk) fn write_trailer(&mut self, lane: u32) -> Result<(), Error> {
        self.tape.put_spool(&self.lanes.get(lane).entries)?;
        self.lanes.truncate(lane as usize);
        Ok(())
    }

    /// For the value that was just written.
    pub(in crate::walk) fn write_annotations_of_leaf(
        &mut self,
        slot: u32,
        annotations: &[Annotated<'_>],
    ) -> Result<(), Error> {
        let (top, Frame { shape, count, .. }) = (self.frames.len() - 1, *self.top());
        if annotations.is_empty() || self.target.is_flat() {
            return Ok(());
        }
        if shape == Shape::Object {
            return self.write_member(top, slot, annotations);
        }
        self.top_mut().set(flag::GROUPED);
        let lane = self.lane_of(top - 1, slot);
        for index in std::mem::replace(&mut self.lanes.get(lane).annotation_count, count)..count {
            let start = self.tape.end();
            self.writer.separator(&mut self.tape, index);
            match index + 1 == count {
                true => self.write_annotations(annotations)?,
                false => self.writer.untyped(&mut self.tape, &Label::default(), Scalar::Null, &Extras::default())?,
            }
            self.divert(start, lane, |lane| &mut lane.annotations)?;
        }
        Ok(())
    }
}
