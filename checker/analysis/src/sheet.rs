//! The model of a language's grammar and rules that every format is drawn from.

use std::sync::Arc;

use ponens_semantics::language::{JudgmentKind, Phase, Rule};
use ponens_semantics::print::{Phrase, PrintedRule, Production};

use crate::error::Error;
use crate::session::Session;
use crate::session::rules::rules_matching;

/// Which rules a sheet shows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SheetOptions {
    /// The rules in full, after the options and the state and exception conventions.
    pub expanded: bool,
    /// Only the rules with these names, in which `*` stands for any text; all, if it is empty.
    pub only: Vec<String>,
    /// Only the rules of this phase.
    pub phase: Option<Phase>,
}

/// A language, ready to be set.
pub struct Sheet<'s> {
    pub(crate) session: &'s Session,
    /// Its grammar; empty if only some rules were asked for.
    pub(crate) grammar: Vec<Production>,
    /// Its rules, in order.
    pub(crate) rules: Vec<Entry>,
}

/// One rule of a sheet.
pub(crate) struct Entry {
    /// The rule.
    pub rule: Arc<Rule>,
    /// How it prints.
    pub printed: PrintedRule,
    /// The form of its judgment, if it is that judgment's first rule.
    pub signature: Option<Phrase>,
}

/// What flags and JSON call a phase.
pub(crate) fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Static => "static",
        Phase::Dynamic => "dynamic",
        Phase::RuntimeTyping => "runtime-typing",
        Phase::Generation => "generation",
    }
}

/// The title of the section that `rule` stands in.
pub(crate) fn title(rule: &Rule) -> &str {
    match (rule.section.as_str(), rule.phase) {
        ("", Phase::Static) => "Statics",
        ("", Phase::Dynamic) => "Dynamics",
        ("", Phase::RuntimeTyping) => "Typing of states",
        ("", Phase::Generation) => "Generation",
        (section, _) => section,
    }
}

impl Session {
    /// The grammar and the rules that `options` select.
    pub fn sheet(&self, options: &SheetOptions) -> Result<Sheet<'_>, Error> {
        let (language, printer) = (self.language(), self.printer(usize::MAX));
        let only = rules_matching(language, &options.only).map_err(Error::Usage)?;
        let printed = &[Phase::Static, Phase::Dynamic, Phase::RuntimeTyping];
        let phases = options.phase.as_ref().map_or(&printed[..], std::slice::from_ref);
        let all = if options.expanded { &self.plan.rules } else { &language.rules };
        let of_phase = |phase: &Phase| {
            let phase = *phase;
            all.iter().filter(move |rule| rule.phase == phase)
        };
        let mut introduced = vec![false; language.judgments.len()];
        let entry = |rule: &Arc<Rule>| {
            let judgment = rule.conclusion.judgment;
            let first = !std::mem::replace(&mut introduced[judgment.0 as usize], true);
            let signed =
                first && only.is_empty() && language[judgment].kind == JudgmentKind::Judgment;
            let signature = signed.then(|| printer.signature(judgment, 0));
            Entry { rule: rule.clone(), printed: printer.rule(rule), signature }
        };
        let wanted = |rule: &&Arc<Rule>| only.is_empty() || only.contains(&rule.name);
        let rules = phases.iter().flat_map(of_phase).filter(wanted).map(entry).collect();
        let whole = only.is_empty() && options.phase.is_none();
        Ok(Sheet {
            session: self,
            grammar: if whole { printer.grammar() } else { Vec::new() },
            rules,
        })
    }
}
