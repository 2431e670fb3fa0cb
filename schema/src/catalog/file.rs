//! One module file, read no sooner and no further than needed.

use std::borrow::Cow;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::Result;
use crate::syntax::{Extent, Keyword, Source, Stmt};
use crate::{SchemaError, SchemaErrorKind, text};

/// Nearly every header ends within this many bytes.
const HEADER_BYTES: usize = 8192;

/// What a file says of itself before its first definition.
pub(crate) struct Header {
    pub name: String,
    /// Set for a submodule.
    pub belongs_to: Option<String>,
    pub namespace: String,
    pub prefix: String,
    /// The newest.
    pub revision: Option<String>,
}

impl Header {
    fn of(root: Stmt<'_>) -> Result<Header> {
        let (belongs_to, namespace, prefix) = if root.keyword() == Keyword::Submodule {
            let owner = root.require(Keyword::BelongsTo)?;
            (Some(owner.arg().to_owned()), "", owner.require(Keyword::Prefix)?)
        } else {
            let namespace = root.require(Keyword::Namespace)?;
            if namespace.arg().is_empty() || namespace.arg().contains(char::is_control) {
                return Err(namespace.invalid(format!("{namespace} is not a URI")));
            }
            (None, namespace.arg(), root.require(Keyword::Prefix)?)
        };
        Ok(Header {
            name: root.identifier()?.to_owned(),
            belongs_to,
            namespace: namespace.to_owned(),
            prefix: prefix.identifier()?.to_owned(),
            revision: root.all(Keyword::Revision).map(Stmt::arg).max().map(str::to_owned),
        })
    }
}

pub(crate) struct File {
    path: Option<PathBuf>,
    /// Set unless it is to be read from `path`.
    text: Option<Cow<'static, str>>,
    header: OnceLock<Result<Header>>,
    source: OnceLock<Box<Result<Source>>>,
}

impl File {
    pub(crate) fn on_disk(path: PathBuf) -> File {
        File { path: Some(path), text: None, header: OnceLock::new(), source: OnceLock::new() }
    }

    /// A text in memory, which messages attribute to `path`.
    pub(crate) fn in_memory(path: Option<PathBuf>, text: impl Into<Cow<'static, str>>) -> File {
        File { path, text: Some(text.into()), header: OnceLock::new(), source: OnceLock::new() }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn text(&self) -> Result<String> {
        match (&self.text, self.source.get().map(Box::as_ref)) {
            (Some(text), _) => Ok(text.clone().into_owned()),
            (None, Some(Ok(source))) => Ok(source.text().to_owned()),
            (None, _) => read_text(self.path().unwrap_or(Path::new(""))),
        }
    }

    /// The first bytes of a file on disk, if they are plain UTF-8.
    fn beginning(&self) -> Option<String> {
        let mut bytes = vec![0; HEADER_BYTES];
        let length = fs::File::open(self.path().filter(|_| self.text.is_none())?).ok()?.read(&mut bytes).ok()?;
        // Cutting after a line keeps characters and keywords whole.
        bytes.truncate(memchr::memrchr(b'\n', &bytes[..length])?);
        String::from_utf8(bytes).ok()
    }

    pub(super) fn header(&self, depth_limit: usize) -> Result<&Header> {
        let parse = |text| Header::of(Source::parse(self.path.clone(), text, Extent::Header, depth_limit)?.root(0));
        let header = self.header.get_or_init(|| match self.beginning().map(parse) {
            Some(Ok(header)) => Ok(header),
            _ => parse(self.text()?),
        });
        header.as_ref().map_err(Clone::clone)
    }

    pub(super) fn source(&self, depth_limit: usize) -> Result<&Source> {
        let parse = || Source::parse(self.path.clone(), self.text()?, Extent::Whole, depth_limit);
        self.source.get_or_init(|| Box::new(parse())).as_ref().as_ref().map_err(Clone::clone)
    }
}

/// Reads a module, `.sid` or library file in whatever encoding it has.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| SchemaError::io(path, &error))?;
    text::decode(bytes).map_err(|cause| SchemaError::new(SchemaErrorKind::Syntax, cause).in_file(path))
}
