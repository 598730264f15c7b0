//! Measures the tester itself: breaks the rules one small change at a time, and runs the tester against
//! each changed language, which is called a mutant.
//!
//! A mutant meets the very cases that `test` would run. They come in rounds of growing length, so that
//! a time limit finds every mutant tried about as hard as the others.

mod changes;
mod examples;
mod reasons;
mod round;
mod selection;

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::session::rules::{matches, no_such_rule};
use crate::tester::campaign::lock;
use crate::tester::coverage::mutable;
use crate::tester::examine::claimed;
use crate::tester::soundness::{Plans, Tester};
use crate::tester::supervisor::Stopwatch;
use crate::tester::{Error, Options, Progress, Setup, Subject, Supervisor};
pub use changes::ChangeKind;
use changes::{Mutant, mutants};
use examples::Examples;
pub use examples::SCRIPT_SUFFIX;
use reasons::Reasons;
use round::{Round, State, Trial};
pub use selection::Selection;

/// The cases of the first round; each later one ends at ten times the last.
const FIRST_ROUND: u64 = 100;

/// What became of the mutants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mutations {
    /// What was run.
    pub setup: Setup,
    /// The mutants with a soundness counterexample.
    pub killed: Vec<Tried>,
    /// Those that only an example or a test script caught.
    pub caught: Vec<Tried>,
    /// Those that nothing caught.
    pub survivors: Vec<Tried>,
    /// How many changes do not compile.
    pub rejected: usize,
    /// How many there was no time to try.
    pub untried: usize,
    /// The number of examples and test scripts used.
    pub examples: usize,
    /// The time taken, by the supervisor's clock.
    pub seconds: f64,
}

/// A mutant that was tested.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tried {
    /// Its place among the mutants selected, from 1.
    pub number: usize,
    /// The rule that was changed.
    pub rule: String,
    /// The change, in words.
    pub change: String,
    /// The kind of change.
    pub kind: ChangeKind,
    /// The case that killed it, or else the last that it passed.
    pub case: u64,
    /// The property that it broke, or the example that caught it, or why it is harmless.
    pub reason: Option<String>,
}

impl Mutations {
    fn add(&mut self, number: usize, trial: &Trial, subject: &Subject, reasons: &Reasons) {
        let mutant = &trial.mutant;
        let (list, case, reason) = match &trial.state {
            State::Untried => return self.untried += 1,
            State::Stillborn => return self.rejected += 1,
            State::Killed { case, property } => (&mut self.killed, *case, Some(property.clone())),
            State::Alive { cases, caught_by: Some(example), .. } => {
                (&mut self.caught, *cases, Some(example.clone()))
            }
            State::Alive { cases, difference, .. } => (
                &mut self.survivors,
                *cases,
                reasons.explain(&subject.language, mutant, *difference),
            ),
        };
        let (rule, change) = (mutant.original.name.clone(), mutant.change.clone());
        list.push(Tried { number, rule, change, kind: mutant.kind, case, reason });
    }
}

fn trials(subject: &Subject, plans: &Plans, selection: &Selection) -> Result<Vec<Trial>, Error> {
    let language = &subject.language;
    let names = || language.rules.iter().map(|rule| rule.name.as_str());
    if let Some(pattern) =
        selection.only.iter().find(|given| !names().any(|name| matches(given, name)))
    {
        return Err(Error::Usage(no_such_rule(language, pattern)));
    }
    let mut trials = Vec::new();
    for rule in mutable(&plans.forwards) {
        if selection.admits(subject, &language.rules[rule]) {
            let wanted = |mutant: &Mutant| {
                selection.kind.is_empty() || selection.kind.contains(&mutant.kind)
            };
            let all = mutants(language, &language.rules[rule]).into_iter().filter(wanted);
            trials.extend(all.map(|mutant| Trial { mutant, rule, state: State::Untried }));
        }
    }
    if trials.is_empty() {
        return Err(Error::Usage(format!("no mutant of {} fits those filters", subject.name)));
    }
    Ok(trials)
}

/// Tests each mutant of `subject` on up to `options.cases` cases. The shard is a share of the mutants.
pub fn mutate(
    subject: &Subject,
    options: &Options,
    selection: &Selection,
    supervisor: &dyn Supervisor,
) -> Result<Mutations, Error> {
    let plans = Plans::new(subject)?;
    let mut unchanged = Tester::new(subject, &plans, options);
    let reasons = Reasons::read(selection.reasons.as_ref())?;
    let all = trials(subject, &plans, selection)?.into_iter().enumerate();
    let share = all.skip(options.shard.index as usize - 1).step_by(options.shard.of as usize);
    let trials: Vec<(usize, Mutex<Trial>)> =
        share.map(|(at, trial)| (at + 1, trial.into())).collect();
    let examples = Examples::gather(&mut unchanged, &selection.examples)?;
    let (clock, last) = (Stopwatch::start(supervisor), options.cases.unwrap_or(u64::MAX));
    let (cases, users) = (1..=FIRST_ROUND.min(last), BTreeMap::new());
    let quick = selection.quick;
    let mut round = Round { subject, options, examples: &examples, quick, clock, cases, users };
    loop {
        let open = |trial: &&Mutex<Trial>| match &*lock(trial) {
            Trial { state: State::Alive { caught_by, difference, .. }, mutant, .. } if quick => {
                caught_by.is_none()
                    && reasons.explain(&subject.language, mutant, *difference).is_none()
            }
            Trial { state, .. } => matches!(state, State::Untried | State::Alive { .. }),
        };
        let open: Vec<&Mutex<Trial>> = trials.iter().map(|(_, trial)| trial).filter(open).collect();
        if open.is_empty() || round.cases.is_empty() || clock.is_over() {
            break;
        }
        let (mutants, last_case) = (open.len() as u64, *round.cases.end());
        supervisor.report(Progress::Round { mutants, last_case });
        round.survey(&mut unchanged)?;
        round.share(&mut unchanged, open.len(), |unchanged, index| {
            round.advance(unchanged, &mut lock(open[index]));
            supervisor.report(Progress::Done(1));
        });
        round.cases = round.cases.end() + 1..=round.cases.end().saturating_mul(10).min(last);
    }
    let setup = Setup::new(&[subject], options, claimed(&subject.language));
    let mut mutations = Mutations {
        setup: Setup { command: "mutate".to_owned(), ..setup },
        killed: Vec::new(),
        caught: Vec::new(),
        survivors: Vec::new(),
        rejected: 0,
        untried: 0,
        examples: examples.len(),
        seconds: clock.elapsed().as_secs_f64(),
    };
    for (number, trial) in &trials {
        mutations.add(*number, &lock(trial), subject, &reasons);
    }
    Ok(mutations)
}
