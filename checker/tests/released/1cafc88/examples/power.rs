//! Measures the tester's power, and exits with 1 if it is below its targets.
//!
//! `cargo run --release --example power -- [PART…] [--seconds N] [--only LANG]`. All the parts together
//! take hours; `docs/testing.md` says what each measures.

#[path = "../benches/results/mod.rs"]
mod results;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use ponens::tester::{
    Erratum, Error, Report, Selection, Settings, Shard, Subject, Verdict, mutate, test,
};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Each erratum that breaks a property is found on five seeds, and shrunk
    Errata,
    /// The lack of any one dynamic rule is found
    Dropped,
    /// The lack of the value restriction is found
    ValueRestriction,
    /// Each mutant is killed, caught by an example or suite, or has a reason
    Mutants,
    /// The sound languages pass a million cases, or ten minutes' worth
    Soak,
    /// Jobs and shards change no result
    Repeatable,
}

#[derive(Parser)]
struct Args {
    /// What to measure [default: everything]
    parts: Vec<Part>,
    /// Measure only this language; may repeat
    #[arg(long, value_name = "LANG")]
    only: Vec<String>,
    /// The time for each language in `soak`
    #[arg(long, default_value_t = 600)]
    seconds: u64,
    /// The cases that a mutant must pass to survive
    #[arg(long, default_value_t = 10_000)]
    cases: u64,
    /// How many seeds each mistake must be found on
    #[arg(long, default_value_t = 5)]
    seeds: u64,
    /// The most time for each language in `mutants`
    #[arg(long, value_name = "SECONDS")]
    mutant_seconds: Option<u64>,
    /// Mutate as `ponens mutate --quick` does
    #[arg(long)]
    quick: bool,
    /// The number of threads [default: every core]
    #[arg(long)]
    jobs: Option<usize>,
    /// Put the figures in the manual
    #[arg(long)]
    record: bool,
}

/// The languages to mutate, each with the words that pick its rules by source, and its cases and public
/// suites.
const MUTATED: [(&str, &[&str], &[&str]); 4] = [
    ("pcf", &[], &[]),
    ("pfpl", &[], &["tests/cases/pfpl"]),
    ("sml-steps", &[], &["tests/cases/sml", "../../shared/suites/coresml"]),
    (
        "wasm-cont",
        &["wasm/exceptions/", "wasm/continuations/"],
        &[
            "tests/cases/wasm-eh",
            "tests/cases/wasm-cont",
            "../../shared/suites/wasm-eh",
            "../../shared/suites/wasm-cont",
        ],
    ),
];
/// These show only across two modules, and are allowed more time and more nodes.
const TWO_MODULES: [&str; 2] = ["cont-suspend-frame", "cont-resume-throw-frame"];

/// The rows of one table. The last cell of each says whether it meets its target.
struct Table {
    name: &'static str,
    columns: &'static [&'static str],
    rows: Vec<Vec<String>>,
}

impl Table {
    fn new(name: &'static str, columns: &'static [&'static str]) -> Table {
        println!("\n{}", columns.join(" | "));
        Table { name, columns, rows: Vec::new() }
    }

    fn add(&mut self, cells: &[&dyn ToString], met: bool) {
        let mut row: Vec<String> = cells.iter().map(|cell| cell.to_string()).collect();
        row.push(if met { "met" } else { "missed" }.to_owned());
        println!("{}", row.join(" | "));
        self.rows.push(row);
    }
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.*} s", if seconds < 10.0 { 2 } else { 0 })
}

fn of(part: usize, whole: usize) -> String {
    format!("{part} of {whole}")
}

