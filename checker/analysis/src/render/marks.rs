//! Reports on written derivations, as text, JSON and CSV.

use serde_json::{Value, json};

use crate::error::{Diagnostic, Error};
use crate::homework::{Fault, Paper, Report, Verdict};

/// The name that JSON gives to a verdict or a kind of fault.
fn word(value: impl serde::Serialize) -> String {
    json!(value).as_str().unwrap_or_default().to_owned()
}

/// The report on the file called `file`.
pub fn json(file: &str, report: &Report) -> Value {
    let verdict = report.verdict();
    json!({"file": file, "verdict": verdict, "valid": verdict == Verdict::Correct, "steps": report.steps,
        "correct_steps": report.correct_steps, "faults": report.faults})
}

/// A heading, and a row for each file with its report.
pub fn csv(reports: &[(String, Report)]) -> Result<Vec<u8>, Error> {
    rows(reports).map_err(|error| Error::Io(error.to_string()))
}

fn rows(reports: &[(String, Report)]) -> Result<Vec<u8>, csv::Error> {
    // A spreadsheet would run a cell that starts like a formula.
    let inert = |text: &str| {
        let is_formula =
            text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        format!("{}{text}", if is_formula { "'" } else { "" })
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "file",
        "verdict",
        "steps",
        "correct_steps",
        "faults",
        "line",
        "kind",
        "reason",
    ])?;
    for (file, report) in reports {
        let counts = [report.steps, report.correct_steps, report.faults.len()]
            .map(|count| count.to_string());
        let first = report
            .faults
            .first()
            .map(|fault| [fault.line.to_string(), word(fault.kind), inert(&fault.message)]);
        let cells = [inert(file), word(report.verdict())].into_iter().chain(counts);
        writer.write_record(cells.chain(first.unwrap_or_default()))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

/// The verdict, in a line.
pub fn summary(report: &Report) -> String {
    let (verdict, steps) = (report.verdict(), report.steps);
    let noun = if steps == 1 { "step" } else { "steps" };
    match verdict {
        Verdict::Correct => format!("correct: {steps} {noun}"),
        _ => format!("{}: {} of {steps} {noun} found right", word(verdict), report.correct_steps),
    }
}

/// A fault, at its place in `paper`.
pub fn diagnostic(paper: &Paper, fault: &Fault) -> Diagnostic {
    let label = word(fault.kind).replace('-', " ");
    Diagnostic { label, ..Diagnostic::error(&fault.message).at(&paper.file, fault.span) }
}
