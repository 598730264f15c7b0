//! `merge`: adds up the JSON reports of the shards of one campaign.

use std::path::{Path, PathBuf};

use clap::Args;
use ponens_analysis::tester::VERSION;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::campaign::Finished;
use crate::tester::{Error, MutationReport, Report};

/// The arguments of `merge`.
#[derive(Clone, Debug, Args)]
pub struct MergeArgs {
    /// What `test`, `agree` or `mutate` printed under --shard and --format json
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

fn read(path: &Path) -> Result<Value, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
    let refuse = |reason: String| Error::file(path, reason);
    let value: Value = serde_json::from_slice(&bytes)
        .map_err(|error| refuse(format!("it is not JSON: {error}")))?;
    if !matches!(value["command"].as_str(), Some("test" | "agree" | "mutate")) {
        return Err(refuse("it is not a report of `test`, `agree` or `mutate`".to_owned()));
    }
    if value["version"] != VERSION {
        let version = &value["version"];
        return Err(refuse(format!(
            "it is a report of version {version}; this ponens reads {VERSION}"
        )));
    }
    Ok(value)
}

fn merged<R: DeserializeOwned>(
    files: &[PathBuf],
    merge: fn(&mut R, R) -> Result<(), Error>,
) -> Result<R, Error> {
    let report = |path: &Path| -> Result<R, Error> {
        let unreadable =
            |error| Error::file(path, format!("it is not a report like the first: {error}"));
        serde_json::from_value(read(path)?).map_err(unreadable)
    };
    let mut whole = report(&files[0])?;
    for path in &files[1..] {
        let refused = |error| Error::file(path, format!("cannot merge it: {error}"));
        merge(&mut whole, report(path)?).map_err(refused)?;
    }
    Ok(whole)
}

/// Adds up the reports.
pub fn run(args: &MergeArgs) -> Result<Finished, Error> {
    Ok(match read(&args.files[0])?["command"].as_str() {
        Some("mutate") => merged(&args.files, MutationReport::merge)?.into(),
        _ => merged(&args.files, Report::merge)?.into(),
    })
}
