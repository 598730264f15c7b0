//! Why a mutant that nothing catches does no harm to soundness.

use ponens_semantics::language::{Language, Phase};
use ponens_semantics::source::decode;
use serde::Deserialize;

use super::changes::{ChangeKind, Mutant};
use crate::session::Source;
use crate::session::rules::matches;
use crate::tester::Error;

/// How a mutant was seen to differ from the unchanged rules.
#[derive(Clone, Copy, Debug)]
pub(super) enum Difference {
    /// It rejects a program that they accept.
    Rejects,
    /// It gives a program another result.
    Computes,
    /// It reaches the limit on a program that ends.
    Diverges,
}

/// A file of reasons.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Reasons {
    version: u32,
    reasons: Vec<Reason>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Reason {
    /// It serves these and the languages that extend them; all, if there are none.
    #[serde(default)]
    languages: Vec<String>,
    /// Patterns for `RULE: CHANGE`.
    mutants: Vec<String>,
    reason: String,
}

impl Reasons {
    /// Those of `more`, if any, and then those for the built-in languages.
    pub fn read(more: Option<&Source>) -> Result<Reasons, Error> {
        let parse = |name: &str, text: &str| {
            let refuse = |reason: String| Err(Error::file(name.as_ref(), reason));
            match serde_json::from_str::<Reasons>(text) {
                Ok(reasons) if reasons.version == 1 => Ok(reasons),
                Ok(_) => refuse("this ponens reads reasons of version 1".to_owned()),
                Err(error) => refuse(error.to_string()),
            }
        };
        let mut all = parse("harmless.json", include_str!("harmless.json"))?;
        if let Some(more) = more {
            let text = decode(&more.bytes).map_err(|why| Error::file(more.name.as_ref(), why))?;
            all.reasons.splice(..0, parse(&more.name, &text)?.reasons);
        }
        Ok(all)
    }

    pub fn explain(
        &self,
        language: &Language,
        mutant: &Mutant,
        difference: Option<Difference>,
    ) -> Option<String> {
        let name = format!("{}: {}", mutant.original.name, mutant.change);
        let serves =
            |listed: &String| *listed == language.name || language.ancestors.contains(listed);
        let listed = self.reasons.iter().find(|reason| {
            (reason.languages.is_empty() || reason.languages.iter().any(serves))
                && reason.mutants.iter().any(|pattern| matches(pattern, &name))
        });
        let general = match (mutant.original.phase, mutant.kind, difference) {
            (Phase::RuntimeTyping, ChangeKind::DropPremise, _) => Some(
                "It weakens the invariant. Every state that a program reaches satisfies the stronger \
                 one, so no run can show the loss.",
            ),
            (
                Phase::Static,
                ChangeKind::DropRule | ChangeKind::DropCase,
                Some(Difference::Rejects),
            ) => Some("It only rejects programs that the rules accept, and the others stay sound."),
            (Phase::Dynamic, _, Some(Difference::Computes)) => Some(
                "It changes what some programs compute, within their types. That is another language, \
                 which `agree` tells from this one, and soundness does not.",
            ),
            (Phase::Dynamic, _, Some(Difference::Diverges)) => Some(
                "It makes some programs that end run on to the limit, in well-typed states. Soundness \
                 does not promise that a program ends.",
            ),
            _ => None,
        };
        listed.map(|listed| listed.reason.clone()).or(general.map(str::to_owned))
    }
}
