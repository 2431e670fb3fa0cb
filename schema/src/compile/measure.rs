//! How large a module's tree is, found without growing it.

use super::tree::kind_of;
use super::{Compiler, UnitId};
use crate::SchemaErrorKind;
use crate::error::Result;
use crate::limits::too_large;
use crate::syntax::{Keyword, Stmt};

impl<'s> Compiler<'s> {
    /// Refuses a module that is over the expansion limit, before anything walks its whole tree.
    pub(crate) fn measure(&mut self, unit: UnitId) -> Result<()> {
        let (limit, mut total) = (self.setup.limits.expansion, 0usize);
        for stmt in self.roots(unit).into_iter().flat_map(Stmt::children) {
            total = total.saturating_add(self.size(stmt)?);
            if total > limit {
                return Err(stmt.error(SchemaErrorKind::Limit, too_large(limit)));
            }
        }
        Ok(())
    }

    /// How many nodes and `uses` a grouping expands to. One that uses itself is refused.
    pub(crate) fn grouping_size(&mut self, grouping: Stmt<'s>) -> Result<usize> {
        self.once(
            |tables| &mut tables.sizes,
            grouping.id(),
            grouping,
            |this| this.nested(grouping, |this| this.size_within(grouping)),
        )
    }

    fn size_within(&mut self, stmt: Stmt<'s>) -> Result<usize> {
        stmt.children()
            .try_fold(0usize, |total, child| Ok(total.saturating_add(self.recurse(|this| this.size(child))?)))
    }

    fn size(&mut self, stmt: Stmt<'s>) -> Result<usize> {
        let own = match stmt.keyword() {
            // A grouping that is missing is reported where the tree needs it.
            Keyword::Uses => match self.find_definition(stmt, Keyword::Grouping, stmt.arg()) {
                Ok(Some(grouping)) => self.grouping_size(grouping)?.saturating_add(1),
                _ => 1,
            },
            Keyword::Augment | Keyword::AugmentStructure | Keyword::Input | Keyword::Output => 0,
            keyword if kind_of(keyword).is_some() => 1,
            _ => return Ok(0),
        };
        Ok(own.saturating_add(self.size_within(stmt)?))
    }
}
