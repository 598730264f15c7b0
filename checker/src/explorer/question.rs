//! The page's questions, and the child's side of answering one.

use std::io::Read;

use ponens_analysis::render::text;
use ponens_analysis::render::typeset::{self, Medium, Window};
use ponens_analysis::{
    Budget, DeriveOptions, Error, Launch, Sealed, Session, SheetOptions, Source, Style,
    TraceOptions, View,
};
use ponens_rules::catalog;
use ponens_semantics::term::Span;
use serde::{Deserialize, Serialize};
use serde_json::json;

/// How many states of a trace one answer holds.
const STATES: usize = 160;
/// The derivations of a run by small steps are shown for so many.
const DERIVED_STEPS: u64 = 200;
/// A report is set in so many columns.
const WIDTH: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Rules,
    Derive,
    Trace,
    Test,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Question {
    pub ask: Kind,
    language: String,
    /// For a test, the language to agree with.
    pub beside: Option<String>,
    #[serde(default)]
    pub without: Vec<String>,
    #[serde(default)]
    pub printed: Vec<String>,
    #[serde(default)]
    program: String,
    #[serde(default)]
    invoke: String,
    #[serde(default)]
    unchecked: bool,
    #[serde(default)]
    evaluation: bool,
    #[serde(default)]
    step: u64,
}

impl Question {
    pub fn languages(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.language).chain(&self.beside)
    }
}

/// The answer that says why there is no other.
pub(super) fn problem(title: &str, text: &str, span: Option<Span>) -> String {
    let span = span.map(|span| [span.start, span.end]);
    json!({"problem": {"title": title, "text": text, "span": span}}).to_string()
}

fn style() -> Style {
    let mut style = Style::default();
    style.width = WIDTH;
    style
}

/// Reads a question, and gives its answer as JSON.
pub fn answer(question: impl Read, budget: Budget) -> Result<String, Error> {
    let question: Question =
        serde_json::from_reader(question).map_err(|error| Error::Usage(error.to_string()))?;
    Ok(work(question, budget).unwrap_or_else(|error| {
        let title = match error {
            Error::IllTyped(_) => "No type",
            Error::Syntax(_) => "Not a program",
            Error::Unsupported(_) => "Outside this language",
            Error::Rules(_) => "A mistake in the rules",
            Error::Limit(_) => "A limit was reached",
            _ => "No answer",
        };
        let diagnostics = error.diagnostics();
        let text: String = diagnostics.iter().map(|each| text::diagnostic(each, style())).collect();
        let place = diagnostics.first().and_then(|first| first.place.as_ref());
        let span = place.filter(|_| !matches!(error, Error::Rules(_))).map(|(_, span)| *span);
        problem(title, text.strip_prefix("error: ").unwrap_or(&text), span)
    }))
}

fn to_json(answer: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(answer).map_err(|error| Error::Io(error.to_string()))
}

fn work(question: Question, budget: Budget) -> Result<String, Error> {
    let loaded = catalog::load(&question.language)?;
    let mut session = Session::changed(loaded, &question.printed, &question.without)?;
    (session.budget, session.style) = (budget, style());
    let source = Source::new("program", question.program);
    let mut launch = Launch::default();
    launch.invoke = question.invoke.split_whitespace().map(str::to_owned).collect();
    launch.unchecked = question.unchecked;
    match question.ask {
        Kind::Derive => {
            if session.language().soundness.step.is_some() {
                session.budget.fuel = Some(DERIVED_STEPS);
            }
            let mut options = DeriveOptions::default();
            (options.evaluation, options.launch) = (question.evaluation, launch);
            derive(&session, &source, &options)
        }
        Kind::Trace => {
            let started = session.start(&session.program(&source)?, &launch)?;
            // The page draws the frames of a state beside it, and those are of its expansion.
            let mut options = TraceOptions::default();
            options.expanded = true;
            let (trace, window) = (started.trace(&options)?, Window::new(STATES, question.step));
            to_json(&typeset::trace(&trace, window, Medium::Screen, &mut Sealed)?.0)
        }
        Kind::Rules | Kind::Test => rules(&session),
    }
}

fn derive(session: &Session, source: &Source, options: &DeriveOptions) -> Result<String, Error> {
    let derived = session.derive_source(source, options, &mut Sealed)?;
    let forest = session.forest(&derived.derivations, View::default())?;
    let proof = typeset::proof(&forest, Medium::Screen);
    match derived.outcome.as_ref().and_then(|outcome| outcome.diagnostic()) {
        Some(why) if proof.is_empty() => {
            let span = why.place.as_ref().map(|(_, span)| *span);
            Ok(problem("No derivation", &text::diagnostic(&why, session.style), span))
        }
        why => {
            let outcome = derived.outcome.as_ref().map(ToString::to_string);
            to_json(&json!({"proof": proof, "ending": why.map(|why| why.message).or(outcome)}))
        }
    }
}

fn rules(session: &Session) -> Result<String, Error> {
    let language = session.language();
    let runnable = language.patches.iter().filter(|patch| patch.can_run());
    let patches: Vec<_> =
        runnable.map(|patch| json!({"id": patch.id, "summary": patch.summary})).collect();
    to_json(&json!({
        "about": language.about,
        "extension": language.extension,
        "ancestors": language.ancestors,
        "sheet": typeset::sheet(session.sheet(&SheetOptions::default())?),
        "patches": patches,
    }))
}
