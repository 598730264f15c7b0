//! `gen`: writes random well-typed programs as source files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::Args;
use ponens_analysis::Error;
use ponens_analysis::prose::counted;
use ponens_analysis::tester::{Supervisor, generate};
use serde_json::json;

use super::args::Common;
use super::campaign::{Cases, Finished};
use crate::files;
use crate::tester::Settings;

/// The arguments of `gen`.
#[derive(Clone, Debug, Args)]
pub struct GenArgs {
    /// A built-in language, or the path of a .rules file
    #[arg(value_name = "LANG")]
    language: String,
    #[command(flatten)]
    cases: Cases,
    /// The folder to write them to, a file each [default: print them]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Overwrite files that are already there
    #[arg(long, requires = "out")]
    force: bool,
}

/// Where the programs go.
struct Folder<'a> {
    path: &'a Path,
    extension: &'a str,
    force: bool,
}

impl Folder<'_> {
    fn file(&self, case: u64) -> PathBuf {
        self.path.join(format!("case-{case:06}.{}", self.extension))
    }

    /// Refuses, before anything is written, if a file is in the way.
    fn require_clear(&self, settings: &Settings) -> Result<(), Error> {
        if self.force || !self.path.is_dir() {
            return Ok(());
        }
        let case_of = |path: &Path| {
            let case: u64 = path.file_stem()?.to_str()?.strip_prefix("case-")?.parse().ok()?;
            let in_shard =
                case > 0 && case % settings.shard.of == settings.shard.index % settings.shard.of;
            (in_shard && self.file(case) == path && settings.cases.is_none_or(|last| case <= last))
                .then_some(case)
        };
        let entries = self.path.read_dir().map_err(|error| files::unreadable(self.path, &error))?;
        let first = entries.flatten().filter_map(|entry| case_of(&entry.path())).min();
        first.map_or(Ok(()), |case| Err(files::in_the_way(&self.file(case))))
    }

    fn write(&self, case: u64, text: &str) -> Result<String, Error> {
        let path = self.file(case);
        files::write(&path, text.as_bytes(), self.force).map(|()| path.display().to_string())
    }
}

/// Makes the programs, and writes them to a folder or gives them to be printed.
pub fn run(args: &GenArgs, common: &Common) -> Result<Finished, Error> {
    let [subject] = common.subjects([&args.language])?;
    let settings = args.cases.settings(common, 10);
    let extension = subject.extension();
    let folder = args.out.as_deref().map(|path| Folder { path, extension, force: args.force });
    folder.iter().try_for_each(|folder| folder.require_clear(&settings))?;
    let made = Mutex::new(BTreeMap::new());
    let tally = generate(&subject, &settings.options(), &settings, &|case, text| {
        let kept = folder.as_ref().map_or_else(|| Ok(text.clone()), |to| to.write(case, &text));
        let succeeded = kept.is_ok();
        made.lock().unwrap_or_else(PoisonError::into_inner).insert(case, kept);
        succeeded
    })?;
    let made = made.into_inner().unwrap_or_else(PoisonError::into_inner);
    let made: Vec<String> = made.into_values().collect::<Result<_, _>>()?;
    let mut text = match &folder {
        Some(to) => format!("wrote {} to {}\n", counted(tally.cases, "program"), to.path.display()),
        None => made.join("\n"),
    };
    if tally.barren > 0 {
        text += &format!("{} gave no well-typed program\n", counted(tally.barren, "case"));
    }
    let json = json!({
        "version": 1,
        "language": subject.name(),
        "seed": settings.seed,
        "cases": tally.cases,
        "discarded": tally.discarded,
        "barren": tally.barren,
        "outcomes": tally.outcomes,
        (if folder.is_some() { "files" } else { "programs" }): made,
    });
    let status = if settings.is_interrupted() { 130 } else { u8::from(tally.barren > 0) };
    Ok(Finished { text, json, status })
}
