//! The model of a trace that every format is drawn from: each step of a run or, for big-step rules,
//! each judgment as it is concluded. Entries are handed out one at a time, so a long run takes no memory.

mod entry;
mod redex;
mod sugar;

use std::cell::LazyCell;
use std::collections::HashMap;

use ponens_semantics::derivation::Derivation;
use ponens_semantics::language::JudgmentId;
use ponens_semantics::primitives::Host;
use ponens_semantics::print::{Mark, Phrase, Printer};
use ponens_semantics::term::Term;

use crate::error::Error;
use crate::run::{Dynamics, Outcome, Started, Transcript};
use crate::session::rules::rules_matching;
use crate::session::{Budget, Session};
use crate::tree::{JUDGMENT_WIDTH, View};
pub use entry::{Concluded, End, Entry, Step};
use sugar::Sugar;

/// The characters of a part of a state.
const STATE_WIDTH: usize = 400;

/// What a trace shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TraceOptions {
    /// Only the steps by rules with these names, in which `*` stands for any text; all, if it is empty.
    pub only: Vec<String>,
    /// The expansion of each derived form, and not the form.
    pub expanded: bool,
    /// What happens within library functions.
    pub library: bool,
}

/// A run that has yet to be traced. [`crate::render`] draws it, and [`Trace::follow`] gives its entries.
pub struct Trace<'t> {
    pub(crate) started: &'t Started<'t>,
    /// The names of the rules whose steps are shown; all, if it is empty.
    only: Vec<String>,
    library: bool,
    sugar: Sugar,
}

/// Is given each entry of a trace. An error ends the trace.
type Visit<'v> = dyn FnMut(Entry<'_>) -> Result<(), Error> + 'v;

impl Started<'_> {
    /// Its trace.
    pub fn trace(&self, options: &TraceOptions) -> Result<Trace<'_>, Error> {
        let language = self.session.language();
        let only = rules_matching(language, &options.only).map_err(Error::Usage)?;
        let sugar = match (&self.state, self.dynamics) {
            (Ok(state), Dynamics::Steps(_)) if !options.expanded => {
                Sugar::of(language, &self.program.term, state)
            }
            _ => Sugar::default(),
        };
        Ok(Trace { started: self, only, library: options.library, sugar })
    }
}

