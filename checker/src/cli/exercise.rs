//! `exercise`: sets exercises in writing derivations.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ponens_analysis::Error;
use ponens_analysis::homework::{self, VERSION};
use serde_json::json;

use super::args::{Common, Format};
use super::output::Output;
use super::status::Status;
use crate::files;

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Topic {
    /// A program's typing derivation
    #[default]
    Typing,
    /// The first steps of its run or, for big-step rules, its evaluation
    Steps,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Blank {
    /// The name of each step's rule
    Rules,
    /// The outputs of each judgment, such as its type or the next state
    Results,
    /// The whole derivation
    Tree,
}

/// The arguments of `exercise`.
#[derive(Clone, Debug, Args)]
pub struct ExerciseArgs {
    /// A built-in name, or the path of a .rules file
    #[arg(value_name = "LANG")]
    language: Option<String>,
    /// Which exercise [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// About how many lines the answer has
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..=1000))]
    size: u16,
    /// What is to be derived
    #[arg(long, value_enum, default_value_t)]
    topic: Topic,
    /// What is left to fill in
    #[arg(long, value_enum, value_delimiter = ',', default_value = "rules,results")]
    blanks: Vec<Blank>,
    /// Print the answer, and not the problem
    #[arg(long, conflicts_with = "out")]
    answer: bool,
    /// Write exercise-SEED.txt and answer-SEED.txt in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many exercises, for the seeds from --seed on
    #[arg(long, value_name = "N", default_value_t = 1, requires = "out")]
    cases: u32,
    /// Overwrite files that are there
    #[arg(long, requires = "out")]
    force: bool,
}

/// Prints an exercise, or writes some to a folder with their answers.
pub fn command(args: &ExerciseArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    let name = flags.named(args.language.as_deref())?;
    let topic = match args.topic {
        Topic::Typing => homework::Topic::Typing,
        Topic::Steps => homework::Topic::Steps,
    };
    let blank = |blank: &Blank| match blank {
        Blank::Rules => homework::Blank::Rules,
        Blank::Results => homework::Blank::Results,
        Blank::Tree => homework::Blank::Tree,
    };
    let blanks: Vec<_> = args.blanks.iter().map(blank).collect();
    let first = args.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let mut all = Vec::new();
    flags.session(name)?.set_exercises(|setter| {
        for seed in (0..args.cases).map(|case| first.wrapping_add(case.into())) {
            let exercise = setter.exercise(seed, topic, args.size.into())?;
            let [problem, answer] = [&blanks[..], &[]].map(|blanks| {
                format!("// Exercise {seed}\n{}", exercise.text(name, blanks, flags.ascii))
            });
            if let Some(folder) = &args.out {
                for (kind, text) in [("exercise", &problem), ("answer", &answer)] {
                    files::write(
                        &folder.join(format!("{kind}-{seed}.txt")),
                        text.as_bytes(),
                        args.force,
                    )?;
                }
            } else if flags.format != Format::Json {
                out.text(if args.answer { &answer } else { &problem })?;
            }
            if flags.format == Format::Json {
                let size = exercise.size();
                all.push(json!({"seed": seed, "size": size, "problem": problem, "answer": answer}));
            }
        }
        Ok(())
    })?;
    if flags.format == Format::Json {
        out.json(&json!({"version": VERSION, "exercises": all}))?;
    } else if let Some(folder) = &args.out {
        out.text(&format!("wrote {} files in {}", 2 * u64::from(args.cases), folder.display()))?;
    }
    Ok(Status::Holds)
}
