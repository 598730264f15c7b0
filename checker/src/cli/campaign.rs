//! The tester's commands: the flags that they share, `test` and `agree`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ponens_analysis::Error;

use super::args::{Common, Format};
use super::output::Output;
use super::status::Status;
use super::{errata, generate, merge, mutate};
use crate::tester::{self, Report, Settings, Shard, Subject};

/// The commands of the tester.
#[derive(Clone, Debug, Subcommand)]
pub enum Command {
    /// Test a language's soundness on random programs
    #[command(after_help = "Examples:\n  ponens test pcf --cases 10000\n  \
        ponens test wasm-eh --as-printed eh-throw-context --seconds 10")]
    Test(TestArgs),
    /// Test that two dynamics give the same results on random programs that both accept
    #[command(after_help = "Example:\n  ponens agree pfpl pfpl-shallow --as-printed shallow-throw")]
    Agree(AgreeArgs),
    /// Write random well-typed programs as source files
    #[command(after_help = "Example:\n  ponens gen wasm-eh --cases 1000 --out modules")]
    Gen(generate::GenArgs),
    /// Break the rules one small change at a time, and report which changes the tester misses
    #[command(
        after_help = "Examples:\n  ponens mutate pcf\n  ponens mutate pfpl --only 'put*' --kind swap"
    )]
    Mutate(mutate::MutateArgs),
    /// List the mistakes found in the sources, or show one
    #[command(after_help = "Examples:\n  ponens errata\n  ponens errata eh-payload-arity")]
    Errata(errata::ErrataArgs),
    /// Add up the JSON reports of the shards of one campaign
    #[command(after_help = "Example:\n  ponens test pcf --shard 1/2 --format json > 1.json\n  \
        ponens test pcf --shard 2/2 --format json > 2.json\n  ponens merge 1.json 2.json")]
    Merge(merge::MergeArgs),
}

/// What a command has to say.
#[derive(Clone, Debug)]
pub struct Finished {
    /// As text, ending in a newline.
    pub text: String,
    /// As JSON.
    pub json: serde_json::Value,
    /// The exit status.
    pub status: u8,
}

/// Which cases to run.
#[derive(Clone, Debug, Args)]
pub struct Cases {
    /// How many cases to run
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Stop after this long; without --cases, run until then
    #[arg(long, value_name = "N", value_parser = duration)]
    seconds: Option<Duration>,
    /// With a case's number, decides the case
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Run only every Nth case, starting at the Ith
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Give every program this budget, in uses of rules [default: the language's range]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    size: Option<u32>,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds above 0")
}

/// How to treat a case that fails.
#[derive(Clone, Debug, Args)]
struct Failing {
    /// Run only the case with this number
    #[arg(long, value_name = "N", conflicts_with_all = ["cases", "shard"])]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    case: Option<u64>,
    /// Report a counterexample as it was generated
    #[arg(long)]
    no_shrink: bool,
}

/// The arguments of `test`.
#[derive(Clone, Debug, Args)]
pub struct TestArgs {
    /// A built-in language, or the path of a .rules file
    #[arg(value_name = "LANG")]
    language: String,
    #[command(flatten)]
    cases: Cases,
    #[command(flatten)]
    failing: Failing,
    /// Check only this property; may repeat
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
}

/// The arguments of `agree`.
#[derive(Clone, Debug, Args)]
pub struct AgreeArgs {
    /// A built-in language, or the path of a .rules file
    #[arg(value_name = "LANG")]
    first: String,
    /// The language to compare it with
    #[arg(value_name = "LANG")]
    second: String,
    #[command(flatten)]
    cases: Cases,
    #[command(flatten)]
    failing: Failing,
}

static INTERRUPT: AtomicBool = AtomicBool::new(false);

impl Cases {
    /// The settings of a campaign of `usual` cases, unless the flags say otherwise. From now on Ctrl-C
    /// ends the campaign, and a second one the process.
    pub fn settings(&self, common: &Common, usual: u64) -> Settings {
        _ = ctrlc::set_handler(|| {
            if INTERRUPT.swap(true, Relaxed) {
                std::process::exit(130);
            }
        });
        let defaults = Settings::default();
        let cases = self.cases.or(self.seconds.is_none().then_some(usual));
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        Settings {
            seed: self.seed,
            cases,
            time: self.seconds,
            jobs: self.jobs.map_or(defaults.jobs, usize::from),
            shard,
            fuel: common.fuel,
            size: self.size,
            progress: progress(cases.map(|cases| shard.share(cases)), "cases"),
            interrupt: Some(&INTERRUPT),
            ..defaults
        }
    }
}

/// A bar on standard error, if that is a terminal.
pub fn progress(length: Option<u64>, noun: &str) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => {
            (ProgressBar::new(length), "[{bar:30}] {human_pos}/{human_len} NOUN, {eta} left")
        }
        None => (ProgressBar::no_length(), "{human_pos} NOUN in {elapsed}"),
    };
    let style = ProgressStyle::with_template(&(template.replace("NOUN", noun) + " {msg}"));
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

