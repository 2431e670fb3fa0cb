//! The options that choose modules.

use std::env;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use yangtze::Schema;
use yangtze::schema::{SchemaBuilder, SchemaLimits};

use crate::failure::Failure;
use crate::output::inner_extension;

#[derive(Args)]
#[command(next_help_heading = "Modules")]
pub(crate) struct SchemaArgs {
    /// Search this folder and its subfolders for modules. Repeatable; YANG_MODPATH adds more
    #[arg(short, long = "path", value_name = "DIR", value_hint = ValueHint::DirPath)]
    paths: Vec<PathBuf>,

    /// Implement this module. Repeatable. With no module named, the data picks what it needs
    #[arg(short, long = "module", value_name = "NAME[@REVISION]")]
    modules: Vec<String>,

    /// Take modules, revisions, features and deviations from YANG library data or a NETCONF <hello>
    #[arg(short = 'Y', long, value_name = "FILE")]
    yang_library: Option<PathBuf>,

    /// Enable only these features of MODULE ("MODULE:" none, "MODULE:*" all). Repeatable
    #[arg(short = 'F', long, value_name = "MODULE:A,B", value_parser = features)]
    features: Vec<(String, Vec<String>)>,

    /// Load this .sid file, or those in this folder. Repeatable
    #[arg(long = "sid", value_name = "FILE|DIR")]
    sids: Vec<PathBuf>,

    /// Nesting of statements and definitions in a module
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = SchemaLimits::default().depth)]
    max_module_depth: usize,

    /// Statements that a module's groupings may expand to
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = SchemaLimits::default().expansion)]
    max_expansion: usize,

    /// Characters and classes in a pattern, with counted repeats written out
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = SchemaLimits::default().pattern_size)]
    max_pattern_size: usize,
}

fn features(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let (module, names) = text.split_once(':').filter(|(module, _)| !module.is_empty()).ok_or("expected MODULE:A,B")?;
    Ok((module.to_owned(), names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()))
}

/// The FILE arguments, sorted by their names' endings.
#[derive(Default)]
pub(crate) struct Files {
    pub(crate) modules: Vec<PathBuf>,
    pub(crate) sids: Vec<PathBuf>,
    pub(crate) data: Vec<PathBuf>,
}

impl Files {
    pub(crate) fn sort(paths: Vec<PathBuf>) -> Self {
        let mut files = Self::default();
        for path in paths {
            match inner_extension(&path).as_str() {
                "yang" | "yin" => files.modules.push(path),
                "sid" => files.sids.push(path),
                _ => files.data.push(path),
            }
        }
        files
    }
}

impl SchemaArgs {
    pub(crate) fn builder(&self, files: &Files) -> SchemaBuilder {
        let mut limits = SchemaLimits::default();
        limits.depth = self.max_module_depth;
        limits.expansion = self.max_expansion;
        limits.pattern_size = self.max_pattern_size;

        // As in PATH, a folder that is not there is no fault.
        let modpath = env::var_os("YANG_MODPATH").unwrap_or_default();
        let paths = self.paths.iter().cloned().chain(env::split_paths(&modpath).filter(|path| path.is_dir()));
        let builder = paths.fold(Schema::builder().limits(limits), SchemaBuilder::path);
        let builder = self.modules.iter().fold(builder, SchemaBuilder::module);
        let builder = files.modules.iter().fold(builder, SchemaBuilder::file);
        let builder = self.sids.iter().chain(&files.sids).fold(builder, SchemaBuilder::sid_path);
        let builder = self.yang_library.iter().fold(builder, SchemaBuilder::yang_library);
        self.features.iter().fold(builder, |builder, (module, names)| builder.features(module, names))
    }

    /// The schema is left for the process's end to free, which is quicker.
    pub(crate) fn load(&self, files: &Files) -> Result<ManuallyDrop<Schema>, Failure> {
        Ok(ManuallyDrop::new(self.builder(files).build()?))
    }

    /// What `--sid` names, which the schema then does not load.
    pub(crate) fn take_sids(&mut self) -> Vec<PathBuf> {
        std::mem::take(&mut self.sids)
    }

    /// Whether a FILE or `-m` names a module.
    pub(crate) fn names_modules(&self, files: &Files) -> bool {
        !files.modules.is_empty() || !self.modules.is_empty()
    }

    /// Whether the command line names any module, folder or SID file.
    pub(crate) fn names_anything(&self, files: &Files) -> bool {
        let paths = [&self.paths, &self.sids, &files.modules, &files.sids];
        paths.iter().any(|paths| !paths.is_empty()) || !self.modules.is_empty() || self.yang_library.is_some()
    }
}
