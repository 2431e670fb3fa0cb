//! Content without a schema from XML to XML: names, prefixes, attributes and white space stay as they are.

use bumpalo::collections::Vec;

use super::Machine;
use super::frame::flag;
use super::plan::NO_SLOT;
use crate::read::{Cursor, Member, Qualifier, Scalar, Shape, Space, Step, Syntax, Token, trim};
use crate::write::{Label, Target, xml};
use crate::{Error, ErrorKind};

impl Machine {
    pub(super) fn is_xml_to_xml(&self) -> bool {
        self.readers.syntax == Syntax::Xml && self.target.is_xml()
    }

    pub(super) fn verbatim_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        match self.next_member(cursor, Space::Keep)? {
            Token::Member(member) => return self.verbatim_element(cursor, &member),
            Token::Text(text, _) => self.verbatim_text(text),
            Token::End => {
                let frame = *self.top();
                let label = Label { element: self.readers.xml.elements.name(frame.level.scope), ..Label::default() };
                self.writer.close_object(&mut self.tape, &label, frame.head, 0)?;
                self.frames.pop();
                if let (Target::Xml(writer), true) = (self.target, self.top().is_typed()) {
                    writer.end_verbatim(&mut self.tape);
                }
            }
        }
        Ok(())
    }

    pub(super) fn verbatim_text(&mut self, text: &str) {
        let (Target::Xml(writer), frame) = (self.target, *self.top()) else { return };
        if !frame.is_typed() {
            writer.text(&mut self.tape, text);
        } else if frame.has(flag::MIXED) || !trim(text).is_empty() {
            // Until anyxml shows itself to be mixed, its white space is indentation.
            self.top_mut().set(flag::MIXED);
            writer.start_verbatim(&mut self.tape);
            writer.text(&mut self.tape, text);
            writer.end_verbatim(&mut self.tape);
        }
    }

    pub(super) fn verbatim_element(&mut self, cursor: &Cursor<'_>, member: &Member<'_>) -> Step<()> {
        let own = if let crate::read::Key::Name(name) = member.key { Some(name) } else { None };
        for name in own.iter().chain(member.attributes.iter().map(|attribute| &attribute.name)) {
            if let Qualifier::Undeclared(_) = name.qualifier {
                return Err(Error::new(ErrorKind::Syntax, self.names.explain(name.qualifier)).at(member.offset).into());
            }
        }
        let (is_outermost, start, element) = (self.top().is_typed(), self.tape.end(), member.inner.scope);
        if let (Target::Xml(writer), true) = (self.target, is_outermost) {
            self.top_mut().set(flag::MIXED);
            self.top_mut().count += 1;
            writer.start_verbatim(&mut self.tape);
        }
        let Machine { tape, readers, plan, frames, .. } = self;
        let elements = &readers.xml.elements;
        tape.put_all(&["<", elements.name(element)]);
        // Text may use any prefix in force, so the outermost element declares them all.
        let mut bindings = Vec::new_in(cursor.arena);
        let declaring = elements.ancestry(element).take(if is_outermost { usize::MAX } else { 1 });
        bindings.extend(
            declaring
                .flat_map(|element| elements.declared(element))
                .chain(is_outermost.then_some(("", "")))
                .enumerate(),
        );
        bindings.sort_unstable_by_key(|&(distance, (prefix, _))| (prefix, distance));
        bindings.dedup_by_key(|&mut (_, (prefix, _))| prefix);
        let in_force =
            frames.last().filter(|_| is_outermost).map(|frame| ("", plan[frame.slot].inside.namespace.as_str()));
        for &(_, binding) in bindings.iter().filter(|&&(_, binding)| binding.0 != "xml" && Some(binding) != in_force) {
            xml::declaration(tape, binding.0, binding.1);
        }
        for attribute in member.attributes {
            if let Scalar::Lexical(value) = attribute.value {
                xml::attribute(tape, &[attribute.name.spelling], value);
            }
        }
        drop(bindings);
        tape.push(b'>');
        Ok(self.push(cursor, NO_SLOT, member.inner, Shape::Object, flag::VERBATIM, start)?)
    }
}
