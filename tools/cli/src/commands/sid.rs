use std::collections::HashSet;
use std::fs;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueHint, value_parser};
use yangtze::Schema;
use yangtze::schema::{SidChanges, SidFile, SidOptions};

use crate::args::{Files, SchemaArgs};
use crate::console::{self, name_of};
use crate::failure::Failure;
use crate::output::Output;

/// Generate, update or check RFC 9595 .sid files
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Sid {
    #[command(subcommand)]
    action: Action,
}

const EXAMPLES: &str = "\
Examples:
  SIDs for every module in a folder:
    yangtze sid generate -p modules -o sids
  After the modules have changed:
    yangtze sid update -p modules sids
    yangtze sid check -p modules sids";

#[derive(Subcommand)]
enum Action {
    /// Write a file for each module that has none
    Generate {
        /// The folder for the new files. Its .sid files count as existing [default: the current one]
        #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: Option<PathBuf>,
        #[command(flatten)]
        numbering: Numbering,
        #[command(flatten)]
        sources: Sources,
    },
    /// Bring files up to date with their modules; no SID changes, and none is used again
    Update {
        /// The folder for the files that change [default: where each is]
        #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: Option<PathBuf>,
        #[command(flatten)]
        numbering: Numbering,
        #[command(flatten)]
        sources: Sources,
    },
    /// Check files against each other and against their modules
    Check(Sources),
}

#[derive(Args)]
struct Sources {
    /// Modules (.yang, .yin), and existing .sid files or their folders
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
}

#[derive(Args)]
struct Numbering {
    /// New ranges take the first free room from here on [default: 60000]
    #[arg(long, value_name = "SID", value_parser = value_parser!(u64).range(1..))]
    entry_point: Option<u64>,

    /// The size of each new range [default: what is needed and a third more]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    range_size: Option<u64>,

    /// Leave out the modules that the named ones only augment, refer to or import
    #[arg(long)]
    named_only: bool,

    /// Write only RFC 9595's members, without the types and keys that pycoreconf needs
    #[arg(long)]
    plain: bool,

    /// Mark the files published and their items stable
    #[arg(long)]
    publish: bool,
}

impl Sid {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self.action {
            Action::Generate { output, numbering, sources } => {
                let (schema, mut existing) = sources.load()?;
                existing.extend(match &output {
                    Some(folder) if folder.is_dir() => SidFile::read(folder)?,
                    Some(_) => Vec::new(),
                    None => files_here()?,
                });
                let changes = schema.generate_sids(&distinct(existing), &numbering.options())?;
                save(&changes, |file| output.clone().unwrap_or_default().join(standard_name(file)))
            }
            Action::Update { output, numbering, sources } => {
                let (schema, existing) = sources.load()?;
                let changes = schema.update_sids(&needed(existing)?, &numbering.options())?;
                save(&changes, |file| updated_path(file, output.as_deref()))
            }
            Action::Check(sources) => {
                let (schema, existing) = sources.load()?;
                let faults = schema.check_sids(&needed(existing)?);
                faults.iter().for_each(console::error);
                if faults.is_empty() { Ok(()) } else { Err(Failure::REPORTED) }
            }
        }
    }
}

impl Sources {
    /// The schema does not get the SIDs, since it would refuse the very conflicts that are to be reported.
    fn load(mut self) -> Result<(ManuallyDrop<Schema>, Vec<SidFile>), Failure> {
        let Files { modules, sids, data: others } = Files::sort(self.files);
        if let Some(path) = others.iter().find(|path| path.is_file()) {
            return Err(Failure::usage(format_args!("{} is no .yang, .yin or .sid file", name_of(path))));
        }
        let paths = [self.schema.take_sids(), sids, others].concat();
        let files = Files { modules, ..Files::default() };
        let schema = self.schema.load(&files)?;
        if schema.modules().is_empty() {
            return Err(Failure::usage("there are no modules: name them, or their folder with -p"));
        }
        let existing: Vec<_> = paths.iter().map(SidFile::read).collect::<Result<_, _>>()?;
        Ok((schema, existing.concat()))
    }
}

impl Numbering {
    fn options(&self) -> SidOptions {
        let options = SidOptions::default().named_only(self.named_only).plain(self.plain).publish(self.publish);
        let options = self.entry_point.into_iter().fold(options, SidOptions::entry_point);
        self.range_size.into_iter().fold(options, SidOptions::range_size)
    }
}

/// Without subfolders: the current folder may be anyone's home.
fn files_here() -> Result<Vec<SidFile>, Failure> {
    let entries =
        fs::read_dir(".").map_err(|error| Failure::io(format_args!("cannot read the current folder: {error}")))?;
    let mut paths = Files::sort(entries.flatten().map(|entry| entry.file_name().into()).collect()).sids;
    paths.sort();
    Ok(paths.iter().map(SidFile::read).collect::<Result<Vec<_>, _>>()?.concat())
}

/// A file that is named twice, by itself and by its folder, counts once.
fn distinct(mut files: Vec<SidFile>) -> Vec<SidFile> {
    let mut seen = HashSet::new();
    files.retain(|file| file.path().and_then(|path| path.canonicalize().ok()).is_none_or(|path| seen.insert(path)));
    files
}

fn needed(files: Vec<SidFile>) -> Result<Vec<SidFile>, Failure> {
    if files.is_empty() {
        return Err(Failure::usage("there are no .sid files: name them, or their folder"));
    }
    Ok(distinct(files))
}

/// RFC 9595 section 4. A revision is a module's own text, so only one that is harmless gets into a path.
fn standard_name(file: &SidFile) -> String {
    match file.revision().filter(|date| date.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')) {
        Some(date) => format!("{}@{date}.sid", file.module()),
        None => format!("{}.sid", file.module()),
    }
}

/// A file keeps its name, unless that has a revision, which must then be the new one.
fn updated_path(file: &SidFile, folder: Option<&Path>) -> PathBuf {
    let old = file.path().unwrap_or(Path::new(""));
    let folder = folder.or(old.parent()).unwrap_or(Path::new(""));
    match old.file_name().filter(|name| !name.as_encoded_bytes().contains(&b'@')) {
        Some(name) => folder.join(name),
        None => folder.join(standard_name(file)),
    }
}

/// Writes the files and lists them. Only the file that one supersedes is ever replaced: any other may hold SIDs in use.
fn save(changes: &SidChanges, path_of: impl Fn(&SidFile) -> PathBuf) -> Result<(), Failure> {
    for fault in &changes.skipped {
        console::say(format_args!("warning: a module gets no SIDs: {fault}"));
    }
    let paths: Vec<PathBuf> = changes.files.iter().map(path_of).collect();
    for (file, path) in changes.files.iter().zip(&paths) {
        let superseded = file.path().and_then(|old| old.canonicalize().ok());
        if path.canonicalize().is_ok_and(|taken| Some(taken) != superseded) {
            return Err(Failure::refused(format_args!(
                "{} is in the way, so nothing was written; name it too, or remove it",
                name_of(path)
            )));
        }
    }
    for (file, path) in changes.files.iter().zip(&paths) {
        let folder = path.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder)
            .map_err(|error| Failure::io(format_args!("cannot create {}: {error}", name_of(folder))))?;
        Output::save(Some(path), file.text().as_bytes())?;
        console::say(format_args!("wrote {}", name_of(path)));
    }
    if paths.is_empty() {
        console::say("no file needs writing");
    }
    Ok(())
}
