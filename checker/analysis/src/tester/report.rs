//! What a campaign found, as data that can be stored and merged.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::options::{Options, Shard};
use super::subject::{Error, Subject};
use super::tally::Tally;
use crate::prose::quoted;

/// The version of the JSON form of a [`Report`].
pub const VERSION: u32 = 1;

/// What decides a campaign's cases and their results. Only reports with one setup can be merged.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setup {
    /// `test`, `agree` or `mutate`.
    pub command: String,
    /// The languages, as the command line names them.
    pub languages: Vec<String>,
    /// The rules dropped.
    pub without: Vec<String>,
    /// The errata and variants applied.
    pub as_printed: Vec<String>,
    /// The seed.
    pub seed: u64,
    /// The step limit, if not the usual.
    pub fuel: Option<u64>,
    /// The budget of every program, if it was fixed.
    pub budget: Option<u32>,
    /// The properties that were checked.
    pub properties: Vec<String>,
    /// Whether those are only some of the language's.
    pub partial: bool,
}

/// How a campaign came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Programs computed, and none broke a property.
    Passed,
    /// One broke a property.
    Counterexample,
    /// No well-typed program was generated.
    NoPrograms,
    /// Every program was a value from the start.
    OnlyValues,
    /// Every program that computed reached a limit.
    OnlyLimits,
    /// It was stopped before it found anything.
    Interrupted,
}

/// Which rules the programs used.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// The number of rules that the soundness statement can reach.
    pub total: usize,
    /// Those that no program used, in the order written.
    pub uncovered: Vec<String>,
    /// For each of them all, the number of programs that used it.
    pub uses: BTreeMap<String, u64>,
}

/// A step of a counterexample's run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TraceStep {
    /// The rule that led to the state; `None` for the first.
    pub rule: Option<String>,
    /// The state.
    pub state: String,
}

/// A well-typed program that breaks a property.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The property.
    pub property: String,
    /// The program, as source text.
    pub program: String,
    /// Its syntax nodes.
    pub size: usize,
    /// Its syntax nodes before it was shrunk.
    pub original_size: usize,
    /// The number of its case.
    pub case: u64,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: String,
    /// Its typing derivation.
    pub typing: String,
    /// Of two languages, the one whose run `trace` shows.
    pub traced: Option<String>,
    /// The steps before the fault that `trace` leaves out, at its start.
    pub skipped: u64,
    /// Its last states, up to the fault.
    pub trace: Vec<TraceStep>,
    /// The rule of the bad step, or the one that came nearest to applying.
    pub rule: Option<String>,
    /// What went wrong.
    pub reason: String,
    /// The command that finds it again.
    pub command: String,
}

/// The result of `test` or `agree`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// What was run.
    #[serde(flatten)]
    pub setup: Setup,
    /// The shares of the cases that it covers.
    pub shards: Vec<Shard>,
    /// How it came out.
    pub verdict: Verdict,
    /// The counts.
    #[serde(flatten)]
    pub tally: Tally,
    /// The time spent searching; shrinking is apart.
    pub seconds: f64,
    /// The rules used.
    pub coverage: Coverage,
    /// The failing case with the lowest number, shrunk.
    pub counterexample: Option<Counterexample>,
}

impl Setup {
    pub(crate) fn new(subjects: &[&Subject], options: &Options, checked: Vec<String>) -> Setup {
        let all = |of: fn(&Subject) -> &[String]| {
            let mut all: Vec<String> = Vec::new();
            for item in subjects.iter().flat_map(|subject| of(subject)) {
                all.extend((!all.contains(item)).then(|| item.clone()));
            }
            all
        };
        Setup {
            command: if subjects.len() == 1 { "test" } else { "agree" }.to_owned(),
            languages: subjects.iter().map(|subject| subject.name.clone()).collect(),
            without: all(|subject| &subject.without),
            as_printed: all(|subject| &subject.as_printed),
            seed: options.seed,
            fuel: options.fuel,
            budget: options.size,
            properties: checked,
            partial: !options.properties.is_empty(),
        }
    }

    /// Refuses `other`, naming the first field in which it differs.
    pub fn require_same(&self, other: &Setup) -> Result<(), Error> {
        let (ours, theirs) = (serde_json::json!(self), serde_json::json!(other));
        let mut fields = ours.as_object().into_iter().flatten();
        let differing = fields.find(|(field, value)| theirs[field] != **value);
        differing.map_or(Ok(()), |(field, value)| {
            Err(Error::Usage(format!("its `{field}` is {}, not {value}", theirs[field])))
        })
    }

