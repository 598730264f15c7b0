//! `errata`: lists the mistakes found in the sources, or shows one going wrong.

use clap::Args;
use ponens_analysis::Error;
use ponens_analysis::prose::{hanging, indented, quoted, suggestion};
use ponens_analysis::tester::{Demonstration, Erratum};
use ponens_semantics::language::Rule;
use ponens_semantics::print::Page;
use serde_json::{Value, json};

use super::args::Common;
use super::campaign::Finished;

/// The arguments of `errata`.
#[derive(Clone, Debug, Args)]
pub struct ErrataArgs {
    /// Show this one: the printed rule beside the repaired one, and the witness going wrong
    id: Option<String>,
    /// Run every witness, and fail unless each goes wrong as its erratum says
    #[arg(long, conflicts_with = "id")]
    check: bool,
    /// List the variants, such as planted bugs, and not the errata
    #[arg(long, conflicts_with = "id")]
    variants: bool,
}

fn entry(erratum: &Erratum) -> Value {
    let patch = &erratum.patch;
    json!({
        "id": patch.id,
        "language": erratum.language(),
        "summary": patch.summary,
        "breaks": erratum.breaks(),
        "found_by": (!patch.found_by.is_empty()).then_some(&patch.found_by),
        "source": patch.source,
        "patch": erratum.can_run(),
        "witness": patch.witness,
        "fixed": patch.fixed,
    })
}

fn effect(erratum: &Erratum) -> String {
    match erratum.breaks() {
        Some(property) => format!("breaks {property}"),
        None if erratum.can_run() => "breaks no property".to_owned(),
        None => "no patch".to_owned(),
    }
}

fn list(errata: &[Erratum], check: bool) -> Result<Finished, Error> {
    let (mut text, mut entries, mut status) = (String::new(), Vec::new(), 0);
    for group in errata.chunk_by(|a, b| a.language() == b.language()) {
        text += &format!("{}\n", group[0].language());
        for erratum in group {
            let mut entry = entry(erratum);
            text += &format!("  {} ({})", erratum.patch.id, effect(erratum));
            if check && let Some(Demonstration { confirmed, .. }) = erratum.demonstrate()? {
                text += match (confirmed, erratum.can_run()) {
                    (true, true) => ": confirmed",
                    (true, false) => "",
                    (false, _) => ": NOT confirmed",
                };
                entry["confirmed"] = confirmed.into();
                status |= u8::from(!confirmed);
            }
            text += &format!("\n{}", hanging("      ", &erratum.patch.summary));
            entries.push(entry);
        }
        text.push('\n');
    }
    text += match errata {
        [] => "There are none.\n",
        _ => "`ponens errata ID` shows one; `--as-printed ID` puts it back, on any command.\n",
    };
    Ok(Finished { text, json: json!({"version": 1, "errata": entries}), status })
}

/// The rules that the patch touches, as printed and as repaired.
fn both_versions(erratum: &Erratum, width: usize) -> [String; 2] {
    let (language, patch) = (erratum.subject().language(), &erratum.patch);
    let printer = erratum.subject().frontend().printer(language);
    let set = |rule: &Rule| {
        let lines = Page { printer: &printer, width }.rule(&printer.rule(rule), 0);
        lines.iter().map(|line| format!("{line}\n")).collect::<String>()
    };
    let touched = |name: &String| {
        patch.drops.contains(name) || patch.rules.iter().any(|rule| rule.name == *name)
    };
    let gone = patch.drops.iter().map(|name| format!("(no rule {name})\n"));
    let added = patch.rules.iter().filter(|rule| language.rule(&rule.name).is_none());
    let printed: Vec<String> = patch.rules.iter().map(|rule| set(rule)).chain(gone).collect();
    let repaired = language.rules.iter().filter(|rule| touched(&rule.name)).map(|rule| set(rule));
    let repaired: Vec<String> =
        repaired.chain(added.map(|rule| format!("(no rule {})\n", rule.name))).collect();
    [printed.join("\n"), repaired.join("\n")]
}

/// Two columns under their headings, or one after the other if they do not fit.
fn beside(headings: [&str; 2], columns: &[String; 2], width: usize) -> String {
    let [left, right] =
        [0, 1].map(|at| format!("{}\n\n{}", headings[at], indented(&columns[at], 2)));
    let widest = |text: &str| text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    let gutter = widest(&left) + 4;
    if gutter + widest(&right) > width {
        return format!("{left}\n{right}");
    }
    let rows = left.lines().count().max(right.lines().count());
    let (mut left, mut right) = (left.lines(), right.lines());
    let row = |_| format!("{:gutter$}{}\n", left.next().unwrap_or(""), right.next().unwrap_or(""));
    indented(&(0..rows).map(row).collect::<String>(), 0)
}

fn show(erratum: &Erratum, width: usize) -> Result<Finished, Error> {
    let (patch, mut json) = (&erratum.patch, entry(erratum));
    let mut text = format!("{} ({}; {})\n\n", patch.id, erratum.language(), effect(erratum));
    text += &hanging("", &patch.summary);
    text.extend((!patch.source.is_empty()).then(|| hanging("Source: ", &patch.source)));
    text.extend(patch.fixed.iter().map(|fixed| hanging("Since repaired: ", fixed)));
    let headings =
        if patch.erratum { ["As printed", "Repaired"] } else { ["The variant", "The usual rules"] };
    if erratum.can_run() {
        let versions = both_versions(erratum, width.saturating_sub(2));
        text += &format!("\n{}", beside(headings, &versions, width));
        json["rules"] = json!({"as_printed": versions[0], "repaired": versions[1]});
    }
    let demonstration = erratum.demonstrate()?;
    if let Some((witness, shown)) = patch.witness.as_ref().zip(demonstration.as_ref()) {
        text += &format!("\nThe witness:\n\n{}\n", indented(witness, 2));
        text += &format!(
            "{}: {}\n",
            if erratum.can_run() { headings[1] } else { "Run" },
            shown.repaired.trim_end()
        );
        text.extend(
            shown
                .as_printed
                .iter()
                .map(|result| format!("{}: {}\n", headings[0], result.trim_end())),
        );
        text.extend(shown.counterexample.iter().map(|found| format!("\n{}", found.fault())));
    }
    if !patch.found_by.is_empty() {
        let (command, id) = (patch.found_by.join(" "), quoted(&patch.id));
        text += &format!(
            "\nTo find it among random programs:\n\n  ponens {command} --as-printed {id} --seconds 60\n"
        );
    }
    let status = u8::from(demonstration.as_ref().is_some_and(|shown| !shown.confirmed));
    json["demonstration"] = json!(demonstration);
    Ok(Finished { text, json: json!({"version": 1, "errata": [json]}), status })
}

/// Lists the errata, or shows one.
pub fn run(args: &ErrataArgs, common: &Common, width: usize) -> Result<Finished, Error> {
    let mut all = match &common.lang {
        Some(name) => Erratum::of(&common.subjects([name])?[0]).collect(),
        None => Erratum::built_in()?,
    };
    let Some(id) = &args.id else {
        all.retain(|erratum| erratum.patch.erratum != args.variants);
        return list(&all, args.check);
    };
    match all.iter().find(|erratum| erratum.patch.id == *id) {
        Some(erratum) => show(erratum, width),
        None => {
            let hint = suggestion(id, all.iter().map(|erratum| erratum.patch.id.as_str()));
            Err(Error::Usage(format!(
                "there is no erratum called `{id}`{}",
                hint.unwrap_or_default()
            )))
        }
    }
}
