//! `identityref`.

use yangtze_schema::{Identity, IdentityrefType};

use super::{Checked, Flaw, Form, Names, Reading, Typed, Typer, split_prefix};
use crate::cbor::tag;
use crate::error::shown;
use crate::read::{Qualifier, Scalar, trim};
use crate::{NoteKind, Value};

impl<'a> Typer<'_, 'a> {
    pub(super) fn identity(&mut self, ty: &IdentityrefType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let identity = match self.untag_in_union(scalar, tag::IDENTITY, reading)? {
            Scalar::Integer(sid) => {
                let identity = u64::try_from(sid).map_or(Ok(None), |sid| self.names.schema.identity_by_sid(sid))?;
                identity.ok_or(Flaw::Because("no identity has this SID in the loaded .sid files"))?
            }
            Scalar::Lexical(text) => self.identity_named(ty, trim(text), reading)?,
            Scalar::String(text) | Scalar::Given(Value::Identity(text)) => self.identity_named(ty, text, reading)?,
            _ => return Err(Flaw::Kind),
        };
        if let Some(base) = ty.bases().iter().find(|_| !ty.accepts(&identity)) {
            let (module, name, others) =
                (base.module().name(), base.name(), if ty.bases().len() > 1 { " and the other bases" } else { "" });
            return Err(Flaw::Because(
                self.display(format_args!("the identity is not derived from {module}:{name}{others}")),
            ));
        }
        let arena = self.arena;
        let text = bumpalo::format!(in arena, "{}:{}", self.prefix(identity.module()), identity.name()).into_bump_str();
        Ok(Typed::new(Value::Identity(text), identity.sid().map_or(Form::Unnumbered(text), |sid| Form::Sid(sid, &[]))))
    }

    fn identity_named(&mut self, ty: &IdentityrefType, text: &'a str, reading: Reading) -> Result<Identity, Flaw<'a>> {
        let (prefix, name) = split_prefix(text);
        let qualifier = self.qualifier(prefix);
        let module = self.names.module(qualifier, self.module);
        let strict = module.as_ref().map_or(Ok(None), |module| self.names.identity(module, name))?;
        if reading.lenient && !strict.as_ref().is_some_and(|identity| ty.accepts(identity)) {
            let fitting =
                |names: &mut Names, module: &_| Ok(names.identity(module, name)?.filter(|found| ty.accepts(found)));
            let found = match (prefix, qualifier) {
                (None, _) => self.names.lone_identity(ty, name).zip(Some(NoteKind::MissingModule)),
                (_, Qualifier::Namespace(_)) => None,
                (Some(prefix), _) => self.names.by_prefix(prefix, fitting).zip(Some(NoteKind::PrefixForModule)),
            };
            if let Some((identity, departure)) = found {
                self.notes.add(departure);
                return Ok(identity);
            }
        }
        strict.ok_or_else(|| match (module, qualifier) {
            // Another member may fit, so the cause is not worth spelling out.
            _ if reading.in_union => Flaw::NoMember,
            (Some(module), _) if self.names.schema.is_implemented(&module) => Flaw::Because(
                self.display(format_args!("the module {} has no identity `{}`", module.name(), shown(name))),
            ),
            (Some(module), _) => {
                let cause = self.names.schema.explain_missing(module.name());
                Flaw::Because(self.display(format_args!("the identity `{}` is not known: {cause}", shown(name))))
            }
            (None, qualifier) => self.no_module(qualifier),
        })
    }

    pub(super) fn no_module(&self, qualifier: Qualifier<'_>) -> Flaw<'a> {
        Flaw::Because(self.display(self.names.explain(qualifier)))
    }
}

impl Names {
    /// Why a qualifier gives no module.
    pub(crate) fn explain(&self, qualifier: Qualifier<'_>) -> String {
        match qualifier {
            Qualifier::Inherited => "a name here needs its module's name before it".to_owned(),
            Qualifier::Namespace("") => "a name here needs its module's namespace".to_owned(),
            Qualifier::Module(name) => self.schema.explain_missing(name),
            Qualifier::Namespace(uri) => format!("no module on the search path has the namespace {}", shown(uri)),
            Qualifier::Undeclared(prefix) => format!("the prefix `{}` is not declared", shown(prefix)),
        }
    }
}
