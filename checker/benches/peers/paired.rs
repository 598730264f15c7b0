//! Compares two builds of ponens on the workloads of the other tables.
//!
//! The builds take turns, so that a change in the machine's load falls on both alike.

use std::path::Path;

use crate::process::{Job, time};
use crate::{Options, Table, races, scaling};

/// What ponens runs in each row that `options` asks for, by name.
fn workloads(options: &Options, folder: &Path) -> std::io::Result<Vec<(String, Job)>> {
    let mut workloads = races::workloads(options, folder)?;
    for scaling::Comparison { name, sizes, jobs } in scaling::comparisons(options, folder)? {
        workloads.extend(sizes.map(|size| format!("{name}, {size}")).into_iter().zip(jobs));
    }
    Ok(workloads)
}

/// The CPU seconds of both jobs in each round. The job that goes first alternates.
fn rounds(jobs: [&Job; 2], count: u32) -> Result<Vec<[f64; 2]>, String> {
    let round = |number| {
        let mut seconds = [0.0; 2];
        for side in if number % 2 == 0 { [0, 1] } else { [1, 0] } {
            seconds[side] = jobs[side].once()?.cpu_seconds;
        }
        Ok(seconds)
    };
    (0..count).map(round).collect()
}

/// The least, the median and the greatest of some figures. There must be at least one.
fn spread(figures: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut sorted: Vec<f64> = figures.collect();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len() - 1;
    [sorted[0], sorted[last / 2].midpoint(sorted[last.div_ceil(2)]), sorted[last]]
}

/// Prints a row for each workload, with the CPU time of this build over that of `other`.
pub fn run(options: &Options, other: &Path, folder: &Path) -> Result<(), String> {
    let columns = &[
        ("Work", 40),
        ("This build", 10),
        ("The other", 10),
        ("Ratio", 5),
        ("Median", 6),
        ("Range", 0),
    ];
    let (mut table, mut ratios) = (Table::new("paired", columns), Vec::new());
    for (name, job) in workloads(options, folder).map_err(|error| error.to_string())? {
        let rounds = rounds([&job, &job.run_by(other)], options.runs)?;
        // Other work on the machine only adds time, so the least is the steadiest figure.
        let [this, other] = [0, 1].map(|side| spread(rounds.iter().map(|round| round[side]))[0]);
        let [least, median, greatest] = spread(rounds.iter().map(|[this, other]| this / other));
        let (ratio, range) = (this / other, format!("{least:.3} to {greatest:.3}"));
        let [ratio_cell, median_cell] = [ratio, median].map(|figure| format!("{figure:.3}"));
        table.push(vec![name, time(this), time(other), ratio_cell, median_cell, range]);
        ratios.push(ratio);
    }
    if ratios.is_empty() {
        return Err(format!("no row's name holds any of {:?}", options.words));
    }
    let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    println!("\nGeometric mean of the ratios: {:.3}", mean.exp());
    Ok(())
}
