//! Finds the stack and the stores of a state, in any language, by the shapes of its parts.

use ponens_semantics::language::{Grammar, JudgmentId};
use ponens_semantics::print::{Class, Mark, Printer, span_of};
use ponens_semantics::term::{Span, Term, View};

use super::document::{State, Store};
use super::formula::Formula;
use crate::session::Session;

/// How much is drawn: the characters of an entry, the frames, and the entries of a map or
/// of a record's field.
const MAX_CHARACTERS: usize = 140;
const MAX_FRAMES: usize = 12;
const MAX_ENTRIES: usize = 12;

pub(super) struct Artist<'s> {
    printer: Printer<'s>,
    /// The metavariable of each part of a state.
    names: Vec<&'static str>,
}

impl<'s> Artist<'s> {
    pub fn new(session: &'s Session, step: JudgmentId) -> Artist<'s> {
        let step = &session.language()[step];
        let (names, _) = step.separate(step.positions.iter().map(|part| part.spelling.as_str()));
        Artist { printer: session.printer(MAX_CHARACTERS), names }
    }

    fn grammar(&self) -> &Grammar {
        &self.printer.language().grammar
    }

    fn formula(&self, term: &Term) -> Formula {
        Formula(self.printer.term(term))
    }

    /// Fills in the stack and the stores of `state`. Frames use the short names of `printer`.
    pub fn draw(&self, printer: &Printer, parts: &[Term], redex: Option<&Mark>, state: &mut State) {
        let mut frames = redex.map(|redex| context(parts, redex)).unwrap_or_default();
        for (index, (part, name)) in parts.iter().zip(&self.names).enumerate() {
            if let Some(rows) = self.rows(part) {
                state.stores.push(Store { name: (*name).to_owned(), rows });
            } else if index + 1 < parts.len() {
                let links = std::iter::successors(self.link(part), |(rest, _)| self.link(rest));
                frames.extend(links.map(|(_, frame)| frame.clone()));
            }
        }
        state.deeper = frames.len().saturating_sub(MAX_FRAMES);
        state.stack =
            frames.iter().take(MAX_FRAMES).map(|frame| Formula(printer.term(frame))).collect();
    }

    /// The rest of a stack and its top frame, if `term` pairs one of its own sort with another.
    fn link<'t>(&self, term: &'t Term) -> Option<(&'t Term, &'t Term)> {
        let (name, [first, second]) = term.as_node()? else { return None };
        let constructor = self.grammar().constructor(name)?;
        let recurs = |index: usize| constructor.parameters[index].sort == constructor.sort;
        match (recurs(0), recurs(1)) {
            (true, false) => Some((first, second)),
            (false, true) => Some((second, first)),
            _ => None,
        }
    }

    /// The entries of a map, or the fields of a record.
    fn rows(&self, part: &Term) -> Option<Vec<(Formula, Formula)>> {
        let mut rows = Vec::new();
        if part.as_map().is_some() {
            self.entries("", part, &mut rows);
        } else {
            let (name, fields) = part.as_node()?;
            let record = self.grammar().constructor(name).filter(|declared| declared.record)?;
            for (field, value) in record.parameters.iter().zip(fields) {
                self.entries(field.spelling.as_str(), value, &mut rows);
            }
        }
        Some(rows)
    }

    fn entries(&self, field: &str, value: &Term, rows: &mut Vec<(Formula, Formula)>) {
        let entries: Vec<(Term, &Term)> = match value.view() {
            View::Map(map) => map.iter().map(|(key, value)| (key.clone(), value)).collect(),
            View::Seq(seq) => (0..).map(Term::int).zip(seq.iter()).collect(),
            _ => return rows.push((Formula::of(Class::Keyword, field), self.formula(value))),
        };
        for (key, value) in entries.iter().take(MAX_ENTRIES) {
            let key = match self.formula(key) {
                key if field.is_empty() => key,
                key => Formula(self.printer.text(&format!("{field}[{}]", key.0))),
            };
            rows.push((key, self.formula(value)));
        }
        if entries.len() > MAX_ENTRIES {
            let more = format!("{} more", entries.len() - MAX_ENTRIES);
            rows.push((Formula::of(Class::Elision, "…"), Formula::of(Class::Unknown, more)));
        }
    }
}

/// The terms along the path to a redex, from its part of the state down to it.
fn along<'t>(parts: &'t [Term], redex: &Mark) -> Vec<&'t Term> {
    let mut path = redex.path.iter();
    let first = path.next().and_then(|index| parts.get(*index));
    let child = |term: &&'t Term| match (term.view(), *path.next()?) {
        (View::Node(_, args), index) => args.get(index),
        (View::Seq(seq), index) => seq.get(index),
        _ => None,
    };
    std::iter::successors(first, child).collect()
}

/// The constructors around a redex, innermost first, each with a hole where the path goes on.
fn context(parts: &[Term], redex: &Mark) -> Vec<Term> {
    let frame = |(term, index): (&Term, &usize)| {
        let (name, args) = term.as_node()?;
        let mut args = args.to_vec();
        let inner = args.get_mut(*index)?;
        *inner = if inner.as_seq().is_some() { Term::seq([Term::hole()]) } else { Term::hole() };
        Some(Term::node(name, args))
    };
    let steps = along(parts, redex).into_iter().zip(redex.path.iter().skip(1));
    steps.rev().filter_map(frame).collect()
}

/// Where a redex is in the source: its own place, or that of the first thing in it that has one.
pub(super) fn span(parts: &[Term], redex: &Mark) -> Option<Span> {
    let term = *along(parts, redex).last()?;
    match term.view() {
        View::Node(_, args) => term.span().or_else(|| span_of(args)),
        View::Seq(seq) => {
            let window = redex.window.clone().unwrap_or(0..seq.len());
            window.rev().find_map(|index| seq.get(index)?.span())
        }
        _ => None,
    }
}

/// Leaves out the stores that are empty in all of `states`.
pub(super) fn drop_unused_stores(states: &mut [State]) {
    let stores = states.iter().flat_map(|state| &state.stores);
    let used: std::collections::HashSet<String> =
        stores.filter(|store| !store.rows.is_empty()).map(|store| store.name.clone()).collect();
    for state in states {
        state.stores.retain(|store| used.contains(&store.name));
    }
}
