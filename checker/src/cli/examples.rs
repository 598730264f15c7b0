//! `examples` and `languages`: what is built into the binary.

use std::path::Path;

use ponens_analysis::Error;
use ponens_analysis::prose::suggestion;
use ponens_rules::catalog;
use serde_json::json;

use super::args::{ExamplesArgs, Format};
use super::output::Output;
use super::status::Status;
use crate::assets::EXAMPLES;
use crate::files;

/// The first sentence of the comment that an example begins with.
fn summary(contents: &[u8]) -> String {
    fn comment(line: &str) -> Option<&str> {
        ["--", ";;", "///", "//", "(*"].iter().find_map(|mark| line.strip_prefix(mark))
    }
    let text = String::from_utf8_lossy(contents);
    let lines: Vec<&str> = match text.strip_prefix("(*").and_then(|rest| rest.split_once("*)")) {
        Some((block, _)) => block.lines().collect(),
        None => text.lines().map_while(comment).collect(),
    };
    let prose = lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| !line.starts_with("expect:") && !line.starts_with("language:"));
    let prose = prose.collect::<Vec<_>>().join(" ");
    let ends = |(at, _): &(usize, &str)| *at > 16;
    let end = prose.match_indices(". ").find(ends).map_or(prose.len(), |(at, _)| at + 1);
    prose[..end].trim().to_owned()
}

/// Lists the examples, prints one, or copies them out.
pub fn command(args: &ExamplesArgs, format: Format, out: &mut Output) -> Result<Status, Error> {
    let wanted = args.name.as_deref().unwrap_or_default();
    let wanted = wanted.strip_prefix("examples/").unwrap_or(wanted);
    let is_named = |name: &str| {
        let path = Path::new(name);
        let stem = path.with_extension("");
        !wanted.is_empty() && (path.ends_with(wanted) || stem.ends_with(wanted))
    };
    let mut chosen: Vec<_> =
        EXAMPLES.iter().filter(|(name, _)| Path::new(name).starts_with(wanted)).collect();
    if chosen.is_empty() {
        chosen = EXAMPLES.iter().filter(|(name, _)| is_named(name)).collect();
    }
    if chosen.is_empty() {
        let hint = suggestion(wanted, EXAMPLES.iter().map(|(name, _)| *name));
        let hint = hint.unwrap_or_else(|| "; `ponens examples` lists them".to_owned());
        return Err(Error::Usage(format!("there is no example called `{wanted}`{hint}")));
    }
    if let Some(folder) = &args.out {
        let mut paths = chosen.iter().map(|(name, _)| folder.join(name));
        if let Some(there) = paths.find(|path| !args.force && path.exists()) {
            return Err(files::in_the_way(&there));
        }
        for (name, contents) in &chosen {
            files::write(&folder.join(name), contents, args.force)?;
        }
    }
    match (format, &args.out, &chosen[..]) {
        (Format::Json, ..) => {
            let entry = |(name, contents): &&(&str, &[u8])| {
                let text = String::from_utf8_lossy(contents);
                json!({"name": name, "summary": summary(contents), "text": text})
            };
            out.json(&json!({"examples": chosen.iter().map(entry).collect::<Vec<_>>()}))?;
        }
        (_, Some(folder), _) => {
            let plural = if chosen.len() == 1 { "" } else { "s" };
            out.text(&format!("wrote {} file{plural} under {}", chosen.len(), folder.display()))?;
        }
        (_, None, [(name, contents)]) if is_named(name) => out.bytes(contents)?,
        _ => {
            let rows =
                chosen.iter().map(|(name, text)| (format!("examples/{name}"), summary(text)));
            table(rows.collect(), out)?;
        }
    }
    Ok(Status::Holds)
}

/// Lists the built-in languages.
pub fn languages(format: Format, out: &mut Output) -> Result<Status, Error> {
    let mut rows = Vec::new();
    for name in catalog::names() {
        rows.push((name.to_owned(), catalog::load(name)?.language.about));
    }
    if format == Format::Json {
        let entry = |(name, about): &(String, String)| json!({"name": name, "about": about});
        out.json(&json!({"languages": rows.iter().map(entry).collect::<Vec<_>>()}))?;
    } else {
        table(rows, out)?;
    }
    Ok(Status::Holds)
}

fn table(rows: Vec<(String, String)>, out: &mut Output) -> Result<(), Error> {
    let gutter = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0) + 2;
    let room = out.style.width.saturating_sub(gutter).max(20);
    rows.into_iter().try_for_each(|(name, about)| {
        let about = match about.char_indices().nth(room) {
            Some((end, _)) => format!("{}…", about[..end].rsplit_once(' ').map_or("", |cut| cut.0)),
            None => about,
        };
        out.text(format!("{name:gutter$}{about}").trim_end())
    })
}
