//! Checks `.sid` files against each other and against their modules.

use foldhash::HashSet;

use super::assign::by_module;
use super::file::{Range, Status};
use super::inventory::inventory;
use super::{SidFile, SidTable, ranges};
use crate::error::quote;
use crate::outline::{Outline, Reach};
use crate::{Module, Schema, SchemaError};

/// How many items one fault names.
const NAMED: usize = 5;

impl Schema {
    /// Gives every fault of the files: ranges that overlap, SIDs given twice or outside their ranges, a named module
    /// without a file, and whatever [`update_sids`](Self::update_sids) would have to number or retire.
    ///
    /// A file for a module that the named ones do not need is only checked against the other files.
    pub fn check_sids(&self, files: &[SidFile]) -> Vec<SchemaError> {
        let mut faults = conflicts(files);
        for file in files {
            let strays = ranges::strays(&file.content).map(|sid| sid.to_string());
            faults.extend(listing(file, "SIDs outside the file's assignment ranges", strays));
        }
        let mut by_module = by_module(files);
        faults.extend(self.unnumbered(&by_module));
        for module in self.sid_modules(false) {
            let Some(files) = by_module.remove(module.name()) else { continue };
            let Some(file) = files.iter().rev().find(|file| file.revision() == module.revision()) else {
                let (name, revision) = (quote(module.name()), module.revision().unwrap_or("none"));
                let message = format!("the revision of {name} is {}, and no file is for it", quote(revision));
                faults.extend(files.last().map(|newest| newest.fault(message)));
                continue;
            };
            match self.outline(&module, Reach::Own) {
                Ok(outline) => faults.extend(differences(file, &module, &outline)),
                Err(error) => faults.push(error),
            }
        }
        if self.is_discovering() {
            faults.extend(by_module.into_iter().map(|(name, files)| files[0].fault(self.explain_missing(name))));
        }
        faults
    }
}

/// The faults that lie between files, or within one, whatever their modules say.
pub(super) fn conflicts(files: &[SidFile]) -> Vec<SchemaError> {
    let mut table = SidTable::default();
    let added =
        files.iter().map(|file| table.add_content(&file.origin(), &file.content).map_err(|cause| file.fault(cause)));
    let mut faults: Vec<SchemaError> = added.filter_map(Result::err).collect();

    // A SID outside its own ranges counts as a range too: another module could be given it.
    let mut ranges: Vec<(Range, &SidFile)> = Vec::new();
    for file in files {
        let strays = ranges::strays(&file.content).map(|sid| Range { entry_point: sid, size: 1 });
        let own = file.content.ranges.iter().copied().filter(|range| range.size > 0);
        ranges.extend(own.chain(strays).map(|range| (range, file)));
    }
    ranges.sort_by_key(|(range, _)| *range);
    let show = |range: Range| format!("{}..{}", range.entry_point, range.end() - 1);
    let mut ranges = ranges.into_iter();
    let Some(mut furthest) = ranges.next() else { return faults };
    for (range, file) in ranges {
        let (earlier, other) = furthest;
        // The files of one module's revisions share their ranges.
        if range.entry_point < earlier.end() && (file.module() != other.module() || std::ptr::eq(file, other)) {
            faults.push(file.fault(format!(
                "the SIDs {} overlap {} of {}",
                show(range),
                show(earlier),
                other.origin()
            )));
        }
        if range.end() > earlier.end() {
            furthest = (range, file);
        }
    }
    faults
}

fn differences(file: &SidFile, module: &Module, outline: &Outline) -> impl Iterator<Item = SchemaError> {
    let items = &file.content.items;
    let wanted = inventory(module, outline, items);
    let live: HashSet<usize> = wanted.iter().filter_map(|wanted| wanted.item).collect();
    let missing = wanted.iter().filter(|wanted| wanted.item.is_none()).map(|wanted| quote(&wanted.identifier));
    let mismarked = |obsolete: bool| {
        let marked = items.iter().enumerate().filter(move |(_, item)| (item.status == Status::Obsolete) == obsolete);
        let live = &live;
        marked.filter(move |(index, _)| live.contains(index) == obsolete).map(|(_, item)| quote(&item.identifier))
    };
    [
        listing(file, "items of the module without a SID", missing),
        listing(file, "items that the module lacks, and that are not marked obsolete", mismarked(false)),
        listing(file, "items marked obsolete that the module has", mismarked(true)),
    ]
    .into_iter()
    .flatten()
}

fn listing(file: &SidFile, what: &str, mut names: impl Iterator<Item = String>) -> Option<SchemaError> {
    let named: Vec<String> = names.by_ref().take(NAMED).collect();
    let more = match names.count() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    (!named.is_empty()).then(|| file.fault(format!("{what}: {}{more}", named.join(", "))))
}
