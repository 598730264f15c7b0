//! Lays a handout out for paper. LaTeX and Typst differ only in how they spell the pieces.

use ponens_semantics::print::Class;

use super::document::{Handout, Proof, Rule, Sheet, Trace};
use super::formula::{Face, Formula, Level, Line, Run, width};
use super::parts::{Figure, rows, split};

/// The characters that fit across the page, and across what a margin of names leaves of it.
const ACROSS: usize = 100;
const BESIDE_MARGIN: usize = 82;

/// A language for typesetting. What it is given is text, and must stay text.
pub(super) trait Markup {
    /// What a fragment begins with: the definitions that it needs.
    const DEFINITIONS: &'static str;
    /// A whole document around a fragment.
    fn document(title: &str, fragment: &str) -> String;
    fn heading(title: &str) -> String;
    /// Lines of program text.
    fn listing(lines: &[String]) -> String;
    /// A line with `label` in its margin. A page may end after it, unless it is `kept`.
    fn row(label: &Line, line: &Line, kept: bool) -> String;
    /// The room between two groups of rows.
    const SKIP: &'static str;
    /// A tree of a derivation, with its name.
    fn tree(name: Option<&Line>, figure: &Figure) -> String;
    /// Rules with bars, flowing across the page.
    fn rules(figures: &[Figure]) -> String;
}

pub(super) fn set<M: Markup>(handout: &Handout, standalone: bool) -> String {
    let mut out = M::DEFINITIONS.to_owned();
    if let Some(program) = handout.program.as_deref().filter(|_| standalone) {
        out += &M::listing(&listing(program));
    }
    match (&handout.proof, &handout.trace) {
        (Some(shown), _) => proof::<M>(shown, &mut out),
        (_, Some(shown)) => trace::<M>(shown, &mut out),
        _ => sheet::<M>(&handout.sheet, &mut out),
    }
    if standalone { M::document(&handout.title, &out) } else { out }
}

/// The columns of a listing.
const LISTING: usize = 100;

fn listing(program: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for line in program.trim_end().lines() {
        let characters: Vec<char> = line.replace('\t', "    ").chars().collect();
        let mut rest = &characters[..];
        while rest.len() > LISTING {
            let space = rest[..LISTING].iter().rposition(|c| *c == ' ');
            let (line, more) =
                rest.split_at(space.filter(|at| *at > LISTING / 2).unwrap_or(LISTING));
            lines.push(String::from_iter(line));
            rest = more;
        }
        lines.push(String::from_iter(rest));
    }
    lines
}

fn words(face: Face, text: &str) -> Line {
    vec![Run { text: text.to_owned(), face, level: Level::Line, marked: false }]
}

fn joined(parts: impl IntoIterator<Item = Line>) -> Line {
    parts.into_iter().flatten().collect()
}

fn spaces(count: usize) -> Line {
    words(Face::Space, &" ".repeat(count))
}

fn one_line(formula: &Formula) -> Line {
    joined(formula.lines(usize::MAX))
}

/// Lines that belong together, with `label` beside the first.
fn entry<M: Markup>(label: Line, lines: &[Line], out: &mut String) {
    let mut label = Some(label);
    for (index, line) in lines.iter().enumerate() {
        let kept = index + 1 < lines.len().min(4);
        *out += &M::row(&label.take().unwrap_or_default(), line, kept);
    }
    *out += M::SKIP;
}

/// Adds `item` to the last of `lines` if it fits there, and else on lines of its own.
fn flow(lines: &mut Vec<Line>, sign: Line, item: &Formula) {
    let mut broken = item.lines(BESIDE_MARGIN - 6);
    broken[0] = joined([sign, std::mem::take(&mut broken[0])]);
    match lines.last_mut() {
        Some(last)
            if broken.len() == 1
                && width(std::slice::from_ref(last)) + width(&broken) < BESIDE_MARGIN =>
        {
            last.append(&mut broken[0]);
        }
        _ => lines.extend(broken),
    }
}

