//! What became of the mutants, as data and as text.

use std::fmt::{self, Display, Formatter};

use ponens_analysis::prose::{counted, grouped, hanging};
use ponens_analysis::tester::{Error, Setup, Shard};
use serde::{Deserialize, Serialize};

/// The kinds of change, as a report names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ChangeKind {
    /// Drop a rule or an equation.
    DropRule,
    /// Drop a case of a context.
    DropCase,
    /// Drop a premise or a side condition.
    DropPremise,
    /// Swap two metavariables of one sort.
    Swap,
    /// Add one to an index or a constant.
    Shift,
}

/// What became of one mutant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fate {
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

/// The result of `mutate`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MutationReport {
    /// The version of this format.
    pub version: u32,
    /// What was run.
    #[serde(flatten)]
    pub setup: Setup,
    /// The shares of the mutants that it covers.
    pub shards: Vec<Shard>,
    /// The mutants that compile and were tested.
    pub mutants: usize,
    /// Those with a soundness counterexample.
    pub killed: usize,
    /// Those that only an example or a test script caught.
    pub caught: usize,
    /// The changes that do not compile.
    pub rejected: usize,
    /// The changes that there was no time to try.
    pub untried: usize,
    /// The number of examples and test scripts used.
    pub examples: usize,
    /// Whether it was stopped early.
    pub interrupted: bool,
    /// The time taken.
    pub seconds: f64,
    /// The mutants that nothing caught.
    pub survivors: Vec<Fate>,
    /// The mutants counted in `caught`.
    pub caught_by_examples: Vec<Fate>,
    /// The mutants counted in `killed`.
    pub kills: Vec<Fate>,
}

impl MutationReport {
    pub(super) fn recount(&mut self) {
        (self.killed, self.caught) = (self.kills.len(), self.caught_by_examples.len());
        self.mutants = self.killed + self.caught + self.survivors.len();
    }

    /// The survivors for which no reason is known.
    pub fn unexplained(&self) -> impl Iterator<Item = &Fate> {
        self.survivors.iter().filter(|fate| fate.reason.is_none())
    }

    /// 1 if a survivor has no reason, else 3 if time ran out before every mutant was tried, else 0.
    pub fn status(&self) -> u8 {
        match () {
            _ if self.interrupted => 130,
            _ if self.unexplained().next().is_some() => 1,
            _ if self.untried > 0 => 3,
            _ => 0,
        }
    }

    /// Adds the report of other shards of the same run.
    pub fn merge(&mut self, other: MutationReport) -> Result<(), Error> {
        self.setup.require_same(&other.setup)?;
        Shard::join(&mut self.shards, &other.shards).map_err(Error::Usage)?;
        self.rejected = self.rejected.saturating_add(other.rejected);
        self.untried = self.untried.saturating_add(other.untried);
        self.interrupted |= other.interrupted;
        self.seconds += other.seconds;
        for (fates, more) in [
            (&mut self.survivors, other.survivors),
            (&mut self.caught_by_examples, other.caught_by_examples),
            (&mut self.kills, other.kills),
        ] {
            fates.extend(more);
            fates.sort_by_key(|fate| fate.number);
        }
        self.recount();
        Ok(())
    }
}

impl Display for MutationReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let line = |fate: &Fate| format!("    {}: {}", fate.rule, fate.change);
        if !self.caught_by_examples.is_empty() {
            writeln!(f, "Caught only by an example:\n")?;
            let mut examples: Vec<_> =
                self.caught_by_examples.iter().map(|fate| &fate.reason).collect();
            examples.sort();
            examples.dedup();
            for example in examples {
                writeln!(f, "  {}", example.as_deref().unwrap_or_default())?;
                let caught = self.caught_by_examples.iter().filter(|fate| fate.reason == *example);
                caught.into_iter().try_for_each(|fate| writeln!(f, "{}", line(fate)))?;
            }
            writeln!(f)?;
        }
        let mut reasons: Vec<_> = self.survivors.iter().map(|fate| &fate.reason).collect();
        reasons.sort_by_key(|reason| (reason.is_none(), *reason));
        reasons.dedup();
        if !reasons.is_empty() {
            writeln!(f, "Survivors:\n")?;
        }
        for reason in reasons {
            f.write_str(&hanging("  ", reason.as_deref().unwrap_or("No reason is known.")))?;
            let survivors = self.survivors.iter().filter(|fate| fate.reason == *reason);
            survivors.into_iter().try_for_each(|fate| writeln!(f, "{}", line(fate)))?;
            writeln!(f)?;
        }
        let name = format!("{}{}", self.setup.languages.concat(), self.setup.changes());
        let stopped = if self.interrupted { "interrupted after " } else { "" };
        writeln!(f, "{name}: {stopped}{}\n", counted(self.mutants as u64, "mutant"))?;
        let unexplained = self.unexplained().count();
        let cases = grouped(self.survivors.iter().map(|fate| fate.case).min().unwrap_or(0));
        let examples = counted(self.examples as u64, "example");
        for (count, what, always) in [
            (self.killed, "killed by a counterexample".to_owned(), true),
            (self.caught, format!("caught only by the {examples}"), self.examples > 0),
            (self.survivors.len() - unexplained, "survived, with a reason".to_owned(), true),
            (unexplained, format!("survived {cases} cases, with no known reason"), false),
            (self.rejected, "more do not compile".to_owned(), false),
            (self.untried, "more were not tried in the time".to_owned(), false),
        ] {
            if always || count > 0 {
                writeln!(f, "{count:>7} {what}")?;
            }
        }
        Shard::describe(&self.shards)
            .iter()
            .try_for_each(|shards| writeln!(f, "\n  shards: {shards}"))
    }
}
