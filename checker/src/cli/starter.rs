//! `new`: writes a small language to start one's own from.

use std::path::PathBuf;

use clap::Args;
use ponens_analysis::Error;
use serde_json::json;

use super::args::{Common, Format};
use super::output::Output;
use super::status::Status;
use crate::files;

/// The rules, with `NAME` for the language's name.
const STARTER: &str = include_str!("starter.rules");

/// The arguments of `new`.
#[derive(Clone, Debug, Args)]
pub struct NewArgs {
    /// The language's name; the file is NAME.rules
    name: PathBuf,
    /// Overwrite the file if it is there
    #[arg(long)]
    force: bool,
}

/// Writes the starter.
pub fn command(args: &NewArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let file = args.name.file_name().unwrap_or_default().to_string_lossy();
    let name = file.strip_suffix(".rules").unwrap_or(&file);
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_plain) {
        let message = format!(
            "`{name}` cannot name a language: use a letter, then letters, digits, `-` and `_`"
        );
        return Err(Error::Usage(message));
    }
    let path = args.name.with_file_name(format!("{name}.rules"));
    files::write(&path, STARTER.replace("NAME", name).as_bytes(), args.force)?;
    let path = path.display().to_string();
    match flags.format {
        Format::Json => out.json(&json!({"language": name, "file": path}))?,
        _ => out.text(&format!("wrote {path}; try `ponens test {path}`"))?,
    }
    Ok(Status::Holds)
}
