//! Annotations against their definitions.

use bumpalo::collections::Vec as ArenaVec;
use foldhash::HashSet;
use yangtze_schema::{Module, Type};

use super::Annotations;
use crate::error::shown;
use crate::read::{Attribute, Cursor, Key, Name, Qualifier, Scalar};
use crate::report::Notes;
use crate::types::{Names, Rule};
use crate::walk::Machine;
use crate::walk::envelope::{NETCONF, YANG};
use crate::walk::leaf::Subject;
use crate::write::Annotated;
use crate::{Error, ErrorKind, NoteKind, Value};

const DEFAULTS: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";
/// So many annotations of a node are compared one by one, which needs no allocation.
const FEW: usize = 16;

/// What an annotation's name stands for.
struct Definition<'a> {
    module_name: &'a str,
    prefix: &'a str,
    namespace: &'a str,
    module: Option<Module>,
    rule: Rule,
}

/// The annotations that need no module: RFC 6241 6.1 and 7.2, RFC 7950 7.7.9 and 7.8.6, RFC 6243 6.
fn built_in(name: Name<'_>, is_filter: bool, lenient: bool) -> Option<(Definition<'static>, Notes)> {
    let (netconf, yang) = (("ietf-netconf", "nc", NETCONF), ("yang", "yang", YANG));
    let ((module_name, mut prefix, namespace), rule) = match name.local {
        "operation" => (netconf, Rule::Word(&["merge", "replace", "create", "delete", "remove"])),
        "type" => (netconf, Rule::Word(&["subtree", "xpath"])),
        "select" => (netconf, Rule::XPath),
        "insert" => (yang, Rule::Word(&["first", "last", "before", "after"])),
        "key" => (yang, Rule::Keys),
        "value" => (yang, Rule::Entry),
        "default" => (("ietf-netconf-with-defaults", "wd", DEFAULTS), Rule::Yang(Type::Boolean)),
        _ => return None,
    };
    let is_bare = is_filter && matches!(name.local, "type" | "select");
    let notes = match name.qualifier {
        Qualifier::Module(module) if module == module_name => Notes::default(),
        Qualifier::Namespace(uri) if uri == namespace || (is_bare && uri.is_empty()) => Notes::default(),
        Qualifier::Namespace("urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults") if namespace == DEFAULTS => {
            Notes::default()
        }
        Qualifier::Module(given) | Qualifier::Undeclared(given)
            if lenient && [prefix, module_name].contains(&given) =>
        {
            Notes::of(NoteKind::PrefixForModule)
        }
        Qualifier::Inherited | Qualifier::Namespace("") if lenient && !matches!(name.local, "type" | "select") => {
            Notes::of(NoteKind::MissingModule)
        }
        _ => return None,
    };
    if is_bare {
        prefix = "";
    }
    Some((Definition { module_name, prefix, namespace, module: None, rule }, notes))
}

