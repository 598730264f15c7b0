//! `agree`: a campaign that runs each program under two dynamics and compares what they give.

use ponens_semantics::binding::alpha_equal;
use ponens_semantics::language::Grammar;
use ponens_semantics::term::Term;

use super::campaign::Campaign;
use super::coverage::executable;
use super::engine::Typed;
use super::examine::{Halt, Run};
use super::explain::explain_disagreement;
use super::options::Options;
use super::report::{Counterexample, Coverage, Report, Setup};
use super::search::Search;
use super::soundness::{Plans, Tester, unrepeatable};
use super::subject::{Error, Subject};
use super::supervisor::{Progress, Supervisor};
use super::tally::Tally;
use crate::shrink::sites::nodes;

/// What one language made of a program.
pub(crate) struct Side {
    pub typed: Typed,
    pub run: Run,
    /// What `observe` makes of the outcome, or the outcome itself.
    pub observed: Option<Term>,
}

/// The program of `to` that is written as `program` is in `from`.
fn translate(from: &Subject, to: &Subject, program: &Term) -> Option<Term> {
    if to.language.grammar.declares(program) {
        return Some(program.clone());
    }
    to.frontend.read(&to.language, &from.frontend.write(&from.language, program)).ok()
}

impl Tester<'_> {
    /// Runs a program without typing its states, and observes the outcome.
    pub(crate) fn side(&mut self, typed: Typed) -> Side {
        let mut run = self.examiner.execute(&typed);
        let observed = run.end.as_ref().ok().map(|outcome| self.examiner.engine.observe(outcome));
        if let Some(Err(_)) = observed {
            run.end = Err(Halt::Undecided);
        }
        Side { typed, run, observed: observed.and_then(Result::ok) }
    }
}

/// Runs a program of `first` under both, if both accept it.
pub(crate) fn run_both(
    first: &mut Tester,
    second: &mut Tester,
    program: &Term,
) -> Option<[Side; 2]> {
    let translated = translate(first.subject, second.subject, program)?;
    let theirs = second.examiner.engine.check(&translated)?;
    let ours = first.examiner.engine.check(program)?;
    Some([first.side(ours), second.side(theirs)])
}

/// The property that the two runs break, if any. A run that reaches a limit decides nothing.
pub(crate) fn broken(grammar: &Grammar, [a, b]: &[Side; 2]) -> Option<&'static str> {
    match (a.run.fault(), b.run.fault(), a.observed.as_ref().zip(b.observed.as_ref())) {
        (Some(_), Some(_), _) => Some("progress"),
        (Some(_), ..) | (_, Some(_), _) => Some("agreement"),
        (.., Some((x, y))) if !alpha_equal(grammar, x, y) || a.run.output != b.run.output => {
            Some("agreement")
        }
        _ => None,
    }
}

/// Two languages on one thread.
struct Pair<'p>([Tester<'p>; 2]);

impl<'p> Pair<'p> {
    fn new(subjects: [&'p Subject; 2], plans: &'p [Plans; 2], options: &Options) -> Pair<'p> {
        Pair([0, 1].map(|side| Tester::new(subjects[side], &plans[side], options)))
    }

    /// Runs and counts a case; gives its program, in the first language, if it fails.
    fn case(&mut self, case: u64, tally: &mut Tally) -> Option<Term> {
        let [first, second] = &mut self.0;
        for attempt in 0..Search::ATTEMPTS {
            // They take turns, so that the smaller language soon gives a program that both accept.
            let program = match (case + attempt) % 2 {
                1 => first.search.generate(case, attempt),
                _ => (second.search.generate(case, attempt))
                    .and_then(|program| translate(second.subject, first.subject, &program)),
            };
            let Some(sides) = program.and_then(|program| run_both(first, second, &program)) else {
                tally.discarded += 1;
                continue;
            };
            let [a, b] = &sides;
            let outcome = if b.observed.is_some() { a.run.outcome() } else { b.run.outcome() };
            let (program, steps) = (&a.typed.program, a.run.steps + b.run.steps);
            let computed = a.run.computed(program) || b.run.computed(&b.typed.program);
            tally.count(nodes(program), steps, outcome, computed);
            let offset = first.subject.language.rules.len();
            tally.count_rules(first.examiner.engine.used.take());
            tally.count_rules(second.examiner.engine.used.take().map(|rule| offset + rule));
            return broken(&first.subject.language.grammar, &sides).map(|_| program.clone());
        }
        tally.barren += 1;
        None
    }

    fn counterexample(&mut self, case: u64, shrink: bool) -> Option<Counterexample> {
        let original = self.case(case, &mut Tally::default())?;
        let [first, second] = &mut self.0;
        let mut property = |first: &mut Tester, program: &Term| {
            broken(&first.subject.language.grammar, &run_both(first, second, program)?)
        };
        let wanted = property(first, &original);
        let program = match shrink {
            true => {
                first.shrink(&original, |first, next| property(first, next) == wanted, |_, _| None)
            }
            false => original.clone(),
        };
        let explained = explain_disagreement(first, second, &program)?;
        Some(Counterexample { case, original_size: nodes(&original), ..explained })
    }
}

/// Tests that two languages give the same results on random programs that both accept.
pub fn agree(
    first: &Subject,
    second: &Subject,
    options: &Options,
    supervisor: &dyn Supervisor,
) -> Result<Report, Error> {
    let subjects = [first, second];
    let setup = Setup::new(&subjects, options, vec!["agreement".to_owned()]);
    let compile = || Ok::<_, Error>([Plans::new(first)?, Plans::new(second)?]);
    let plans = compile()?;
    let mut pair = Pair::new(subjects, &plans, options);
    let campaign = Campaign::new(options, supervisor);
    let work = |pair: &mut Pair<'_>| campaign.work(|case, tally| pair.case(case, tally).is_none());
    let helper = || {
        if let Ok(plans) = compile() {
            work(&mut Pair::new(subjects, &plans, options));
        }
    };
    supervisor.in_parallel(usize::MAX, &helper, &mut || work(&mut pair));
    let (found, seconds) = campaign.finish();
    supervisor.report(Progress::Shrinking);
    pair.0[0].supervisor = supervisor;
    let counterexample = found.failed.map(|case| {
        let found = pair.counterexample(case, options.shrink).ok_or_else(|| unrepeatable(case))?;
        Ok::<_, Error>(Counterexample { command: setup.repeat(case), ..found })
    });
    let uses = &found.tally.uses;
    let rules = [(0, 0), (1, first.language.rules.len())].into_iter().flat_map(|(side, offset)| {
        let language = &subjects[side].language;
        let label = if first.language.name == second.language.name {
            ["first", "second"][side]
        } else {
            &language.name
        };
        executable(&plans[side].forwards).into_iter().map(move |rule| {
            let name = format!("{label}:{}", language.rules[rule].name);
            (name, uses.get(offset + rule).copied().unwrap_or(0))
        })
    });
    let coverage = Coverage::new(rules);
    let (counterexample, interrupted) = (counterexample.transpose()?, supervisor.is_interrupted());
    Ok(Report::new(setup, options, found.tally, seconds, coverage, counterexample, interrupted))
}
