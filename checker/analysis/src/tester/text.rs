//! Reports as a person reads them.

use std::fmt::{self, Display, Formatter};

use super::options::Shard;
use super::report::{Counterexample, Report, Verdict};
use super::tally::Spread;
use crate::prose::{counted, grouped, hanging, indented, listed};

fn percent(part: u64, whole: u64) -> String {
    match 100.0 * part as f64 / whole.max(1) as f64 {
        share if share > 0.0 && share < 0.95 => format!("{:.1}%", share.max(0.1)),
        share => format!("{share:.0}%"),
    }
}

fn spread(spread: &Spread, cases: u64, unit: &str) -> String {
    let (mean, most) = (spread.total as f64 / cases.max(1) as f64, grouped(spread.most));
    format!("{mean:.1} {unit} on average, {most} at most")
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (setup, tally) = (&self.setup, &self.tally);
        let name = format!("{}{}", listed(&setup.languages), setup.changes());
        if let Some(counterexample) = &self.counterexample {
            let Counterexample { property, case, .. } = counterexample;
            let (case, seconds) = (grouped(*case), self.seconds);
            writeln!(f, "{name}: {property} fails at case {case}, found in {seconds:.2} s\n")?;
            return counterexample.fmt(f);
        }
        let (cases, properties) = (counted(tally.cases, "case"), listed(&setup.properties));
        let summary = match self.verdict {
            Verdict::NoPrograms => "failed: no well-typed program was generated".to_owned(),
            Verdict::OnlyValues => format!("failed: only values were generated, in {cases}"),
            Verdict::OnlyLimits => "undecided: every program that computed reached a limit".into(),
            Verdict::Interrupted => format!("interrupted, with no counterexample in {cases}"),
            _ => format!("no counterexample to {properties} in {cases}"),
        };
        writeln!(f, "{name}: {summary}\n")?;
        let mut row =
            |label: &str, text: &str| f.write_str(&hanging(&format!("  {label:<11}"), text));
        if tally.cases > 0 {
            let mut outcomes: Vec<_> = tally.outcomes.iter().collect();
            outcomes.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
            let share =
                |(name, count): (_, &u64)| format!("{} {name}", percent(*count, tally.cases));
            row("programs", &spread(&tally.sizes, tally.cases, "nodes"))?;
            let steps = spread(&tally.runs, tally.cases, "steps");
            row("runs", &format!("{steps}, {} in all", grouped(tally.steps)))?;
            row("outcomes", &outcomes.into_iter().map(share).collect::<Vec<_>>().join(", "))?;
        }
        let attempts = tally.cases.saturating_add(tally.discarded);
        let rate = percent(tally.discarded, attempts);
        let mut discarded = format!("{rate} of {}", counted(attempts, "attempt"));
        if tally.barren > 0 {
            discarded += &format!("; {} gave no program at all", counted(tally.barren, "case"));
        }
        row("discarded", &discarded)?;
        let coverage = &self.coverage;
        let used = coverage.total.saturating_sub(coverage.uncovered.len());
        row("rules", &format!("{used} of {} used", coverage.total))?;
        if tally.cases > 0 && !coverage.uncovered.is_empty() {
            row("never used", &coverage.uncovered.join(", "))?;
        }
        let mut rarest: Vec<_> = coverage.uses.iter().filter(|(_, count)| **count > 0).collect();
        rarest.sort_by_key(|(_, count)| **count);
        let rare = |(name, count): &(_, &u64)| format!("{name} ({})", grouped(**count));
        if !rarest.is_empty() {
            row("least used", &rarest.iter().take(4).map(rare).collect::<Vec<_>>().join(", "))?;
        }
        Shard::describe(&self.shards).iter().try_for_each(|shards| row("shards", shards))?;
        row("search", &format!("seed {}, {:.2} s", setup.seed, self.seconds))
    }
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut size = counted(self.size as u64, "node");
        if self.size < self.original_size {
            size += &format!(", shrunk from {}", grouped(self.original_size as u64));
        }
        writeln!(f, "The program ({size}):\n\n{}", indented(&self.program, 2))?;
        if !self.typing.is_empty() {
            writeln!(f, "It is well-typed:\n\n{}", indented(&self.typing, 2))?;
        }
        f.write_str(&self.fault())?;
        if !self.command.is_empty() {
            writeln!(f, "\nTo repeat it:\n\n  {}", self.command)?;
        }
        Ok(())
    }
}

impl Counterexample {
    /// The trace, and what went wrong at its end.
    pub fn fault(&self) -> String {
        let under = self.traced.as_ref().map(|name| format!(" under {name}")).unwrap_or_default();
        let mut text = match self.skipped {
            _ if self.trace.is_empty() => return indented(&self.reason, 0),
            0 => format!("It runs{under}:\n\n"),
            skipped => format!("After {} it goes on{under}:\n\n", counted(skipped, "step")),
        };
        let rules = self.trace.iter().filter_map(|step| step.rule.as_deref());
        let width = rules.map(|rule| rule.chars().count()).max().unwrap_or(0);
        for step in &self.trace {
            let (rule, state) = (step.rule.as_deref(), indented(&step.state, width + 4));
            let row = format!("{:width$}  {}", rule.unwrap_or_default(), state.trim_start());
            text += &format!("  {}", if width == 0 { row.trim_start() } else { &row });
        }
        format!("{text}\n{}", indented(&self.reason, 0))
    }
}
