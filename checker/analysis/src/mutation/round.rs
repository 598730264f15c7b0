//! One round of cases against each mutant that is still alive.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use ponens_semantics::language::Phase;

use super::changes::Mutant;
use super::examples::Examples;
use super::reasons::Difference;
use crate::tester::agreement::broken;
use crate::tester::campaign::lock;
use crate::tester::soundness::{Plans, Tester};
use crate::tester::supervisor::Stopwatch;
use crate::tester::{Error, Options, Setup, Subject, Tally};

/// How many programs that use a rule are compared under a survivor and the unchanged rules.
const COMPARED: usize = 300;

/// A mutant, and what has become of it so far.
pub(super) struct Trial {
    pub mutant: Mutant,
    /// The index of its rule in the unchanged language.
    pub rule: usize,
    pub state: State,
}

pub(super) enum State {
    Untried,
    /// It does not compile, so no author would have got as far as testing it.
    Stillborn,
    Killed {
        case: u64,
        property: String,
    },
    Alive {
        cases: u64,
        caught_by: Option<String>,
        difference: Option<Difference>,
    },
}

/// What the threads share during one round.
pub(super) struct Round<'a> {
    pub subject: &'a Subject,
    pub options: &'a Options,
    pub examples: &'a Examples,
    pub quick: bool,
    pub clock: Stopwatch<'a>,
    pub cases: RangeInclusive<u64>,
    /// By rule, the cases of this round that use it under the unchanged rules.
    pub users: BTreeMap<usize, Vec<u64>>,
}

impl Round<'_> {
    /// Gives each index below `count` to one of the threads, with its tester of the unchanged rules.
    pub fn share(
        &self,
        unchanged: &mut Tester<'_>,
        count: usize,
        task: impl Fn(&mut Tester<'_>, usize) + Sync,
    ) {
        let next = AtomicUsize::new(0);
        let work = |tester: &mut Tester<'_>| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            indices
                .take_while(|index| *index < count && !self.clock.is_over())
                .for_each(|index| task(tester, index));
        };
        let helper = || {
            if let Ok(plans) = Plans::new(self.subject) {
                work(&mut Tester::new(self.subject, &plans, self.options));
            }
        };
        self.clock
            .supervisor
            .in_parallel(count.saturating_sub(1), &helper, &mut || work(unchanged));
    }

    /// Runs the round's cases under the unchanged rules, which must pass them.
    pub fn survey(&mut self, unchanged: &mut Tester<'_>) -> Result<(), Error> {
        let (users, failed) = (Mutex::new(BTreeMap::<_, Vec<_>>::new()), Mutex::new(Vec::new()));
        self.share(unchanged, self.cases.clone().count(), |tester, index| {
            let (case, mut tally) = (self.cases.start() + index as u64, Tally::default());
            if tester.case(case, &mut tally).is_some() {
                lock(&failed).push(case);
            }
            let mut users = lock(&users);
            for (rule, _) in tally.uses.iter().enumerate().filter(|(_, count)| **count > 0) {
                users.entry(rule).or_default().push(case);
            }
        });
        if let Some(case) = lock(&failed).iter().min() {
            let command = Setup::new(&[self.subject], self.options, Vec::new()).repeat(*case);
            return Err(Error::Usage(format!(
                "the rules fail before any is mutated; see `{command}`"
            )));
        }
        self.users = std::mem::take(&mut lock(&users));
        self.users.values_mut().for_each(|cases| cases.sort_unstable());
        Ok(())
    }

    pub fn advance(&self, unchanged: &mut Tester<'_>, trial: &mut Trial) {
        let language = Arc::new(trial.mutant.apply(&self.subject.language));
        let subject = Subject { language, ..self.subject.clone() };
        let Ok(plans) = Plans::new(&subject) else { return trial.state = State::Stillborn };
        let mut tester = Tester::new(&subject, &plans, self.options);
        let users = self.users.get(&trial.rule).map_or(&[][..], Vec::as_slice);
        // Without a rule that only runs, a case that never used it goes exactly as it did.
        let is_static = trial.mutant.original.phase == Phase::Static;
        let only_users = !is_static && (self.quick || trial.mutant.changed.is_none());
        let others =
            self.cases.clone().filter(|case| !only_users && users.binary_search(case).is_err());
        let mut tally = Tally::default();
        for case in users.iter().copied().chain(others) {
            // A mutant that leaves few programs well-typed would spend all its time on discards.
            if tally.discarded > 60 + 4 * tally.cases {
                break;
            }
            if self.clock.is_over() {
                return;
            }
            let Some(typed) = tester.program(case, &mut tally) else { continue };
            // A changed typing rule changes the programs too, so the survey cannot say which use it.
            let used =
                trial.mutant.changed.is_some() && tester.examiner.engine.used.has(trial.rule);
            if self.quick && is_static && !used && users.binary_search(&case).is_err() {
                tally.cases += 1;
            } else if let Some(fault) = tester.examine(&typed, &mut tally) {
                return trial.state = State::Killed { case, property: fault.property().to_owned() };
            }
        }
        let (caught_by, difference) = match std::mem::replace(&mut trial.state, State::Untried) {
            State::Alive { caught_by, difference, .. } => (caught_by, difference),
            _ => (self.examples.catch(&mut tester, trial.rule), None),
        };
        let compare = |case: &u64| differs(unchanged, &mut tester, *case);
        let mut differences =
            users.iter().take(COMPARED).filter(|_| caught_by.is_none()).filter_map(compare);
        let difference = difference.or_else(|| differences.next());
        trial.state = State::Alive { cases: *self.cases.end(), caught_by, difference };
    }
}

/// How a mutant treats the program of a case differently from the unchanged rules, if it does.
fn differs(unchanged: &mut Tester<'_>, mutant: &mut Tester<'_>, case: u64) -> Option<Difference> {
    let ours = unchanged.program(case, &mut Tally::default())?;
    let Some(theirs) = mutant.examiner.engine.check(&ours.program) else {
        return Some(Difference::Rejects);
    };
    let sides = [unchanged.side(ours), mutant.side(theirs)];
    let diverges = sides[0].observed.is_some() && sides[1].run.outcome() == "limit";
    let computes =
        broken(&unchanged.subject.language.grammar, &sides).map(|_| Difference::Computes);
    computes.or(diverges.then_some(Difference::Diverges))
}
