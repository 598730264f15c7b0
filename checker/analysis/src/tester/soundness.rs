//! `test`: a campaign against one language's soundness statement.

use ponens_semantics::plan::Plan;
use ponens_semantics::term::Term;

use super::campaign::Campaign;
use super::coverage::testable;
use super::engine::{Engine, Typed};
use super::examine::{Examiner, Fault, Run, claimed};
use super::explain::explain;
use super::options::Options;
use super::report::{Counterexample, Coverage, Report, Setup};
use super::search::Search;
use super::subject::{Error, Subject};
use super::supervisor::{Alone, Progress, Supervisor};
use super::tally::Tally;
use crate::prose::listed;
use crate::shrink::sites::nodes;

/// A language compiled for one thread.
pub(crate) struct Plans {
    pub forwards: Plan,
    pub backwards: Plan,
}

impl Plans {
    pub fn new(subject: &Subject) -> Result<Plans, Error> {
        Ok(Plans { forwards: subject.plan()?, backwards: subject.generation_plan()? })
    }
}

/// Generates and runs the programs of one language on one thread.
pub(crate) struct Tester<'p> {
    pub subject: &'p Subject,
    pub search: Search<'p>,
    pub examiner: Examiner<'p>,
    /// It may interrupt shrinking.
    pub supervisor: &'p dyn Supervisor,
}

impl<'p> Tester<'p> {
    pub fn new(subject: &'p Subject, plans: &'p Plans, options: &Options) -> Tester<'p> {
        let engine = Engine::new(&plans.forwards);
        let examiner = Examiner::new(engine, options.fuel, &options.properties);
        let search = Search::new(&plans.backwards, options);
        Tester { subject, search, examiner, supervisor: &Alone }
    }

    /// The well-typed program of a case, unless every attempt at one is discarded.
    pub fn program(&mut self, case: u64, tally: &mut Tally) -> Option<Typed> {
        for attempt in 0..Search::ATTEMPTS {
            let program = self.search.generate(case, attempt);
            match program.and_then(|program| self.examiner.engine.check(&program)) {
                Some(typed) => return Some(typed),
                None => tally.discarded += 1,
            }
        }
        tally.barren += 1;
        None
    }

    /// Runs and counts a case; gives its program and fault if it fails.
    pub fn case(&mut self, case: u64, tally: &mut Tally) -> Option<(Typed, Fault)> {
        let typed = self.program(case, tally)?;
        let fault = self.examine(&typed, tally)?;
        Some((typed, fault))
    }

    /// Runs and counts the program that was last typed; gives its fault if it has one.
    pub fn examine(&mut self, typed: &Typed, tally: &mut Tally) -> Option<Fault> {
        let run = self.examiner.examine(typed);
        if let Ok(outcome) = &run.end {
            _ = self.examiner.engine.observe(outcome);
        }
        tally.count(nodes(&typed.program), run.steps, run.outcome(), run.computed(&typed.program));
        tally.count_rules(self.examiner.engine.used.take());
        run.fault().cloned()
    }

    /// Types and runs any program.
    pub fn try_program(&mut self, program: &Term) -> Option<(Typed, Run)> {
        let typed = self.examiner.engine.check(program)?;
        let run = self.examiner.examine(&typed);
        Some((typed, run))
    }

    /// What reading gives of the program as it is written.
    pub fn reread(&self, program: &Term) -> Option<Term> {
        let Subject { language, frontend, .. } = self.subject;
        frontend.read(language, &frontend.write(language, program)).ok()
    }

    /// The least program reached from `program` through programs that all satisfy `fails`, also once
    /// they are written and read back. `shortcut` may propose one from the last that did.
    pub fn shrink(
        &mut self,
        program: &Term,
        mut fails: impl FnMut(&mut Tester<'p>, &Term) -> bool,
        mut shortcut: impl FnMut(&mut Tester<'p>, &Term) -> Option<Term>,
    ) -> Term {
        let mut holds = |tester: &mut Tester<'p>, program: &Term, as_text: bool| {
            let survives = |read: &Term| read == program;
            fails(tester, program)
                && (!as_text
                    || tester
                        .reread(program)
                        .is_some_and(|read| survives(&read) || fails(tester, &read)))
        };
        // If the front end cannot write even the first, a small program is still the better report.
        let mut as_text = holds(self, program, true);
        let mut shrinker = self.search.shrinker(program, self.subject.program_sort());
        loop {
            while let Some(smaller) = shrinker.next() {
                if self.supervisor.is_interrupted() {
                    return shrinker.best().clone();
                }
                if holds(self, &smaller, as_text) {
                    shrinker.accept(&smaller);
                    as_text = as_text || holds(self, &smaller, true);
                }
            }
            let proposed = shortcut(self, shrinker.best());
            match proposed.filter(|next| shrinker.is_smaller(next) && holds(self, next, as_text)) {
                Some(next) => shrinker = self.search.shrinker(&next, self.subject.program_sort()),
                None => return shrinker.best().clone(),
            }
        }
    }

    /// Shrinks a program while it keeps failing as `fault` does.
    pub fn shrink_fault(&mut self, program: &Term, fault: &Fault) -> Term {
        // A program that cannot start even under the unchanged rules says nothing about the change.
        let guarded = matches!(fault, Fault::NoStart) && self.subject.is_changed();
        let unchanged = guarded.then(|| self.subject.unchanged().plan().ok()).flatten();
        let mut control =
            unchanged.as_ref().map(|plan| Examiner::new(Engine::new(plan), Some(0), &[]));
        let mut starts = |program: &Term| {
            let Some(control) = &mut control else { return true };
            let typed = control.engine.check(program);
            typed.is_none_or(|typed| control.execute(&typed).fault().is_none())
        };
        let fails = |tester: &mut Tester<'p>, program: &Term| {
            let run = tester.try_program(program).map(|(_, run)| run);
            run.as_ref().and_then(Run::fault).is_some_and(|found| found.resembles(fault))
                && starts(program)
        };
        // Where states are programs, the one before the fault is a counterexample too.
        let last_state = |tester: &mut Tester<'p>, program: &Term| {
            tester.examiner.history = Some(Vec::new());
            tester.try_program(program);
            let states = tester.examiner.history.take()?.into_iter().rev();
            let mut states = states.skip(usize::from(matches!(fault, Fault::Unpreserved(_))));
            let (grammar, sort) = (&tester.subject.language.grammar, tester.subject.program_sort());
            states.next()?.outputs.into_iter().find(|part| grammar.contains(sort, part))
        };
        self.shrink(program, fails, last_state)
    }

    /// The report on a case that fails.
    fn counterexample(&mut self, case: u64, shrink: bool) -> Option<Counterexample> {
        let (typed, fault) = self.case(case, &mut Tally::default())?;
        let original_size = nodes(&typed.program);
        let program =
            if shrink { self.shrink_fault(&typed.program, &fault) } else { typed.program };
        let explained = explain(self, &program)?;
        Some(Counterexample { case, original_size, ..explained })
    }
}

