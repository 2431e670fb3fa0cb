//! Options and kinds of error by name, for configuration files, logs and bindings.

use std::str::FromStr;

use crate::error::shown;
use crate::{Error, ErrorKind, Limits, Options};

impl Options {
    /// Sets the option that the command line calls `--name`.
    ///
    /// | name | value |
    /// | --- | --- |
    /// | `to`, `from`, `type`, `envelope`, `parent`, `temp-dir` | as on the command line |
    /// | `unknown`, `invalid` | `error` or `skip` |
    /// | `lenient`, `numbers`, `octal`, `plain-bits`, `pretty` | `true` or `false` |
    /// | `threads`, and the `max-` names of [`Limits`] | a decimal number |
    ///
    /// ```
    /// let options = yangtze::Options::default().set("to", "cbor")?.set("unknown", "skip")?;
    /// # Ok::<(), yangtze::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Usage`] for any other name or value.
    pub fn set(self, name: &str, value: &str) -> Result<Self, Error> {
        let (setting, limits) = (Setting { name, value }, self.limits);
        Ok(match name {
            "to" => Options { format: value.parse()?, ..self },
            "from" => self.input(value.parse()?),
            "type" => self.content(value.parse()?),
            "envelope" => self.envelope(value.parse()?),
            "parent" => self.parent(value),
            "temp-dir" => self.temp_dir(value),
            "unknown" => self.skip_unknown(setting.is("skip", "error")?),
            "invalid" => self.skip_invalid(setting.is("skip", "error")?),
            "lenient" => self.lenient(setting.is("true", "false")?),
            "numbers" => self.numbers(setting.is("true", "false")?),
            "octal" => self.octal(setting.is("true", "false")?),
            "plain-bits" => self.plain_bits(setting.is("true", "false")?),
            "pretty" => self.pretty(setting.is("true", "false")?),
            "threads" => self.threads(setting.number::<u16>()?.into()),
            "max-depth" => self.limits(Limits { depth: setting.number()?, ..limits }),
            "max-value-size" => self.limits(Limits { value_size: setting.number()?, ..limits }),
            "max-message-size" => self.limits(Limits { message_size: setting.number()?, ..limits }),
            "max-attributes" => self.limits(Limits { attributes: setting.number()?, ..limits }),
            "max-namespaces" => self.limits(Limits { namespaces: setting.number()?, ..limits }),
            "max-names" => self.limits(Limits { names: setting.number()?, ..limits }),
            "max-spill-size" => self.limits(Limits { spill_size: setting.number()?, ..limits }),
            _ => return Err(Error::new(ErrorKind::Usage, format!("there is no option `{}`", shown(name)))),
        })
    }
}

struct Setting<'a> {
    name: &'a str,
    value: &'a str,
}

impl Setting<'_> {
    fn is(&self, yes: &str, no: &str) -> Result<bool, Error> {
        let is_known = self.value == yes || self.value == no;
        if is_known { Ok(self.value == yes) } else { Err(self.refuse(&format!("`{yes}` or `{no}`"))) }
    }

    fn number<T: FromStr>(&self) -> Result<T, Error> {
        self.value.parse().map_err(|_| self.refuse("a whole number within its range"))
    }

    fn refuse(&self, expected: &str) -> Error {
        Error::new(ErrorKind::Usage, format!("option `{}` takes {expected}, not `{}`", self.name, shown(self.value)))
    }
}

impl ErrorKind {
    /// A stable name for metrics and logs, such as `invalid-value`.
    pub fn name(self) -> &'static str {
        match self {
            ErrorKind::Syntax => "syntax",
            ErrorKind::Truncated => "truncated",
            ErrorKind::Encoding => "encoding",
            ErrorKind::UnknownNode => "unknown-node",
            ErrorKind::UnknownAnnotation => "unknown-annotation",
            ErrorKind::WrongKind => "wrong-kind",
            ErrorKind::InvalidValue => "invalid-value",
            ErrorKind::MissingKey => "missing-key",
            ErrorKind::Duplicate => "duplicate",
            ErrorKind::Constraint => "constraint",
            ErrorKind::LateAnnotation => "late-annotation",
            ErrorKind::Unrepresentable => "unrepresentable",
            ErrorKind::Device => "device",
            ErrorKind::Limit => "limit",
            ErrorKind::Schema => "schema",
            ErrorKind::Usage => "usage",
            ErrorKind::Io => "io",
        }
    }
}
