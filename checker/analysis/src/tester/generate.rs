//! Random well-typed programs as source text.

use super::campaign::Campaign;
use super::options::Options;
use super::search::Search;
use super::soundness::{Plans, Tester};
use super::subject::{Error, Subject};
use super::supervisor::Supervisor;
use super::tally::Tally;
use crate::shrink::sites::nodes;

/// The source text of a case: its first program that computes and ends, or else the best there was.
fn source(tester: &mut Tester<'_>, case: u64, tally: &mut Tally) -> Option<String> {
    let mut best = None;
    for attempt in 0..Search::ATTEMPTS {
        let program = tester.search.generate(case, attempt);
        let Some(typed) = program.and_then(|program| tester.examiner.engine.check(&program)) else {
            tally.discarded += 1;
            continue;
        };
        let run = tester.examiner.execute(&typed);
        // A stuck program is as wanted as any: it is what changed rules are asked to show.
        let merit = (run.outcome() != "limit", run.computed(&typed.program));
        if best.as_ref().is_none_or(|(best, _, _)| merit > *best) {
            best = Some((merit, typed, run));
        }
        if merit == (true, true) {
            break;
        }
    }
    let Some(((_, computed), typed, run)) = best else {
        tally.barren += 1;
        return None;
    };
    tally.count(nodes(&typed.program), run.steps, run.outcome(), computed);
    let Subject { language, frontend, .. } = tester.subject;
    let text = frontend.write_standalone(language, &typed.program, &typed.ty);
    Some(format!("{}\n", text.trim_end()))
}

/// Gives `keep` the number and the source text of each case, in any order, until it says false.
pub fn generate(
    subject: &Subject,
    options: &Options,
    supervisor: &dyn Supervisor,
    keep: &(dyn Fn(u64, String) -> bool + Sync),
) -> Result<Tally, Error> {
    let (plans, campaign) = (Plans::new(subject)?, Campaign::new(options, supervisor));
    let work = |plans: &Plans| {
        let mut tester = Tester::new(subject, plans, options);
        tester.search.skip_smallest();
        campaign.work(|case, tally| {
            source(&mut tester, case, tally).is_none_or(|text| keep(case, text))
        });
    };
    let other = || Plans::new(subject).iter().for_each(work);
    supervisor.in_parallel(usize::MAX, &other, &mut || work(&plans));
    Ok(campaign.finish().0.tally)
}