    /// The flags that change the rules, each after a space.
    pub fn changes(&self) -> String {
        let as_printed = self.as_printed.iter().map(|id| format!(" --as-printed {}", quoted(id)));
        let without = self.without.iter().map(|rule| format!(" --without {}", quoted(rule)));
        as_printed.chain(without).collect()
    }

    /// The command that runs one case.
    pub(crate) fn repeat(&self, case: u64) -> String {
        let languages: Vec<String> = self.languages.iter().map(|name| quoted(name)).collect();
        let (command, languages) = (&self.command, languages.join(" "));
        let mut line = format!("ponens {command} {languages}{}", self.changes());
        line.extend(self.fuel.map(|fuel| format!(" --fuel {fuel}")));
        line.extend(self.budget.map(|size| format!(" --size {size}")));
        let chosen = self.properties.iter().filter(|_| self.partial);
        line.extend(chosen.map(|property| format!(" --property {}", quoted(property))));
        format!("{line} --seed {} --case {case}", self.seed)
    }
}

impl Coverage {
    /// From each rule's name and count, in the order written.
    pub(crate) fn new(rules: impl Iterator<Item = (String, u64)>) -> Coverage {
        let mut coverage = Coverage::default();
        for (name, count) in rules {
            coverage.total += 1;
            coverage.uncovered.extend((count == 0).then(|| name.clone()));
            coverage.uses.insert(name, count);
        }
        coverage
    }
}

impl Verdict {
    pub(crate) fn of(tally: &Tally, failed: bool, interrupted: bool) -> Verdict {
        let limited = tally.outcomes.get("limit").copied().unwrap_or(0);
        match () {
            _ if failed => Verdict::Counterexample,
            _ if interrupted => Verdict::Interrupted,
            _ if tally.cases == 0 => Verdict::NoPrograms,
            _ if tally.computed == 0 => Verdict::OnlyValues,
            _ if tally.computed == limited => Verdict::OnlyLimits,
            _ => Verdict::Passed,
        }
    }

    /// The exit status that goes with it.
    pub fn status(self) -> u8 {
        match self {
            Verdict::Passed => 0,
            Verdict::Counterexample | Verdict::NoPrograms | Verdict::OnlyValues => 1,
            Verdict::OnlyLimits => 3,
            Verdict::Interrupted => 130,
        }
    }
}

impl Report {
    pub(crate) fn new(
        setup: Setup,
        options: &Options,
        tally: Tally,
        seconds: f64,
        coverage: Coverage,
        counterexample: Option<Counterexample>,
        interrupted: bool,
    ) -> Report {
        let (shards, tally) = (vec![options.shard], Tally { uses: Vec::new(), ..tally });
        let verdict = Verdict::of(&tally, counterexample.is_some(), interrupted);
        Report {
            version: VERSION,
            setup,
            shards,
            verdict,
            tally,
            seconds,
            coverage,
            counterexample,
        }
    }

    /// Adds the report of other shards of the same campaign.
    pub fn merge(&mut self, other: Report) -> Result<(), Error> {
        let refuse = |reason: String| Err(Error::Usage(reason));
        self.setup.require_same(&other.setup)?;
        if !self.coverage.uses.keys().eq(other.coverage.uses.keys()) {
            return refuse("it was made from other rules".to_owned());
        }
        Shard::join(&mut self.shards, &other.shards).or_else(refuse)?;
        self.tally.absorb(&other.tally);
        self.seconds += other.seconds;
        for (uses, more) in self.coverage.uses.values_mut().zip(other.coverage.uses.values()) {
            *uses = uses.saturating_add(*more);
        }
        self.coverage.uncovered.retain(|rule| other.coverage.uncovered.contains(rule));
        let found = self.counterexample.take().into_iter().chain(other.counterexample);
        self.counterexample = found.min_by_key(|counterexample| counterexample.case);
        let interrupted = [self.verdict, other.verdict].contains(&Verdict::Interrupted);
        self.verdict = Verdict::of(&self.tally, self.counterexample.is_some(), interrupted);
        Ok(())
    }
}
