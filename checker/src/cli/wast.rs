//! `wast`: running test scripts.

use std::path::{Path, PathBuf};

use ponens_analysis::render::json;
use ponens_analysis::{Error, Reached, Script, Source};
use ponens_rules::frontend::Verdict;
use serde_json::json;

use super::args::{Common, Format};
use super::console::Console;
use super::output::Output;
use super::status::Status;

/// The files, with the scripts of each folder among them in its place.
fn scripts(files: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut scripts = Vec::new();
    for path in files {
        if !path.is_dir() {
            scripts.push(path.clone());
            continue;
        }
        let is_script = |path: &Path| {
            path.is_file() && path.extension().is_some_and(|e| e.eq_ignore_ascii_case("wast"))
        };
        let found = crate::files::under(path, &is_script)?;
        if found.is_empty() {
            return Err(Error::Io(format!("there is no .wast file in {}", path.display())));
        }
        scripts.extend(found);
    }
    Ok(scripts)
}

/// Runs each script. One that cannot be read is reported, and the others still run.
pub fn command(
    files: &[PathBuf],
    text: Option<&str>,
    flags: &Common,
    out: &mut Output,
) -> Result<Status, Error> {
    let session = flags.session(flags.lang.as_deref().unwrap_or("wasm"))?;
    let as_json = flags.format == Format::Json;
    let inline = text.map(|text| Ok(Source::new("<text>", text)));
    let read = scripts(files)?.into_iter().map(|path| flags.read(&path));
    let (mut passed, mut failed, mut limited, mut skipped) = (0, 0, 0, 0);
    let (mut listed, mut errors, mut output, mut worst) = (vec![], vec![], vec![], None);
    for source in inline.into_iter().chain(read) {
        let mut console = Console::new((!as_json).then_some(&mut *out), &session.budget, false);
        let ran = source.and_then(|source| session.run_script(&source, &mut console));
        output.extend(console.finish()?);
        let (file, directives) = match ran {
            Ok(Some(Script { file, directives, .. })) => (file, directives),
            Ok(None) => {
                let name = &session.language().name;
                return Err(Error::Usage(format!("{name} is not a WebAssembly language")));
            }
            Err(error) => {
                for diagnostic in error.diagnostics() {
                    out.report(&diagnostic);
                    errors.push(json::diagnostic(&diagnostic));
                }
                worst = worst.or(Some(Status::from(&error)));
                failed += 1;
                continue;
            }
        };
        for directive in directives {
            let (count, verdict, why) = match directive.verdict {
                Verdict::Passed => {
                    passed += 1;
                    continue;
                }
                Verdict::Failed(why) => (&mut failed, "failed", why),
                Verdict::Skipped(why) => (&mut skipped, "skipped", why),
                Verdict::Limited(limit) => {
                    (&mut limited, "limit", Reached::from(limit).to_string())
                }
            };
            *count += 1;
            let (kind, (line, column)) = (directive.kind, file.position(directive.span.start));
            if as_json {
                listed.push(json!({"file": file.path, "line": line, "column": column,
                    "directive": kind, "verdict": verdict, "reason": why}));
            } else {
                let verdict = if verdict == "limit" { "did not finish" } else { verdict };
                out.text(&format!("{}:{line}:{column}: {kind} {verdict}: {why}", file.path))?;
            }
        }
    }
    if as_json {
        out.json(&json!({"passed": passed, "failed": failed + limited, "skipped": skipped,
            "directives": listed, "errors": errors, "output": String::from_utf8_lossy(&output)}))?;
    } else {
        out.text(&format!("{passed} passed, {} failed, {skipped} skipped", failed + limited))?;
    }
    Ok(worst.unwrap_or(match (failed, limited) {
        (0, 0) => Status::Holds,
        (0, _) => Status::Limit,
        _ => Status::Fails,
    }))
}
