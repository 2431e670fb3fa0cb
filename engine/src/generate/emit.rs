//! Writes one document of a plan, sharing its size out from the top down.

use std::io::Write;

use yangtze_schema::{Node, NodeKind};

use super::dice::Dice;
use super::domain::{Domain, Drawn};
use super::plan::Plan;
use super::seen::Seen;
use super::shape::{Entries, FEW, Kind, Shape, totals};
use super::text::Form;
use crate::{Error, ErrorKind, Writer};

/// When bytes are short, a few nodes get this many each, rather than many getting too few to hold anything.
const WORTHWHILE: u64 = 400;
/// After this many draws without a new key, a list is taken to be full. Below its `min-elements` it tries much longer.
const ATTEMPTS: u32 = 100;

/// The bytes that a node may take.
#[derive(Clone, Copy)]
struct Room {
    bytes: u64,
    /// Whether it is to take them all, by making lists long.
    fill: bool,
    /// Whether it must not come out empty, because it stands for a case.
    needed: bool,
}

struct Emitter<'a, 'w, W: Write> {
    plan: &'a Plan,
    dice: Dice<'a>,
    writer: Writer<'w, W>,
    /// Counted here rather than by the writer, so that every format gets the same data.
    written: u64,
    /// The values that the open list entries have drawn ahead.
    pinned: Vec<(&'a [Node], Drawn)>,
    in_anydata: bool,
}

pub(super) fn document<W: Write>(plan: &Plan, size: u64, dice: Dice<'_>, writer: Writer<'_, W>) -> Result<W, Error> {
    let mut emitter = Emitter { plan, dice, writer, written: 0, pinned: Vec::new(), in_anydata: false };
    if plan.is_notification {
        let (envelope, time) = ("ietf-restconf:notification", Form::DateAndTime.draw(&mut emitter.dice));
        emitter.writer.enter(envelope)?;
        emitter.writer.leaf("eventTime", time.as_str())?;
        emitter.written = (envelope.len() + time.len() + r#"{"":{"eventTime":"",}}"#.len()) as u64;
    }
    let members = emitter.dice.pick(&plan.documents).map_or(&[][..], Vec::as_slice);
    emitter.members(members, Room { bytes: size.saturating_sub(emitter.written), fill: true, needed: size > 0 })?;
    emitter.writer.finish()
}

impl<'a, W: Write> Emitter<'a, '_, W> {
    fn members(&mut self, members: &'a [Shape], room: Room) -> Result<(), Error> {
        let end = self.written.saturating_add(room.bytes);
        let needed = match room.needed && !members.iter().any(|member| member.required) {
            true => self.dice.pick(members),
            false => None,
        };
        let mut rest_cost = totals(members).0;
        for (index, member) in members.iter().enumerate() {
            let left = end.saturating_sub(self.written);
            let (bytes, wanted) = if left < rest_cost {
                let (share, least) = (part(left, member.cost, rest_cost), member.cost.min(WORTHWHILE));
                (share.max(least).min(left), self.dice.chance(part(80, share.min(least), least), 100))
            } else {
                let extra = if room.fill { surplus_share(&members[index..], left - rest_cost) } else { 0 };
                (member.cost + extra, extra > member.cost || self.dice.chance(4, 5))
            };
            rest_cost = rest_cost.saturating_sub(member.cost);
            let needed = needed.is_some_and(|needed| std::ptr::eq(needed, member));
            let is_asked_for = matches!(member.kind, Kind::Any) && self.plan.anydata.iter().any(|top| top.required);
            if member.required || needed || is_asked_for || (wanted && !self.dice.is_spent()) {
                self.shape(member, Room { bytes, fill: room.fill, needed })?;
            }
        }
        Ok(())
    }

    fn shape(&mut self, shape: &'a Shape, room: Room) -> Result<(), Error> {
        let inner = Room { bytes: room.bytes.saturating_sub(shape.overhead()), ..room };
        match &shape.kind {
            Kind::Choice(cases) => {
                let roomy: Vec<_> = cases.iter().filter(|case| room.fill && totals(case).1 >= room.bytes).collect();
                let case = if roomy.is_empty() { self.dice.pick(cases) } else { self.dice.pick(&roomy).copied() };
                self.members(case.map_or(&[], Vec::as_slice), Room { needed: true, ..room })
            }
            Kind::Entries(entries) => {
                self.written += shape.overhead() + 1;
                self.entries(entries, inner)
            }
            _ => {
                self.written += shape.overhead();
                self.instance(shape, inner)
            }
        }
    }

    /// One leaf, container or entry, whose name is counted already.
    fn instance(&mut self, shape: &'a Shape, room: Room) -> Result<(), Error> {
        self.annotate(shape)?;
        if let Kind::Leaf(domain) = &shape.kind {
            return self.leaf(shape, domain);
        }
        self.writer.enter(&shape.name)?;
        self.written += 1;
        match &shape.kind {
            Kind::Container(members) => self.members(members, room)?,
            _ if self.in_anydata => {}
            _ => {
                // The same leaves may come again inside, with values of their own.
                let pinned = std::mem::take(&mut self.pinned);
                self.in_anydata = true;
                self.members(&self.plan.anydata, room)?;
                (self.pinned, self.in_anydata) = (pinned, false);
            }
        }
        self.writer.leave()
    }

    fn leaf(&mut self, shape: &Shape, domain: &Domain) -> Result<(), Error> {
        let drawn = match self.pinned.iter().rfind(|(leaves, _)| leaves.contains(&shape.node)) {
            Some((_, pinned)) => pinned,
            None => &domain.draw(&mut self.dice),
        };
        self.written += drawn.size();
        match domain.is_union() {
            true => self.writer.leaf_text(&shape.name, &drawn.value().to_string()),
            false => self.writer.leaf(&shape.name, drawn.value()),
        }
    }

    fn annotate(&mut self, shape: &Shape) -> Result<(), Error> {
        use NodeKind::{Input, Notification, Output};
        for (name, domain) in &self.plan.annotations {
            if !matches!(shape.node.kind(), Input | Output | Notification) && self.dice.chance(1, 12) {
                let drawn = domain.draw(&mut self.dice);
                self.written += name.len() as u64 + drawn.size() + shape.overhead() + 6;
                self.writer.annotate(name, drawn.value())?;
            }
        }
        Ok(())
    }

    fn entries(&mut self, list: &'a Entries, room: Room) -> Result<(), Error> {
        let end = self.written.saturating_add(room.bytes);
        let most = if room.fill { list.most } else { list.most.min(1 + self.dice.below(FEW)) };
        let mut seen: Vec<Seen> = list.distinct.iter().map(|_| Seen::default()).collect();
        let (start, outer_pins) = (self.written, self.pinned.len());
        for count in 0..most.max(list.least) {
            let left = end.saturating_sub(self.written);
            let is_due = count < list.least.max(1);
            if !is_due && (left <= (self.written - start) / count / 2 || self.dice.is_spent()) {
                break;
            }
            let attempts = if is_due { ATTEMPTS * ATTEMPTS } else { ATTEMPTS };
            if !(0..attempts).any(|_| self.pin(list, &mut seen)) {
                let error = || Error::new(ErrorKind::Schema, "found too few distinct values for min-elements");
                return if is_due { Err(error().with_path(list.entry.node.path())) } else { Ok(()) };
            }
            // A list that can have only a few entries takes up its room with large ones.
            let even_share = left / (most.max(list.least) - count);
            let fill = room.fill && even_share > list.entry.cost;
            let bytes = if fill { even_share } else { left.min(list.entry.cost) };
            self.written += 1;
            self.instance(&list.entry, Room { bytes, fill, needed: false })?;
            self.pinned.truncate(outer_pins);
        }
        Ok(())
    }

    /// Draws the next entry's keys and unique leaves, and keeps them if they are new.
    fn pin(&mut self, list: &'a Entries, seen: &mut [Seen]) -> bool {
        let values: Vec<Drawn> = list.pins.iter().map(|pin| pin.domain.draw(&mut self.dice)).collect();
        let hash = |tuple: &Vec<usize>| tuple.iter().fold(0, |hash, &at| list.pins[at].domain.hash(hash, &values[at]));
        let hashes: Vec<u64> = list.distinct.iter().map(hash).collect();
        if seen.iter().zip(&hashes).any(|(seen, &hash)| seen.contains(hash)) {
            return false;
        }
        seen.iter_mut().zip(hashes).for_each(|(seen, hash)| seen.insert(hash));
        self.pinned.extend(list.pins.iter().map(|pin| pin.leaves.as_slice()).zip(values));
        true
    }
}

/// `amount` times `share` over `whole`, where the share is at most the whole.
fn part(amount: u64, share: u64, whole: u64) -> u64 {
    (u128::from(amount) * u128::from(share) / u128::from(whole.max(share).max(1))) as u64
}

/// What the first of `members` gets of the bytes that are left when all have their usual size.
fn surplus_share(members: &[Shape], surplus: u64) -> u64 {
    let appetite = |member: &Shape| member.capacity.saturating_sub(member.cost).min(surplus);
    let all = members.iter().map(appetite).fold(0, u64::saturating_add);
    members.first().map_or(0, |first| part(surplus.min(all), appetite(first), all))
}
