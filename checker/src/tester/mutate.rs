//! `mutate`, with its examples and reasons read from the disk.

use std::path::{Path, PathBuf};

use ponens_analysis::Source;
use ponens_analysis::mutation::{self, SCRIPT_SUFFIX, Tried};
use ponens_analysis::tester::{Error, Subject, Supervisor, VERSION};

use super::mutation_report::{ChangeKind, Fate, MutationReport};
use super::settings::Settings;
use crate::{assets, files};

/// Which mutants to make, and what else may catch them. A list that is empty rules nothing out.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Only the rules with these names, in which `*` stands for any text.
    pub only: Vec<String>,
    /// Only the rules whose source, section or file has one of these texts in its name.
    pub source: Vec<String>,
    /// Only the rules of these phases: `static`, `dynamic` or `runtime-typing`.
    pub phase: Vec<String>,
    /// Only these kinds of change.
    pub kind: Vec<ChangeKind>,
    /// Programs, test scripts and folders of them, to run on the survivors beside the built-in examples.
    pub examples: Vec<PathBuf>,
    /// A JSON file of further reasons why survivors are harmless.
    pub reasons: Option<PathBuf>,
    /// Whether a mutant meets only programs that use its rule, and after 100 cases goes on only if it
    /// is neither caught nor explained.
    pub quick: bool,
}

/// Each kind of change, with the one that the analysis makes for it.
const KINDS: [(ChangeKind, mutation::ChangeKind); 5] = [
    (ChangeKind::DropRule, mutation::ChangeKind::DropRule),
    (ChangeKind::DropCase, mutation::ChangeKind::DropCase),
    (ChangeKind::DropPremise, mutation::ChangeKind::DropPremise),
    (ChangeKind::Swap, mutation::ChangeKind::Swap),
    (ChangeKind::Shift, mutation::ChangeKind::Shift),
];

fn read(path: &Path) -> Result<Source, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
    Ok(Source::new(path.display().to_string(), bytes))
}

impl Selection {
    /// The names of the rules that it picks, in the order written.
    pub fn rules(&self, subject: &Subject) -> Result<Vec<String>, Error> {
        self.without_files().rules(subject)
    }

    fn without_files(&self) -> mutation::Selection {
        let mut selection = mutation::Selection::default();
        (selection.only, selection.source) = (self.only.clone(), self.source.clone());
        (selection.phase, selection.quick) = (self.phase.clone(), self.quick);
        let wanted = KINDS.iter().filter(|(kind, _)| self.kind.contains(kind));
        selection.kind = wanted.map(|(_, made)| *made).collect();
        selection
    }

    /// The built-in examples that `subject` might read, and those that it names.
    fn read_examples(&self, subject: &Subject) -> Result<Vec<Source>, Error> {
        let suffixes = [subject.extension(), SCRIPT_SUFFIX];
        let has_suffix =
            |path: &Path| suffixes.iter().any(|&one| path.extension() == Some(one.as_ref()));
        let built_in = assets::EXAMPLES.iter().filter(|(name, _)| has_suffix(Path::new(name)));
        let mut examples: Vec<Source> =
            built_in.map(|(name, bytes)| Source::new(format!("examples/{name}"), *bytes)).collect();
        for path in &self.examples {
            let files = match path.is_dir() {
                true => files::under(path, &|path| path.is_dir() || has_suffix(path))
                    .map_err(|error| Error::file(path, error))?,
                false => vec![path.clone()],
            };
            for file in files {
                examples.push(read(&file)?);
            }
        }
        Ok(examples)
    }
}

fn fates(tried: Vec<Tried>) -> Result<Vec<Fate>, Error> {
    let fate = |Tried { number, rule, change, kind, case, reason, .. }| {
        let known = KINDS.iter().find(|(_, made)| *made == kind);
        let unknown =
            || Error::Usage(format!("a report cannot hold a change of the kind {kind:?}"));
        Ok(Fate { number, rule, change, kind: known.ok_or_else(unknown)?.0, case, reason })
    };
    tried.into_iter().map(fate).collect()
}

/// Tests each mutant of `subject` on up to `settings.cases` cases. The shard is a share of the mutants.
pub fn mutate(
    subject: &Subject,
    settings: &Settings,
    selection: &Selection,
) -> Result<MutationReport, Error> {
    let mut chosen = selection.without_files();
    chosen.reasons = selection.reasons.as_deref().map(read).transpose()?;
    chosen.examples = selection.read_examples(subject)?;
    let found = mutation::mutate(subject, &settings.options(), &chosen, settings)?;
    let mut report = MutationReport {
        version: VERSION,
        setup: found.setup,
        shards: vec![settings.shard],
        rejected: found.rejected,
        untried: found.untried,
        examples: found.examples,
        interrupted: settings.is_interrupted(),
        seconds: found.seconds,
        survivors: fates(found.survivors)?,
        caught_by_examples: fates(found.caught)?,
        kills: fates(found.killed)?,
        ..MutationReport::default()
    };
    report.recount();
    Ok(report)
}
