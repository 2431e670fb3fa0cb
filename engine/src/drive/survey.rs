//! A first pass over input that can be read twice, for annotations that come long after their nodes.

use bumpalo::Bump;

use super::{Source, Window};
use crate::read::{Stop, Syntax};
use crate::walk::scout::{MARKER_REACH, find_marker};
use crate::walk::{Machine, View};

/// `None` if more input is needed to tell.
fn syntax_of(machine: &Machine, view: View<'_>) -> Option<Syntax> {
    match machine.options.input.map_or_else(
        || Syntax::sniff(view.cursor(0, machine.options.limits.value_size, &Bump::new())),
        |encoding| Ok(encoding.into()),
    ) {
        Ok(syntax) => Some(syntax),
        Err(Stop::Starved) if !view.is_last && view.len < machine.options.limits.value_size => None,
        // The walk will refuse it, and XML needs no survey.
        Err(_) => Some(Syntax::Xml),
    }
}

/// Slides the window over the input for as long as `look` gives a place that it needs to go on from.
fn pass(
    machine: &mut Machine,
    window: &mut Window,
    source: &mut Source<'_>,
    mut look: impl FnMut(&mut Machine, Syntax, View<'_>) -> Option<u64>,
) {
    let (size, mut syntax, mut pos) = (machine.options.tuning.read_size.max(1), None, 0);
    window.clear();
    loop {
        if window.room() < size {
            window.slide(pos, size);
        }
        // A fault in reading is met again, in its turn, by the walk.
        let is_last = window.fill(size, source).unwrap_or(0) == 0;
        if is_last || window.is_ready() {
            syntax = syntax.or_else(|| syntax_of(machine, window.view(is_last)));
            match syntax.map_or(Some(0), |syntax| {
                if syntax.is_flat() { None } else { look(machine, syntax, window.view(is_last)) }
            }) {
                Some(needed) if !is_last => pos = needed,
                _ => return,
            }
            window.await_more(pos, 1, machine.options.limits.value_size);
        }
    }
}

/// Whether the input may have annotations at all. This is much quicker than a survey.
pub(crate) fn may_have_annotations(machine: &mut Machine, window: &mut Window, source: &mut Source<'_>) -> bool {
    let (mut searched, mut is_found) = (0, false);
    pass(machine, window, source, |_, syntax, view| {
        let known = if view.is_last { view.len } else { view.len.saturating_sub(MARKER_REACH) };
        let from = (searched - view.base) as usize;
        is_found = find_marker(syntax, &view.bytes[..view.len], from..known.max(from)).is_some();
        searched = view.base + known.max(from) as u64;
        (!is_found).then_some(searched)
    });
    is_found
}

/// Leaves the far annotations with the machine's scout. The machine must be at the start of the document.
pub(crate) fn survey(machine: &mut Machine, window: &mut Window, source: &mut Source<'_>) {
    let mut arena = Bump::new();
    pass(machine, window, source, |machine, syntax, view| {
        machine.readers.syntax = syntax;
        machine.scout.survey(&mut machine.readers, view, &mut arena)
    });
}
