//! The command `mutate`.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{ArgMatches, Args, FromArgMatches, ValueEnum};
use ponens_analysis::Error;

use super::args::Common;
use super::campaign::{Cases, Finished, progress};
use crate::tester::{ChangeKind, MutationReport, Selection, Settings, mutate};

/// The arguments of `mutate`.
#[derive(Clone, Debug, Args)]
#[command(mut_arg("cases", |arg| arg.help("How many cases a mutant must pass to survive [default: 1000]")))]
#[command(mut_arg("shard", |arg| arg.help("Test only every Nth mutant, starting at the Ith")))]
pub struct MutateArgs {
    /// A built-in language, or the path of a .rules file
    #[arg(value_name = "LANG")]
    language: String,
    #[command(flatten)]
    cases: Cases,
    #[command(flatten)]
    selection: Selection,
}

// The flags of a `Selection`, which other programs may flatten into command lines of their own.
#[derive(Args)]
#[group(id = "Selection")]
struct SelectionFlags {
    /// Mutate only the rules with this name, in which * stands for any text; may repeat
    #[arg(long, value_name = "RULE")]
    only: Vec<String>,
    /// Mutate only the rules whose source, section or file has this text in its name; may repeat
    #[arg(long, value_name = "TEXT")]
    source: Vec<String>,
    /// Mutate only the rules of this phase; may repeat
    #[arg(long, value_parser = ["static", "dynamic", "runtime-typing"])]
    phase: Vec<String>,
    /// Make only this kind of change; may repeat
    #[arg(long)]
    kind: Vec<ChangeKind>,
    /// A program, a test script or a folder of them, to run on the survivors beside the built-in
    /// examples; may repeat
    #[arg(long, value_name = "PATH")]
    examples: Vec<PathBuf>,
    /// A JSON file of further reasons why survivors are harmless
    #[arg(long, value_name = "FILE")]
    reasons: Option<PathBuf>,
    /// Run a mutant only on programs that use its rule, and after 100 cases only if it is neither
    /// caught nor explained
    #[arg(long)]
    quick: bool,
}

impl From<SelectionFlags> for Selection {
    fn from(flags: SelectionFlags) -> Selection {
        let SelectionFlags { only, source, phase, kind, examples, reasons, quick } = flags;
        Selection { only, source, phase, kind, examples, reasons, quick }
    }
}

impl Args for Selection {
    fn group_id() -> Option<clap::Id> {
        SelectionFlags::group_id()
    }

    fn augment_args(command: clap::Command) -> clap::Command {
        SelectionFlags::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        SelectionFlags::augment_args_for_update(command)
    }
}

impl FromArgMatches for Selection {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Selection, clap::Error> {
        SelectionFlags::from_arg_matches(matches).map(Selection::from)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let Selection { only, source, phase, kind, examples, reasons, quick } = self.clone();
        let mut flags = SelectionFlags { only, source, phase, kind, examples, reasons, quick };
        flags.update_from_arg_matches(matches).map(|()| *self = flags.into())
    }
}

impl ValueEnum for ChangeKind {
    fn value_variants<'a>() -> &'a [ChangeKind] {
        use ChangeKind::{DropCase, DropPremise, DropRule, Shift, Swap};
        &[DropRule, DropCase, DropPremise, Swap, Shift]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            ChangeKind::DropRule => ("drop-rule", "Drop a rule or an equation"),
            ChangeKind::DropCase => ("drop-case", "Drop a case of a context"),
            ChangeKind::DropPremise => ("drop-premise", "Drop a premise or a side condition"),
            ChangeKind::Swap => ("swap", "Swap two metavariables of one sort"),
            ChangeKind::Shift => ("shift", "Add one to an index or a constant"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl From<MutationReport> for Finished {
    fn from(report: MutationReport) -> Finished {
        Finished {
            text: report.to_string(),
            json: serde_json::json!(report),
            status: report.status(),
        }
    }
}

/// Runs the tester against each mutant.
pub fn run(args: &MutateArgs, common: &Common) -> Result<Finished, Error> {
    let [subject] = common.subjects([&args.language])?;
    let settings =
        Settings { progress: progress(Some(0), "mutants"), ..args.cases.settings(common, 1000) };
    Ok(mutate(&subject, &settings, &args.selection)?.into())
}