fn proof<M: Markup>(proof: &Proof, out: &mut String) {
    for part in split(proof) {
        *out += &M::tree(part.name.as_ref(), &part.figure);
    }
    legend::<M>(&proof.legend, out);
}

fn legend<M: Markup>(legend: &[(Formula, Formula)], out: &mut String) {
    if !legend.is_empty() {
        *out += &M::heading("where");
    }
    for (name, meaning) in legend {
        let label = joined([one_line(name), spaces(1), words(Face::Symbol, "=")]);
        entry::<M>(label, &meaning.lines(BESIDE_MARGIN), out);
    }
}

fn trace<M: Markup>(trace: &Trace, out: &mut String) {
    // Where each state leads to the next, a step's rule and changes go with the state after it.
    let arrow = trace.arrow.as_ref().filter(|_| !trace.sparse);
    for (index, state) in trace.states.iter().enumerate() {
        let step = if arrow.is_some() { trace.states[..index].last() } else { Some(state) };
        let label = step.and_then(|step| step.rule.as_deref()).map(|rule| {
            joined([
                words(Face::Function, rule),
                spaces(2),
                arrow.map(one_line).unwrap_or_default(),
            ])
        });
        let mut lines = state.state.lines(BESIDE_MARGIN);
        for change in step.iter().flat_map(|step| &step.changes) {
            let indented = |line| joined([spaces(6), line]);
            lines.extend(change.lines(BESIDE_MARGIN - 6).into_iter().map(indented));
        }
        entry::<M>(label.unwrap_or_default(), &lines, out);
    }
    let left_out = (trace.steps + 1).saturating_sub(trace.states.len() as u64);
    if left_out > 0 {
        let note = Formula::of(Class::Function, format!("… and {left_out} more"));
        entry::<M>(Line::new(), &note.lines(BESIDE_MARGIN), out);
    }
    *out += &M::listing(&listing(&trace.ending));
    legend::<M>(&trace.legend, out);
}

fn sheet<M: Markup>(sheet: &Sheet, out: &mut String) {
    if !sheet.grammar.is_empty() {
        *out += &M::heading("Syntax");
    }
    for production in &sheet.grammar {
        let mut lines = Vec::new();
        for (index, alternative) in production.alternatives.iter().enumerate() {
            let bar = joined([spaces(2), words(Face::Symbol, "|"), spaces(2)]);
            flow(&mut lines, if index == 0 { Line::new() } else { bar }, alternative);
        }
        let label = joined([one_line(&production.name), spaces(1), words(Face::Symbol, "::=")]);
        entry::<M>(label, &lines, out);
    }
    for section in &sheet.sections {
        *out += &M::heading(&section.title);
        for alike in section.rules.chunk_by(|one, next| one.inline == next.inline) {
            if alike[0].inline {
                alike.iter().for_each(|rule| inline::<M>(rule, out));
            } else {
                *out += &M::rules(&alike.iter().map(barred).collect::<Vec<_>>());
            }
        }
    }
}

fn inline<M: Markup>(rule: &Rule, out: &mut String) {
    let mut lines = rule.conclusion.lines(BESIDE_MARGIN);
    for (index, premise) in rule.premises.iter().enumerate() {
        let word = words(Face::Function, if index == 0 { "if" } else { "and" });
        flow(&mut lines, joined([spaces(5), word, spaces(2)]), premise);
    }
    entry::<M>(words(Face::Function, &rule.name), &lines, out);
}

fn barred(rule: &Rule) -> Figure {
    let room = ACROSS - rule.name.chars().count().min(ACROSS / 3);
    let premises = rows(rule.premises.iter().map(|premise| premise.lines(room)), room + 6);
    let conclusion = rule.conclusion.lines(room);
    Figure::Inference { rule: rule.name.clone(), conclusion, premises: vec![premises] }
}
