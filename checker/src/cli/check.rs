//! `check`: a program's type, or why it has none.

use ponens_analysis::render::json;
use ponens_analysis::{Error, Program, Session};
use ponens_semantics::term::Term;
use serde_json::{Value, json};

use super::args::{Common, Format, Input};
use super::output::Output;
use super::status::Status;

/// Reports the warnings about a program of type `ty`, and gives them as JSON.
pub fn warn(
    session: &Session,
    program: &Program,
    ty: &Term,
    out: &mut Output,
) -> Result<Vec<Value>, Error> {
    let warnings = session.warnings(program, ty)?;
    Ok(warnings.iter().inspect(|warning| out.report(warning)).map(json::diagnostic).collect())
}

/// Checks each program of the input.
pub fn command(input: &Input, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let (session, source) = flags.open(input)?;
    let (mut types, mut warnings) = (Vec::new(), Vec::new());
    for program in session.programs(&source)? {
        let ty = session.check(&program)?;
        warnings.extend(warn(&session, &program, &ty, out)?);
        let text = session.describe(&program, &ty);
        if flags.format != Format::Json && !text.is_empty() {
            out.text(&text)?;
        }
        types.push(text.trim_end().to_owned());
    }
    if flags.format == Format::Json {
        let language = &session.language().name;
        out.json(&json!({"language": language, "type": types.join("\n"), "warnings": warnings}))?;
    }
    Ok(Status::Holds)
}
