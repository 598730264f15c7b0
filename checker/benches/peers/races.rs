//! The same work, done by ponens and by a peer.

use std::path::{Path, PathBuf};

use crate::process::{Cost, Job, time};
use crate::{Options, Table};

/// How a run's cost is counted.
#[derive(Clone, Copy)]
enum Basis {
    /// The seconds of the whole process.
    Process,
    /// The seconds of reduction, which the peer prints last.
    Reduction,
    /// The seconds for 10,000 terms, from Redex's own count of terms and of its seconds.
    RedexTerms,
}

struct Race {
    name: &'static str,
    peer: &'static str,
    ours: Job,
    /// Or what is missing.
    theirs: Result<Job, String>,
    basis: Basis,
}

const TERMS: &str = "10000";
/// The generator's budget that gives terms of about 120 nodes.
const STLC_SIZE: &str = "45";

fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/programs").join(name)
}

fn on_path(name: &str) -> Result<PathBuf, String> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut files = std::env::split_paths(&path).map(|folder| folder.join(name));
    files.find(|file| file.is_file()).ok_or(format!("skipped: {name} is not installed"))
}

fn named_by(variable: &str) -> Result<PathBuf, String> {
    std::env::var_os(variable).map(PathBuf::from).ok_or(format!("skipped: {variable} is not set"))
}

fn races(options: &Options, folder: &Path) -> std::io::Result<Vec<Race>> {
    let fib15 = folder.join("fib15.pcf");
    std::fs::write(&fib15, std::fs::read_to_string(program("fib.pcf"))?.replace("(25)", "(15)"))?;
    let ponens = |args: &[&str], expected: &str| Job::new(&options.ponens, args, expected);
    let ml = |name, expected| Race {
        name,
        peer: "HaMLet",
        ours: ponens(&["run", "--quiet"], expected).with(program(name)),
        theirs: named_by("HAMLET")
            .map(|hamlet| Job::new(hamlet, &["-x"], expected).with(program(name))),
        basis: Basis::Process,
    };
    let wasm = |name| Race {
        name,
        peer: "reference interpreter",
        ours: ponens(&["wast", "--lang", "wasm-eh"], "2 passed, 0 failed, 0 skipped")
            .with(program(name)),
        // It prints nothing, and fails if an assertion does.
        theirs: named_by("WASM_INTERPRETER")
            .map(|wasm| Job::new(wasm, &[], "").with(program(name))),
        basis: Basis::Process,
    };
    let test = [
        "test", "stlc", "--size", STLC_SIZE, "--fuel", "1", "--cases", TERMS, "--jobs", "1",
        "--seed", "1",
    ];
    Ok(vec![
        Race {
            name: "fib.pcf",
            peer: "SWI-Prolog",
            ours: ponens(&["run"], "75025").with(program("fib.pcf")),
            theirs: on_path("swipl")
                .map(|swipl| Job::new(swipl, &["-O"], "75025").with(program("pcf.pl")).with("25")),
            basis: Basis::Process,
        },
        Race {
            name: "fib.pcf at 15",
            peer: "Redex, reduction alone",
            ours: ponens(&["run"], "610").with(fib15),
            theirs: on_path("racket")
                .map(|racket| Job::new(racket, &[], "610").with(program("pcf.rkt")).with("15")),
            basis: Basis::Reduction,
        },
        ml("fib.sml", "196418"),
        ml("raise.sml", "50005000"),
        wasm("fib.wast"),
        wasm("throw.wast"),
        Race {
            name: "10,000 stlc terms",
            peer: "Redex, without loading",
            ours: ponens(&[&test[..], &["--format", "json"]].concat(), "\"counterexample\": null"),
            theirs: on_path("racket").map(|racket| {
                let job = Job::new(racket, &[], "stlc 0 typed").with(program("redex_bugs.rkt"));
                let job = ["stlc", "0", "typed", "5"].into_iter().fold(job, Job::with);
                Job { environment: vec![("HITS", "1000000")], ..job }
            }),
            basis: Basis::RedexTerms,
        },
    ])
}

/// What ponens runs in each race that `options` asks for, by name.
pub fn workloads(options: &Options, folder: &Path) -> std::io::Result<Vec<(String, Job)>> {
    let wanted = races(options, folder)?.into_iter().filter(|race| options.wants(race.name));
    Ok(wanted.map(|race| (race.name.to_owned(), race.ours)).collect())
}

/// The peer's seconds for the work, and what to add about the size of its terms and of ours.
fn peer_seconds(basis: Basis, ours: &Cost, theirs: &Cost) -> Option<(f64, [String; 2])> {
    let field = |index: usize| theirs.output.split_whitespace().nth(index)?.parse::<f64>().ok();
    match basis {
        Basis::Process => Some((theirs.seconds, Default::default())),
        Basis::Reduction => Some((field(2)?, Default::default())),
        Basis::RedexTerms => {
            let report: serde_json::Value = serde_json::from_str(&ours.output).ok()?;
            let cases = report["cases"].as_f64()?;
            let size = report["sizes"]["total"].as_f64()? / cases;
            Some((cases / field(9)?, [field(10)?, size].map(|size| format!(", {size:.0} nodes"))))
        }
    }
}

pub fn run(options: &Options, folder: &Path) -> Result<Table, String> {
    let columns = &[
        ("Work", 17),
        ("Peer", 22),
        ("Its time, memory", 18),
        ("ponens", 28),
        ("Times faster", 0),
    ];
    let mut table = Table::new("speed", columns);
    for race in races(options, folder).map_err(|error| error.to_string())? {
        let Race { name, peer, .. } = race;
        if !options.wants(name) {
            continue;
        }
        let cell = |seconds, cost: &Cost| format!("{}, {:.0} MiB", time(seconds), cost.peak_mib);
        let ours = race.ours.fastest(options.runs)?;
        let mut cells = vec![name.to_owned(), peer.to_owned()];
        match race.theirs {
            Ok(job) => {
                let theirs = job.fastest(options.runs)?;
                let (seconds, [their_size, our_size]) = peer_seconds(race.basis, &ours, &theirs)
                    .ok_or_else(|| {
                        format!("{name}: the figures are missing from\n{}", theirs.output)
                    })?;
                let ratio = seconds / ours.seconds;
                cells.extend([
                    cell(seconds, &theirs) + &their_size,
                    cell(ours.seconds, &ours) + &our_size,
                    format!("{ratio:.1}"),
                ]);
            }
            Err(missing) => cells.extend([missing, cell(ours.seconds, &ours), String::new()]),
        }
        table.push(cells);
    }
    Ok(table)
}
