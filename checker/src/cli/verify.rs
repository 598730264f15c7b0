//! `verify`: checks a stored derivation, one that a person wrote, or a folder of those.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use ponens_analysis::certificate::{Document, Verified};
use ponens_analysis::homework::{Checker, Paper, Report, VERSION, Verdict};
use ponens_analysis::render::marks;
use ponens_analysis::{Diagnostic, Error};
use ponens_rules::catalog;
use serde_json::{Value, json};

use super::args::{Common, Format, Input};
use super::output::Output;
use super::status::Status;
use crate::files;

/// The arguments of `verify`.
#[derive(Clone, Debug, Default, Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    input: Input,
    /// The exercise that was set: its language and its `prove` line hold for every derivation
    #[arg(long, value_name = "FILE")]
    exercise: Option<PathBuf>,
}

/// The language in the heading of `paper`. A path is taken from the paper's own folder, if it is there.
fn language_of(paper: &Paper) -> Result<String, Error> {
    let path = &paper.file.path;
    let name = paper.language().ok_or_else(|| {
        Error::Usage(format!("{path} names no language; give --lang, or a line `language NAME`"))
    })?;
    let beside = Path::new(path).with_file_name(name);
    Ok(if beside.is_file() && !is_built_in(name) {
        beside.display().to_string()
    } else {
        name.to_owned()
    })
}

fn is_built_in(name: &str) -> bool {
    catalog::names().contains(&name)
}

/// Checks the input.
pub fn command(args: &VerifyArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let exercise =
        args.exercise.as_ref().map(|path| Paper::read(&flags.read(path)?)).transpose()?;
    let set = || exercise.as_ref().map(language_of);
    let language = flags.lang.clone().map(Ok).or_else(set).transpose()?;
    if let Some(folder) = args.input.file.as_ref().filter(|path| path.is_dir()) {
        let files = submissions(folder, args.exercise.as_deref())?;
        return mark_all(&files, language, exercise.as_ref(), flags, out);
    }
    let source = flags.source(&args.input)?;
    let text = source.text()?;
    if Document::is_json(&text) {
        if exercise.is_some() || flags.format == Format::Csv {
            let message = "--exercise and --format csv are for derivations in plain text";
            return Err(Error::Usage(message.to_owned()));
        }
        return verify_stored(&Document::read(&source.name, &text)?, flags, out);
    }
    let paper = Paper::read(&source)?;
    let session = flags.session(&language.map_or_else(|| language_of(&paper), Ok)?)?;
    let report = Checker::new(&session).check(&paper, exercise.as_ref())?;
    let status = report.verdict().into();
    match flags.format {
        Format::Json => {
            let mut value = marks::json(&source.name, &report);
            value["version"] = VERSION.into();
            out.json(&value)?;
        }
        Format::Csv => out.bytes(&marks::csv(&[(source.name, report)])?)?,
        _ => {
            report.faults.iter().for_each(|fault| out.report(&marks::diagnostic(&paper, fault)));
            let name = &session.language().name;
            out.text(&format!("{}, by the rules of {name}", marks::summary(&report)))?;
        }
    }
    Ok(status)
}

fn verify_stored(document: &Document, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let language = flags.lang.as_ref().or(document.rules.as_ref()).unwrap_or(&document.language);
    let session = flags.session(language)?;
    let (name, verified) = (&session.language().name, document.verify(&session)?);
    match (&verified, flags.format) {
        (Verified::Right(count), Format::Json) => {
            out.json(&json!({"valid": true, "judgments": count, "reason": null}))
        }
        (Verified::Wrong(why), Format::Json) => {
            out.json(&json!({"valid": false, "judgments": null, "reason": why}))
        }
        (Verified::Right(count), _) => {
            let plural = if *count == 1 { "" } else { "s" };
            out.text(&format!("correct: {count} judgment{plural}, by the rules of {name}"))
        }
        (Verified::Wrong(why), _) => out.text(&format!("wrong: {why}")),
    }?;
    if let Verified::Right(_) = verified {
        return Ok(Status::Holds);
    }
    if let Some(id) = document.as_printed.iter().find(|id| !flags.as_printed.contains(id)) {
        let note = format!("it was derived with --as-printed {id}, which `verify` was not given");
        out.report(&Diagnostic::warning(note));
    }
    Ok(Status::Fails)
}

/// The files under `folder`, but for hidden ones, rules and the exercise itself.
fn submissions(folder: &Path, exercise: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let mut files = files::under(folder, &|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        !name.starts_with('.') && name != "__macosx" && !name.ends_with(".rules")
    })?;
    let set = exercise.and_then(|path| path.canonicalize().ok());
    files.retain(|path| set.is_none() || path.canonicalize().ok() != set);
    if files.is_empty() {
        return Err(Error::Usage(format!("there are no derivations in {}", folder.display())));
    }
    Ok(files)
}

fn mark_all(
    files: &[PathBuf],
    language: Option<String>,
    exercise: Option<&Paper>,
    flags: &Common,
    out: &mut Output,
) -> Result<Status, Error> {
    let mut sessions = BTreeMap::new();
    // A fault in the language or in the exercise is the teacher's, and no submission's.
    if let Some(language) = &language {
        let session = flags.session(language)?;
        exercise.map(|paper| Checker::new(&session).check(paper, exercise)).transpose()?;
        sessions.insert(language.clone(), session);
    }
    let mut check = |path: &Path| {
        let paper = Paper::read(&flags.read(path)?)?;
        let name = language.clone().map_or_else(|| language_of(&paper), Ok)?;
        if !sessions.contains_key(&name) {
            if !is_built_in(&name) {
                return Err(Error::Usage(format!(
                    "a submission cannot choose its own rules, `{name}`; give --lang or --exercise"
                )));
            }
            sessions.insert(name.clone(), flags.session(&name)?);
        }
        Checker::new(&sessions[&name]).check(&paper, exercise)
    };
    let report = |path: &PathBuf| {
        (path.display().to_string(), check(path).unwrap_or_else(|error| Report::from(&error)))
    };
    let reports: Vec<(String, Report)> = files.iter().map(report).collect();
    let correct = reports.iter().filter(|(_, report)| report.verdict() == Verdict::Correct).count();
    match flags.format {
        Format::Csv => out.bytes(&marks::csv(&reports)?)?,
        Format::Json => {
            let all: Vec<Value> =
                reports.iter().map(|(file, report)| marks::json(file, report)).collect();
            out.json(&json!({"version": VERSION, "correct": correct, "submissions": all}))?;
        }
        _ => {
            for (file, report) in &reports {
                out.text(&format!("{file}: {}", marks::summary(report)))?;
                for fault in &report.faults {
                    out.text(&format!("  line {}: {}", fault.line, fault.message))?;
                }
            }
            out.text(&format!("{correct} of {} correct", reports.len()))?;
        }
    }
    let worst = reports.iter().map(|(_, report)| report.verdict().min(Verdict::Wrong)).max();
    Ok(worst.unwrap_or(Verdict::Correct).into())
}