impl Machine {
    fn definition<'a>(
        &mut self,
        name: Name<'_>,
        slot: u32,
        lenient: bool,
        arena: &'a bumpalo::Bump,
    ) -> Result<Option<(Definition<'a>, Notes)>, Error> {
        let is_filter = self.plan[slot].inside.is_filter;
        if let Some(known) = built_in(name, is_filter, false) {
            return Ok(Some(known));
        }
        let find = |names: &mut Names, module: &Module| names.annotation(module, name.local);
        let module = self.names.module(name.qualifier, None);
        let (found, notes) = match (module.map_or(Ok(None), |module| find(&mut self.names, &module))?, name.qualifier) {
            (found @ Some(_), _) => (found, Notes::default()),
            _ if !lenient => return Ok(None),
            (_, Qualifier::Module(prefix) | Qualifier::Undeclared(prefix)) => {
                (self.names.by_prefix(prefix, find), Notes::of(NoteKind::PrefixForModule))
            }
            (_, Qualifier::Inherited | Qualifier::Namespace("")) => {
                match self.names.annotations_named(name.local).as_slice() {
                    [] => (None, Notes::default()),
                    [only] if built_in(name, is_filter, true).is_none() => {
                        (Some(only.clone()), Notes::of(NoteKind::MissingModule))
                    }
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        let Some(annotation) = found else { return Ok(built_in(name, is_filter, true)) };
        let module = annotation.module();
        let [module_name, prefix, namespace] =
            [module.name(), module.prefix(), module.namespace()].map(|text| &*arena.alloc_str(text));
        let rule = Rule::Yang(annotation.data_type().clone());
        Ok(Some((Definition { module_name, prefix, namespace, module: Some(module.clone()), rule }, notes)))
    }

    pub(in crate::walk) fn no_annotations(&mut self) -> Annotations<'static> {
        self.prefixes.truncate(0);
        Annotations::default()
    }

    pub(super) fn check_annotations<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        given: &[Attribute<'a>],
        slot: u32,
        scope: u64,
    ) -> Result<Annotations<'a>, Error> {
        self.prefixes.truncate(0);
        if given.is_empty() {
            return Ok(Annotations::default());
        }
        let (arena, mut deletes) = (cursor.arena, false);
        let mut list = ArenaVec::<Annotated<'a>>::new_in(arena);
        let mut later = HashSet::default();
        for &Attribute { name, value, offset } in given {
            let found = self.definition(name, slot, self.options.lenient, arena).map_err(|error| error.at(offset))?;
            let Some((definition, name_notes)) = found else {
                self.refuse_annotation(cursor, name, slot).map_err(|error| error.at(offset))?;
                continue;
            };
            let full_name = (definition.module_name, name.local);
            if list.iter().take(FEW).any(|known| (known.module, known.name) == full_name) || later.contains(&full_name)
            {
                return Err(self.duplicate(name.spelling, offset));
            }
            let value = match value {
                // RFC 6243 6 makes it a boolean of XML Schema.
                Scalar::Lexical("1") if definition.namespace == DEFAULTS => Scalar::Lexical("true"),
                Scalar::Lexical("0") if definition.namespace == DEFAULTS => Scalar::Lexical("false"),
                _ => value,
            };
            let declared = self.prefixes.len();
            let prefix = match definition.prefix {
                prefix if prefix.is_empty() || !self.target.is_xml() => "",
                prefix => arena.alloc_str(self.prefixes.declare(prefix, definition.namespace)),
            };
            let annotation = Some((&definition.rule, definition.module.as_ref()));
            let checked = self.check(Subject { slot, annotation, scalar: value, scope, arena });
            let in_annotation =
                |error: Error| error.within(format_args!("in the annotation `{}`", shown(name.spelling)));
            let Some((typed, notes)) = checked.map_err(|error| in_annotation(error).at(offset))? else {
                self.prefixes.truncate(declared);
                self.note_name(cursor, NoteKind::InvalidValue, Key::Name(name));
                continue;
            };
            if self.target.uses_sids() {
                self.refuse_annotation(cursor, name, slot).map_err(|error| error.at(offset))?;
                continue;
            }
            deletes |= definition.namespace == NETCONF && matches!(typed.value, Value::String("delete" | "remove"));
            self.note(cursor, name_notes.with(notes));
            later.extend((list.len() >= FEW).then_some(full_name));
            list.push(Annotated { module: definition.module_name, prefix, name: name.local, value: typed });
        }
        Ok(Annotations { list: list.into_bump_slice(), were_given: true, deletes })
    }

    /// Refuses or counts an annotation that the schema lacks or the output cannot hold.
    fn refuse_annotation(&mut self, cursor: &Cursor<'_>, name: Name<'_>, slot: u32) -> Result<(), Error> {
        if self.options.skip_unknown {
            self.note_name(cursor, NoteKind::UnknownAnnotation, Key::Name(name));
            return Ok(());
        }
        let spelling = shown(name.spelling);
        let mut is_known =
            |lenient| self.definition(name, slot, lenient, cursor.arena).is_ok_and(|found| found.is_some());
        let (is_standard, is_lenient) = (is_known(false), is_known(true));
        let unknown = Error::new(ErrorKind::UnknownAnnotation, format!("the schema has no annotation `{spelling}`"));
        let error = match self.names.module(name.qualifier, None) {
            _ if is_standard || (is_lenient && self.options.lenient) => {
                let message = format!("CBOR with SIDs has no form for the annotation `{spelling}`");
                Error::new(ErrorKind::Unrepresentable, message).with_hint("-f cbor keeps annotations")
            }
            _ if is_lenient => unknown.with_hint("--lenient accepts this"),
            Some(module) if self.names.schema.is_implemented(&module) => unknown,
            Some(module) => unknown.with_hint(self.names.schema.explain_missing(module.name())),
            None => unknown.with_hint(self.names.explain(name.qualifier)),
        };
        Err(error.with_hint("--unknown skip leaves such annotations out"))
    }
}
