//! Runs ponens beside its peers and on work of two sizes, checks every result, and prints times,
//! ratios and peak memory.
//!
//! `cargo bench --bench peers -- [WORD…] [--runs N] [--record | --beside PATH]`. Words choose rows by
//! name.

mod paired;
mod process;
mod races;
#[path = "../results/mod.rs"]
mod results;
mod scaling;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use clap::builder::ArgPredicate;

#[derive(Parser)]
struct Options {
    /// Runs only the rows whose name holds one of these
    words: Vec<String>,
    /// How often each command runs; with --beside the default is 6
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(default_value_if("beside", ArgPredicate::IsPresent, "6"))]
    runs: u32,
    /// Compares CPU times with this other ponens binary, and leaves the peers out
    #[arg(long, value_name = "PATH", conflicts_with = "record")]
    beside: Option<PathBuf>,
    /// Puts the figures in docs/results.json and in the manual
    #[arg(long)]
    record: bool,
    /// Divides the sizes of the scaling rows, for a quick look
    #[arg(long, default_value_t = 1, conflicts_with = "record", value_parser = clap::value_parser!(u64).range(1..=500))]
    divide: u64,
    /// The binary to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_ponens"))]
    ponens: PathBuf,
    /// Given by `cargo bench`, and not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    fn wants(&self, name: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| name.contains(word))
    }
}

/// A table that is printed as it grows.
struct Table {
    name: &'static str,
    /// Each with its width.
    columns: &'static [(&'static str, usize)],
    rows: Vec<Vec<String>>,
}

impl Table {
    fn new(name: &'static str, columns: &'static [(&'static str, usize)]) -> Table {
        Table { name, columns, rows: Vec::new() }
    }

    fn print(&self, cells: impl Iterator<Item = impl AsRef<str>>) {
        let cells =
            cells.zip(self.columns).map(|(cell, (_, width))| format!("{:width$}  ", cell.as_ref()));
        println!("{}", cells.collect::<String>().trim_end());
    }

    fn push(&mut self, cells: Vec<String>) {
        if self.rows.is_empty() {
            println!();
            self.print(self.columns.iter().map(|column| column.0));
        }
        self.print(cells.iter());
        self.rows.push(cells);
    }
}

fn measure(options: &Options) -> Result<(), String> {
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    if let Some(other) = &options.beside {
        return paired::run(options, other, folder.path());
    }
    let command = format!("cargo bench --bench peers -- --runs {} --record", options.runs);
    for run in [races::run, scaling::run] {
        let table = run(options, folder.path())?;
        if options.record && !table.rows.is_empty() {
            let columns: Vec<_> = table.columns.iter().map(|column| column.0).collect();
            results::record(table.name, &command, &columns, table.rows)
                .map_err(|error| error.to_string())?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    if !std::env::args().any(|arg| arg == "--bench") {
        return ExitCode::SUCCESS;
    }
    match measure(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}
