//! A compiled language with its limits: what every question is put to.

pub(crate) mod rules;
mod settings;
mod source;

use std::rc::Rc;
use std::sync::Arc;

use ponens_rules::catalog::{self, Loaded};
use ponens_rules::frontend::Frontend;
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::Language;
use ponens_semantics::limit::{self, Limit, Limits};
use ponens_semantics::plan::Plan;
use ponens_semantics::print::Printer;

use crate::error::{Error, Reached};
pub use settings::{Budget, Style};
pub use source::{Program, Source};

/// A compiled language, with the limits and the style of its answers. Each thread needs its own.
pub struct Session {
    /// The rules.
    pub plan: Plan,
    /// How programs are read and written.
    pub frontend: &'static dyn Frontend,
    /// How far a question may go.
    pub budget: Budget,
    /// How text is set.
    pub style: Style,
    hook: Option<Rc<dyn Fn() -> Option<Reached>>>,
}

impl Session {
    /// Compiles a language that has been loaded or built.
    pub fn new(loaded: Loaded) -> Result<Session, Error> {
        let plan = Plan::compile(Arc::new(loaded.language)).map_err(Error::Rules)?;
        Ok(Session::of_plan(plan, loaded.frontend))
    }

    pub(crate) fn of_plan(plan: Plan, frontend: &'static dyn Frontend) -> Session {
        Session { plan, frontend, budget: Budget::default(), style: Style::default(), hook: None }
    }

    /// A built-in language by its name, or a user's by the path of its `.rules` file. Where there is
    /// no disk, give [`Session::new`] what [`catalog::load_from`] loads.
    pub fn load(name_or_path: &str) -> Result<Session, Error> {
        Session::new(catalog::load(name_or_path)?)
    }

    /// Compiles a language with the errata or variants `as_printed` applied, and then the rules
    /// `without` dropped.
    pub fn changed(
        mut loaded: Loaded,
        as_printed: &[String],
        without: &[String],
    ) -> Result<Session, Error> {
        let language = &mut loaded.language;
        for id in as_printed {
            rules::apply_patch(language, id).map_err(Error::Usage)?;
        }
        if let Some(name) = without.iter().find(|name| language.rule(name).is_none()) {
            return Err(Error::Usage(rules::no_such_rule(language, name)));
        }
        for name in without {
            language.drop_rule(name);
        }
        Session::new(loaded)
    }

    /// Has the engines call `hook` now and then. When it gives a limit, the question ends with that
    /// limit. It must go on giving one until the question has returned.
    pub fn stop_when(&mut self, hook: impl Fn() -> Option<Reached> + 'static) {
        self.hook = Some(Rc::new(hook));
    }

    /// The limit that the hook gives now, if any.
    pub(crate) fn stopped(&self) -> Option<Reached> {
        self.hook.as_ref().and_then(|hook| hook())
    }

    /// Does `work` with the hook in force.
    pub(crate) fn polling<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.hook.clone() {
            Some(hook) => limit::polling(Rc::new(move || hook().is_some()), work),
            None => work(),
        }
    }

    /// The same for work that swallows its limits: if the hook has stopped it, its result is partial.
    pub(crate) fn completed<T>(&self, work: impl FnOnce() -> T) -> Result<T, Error> {
        let result = self.polling(work);
        self.stopped().map_or(Ok(result), |reached| Err(Error::Limit(reached)))
    }

    /// Why an engine ended with `limit`. One that the hook stopped knows only its count of inferences.
    pub(crate) fn reached(&self, limit: Limit) -> Reached {
        self.stopped().unwrap_or_else(|| limit.into())
    }

    /// Asks a new interpreter, with the hook in force.
    pub(crate) fn ask<T>(
        &self,
        question: impl FnOnce(&mut Interpreter<'_>) -> Result<T, Limit>,
    ) -> Result<T, Error> {
        let answer = self.polling(|| question(&mut self.interpreter()));
        answer.map_err(|limit| Error::Limit(self.reached(limit)))
    }

    /// Its language.
    pub fn language(&self) -> &Language {
        &self.plan.language
    }

    /// An interpreter within its limits.
    pub fn interpreter(&self) -> Interpreter<'_> {
        let mut interpreter = Interpreter::new(&self.plan);
        interpreter.solver.limits = Limits { steps: u64::MAX, ..self.budget.limits(0) };
        interpreter
    }

    /// A printer that keeps each term within about `most` characters, unless the style is full.
    pub fn printer(&self, most: usize) -> Printer<'_> {
        // No term may take more than all of the output.
        let most = if self.style.full { (self.budget.output / 32) as usize } else { most };
        self.frontend.printer(self.language()).ascii(self.style.ascii).most(most)
    }
}
