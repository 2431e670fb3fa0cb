//! The schema handle.

use std::mem::MaybeUninit;

use yangtze::Schema;
use yangtze::schema::{SchemaBuilder, SchemaLimits};

use crate::arguments::{required, settings, yangtze_option};
use crate::error::{Failure, guard, yangtze_error};

/// A set of modules. Any number of threads may use one at the same time.
pub struct yangtze_schema(pub(crate) Schema);

/// Loads a schema into `*schema`. With no module named, the data picks what it needs from the paths. Modules are
/// compiled as data reaches them, so their files must stay in place. An option may be repeated.
///
///   path                  a folder to search, with its subfolders
///   module                NAME or NAME@REVISION, to implement
///   file                  a YANG or YIN file, to implement
///   source                the text of a module, as if it were on the path
///   features              MODULE:A,B
///   sid                   a .sid file, or a folder of them
///   sid-source            the text of a .sid file
///   yang-library          a file of YANG library data, or a NETCONF hello
///   yang-library-source   the text of such a file
///   max-module-depth, max-expansion, max-pattern-size   a decimal number
#[unsafe(no_mangle)]
#[must_use]
pub unsafe extern "C" fn yangtze_schema_new(
    options: *const yangtze_option,
    count: usize,
    schema: *mut *mut yangtze_schema,
) -> Option<Box<yangtze_error>> {
    guard(|| {
        // SAFETY: by the header's rules, it is null or may be written.
        let schema = required(unsafe { schema.cast::<MaybeUninit<_>>().as_mut() }, "schema")?.write(None);
        // SAFETY: by the header's rules, the options and their strings last for the call.
        *schema = Some(Box::new(yangtze_schema(builder(&unsafe { settings(options, count) }?)?.build()?)));
        Ok(())
    })
}

/// Frees a schema. Transcoders that were made from it stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_schema_free(schema: Option<Box<yangtze_schema>>) {
    drop(schema);
}

fn builder(settings: &[(&str, &str)]) -> Result<SchemaBuilder, Failure> {
    let (mut builder, mut limits) = (Schema::builder(), SchemaLimits::default());
    for &(name, value) in settings {
        let refuse = |expected| Failure::Usage(format!("option `{name}` takes {expected}, not {value:?}"));
        let number = || value.parse().map_err(|_| refuse("a whole number"));
        match name {
            "path" => builder = builder.path(value),
            "module" => builder = builder.module(value),
            "file" => builder = builder.file(value),
            "source" => builder = builder.source(value),
            "features" => {
                let (module, features) = value.split_once(':').ok_or_else(|| refuse("MODULE:A,B"))?;
                builder = builder.features(module, features.split(',').map(str::trim));
            }
            "sid" => builder = builder.sid_path(value),
            "sid-source" => builder = builder.sid_source(value),
            "yang-library" => builder = builder.yang_library(value),
            "yang-library-source" => builder = builder.yang_library_source(value),
            "max-module-depth" => limits.depth = number()?,
            "max-expansion" => limits.expansion = number()?,
            "max-pattern-size" => limits.pattern_size = number()?,
            _ => return Err(Failure::Usage(format!("a schema has no option {name:?}"))),
        }
    }
    Ok(builder.limits(limits))
}
