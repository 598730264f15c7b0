//! Which mutants to make, and what else may catch them.

use ponens_semantics::language::{Phase, Rule};

use super::changes::ChangeKind;
use crate::session::Source;
use crate::session::rules::matches;
use crate::sheet::phase_name;
use crate::tester::coverage::mutable;
use crate::tester::{Error, Subject};

/// Which mutants to make, and what else may catch them. A list that is empty rules nothing out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only the rules with these names, in which `*` stands for any text.
    pub only: Vec<String>,
    /// Only the rules whose source, section or file has one of these texts in its name.
    pub source: Vec<String>,
    /// Only the rules of these phases: `static`, `dynamic` or `runtime-typing`.
    pub phase: Vec<String>,
    /// Only these kinds of change.
    pub kind: Vec<ChangeKind>,
    /// Programs and test scripts to run on the survivors.
    pub examples: Vec<Source>,
    /// A JSON file of further reasons why survivors are harmless.
    pub reasons: Option<Source>,
    /// Whether a mutant meets only programs that use its rule, and after 100 cases goes on only if it
    /// is neither caught nor explained.
    pub quick: bool,
}

impl Selection {
    /// The names of the rules that it picks, in the order written.
    pub fn rules(&self, subject: &Subject) -> Result<Vec<String>, Error> {
        let rules = mutable(&subject.plan()?).into_iter().map(|rule| &subject.language.rules[rule]);
        Ok(rules.filter(|rule| self.admits(subject, rule)).map(|rule| rule.name.clone()).collect())
    }

    pub(super) fn admits(&self, subject: &Subject, rule: &Rule) -> bool {
        let any = |words: &[String], test: &dyn Fn(&str) -> bool| {
            words.is_empty() || words.iter().any(|word| test(word))
        };
        let file =
            subject.language.files.get(rule.place.file as usize).map_or("", |file| &file.path);
        let origin = format!("{}\n{}\n{file}", rule.source, rule.section).to_lowercase();
        let phase =
            phase_name(if rule.phase == Phase::Generation { Phase::Static } else { rule.phase });
        any(&self.only, &|pattern| matches(pattern, &rule.name))
            && any(&self.source, &|text| origin.contains(&text.to_lowercase()))
            && any(&self.phase, &|name| name == phase)
    }
}
