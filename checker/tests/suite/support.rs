//! Running the binary, and finding what a test needs from outside the project.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// The root of the workspace.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_path_buf()
}

/// Runs a command to its end, with nothing on its standard input.
pub fn finish(command: &mut Command) -> Ran {
    let output = command.stdin(Stdio::null()).output().unwrap();
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// The binary under test: this build's, or the one that `PONENS_BINARY` names.
pub fn binary() -> PathBuf {
    std::env::var_os("PONENS_BINARY").unwrap_or(env!("CARGO_BIN_EXE_ponens").into()).into()
}

/// The binary, to be run in the root of the workspace.
pub fn command() -> Command {
    let mut command = Command::new(binary());
    command.current_dir(root()).env("NO_COLOR", "1").env_remove("COLUMNS");
    command
}

/// Runs `ponens` with these arguments.
pub fn ponens(args: &[&str]) -> Ran {
    finish(command().args(args))
}

/// Says that the test is skipped for want of `what`; under `CI` that is a failure.
pub fn skip<T>(what: &str) -> Option<T> {
    assert!(std::env::var_os("CI").is_none(), "{what} is missing");
    // Written past the harness's capture, so that a passing run still shows it.
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    let line = format!("skipped {test}: {what} is missing\n");
    std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
    None
}

/// The value of a variable that makes tests rewrite what they expect. Under `CI` it must not be set.
pub fn rewriting(variable: &str) -> Option<OsString> {
    let value = std::env::var_os(variable)?;
    assert!(std::env::var_os("CI").is_none(), "{variable} is set, so nothing would be compared");
    Some(value)
}

/// Whether the manual is to be brought up to date, and not checked.
pub fn blessing() -> bool {
    rewriting("PONENS_BLESS").is_some()
}

/// A path under the folder of public suites beside the checkout.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = root().join("../shared").join(path);
    if found.exists() { Some(found) } else { skip(&format!("../shared/{path}")) }
}

/// A program on the search path.
pub fn tool(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).map(|dir| dir.join(name)).find(|file| file.is_file());
    found.or_else(|| skip(name))
}

/// The files of a folder that end in `suffix`, in order. There is at least one.
pub fn files(folder: &Path, suffix: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut files: Vec<String> =
        entries.map(|entry| entry.unwrap().path().display().to_string()).collect();
    files.retain(|file| file.ends_with(suffix));
    files.sort();
    assert!(!files.is_empty(), "no {suffix} files in {}", folder.display());
    files
}
