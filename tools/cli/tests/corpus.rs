//! Runs the cases in `corpus/cases/*.toml` through the binary; `corpus/README.md` describes their format.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Suite {
    #[serde(default)]
    args: Vec<String>,
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Case {
    name: String,
    rule: String,
    command: Option<String>,
    args: Vec<String>,
    env: BTreeMap<String, String>,
    files: BTreeMap<String, Bytes>,
    input: Option<Bytes>,
    seekable: bool,
    xml: Option<Bytes>,
    json: Option<Bytes>,
    cbor: Option<Bytes>,
    cbor_sid: Option<Bytes>,
    output: Option<Bytes>,
    status: i32,
    says: Vec<String>,
    never_says: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Bytes {
    Text(String),
    Hex { hex: String },
    File { file: PathBuf },
}

impl Bytes {
    fn load(&self) -> Result<Vec<u8>, Failed> {
        match self {
            Self::Text(text) => Ok(expand(text)?.into_bytes()),
            Self::Hex { hex } => {
                let digits = expand(hex)?.split_whitespace().collect::<String>();
                let pairs = (0..digits.len()).step_by(2).map(|at| digits.get(at..at + 2).ok_or("half a byte of hex"));
                pairs.map(|pair| Ok(u8::from_str_radix(pair?, 16)?)).collect()
            }
            Self::File { file } => Ok(fs::read(corpus().join(file))?),
        }
    }
}

/// Replaces each `«COUNT TEXT»` by that many copies of the text.
fn expand(mut text: &str) -> Result<String, Failed> {
    let mut expanded = String::new();
    while let Some((before, rest)) = text.split_once('«') {
        let (repetition, after) = rest.split_once('»').ok_or("« is not closed")?;
        let (count, unit) = repetition.split_once(' ').ok_or("« needs a count and a text")?;
        expanded += before;
        expanded += &unit.repeat(count.parse()?);
        text = after;
    }
    Ok(expanded + text)
}

fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus")
}

impl Case {
    fn run(&self) -> Result<(), Failed> {
        let forms = [("xml", &self.xml), ("json", &self.json), ("cbor", &self.cbor), ("cbor-sid", &self.cbor_sid)];
        let forms: Vec<_> = forms.into_iter().filter_map(|(name, bytes)| Some((name, bytes.as_ref()?))).collect();
        let input = self.input.as_ref();
        if forms.is_empty() {
            if self.output.is_none() && self.status == 0 && self.command.is_none() {
                return Err("the case expects nothing of the conversion".into());
            }
            return self.judge(&self.call(input, &[])?, self.output.as_ref());
        }
        let sources = input.map_or(forms.clone(), |input| vec![("input", input)]);
        for (from, source) in sources {
            for &(to, expected) in &forms {
                self.judge(&self.call(Some(source), &["--to", to])?, Some(expected))
                    .map_err(|fault| format!("{from} to {to}: {}", fault.message().unwrap_or_default()))?;
            }
        }
        Ok(())
    }

    fn call(&self, input: Option<&Bytes>, more_args: &[&str]) -> Result<Output, Failed> {
        let folder = tempfile::tempdir()?;
        for (name, content) in &self.files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().ok_or("a file needs a name")?)?;
            fs::write(path, content.load()?)?;
        }
        let resolve = |text: &String| text.replace("$FILES", &folder.path().to_string_lossy());
        let mut command = Command::new(env!("CARGO_BIN_EXE_yangtze"));
        command
            .current_dir(corpus())
            .args(self.command.as_deref().unwrap_or("convert").split(' '))
            .args(self.args.iter().map(resolve))
            .args(more_args)
            .env_remove("YANG_MODPATH")
            .envs(self.env.iter().map(|(name, value)| (name, resolve(value))));
        let mut input = input.map(Bytes::load).transpose()?.unwrap_or_default();
        if self.seekable {
            let path = folder.path().join("input");
            fs::write(&path, std::mem::take(&mut input))?;
            command.arg(path);
        }
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let mut pipe = child.stdin.take().ok_or("no pipe")?;
        std::thread::scope(|scope| {
            // A refusal may close the pipe early, so a failed write is no fault.
            scope.spawn(move || pipe.write_all(&input));
            Ok(child.wait_with_output()?)
        })
    }

    fn judge(&self, got: &Output, expected: Option<&Bytes>) -> Result<(), Failed> {
        let said = String::from_utf8_lossy(&got.stderr);
        let fault = if got.status.code() != Some(self.status) {
            format!("{}, expected {}", got.status, self.status)
        } else if let Some(part) = self.says.iter().find(|part| !said.contains(*part)) {
            format!("standard error lacks {part:?}")
        } else if let Some(part) = self.never_says.iter().find(|part| said.contains(*part)) {
            format!("standard error has {part:?}")
        } else if self.status == 0 && self.command.is_none() && self.says.is_empty() && !said.is_empty() {
            "standard error is not empty".to_owned()
        } else if let Some(fault) = expected.map(Bytes::load).transpose()?.and_then(|want| differ(&got.stdout, &want)) {
            fault
        } else {
            return Ok(());
        };
        Err(format!("{fault}\nrule: {}\n{said}", self.rule).into())
    }
}

/// Shows the surroundings of the first difference. Text that was written inline may lack its last line break.
fn differ(got: &[u8], want: &[u8]) -> Option<String> {
    let is_text = |bytes: &[u8]| bytes.first().is_some_and(u8::is_ascii);
    let line_break: &[u8] = if is_text(want) && !want.ends_with(b"\n") { b"\n" } else { b"" };
    let want = [want, line_break].concat();
    if got == want {
        return None;
    }
    let at = got.iter().zip(&want).take_while(|(a, b)| a == b).count();
    let excerpt = |bytes: &[u8]| {
        let near = &bytes[at.saturating_sub(80)..bytes.len().min(at + 120)];
        if is_text(bytes) {
            String::from_utf8_lossy(near).replace('\n', "\\n")
        } else {
            near.iter().map(|byte| format!("{byte:02x}")).collect()
        }
    };
    Some(format!("output differs at byte {at}\n     got: {}\nexpected: {}", excerpt(got), excerpt(&want)))
}

fn trials(path: &Path) -> Vec<Trial> {
    let text = fs::read_to_string(path).expect("a readable suite");
    let suite: Suite = toml::from_str(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let suite_name = path.file_stem().unwrap_or_default().to_string_lossy();
    let trial = |mut case: Case| {
        case.args.splice(0..0, suite.args.iter().cloned());
        Trial::test(format!("{suite_name}/{}", case.name), move || case.run())
    };
    suite.case.into_iter().map(trial).collect()
}

fn main() -> ExitCode {
    let entries = fs::read_dir(corpus().join("cases")).expect("the corpus is in the workspace");
    let mut suites: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    suites.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    suites.sort();
    libtest_mimic::run(&Arguments::from_args(), suites.iter().flat_map(|path| trials(path)).collect()).exit_code()
}