/// Tests the soundness statement of `subject` on random programs.
pub fn test(
    subject: &Subject,
    options: &Options,
    supervisor: &dyn Supervisor,
) -> Result<Report, Error> {
    let mut properties = claimed(&subject.language);
    if let Some(name) = options.properties.iter().find(|name| !properties.contains(name)) {
        let (language, claimed) = (&subject.name, listed(&properties));
        return Err(Error::Usage(format!(
            "{language} does not claim `{name}`; it claims {claimed}"
        )));
    }
    properties.retain(|name| options.properties.is_empty() || options.properties.contains(name));
    let setup = Setup::new(&[subject], options, properties);
    let plans = Plans::new(subject)?;
    let mut tester = Tester { supervisor, ..Tester::new(subject, &plans, options) };
    let campaign = Campaign::new(options, supervisor);
    let work =
        |tester: &mut Tester<'_>| campaign.work(|case, tally| tester.case(case, tally).is_none());
    let helper = || {
        if let Ok(plans) = Plans::new(subject) {
            work(&mut Tester::new(subject, &plans, options));
        }
    };
    supervisor.in_parallel(usize::MAX, &helper, &mut || work(&mut tester));
    let (found, seconds) = campaign.finish();
    supervisor.report(Progress::Shrinking);
    let counterexample = found.failed.map(|case| {
        let found =
            tester.counterexample(case, options.shrink).ok_or_else(|| unrepeatable(case))?;
        Ok::<_, Error>(Counterexample { command: setup.repeat(case), ..found })
    });
    let uses = |rule: usize| found.tally.uses.get(rule).copied().unwrap_or(0);
    let named = |rule: usize| (subject.language.rules[rule].name.clone(), uses(rule));
    let coverage = Coverage::new(testable(&plans.forwards).into_iter().map(named));
    let (counterexample, interrupted) = (counterexample.transpose()?, supervisor.is_interrupted());
    Ok(Report::new(setup, options, found.tally, seconds, coverage, counterexample, interrupted))
}

pub(crate) fn unrepeatable(case: u64) -> Error {
    Error::Usage(format!("case {case} failed but does not fail again; this is a bug in ponens"))
}