impl Args {
    fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings { jobs: self.jobs.unwrap_or(usual.jobs), ..usual }
    }

    fn within(&self, seconds: u64, seed: u64) -> Settings {
        Settings { seed, cases: None, time: Some(Duration::from_secs(seconds)), ..self.settings() }
    }

    fn wants(&self, language: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|own| own == language)
    }

    /// Looks for each mistake on each seed.
    fn hunt(&self, wanted: impl Fn(&Erratum) -> bool) -> Result<Table, Error> {
        let columns = &["Mistake", "Seeds", "Slowest", "Latest case", "Most nodes", "Target"];
        let mut table = Table::new("errata", columns);
        for erratum in
            Erratum::built_in()?.iter().filter(|own| wanted(own) && self.wants(own.language()))
        {
            let id = erratum.patch.id.as_str();
            let (time, nodes) = match erratum.patch.erratum {
                true if TWO_MODULES.contains(&id) => (60, 80),
                true => (10, 40),
                false => (60, usize::MAX),
            };
            let search = |seed| erratum.search(&self.within(time, seed));
            let reports = (1..=self.seeds).map(search).collect::<Result<Vec<Report>, _>>()?;
            let found: Vec<_> =
                reports.iter().filter_map(|own| own.counterexample.as_ref()).collect();
            let slowest = reports.iter().map(|own| own.seconds).fold(0.0, f64::max);
            let largest = found.iter().map(|own| own.size).max().unwrap_or(0);
            let latest = found.iter().map(|own| own.case).max().unwrap_or(0);
            let met = found.len() == reports.len() && slowest <= time as f64 && largest <= nodes;
            table.add(
                &[&id, &of(found.len(), reports.len()), &seconds(slowest), &latest, &largest],
                met,
            );
        }
        Ok(table)
    }

    fn selections(&self) -> impl Iterator<Item = (&str, Selection)> {
        let here = Path::new(env!("CARGO_MANIFEST_DIR"));
        MUTATED.into_iter().filter(|(name, ..)| self.wants(name)).map(
            move |(name, sources, suites)| {
                let source = sources.iter().map(|&own| own.to_owned()).collect();
                let examples: Vec<PathBuf> =
                    suites.iter().map(|own| here.join(own)).filter(|own| own.exists()).collect();
                (name, Selection { source, examples, quick: self.quick, ..Selection::default() })
            },
        )
    }

    fn dropped(&self) -> Result<Table, Error> {
        let mut table =
            Table::new("dropped", &["Language", "Found", "Slowest", "Not found", "Target"]);
        for (name, selection) in self.selections() {
            let selection = Selection { phase: vec!["dynamic".to_owned()], ..selection };
            let subject = Subject::load(name)?;
            let (rules, mut slowest, mut missed) = (selection.rules(&subject)?, 0.0, Vec::new());
            for rule in &rules {
                let settings = Settings { shrink: false, ..self.within(10, 1) };
                match test(&subject.clone().without(rule)?, &settings)? {
                    Report { counterexample: Some(_), seconds, .. } => {
                        slowest = seconds.max(slowest)
                    }
                    _ => missed.push(rule.as_str()),
                }
            }
            let found = of(rules.len() - missed.len(), rules.len());
            table.add(&[&name, &found, &seconds(slowest), &missed.join(", ")], missed.is_empty());
        }
        Ok(table)
    }

    fn mutants(&self) -> Result<Table, Error> {
        let columns = &["Language", "Mutants", "Killed", "Caught", "Harmless", "Open", "Target"];
        let mut table = Table::new("mutants", columns);
        for (name, selection) in self.selections() {
            let time = self.mutant_seconds.map(Duration::from_secs);
            let settings = Settings { cases: Some(self.cases), time, ..self.settings() };
            let report = mutate(&Subject::load(name)?, &settings, &selection)?;
            let unexplained = report.unexplained().count();
            let (all, open) = (report.mutants + report.untried, unexplained + report.untried);
            let harmless = report.survivors.len() - unexplained;
            table.add(&[&name, &all, &report.killed, &report.caught, &harmless, &open], open == 0);
            report.unexplained().for_each(|fate| println!("    {}: {}", fate.rule, fate.change));
        }
        Ok(table)
    }

    fn sound_languages(&self) -> impl Iterator<Item = &'static str> {
        let names = ponens_rules::catalog::names().into_iter();
        names.filter(|name| *name != "pfpl-cmp" && self.wants(name))
    }

    fn soak(&self) -> Result<Table, Error> {
        let columns = &["Language", "Cases", "Steps", "Time", "Rules used", "Target"];
        let mut table = Table::new("soak", columns);
        for name in self.sound_languages() {
            let settings = Settings { cases: Some(1_000_000), ..self.within(self.seconds, 1) };
            let report = test(&Subject::load(name)?, &settings)?;
            let Report { tally, coverage, .. } = &report;
            let used = of(coverage.total - coverage.uncovered.len(), coverage.total);
            let long_enough = tally.cases + tally.barren == 1_000_000 || report.seconds >= 600.0;
            let met = report.verdict == Verdict::Passed && long_enough;
            table.add(&[&name, &tally.cases, &tally.steps, &seconds(report.seconds), &used], met);
            if let Some([.., target]) = table.rows.last_mut().map(Vec::as_mut_slice)
                && report.verdict == Verdict::Passed
                && !long_enough
            {
                *target = "passed; a shorter run".to_owned();
            }
            report.counterexample.iter().for_each(|own| println!("    {}", own.command));
        }
        Ok(table)
    }

    fn repeatable(&self) -> Result<Table, Error> {
        let mut table = Table::new("repeatable", &["Language", "Target"]);
        for name in self.sound_languages() {
            let subject = Subject::load(name)?;
            let run = |jobs, shard| {
                let settings = Settings { jobs, shard, cases: Some(200), ..Settings::default() };
                test(&subject, &settings).map(|own| Report { seconds: 0.0, ..own })
            };
            let mut merged = run(1, Shard { index: 1, of: 2 })?;
            merged.merge(run(2, Shard { index: 2, of: 2 })?)?;
            table.add(&[&name], merged == run(3, Shard::WHOLE)?);
        }
        Ok(table)
    }

    fn measure(&self, part: Part) -> Result<bool, Box<dyn std::error::Error>> {
        let table = match part {
            Part::Errata => self.hunt(|own| own.patch.erratum && own.breaks().is_some()),
            Part::Dropped => self.dropped(),
            Part::ValueRestriction => self.hunt(|own| own.patch.id.contains("value-restriction")),
            Part::Mutants => self.mutants(),
            Part::Soak => self.soak(),
            Part::Repeatable => self.repeatable(),
        }?;
        let met = table.rows.iter().all(|row| row.last().is_some_and(|target| target == "met"));
        if self.record && part != Part::Repeatable {
            // Rows are merged into the table, so the command is given for all of them.
            let mut words: Vec<String> = std::env::args().skip(1).collect();
            while let Some(at) = words.iter().position(|word| word == "--only") {
                words.drain(at..words.len().min(at + 2));
            }
            let command = format!("cargo run --release --example power -- {}", words.join(" "));
            results::record(table.name, &command, table.columns, table.rows)?;
        }
        Ok(met)
    }
}

fn main() -> ExitCode {
    let args = Args::parse();
    let parts = if args.parts.is_empty() { Part::value_variants() } else { &args.parts };
    let status = |part: &Part| match args.measure(*part) {
        Ok(met) => u8::from(!met),
        Err(error) => {
            eprintln!("error: {error}");
            2
        }
    };
    ExitCode::from(parts.iter().map(status).max().unwrap_or(0))
}
