//! The results file: every measured table, from which the manual and the paper both take theirs.
//!
//! A page of the manual holds a table between `<!-- table: NAME -->` and `<!-- end -->`.

// Each program that includes this module uses part of it.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

/// One measured table.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Table {
    /// The command that measured it.
    pub command: String,
    /// The processor that it ran on.
    pub machine: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Results {
    version: u32,
    pub tables: BTreeMap<String, Table>,
}

/// The folder of the manual.
pub fn manual() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

fn machine() -> String {
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{cores} cores of {}", model.map_or(std::env::consts::ARCH, |own| own.1))
}

impl Table {
    fn markdown(&self) -> String {
        let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        let rule = vec!["---".to_owned(); self.columns.len()];
        let rows: String = self.rows.iter().map(|row| line(row)).collect();
        let (head, Table { command, machine, .. }) = (line(&self.columns) + &line(&rule), self);
        format!("{head}{rows}\nMeasured by `{command}` on {machine}.\n")
    }
}

impl Results {
    pub fn read() -> io::Result<Results> {
        let results: Results = serde_json::from_slice(&fs::read(manual().join("results.json"))?)?;
        match results.version {
            VERSION => Ok(results),
            other => Err(io::Error::other(format!("results.json has version {other}"))),
        }
    }

    /// `page` with the current contents of each table that it holds.
    pub fn fill(&self, page: &str) -> String {
        let mut page = page.to_owned();
        for (name, table) in &self.tables {
            let mark = format!("<!-- table: {name} -->\n");
            if let Some((before, rest)) = page.split_once(&mark)
                && let Some((_, after)) = rest.split_once("<!-- end -->")
            {
                page = format!("{before}{mark}{}<!-- end -->{after}", table.markdown());
            }
        }
        page
    }
}

/// Puts `rows` in the table called `name`, in the place of those with the same first cell, and brings
/// the manual up to date.
pub fn record(
    name: &str,
    command: &str,
    columns: &[&str],
    rows: Vec<Vec<String>>,
) -> io::Result<()> {
    let mut results = Results::read()?;
    let table = results.tables.entry(name.to_owned()).or_default();
    if table.columns != columns {
        table.rows.clear();
    }
    table.columns = columns.iter().map(|&column| column.to_owned()).collect();
    (table.command, table.machine) = (command.to_owned(), machine());
    for row in rows {
        match table.rows.iter_mut().find(|old| old.first() == row.first()) {
            Some(old) => *old = row,
            None => table.rows.push(row),
        }
    }
    fs::write(manual().join("results.json"), serde_json::to_string_pretty(&results)? + "\n")?;
    for entry in fs::read_dir(manual())? {
        let path = entry?.path();
        if path.extension().is_some_and(|suffix| suffix == "md") {
            let page = fs::read_to_string(&path)?;
            let filled = results.fill(&page);
            if filled != page {
                fs::write(&path, filled)?;
            }
        }
    }
    Ok(())
}
