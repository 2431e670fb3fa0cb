//! Identities (RFC 7950 7.18) and annotations (RFC 7952).

use std::sync::Arc;

use super::{Compiler, ModuleId, Shared};
use crate::error::Result;
use crate::handles::{AnnotationData, IdentityData};
use crate::syntax::{Keyword, Stmt};
use crate::{Annotation, Identity};

impl<'s> Compiler<'s> {
    /// A definition in the primary revision of `module`, unless features rule it out.
    fn enabled_definition(&mut self, module: ModuleId, keyword: Keyword, name: &str) -> Result<Option<Stmt<'s>>> {
        let unit = self.primary(module)?;
        let Some(stmt) = self.global_definition(unit, keyword, name) else { return Ok(None) };
        Ok(self.is_allowed(stmt)?.then_some(stmt))
    }

    /// The identity that data means by this name.
    pub(crate) fn identity_named(&mut self, module: ModuleId, name: &str) -> Result<Option<Identity>> {
        if !self.is_imported(module) {
            return Ok(None);
        }
        self.enabled_definition(module, Keyword::Identity, name)?.map(|stmt| self.identity(stmt)).transpose()
    }

    /// The identity that a module means by `reference`. It is the same in every revision that has it.
    pub(crate) fn identity_at(&mut self, at: Stmt<'s>, reference: &str) -> Result<Identity> {
        let stmt = self.definition(at, Keyword::Identity, reference)?;
        let primary = self.primary(self.module_of(stmt)).ok();
        self.identity(
            primary.and_then(|unit| self.global_definition(unit, Keyword::Identity, stmt.arg())).unwrap_or(stmt),
        )
    }

    pub(crate) fn identity(&mut self, stmt: Stmt<'s>) -> Result<Identity> {
        self.once(
            |tables| &mut tables.identities,
            stmt.id(),
            stmt,
            |this| {
                let module = this.module_of(stmt);
                let mut ancestors = Vec::new();
                for base in stmt.all(Keyword::Base) {
                    let base = this.nested(base, |this| this.identity_at(base, base.arg()))?;
                    this.spend(module, base.0.ancestors.len(), stmt)?;
                    ancestors.extend(base.0.ancestors.iter().chain([&base.0.number]));
                }
                ancestors.sort_unstable();
                ancestors.dedup();
                this.tables.identity_count += 1;
                let (module, name) = (this.module(module).clone(), stmt.identifier()?.to_owned());
                let sid = this.setup.sids.identity_sid(module.name(), &name);
                Ok(Identity(Arc::new(IdentityData {
                    number: this.tables.identity_count,
                    name,
                    module,
                    sid,
                    ancestors,
                })))
            },
        )
    }

    /// Every identity that data may use, but for those that are broken.
    pub(crate) fn every_identity(&mut self) -> Shared<Identity> {
        if let Some(known) = &self.tables.every_identity {
            return known.clone();
        }
        let mut identities = Vec::new();
        for &module in &self.imported().list {
            let Ok(unit) = self.primary(module) else { continue };
            for stmt in self.top_level(unit, Keyword::Identity) {
                identities.extend(self.identity_named(module, stmt.arg()).ok().flatten());
            }
        }
        self.tables.every_identity.insert(identities.into()).clone()
    }

    pub(crate) fn annotation_named(&mut self, module: ModuleId, name: &str) -> Result<Option<Annotation>> {
        if !self.is_imported(module) {
            return Ok(None);
        }
        self.enabled_definition(module, Keyword::Annotation, name)?.map(|stmt| self.annotation(stmt)).transpose()
    }

    pub(crate) fn annotation(&mut self, stmt: Stmt<'s>) -> Result<Annotation> {
        if let Some(known) = self.tables.annotations.get(&stmt.id()) {
            return Ok(known.clone());
        }
        let module = self.module_of(stmt);
        let data_type = self.detached_type(stmt.require(Keyword::Type)?, module)?;
        let (name, module) = (stmt.identifier()?.to_owned(), self.module(module).clone());
        let annotation = Annotation(Arc::new(AnnotationData { name, module, data_type }));
        self.tables.annotations.insert(stmt.id(), annotation.clone());
        Ok(annotation)
    }
}
