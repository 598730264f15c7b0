//! Files to hand out, as HTML, LaTeX and Typst, and the data that a page in a browser draws.

mod document;
mod drawing;
mod formula;
mod gather;
mod html;
mod latex;
mod paper;
mod parts;
mod states;
mod typst;

use ponens_semantics::primitives::Host;

use crate::error::Error;
use crate::run::Outcome;
use crate::session::Session;
use crate::sheet::SheetOptions;
use crate::tree::{Derived, View};
pub use document::{Handout, Proof, Sheet, Trace};
pub use gather::{proof, sheet};
pub use states::{Window, trace};

/// The most states of a trace in one file, unless the budget says how long the run may be.
const MAX_STATES: usize = 2_000;

/// Where a document will be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Medium {
    /// In a browser, with stacks and stores drawn, and with the rules used at hand.
    Screen,
    /// On paper.
    Paper,
}

impl Handout {
    /// What `view` shows of some derivations.
    pub fn of_derived(
        session: &Session,
        derived: &Derived,
        view: View,
        medium: Medium,
    ) -> Result<Handout, Error> {
        let kind = if derived.outcome.is_some() { "Evaluation" } else { "Typing" };
        let handout = Handout {
            title: format!("{kind} in {}", session.language().name),
            program: Some(derived.text.clone()),
            proof: Some(proof(&session.forest(&derived.derivations, view)?, medium)),
            ..Handout::default()
        };
        handout.with_rules_used(session, medium)
    }

    /// Runs a program, and gives its trace and its outcome.
    pub fn of_trace(
        run: &crate::trace::Trace,
        medium: Medium,
        host: &mut dyn Host,
    ) -> Result<(Handout, Outcome), Error> {
        let session = run.session();
        let most = if session.budget.fuel.is_some() { usize::MAX } else { MAX_STATES };
        let (states, outcome) = trace(run, Window::new(most, 0), medium, host)?;
        let handout = Handout {
            title: format!("A run in {}", session.language().name),
            program: Some(run.started.program.file.text.clone()),
            trace: Some(states),
            ..Handout::default()
        };
        Ok((handout.with_rules_used(session, medium)?, outcome))
    }

    /// A language's grammar and rules.
    pub fn of_sheet(rules: crate::sheet::Sheet) -> Handout {
        let title = format!("The rules of {}", rules.session.language().name);
        Handout { title, sheet: sheet(rules), ..Handout::default() }
    }

    fn with_rules_used(mut self, session: &Session, medium: Medium) -> Result<Handout, Error> {
        if medium == Medium::Screen {
            let used = self.rules_used();
            self.sheet.sections = sheet(session.sheet(&SheetOptions::default())?).sections;
            for section in &mut self.sheet.sections {
                section.rules.retain(|rule| used.contains(&rule.name));
            }
        }
        Ok(self)
    }

    /// It as LaTeX: a whole document if `standalone`, and otherwise a fragment.
    pub fn latex(&self, standalone: bool) -> String {
        paper::set::<latex::Latex>(self, standalone)
    }

    /// It as Typst: a whole document if `standalone`, and otherwise a fragment.
    pub fn typst(&self, standalone: bool) -> String {
        paper::set::<typst::Typst>(self, standalone)
    }

    /// It as one page that holds its data, with the `style` and the `script` that draw that.
    pub fn html(&self, style: &str, script: &str) -> String {
        html::page(self, style, script)
    }
}
