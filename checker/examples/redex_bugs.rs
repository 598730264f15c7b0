//! Runs the Redex bug benchmark: the time to a counterexample, for ponens and for Redex's generators.
//!
//! `cargo run --release --example redex_bugs -- [--seconds N] [--alone]`. Both sides use one core and
//! leave out start-up. It exits with 2 if ponens misses a bug on any seed, given 10 s for each.

#[path = "../benches/results/mod.rs"]
mod results;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::Parser;
use ponens::tester::{Settings, Subject, test};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MODELS: [&str; 3] = ["stlc", "poly-stlc", "stlc-sub"];
const GENERATORS: [&str; 4] = ["grammar", "enum", "ordered", "typed"];
/// Redex's clock counts milliseconds, so it reads 0 for anything below this. That is taken as half.
const TICK: f64 = 0.001;

#[derive(Parser)]
struct Args {
    /// The time that each of Redex's generators has for each bug
    #[arg(long, default_value_t = 10.0)]
    seconds: f64,
    /// The seeds over which the time of ponens is averaged
    #[arg(long, default_value_t = 10)]
    seeds: u64,
    /// Run only this one of Redex's generators; may repeat
    #[arg(long, value_parser = GENERATORS, default_values = GENERATORS)]
    generator: Vec<String>,
    /// Put the figures in the manual
    #[arg(long, conflicts_with = "alone")]
    record: bool,
    /// Leave Redex out
    #[arg(long)]
    alone: bool,
    /// The script that runs one of Redex's generators on one bug
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/programs/redex_bugs.rkt"))]
    script: PathBuf,
}

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The mean and the longest time to a counterexample, and the mean number of cases.
fn ponens(model: &str, bug: u32, seeds: u64) -> Fallible<(f64, f64, u64)> {
    let subject = Subject::load(model)?.as_printed(&format!("bug-{bug}"))?;
    let properties: &[&str] = match (model, bug) {
        ("stlc-sub", ..=5) => &["substitution"],
        _ => &["progress", "preservation", "determinism"],
    };
    let (mut total, mut longest, mut cases) = (0.0, 0.0, 0);
    for seed in 1..=seeds {
        let properties = properties.iter().map(|&own| own.to_owned()).collect();
        let time = Some(Duration::from_secs(10));
        let settings =
            Settings { seed, cases: None, time, jobs: 1, properties, ..Settings::default() };
        let report = test(&subject, &settings)?;
        report
            .counterexample
            .ok_or_else(|| format!("{model} {bug} is not found on seed {seed}"))?;
        (total, cases) = (total + report.seconds, cases + report.tally.cases);
        longest = report.seconds.max(longest);
    }
    Ok((total / seeds as f64, longest, cases / seeds))
}

/// The time to a counterexample, if there was one in time.
fn redex(args: &Args, model: &str, bug: u32, generator: &str) -> Fallible<Option<f64>> {
    let words = [model, &bug.to_string(), generator, &args.seconds.to_string()];
    let output = Command::new("racket").arg(&args.script).args(words).output();
    let output =
        output.map_err(|error| format!("cannot run racket: {error}; --alone leaves it out"))?;
    let line = String::from_utf8_lossy(&output.stdout);
    let first = line
        .split('\t')
        .nth(6)
        .ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    Ok(first.parse().ok().map(|seconds: f64| seconds.max(TICK / 2.0)))
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.*} ms", usize::from(seconds < 0.01), seconds * 1e3)
}

fn measure(args: &Args) -> Fallible<()> {
    let generators = if args.alone { &[][..] } else { &args.generator };
    let names = generators.iter().map(String::as_str);
    let columns: Vec<&str> = ["Bug", "Cases", "ponens"].into_iter().chain(names).collect();
    println!("{}", columns.join(" | "));
    // By generator, and last for whichever is fastest on each bug: its times over those of ponens.
    let mut ratios = vec![Vec::new(); generators.len() + 1];
    let (mut rows, mut slowest) = (Vec::new(), 0.0);
    for (model, bug) in MODELS.into_iter().flat_map(|model| (1..=9).map(move |bug| (model, bug))) {
        let (mean, longest, cases) = ponens(model, bug, args.seeds)?;
        slowest = longest.max(slowest);
        let each = generators.iter().map(|generator| redex(args, model, bug, generator));
        let mut times = each.collect::<Fallible<Vec<_>>>()?;
        let mut row = vec![format!("{model} {bug}"), cases.to_string(), milliseconds(mean)];
        row.extend(times.iter().map(|time| time.map_or("not found".to_owned(), milliseconds)));
        println!("{}", row.join(" | "));
        rows.push(row);
        times.push(times.iter().flatten().copied().reduce(f64::min));
        for (ratios, time) in ratios.iter_mut().zip(times) {
            ratios.extend(time.map(|seconds| seconds / mean));
        }
    }
    let own = format!("the slowest in {}", milliseconds(slowest));
    let mut summary = vec![vec!["ponens".to_owned(), "27".to_owned(), own]];
    for (at, ratios) in ratios.iter().enumerate().filter(|(_, ratios)| !ratios.is_empty()) {
        summary.push(vec![
            format!("Redex, {}", generators.get(at).map_or("the fastest on each bug", |own| own)),
            ratios.len().to_string(),
            format!("ponens is {:.0} times sooner", geometric_mean(ratios)),
        ]);
    }
    println!();
    summary.iter().for_each(|row| println!("{}", row.join(" | ")));
    if args.record {
        let words: Vec<String> = std::env::args().skip(1).collect();
        let command = format!("cargo run --release --example redex_bugs -- {}", words.join(" "));
        results::record("redex", &command, &columns, rows)?;
        results::record("redex-summary", &command, &["Tester", "Bugs found", "Time"], summary)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match measure(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