impl Failing {
    fn apply(&self, mut settings: Settings) -> Settings {
        if let Some(case) = self.case {
            (settings.cases, settings.jobs) = (Some(case), 1);
            settings.shard = Shard { index: case, of: case };
            settings.progress = ProgressBar::hidden();
        }
        Settings { shrink: !self.no_shrink, ..settings }
    }
}

impl Common {
    /// The languages with these names, each with those of the changes that it has a rule or a patch
    /// for. A change that none has is an error.
    pub fn subjects<const N: usize>(&self, names: [&str; N]) -> Result<[Subject; N], Error> {
        type Change = fn(Subject, &str) -> Result<Subject, tester::Error>;
        let mut subjects: Vec<Subject> =
            names.into_iter().map(Subject::load).collect::<Result<_, _>>()?;
        let patches = self.as_printed.iter().map(|id| (id, Subject::as_printed as Change));
        for (name, change) in
            patches.chain(self.without.iter().map(|rule| (rule, Subject::without as Change)))
        {
            let changed: Vec<_> = subjects.iter().map(|old| change(old.clone(), name)).collect();
            if changed.iter().all(Result::is_err) {
                changed.into_iter().rev().try_for_each(|each| each.map(drop))?;
            } else {
                subjects = changed
                    .into_iter()
                    .zip(subjects)
                    .map(|(new, old)| new.unwrap_or(old))
                    .collect();
            }
        }
        Ok(std::array::from_fn(|index| subjects[index].clone()))
    }
}

impl From<Report> for Finished {
    fn from(report: Report) -> Finished {
        let (text, status) = (report.to_string(), report.verdict.status());
        Finished { text, json: serde_json::json!(report), status }
    }
}

/// Runs a command and prints what it has to say.
pub fn run(command: &Command, common: &Common, out: &mut Output) -> Result<Status, Error> {
    let finished: Finished = match command {
        Command::Test(args) => {
            let [subject] = common.subjects([&args.language])?;
            let settings = args.failing.apply(args.cases.settings(common, 1000));
            tester::test(&subject, &Settings { properties: args.property.clone(), ..settings })?
                .into()
        }
        Command::Agree(args) => {
            let [first, second] = common.subjects([&args.first, &args.second])?;
            let settings = args.failing.apply(args.cases.settings(common, 1000));
            tester::agree(&first, &second, &settings)?.into()
        }
        Command::Gen(args) => generate::run(args, common)?,
        Command::Mutate(args) => mutate::run(args, common)?,
        Command::Errata(args) => errata::run(args, common, out.style.width)?,
        Command::Merge(args) => merge::run(args)?,
    };
    match common.format {
        Format::Json => out.json(&finished.json)?,
        _ => out.text(&finished.text)?,
    }
    Ok(match finished.status {
        0 => Status::Holds,
        1 => Status::Fails,
        3 => Status::Limit,
        _ => Status::Interrupted,
    })
}