impl<'t> Trace<'t> {
    pub(crate) fn session(&self) -> &'t Session {
        self.started.session
    }

    /// The judgment of its steps, unless it is by big-step rules.
    pub(crate) fn step_judgment(&self) -> Option<JudgmentId> {
        if let Dynamics::Steps(step) = self.started.dynamics { Some(step) } else { None }
    }

    /// The first state of a run by small steps.
    pub(crate) fn first_state(&self) -> Option<&'t [Term]> {
        self.step_judgment().and(self.started.state.as_deref().ok())
    }

    /// Whether some steps may be left out.
    pub(crate) fn is_sparse(&self) -> bool {
        !self.only.is_empty()
    }

    fn shows(&self, rule: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name == rule)
    }

    /// The printer for its entries on a page.
    pub fn printer(&self) -> Printer<'t> {
        let width = if self.step_judgment().is_some() { STATE_WIDTH } else { JUDGMENT_WIDTH };
        self.session().printer(width).abbreviating()
    }

    /// A state of it, with its derived forms put back and with `redex` marked.
    pub fn state(&self, printer: &Printer, parts: &[Term], redex: Option<&Mark>) -> Phrase {
        let parts = self.sugar.restore(parts, redex.map_or(&[], |redex| &redex.path));
        self.step_judgment().map(|step| printer.state(step, &parts, redex)).unwrap_or_default()
    }

    /// Runs the program, and gives `visit` each entry that is shown. The program's standard output is
    /// in the entries and the end, and does not go to `host`.
    pub fn follow(&self, host: &mut dyn Host, visit: &mut Visit<'_>) -> Result<End, Error> {
        self.follow_for(if self.is_sparse() { Budget::RUN } else { Budget::TRACE }, host, visit)
    }

    /// The same for at most so many small steps, unless the budget gives its own number.
    pub(crate) fn follow_for(
        &self,
        steps: u64,
        host: &mut dyn Host,
        visit: &mut Visit<'_>,
    ) -> Result<End, Error> {
        let session = self.session();
        let mut transcript = Transcript::new(host, &session.budget);
        let mut end = End { outcome: Outcome::Failure, count: 0, state: vec![], output: vec![] };
        if let Some((step, state)) = self.step_judgment().zip(self.first_state()) {
            end.state = state.to_vec();
            end.outcome =
                session.polling(|| self.steps(step, steps, &mut end, &mut transcript, visit))?;
        } else {
            let derivations;
            (derivations, end.outcome) = self.started.derive(&mut transcript);
            for derivation in &derivations {
                self.judgments(derivation, &mut end.count, visit)?;
            }
        }
        Ok(End { output: transcript.take(), ..end })
    }

    /// Takes steps from the state of `end`, and keeps that and its count up to date.
    fn steps(
        &self,
        step: JudgmentId,
        most: u64,
        end: &mut End,
        transcript: &mut Transcript,
        visit: &mut Visit<'_>,
    ) -> Result<Outcome, Error> {
        let (session, plan) = (self.session(), &self.session().plan);
        let (interpreter, mut second) =
            (self.started.interpreter(most), LazyCell::new(|| session.interpreter()));
        let mut run = interpreter.run(step, end.state.clone());
        loop {
            if let Some(reached) = session.stopped() {
                return Ok(Outcome::Limit(reached));
            }
            let taken = match run.step_traced(transcript) {
                Ok(Some(taken)) => taken,
                Ok(None) => return Ok(self.started.outcome(&end.state)),
                Err(limit) => return Ok(Outcome::Limit(session.reached(limit))),
            };
            let before = std::mem::replace(&mut end.state, run.state());
            let inner =
                redex::innermost(plan, &mut second, step.into(), &taken, (&before, &end.state));
            let taken = inner.unwrap_or(taken);
            end.count = run.steps();
            let rule = plan.rule_name(taken.clause);
            if self.shows(rule) {
                visit(Entry::Step(Step {
                    number: end.count,
                    rule: rule.to_owned(),
                    above: taken.above,
                    judgment: step,
                    before,
                    redex: Mark { path: taken.redex.path, window: taken.redex.window },
                    after: end.state.clone(),
                    written: transcript.take(),
                }))?;
            }
        }
    }

    /// Visits the judgments of an evaluation, each after its premises, and counts those shown.
    fn judgments(
        &self,
        derivation: &Derivation,
        count: &mut u64,
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        let view = View { library: self.library, ..View::default() };
        let tree = &view.tree(self.session(), derivation, derivation.root)?;
        let mut pending: Vec<_> = tree.roots.iter().rev().map(|root| (*root, 0, false)).collect();
        // The state that each name of a threaded position last had.
        let mut states = HashMap::new();
        while let Some((at, depth, concluded)) = pending.pop() {
            let (inference, terms) = (&tree.inferences[at], tree.positions(at));
            let declared = &self.session().language()[inference.judgment];
            let threads =
                declared.threads.iter().map(|(a, b)| (declared.positions[*a].spelling, *a, *b));
            if !concluded {
                states.extend(threads.map(|(name, input, _)| (name, terms[input].clone())));
                pending.push((at, depth, true));
                let premises = inference.premises.iter().rev();
                pending.extend(premises.map(|premise| (*premise, depth + 1, false)));
                continue;
            }
            let mut threaded = Vec::new();
            for (name, _, output) in threads {
                let last = states.insert(name, terms[output].clone());
                threaded.extend(last.map(|last| (name, last, terms[output].clone())));
            }
            let (rule, span) = (tree.rule_name(at), inference.span);
            if self.shows(rule) {
                *count += 1;
                let number = *count;
                visit(Entry::Judgment(Concluded {
                    number,
                    rule,
                    depth,
                    span,
                    tree,
                    at,
                    threaded,
                }))?;
            }
        }
        Ok(())
    }
}
