//! Reads back what `derive --format json` wrote. The certificate is checked against the rules, and
//! the printed tree against the certificate.

use ponens_semantics::print::{Printer, Tree};
use ponens_semantics::term::deep;
use ponens_semantics::verify::{verify_all, verify_chain};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use super::Certificate;
use crate::error::{Diagnostic, Error};
use crate::session::Session;
use crate::tree::{View, conditions, legend};

/// What `derive --format json` writes.
#[derive(Deserialize)]
pub struct Document {
    version: u32,
    /// The name of its language.
    pub language: String,
    derivations: Vec<Printed>,
    /// The file of rules, if the language is not built in.
    pub rules: Option<String>,
    /// The errata and variants that it was derived with.
    #[serde(default)]
    pub as_printed: Vec<String>,
    #[serde(default)]
    legend: Map<String, Value>,
    #[serde(default)]
    view: View,
    certificate: Option<Certificate>,
}

#[derive(Deserialize)]
struct Printed {
    rule: String,
    conclusion: String,
    #[serde(default)]
    conditions: Vec<String>,
    #[serde(deserialize_with = "deeply")]
    premises: Vec<Printed>,
}

fn deeply<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Printed>, D::Error> {
    deep(|| Vec::deserialize(from))
}

impl Drop for Printed {
    fn drop(&mut self) {
        while let Some(mut premise) = self.premises.pop() {
            self.premises.append(&mut premise.premises);
        }
    }
}

/// Whether a document is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verified {
    /// It is, and has so many judgments.
    Right(usize),
    /// It is not, for this reason.
    Wrong(String),
}

impl Document {
    /// Whether `text` is JSON, and not a derivation that a person wrote.
    pub fn is_json(text: &str) -> bool {
        text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
    }

    /// Reads the text of the file called `name`.
    pub fn read(name: &str, text: &str) -> Result<Document, Error> {
        let mut reader = serde_json::Deserializer::from_str(text);
        reader.disable_recursion_limit();
        let malformed =
            |why: String| Error::Syntax(Box::new(Diagnostic::error(format!("{name}: {why}"))));
        // Only the tree may be deep, and it alone is read off the native stack.
        if nesting_outside_premises(text) > 64 {
            return Err(malformed("it is nested too deeply to be a derivation".to_owned()));
        }
        let document =
            Document::deserialize(&mut reader).and_then(|read| reader.end().map(|()| read));
        let document = document.map_err(|why| malformed(format!("not a derivation: {why}")))?;
        match document
            .certificate
            .as_ref()
            .map(|certificate| (document.version, certificate.version))
        {
            Some((1, Certificate::VERSION)) => Ok(document),
            Some(_) => {
                Err(malformed("it is of a version that this ponens does not read".to_owned()))
            }
            None if document.derivations.is_empty() => {
                Err(malformed("it holds no derivation".to_owned()))
            }
            None => Err(malformed("it lacks the `certificate` that `derive` writes".to_owned())),
        }
    }

    /// Whether it is right by the rules of `session`.
    pub fn verify(&self, session: &Session) -> Result<Verified, Error> {
        let plan = &session.plan;
        if self.language != plan.language.name
            && self.rules.is_none()
            && !plan.language.ancestors.contains(&self.language)
        {
            return Ok(Verified::Wrong(format!(
                "it is a derivation in {}, not {}",
                self.language, plan.language.name
            )));
        }
        let (derivation, roots) =
            match self.certificate.as_ref().map(|certificate| certificate.read(plan)) {
                Some(Ok(read)) => read,
                Some(Err(why)) => return Ok(Verified::Wrong(why)),
                None => return Ok(Verified::Wrong("it has no certificate".to_owned())),
            };
        if let Err(fault) = verify_all(plan, &derivation.nodes, &roots) {
            let rule = derivation.nodes.get(fault.node).and_then(|node| plan.rule_of(node.clause));
            let rule = rule.map_or(String::new(), |rule| format!(", a use of {}", rule.name));
            return Ok(Verified::Wrong(format!(
                "node {} of the certificate{rule}: {fault}",
                fault.node
            )));
        }
        let concluding: Vec<_> = roots.iter().map(|root| &derivation.nodes[*root]).collect();
        let step = plan.language.soundness.step.map(Into::into);
        if concluding.iter().all(|node| Some(plan[node.clause].relation) == step)
            && let Err(index) = verify_chain(plan, &concluding)
        {
            return Ok(Verified::Wrong(format!(
                "step {} does not begin where the one before it ends",
                index + 1
            )));
        }
        let (printer, mut printed) = (self.view.stored_printer(session), self.derivations.iter());
        let mut count = 0;
        for root in roots {
            let tree = self.view.tree(session, &derivation, root)?;
            count += tree.inferences.len();
            for root in &tree.roots {
                let Some(claimed) = printed.next() else {
                    return Ok(Verified::Wrong(
                        "a derivation of the certificate is missing".to_owned(),
                    ));
                };
                if let Err(why) = agree(&tree, &printer, *root, claimed) {
                    return Ok(Verified::Wrong(why));
                }
            }
        }
        Ok(match printed.next() {
            Some(more) => Verified::Wrong(format!("nothing derives {}", more.conclusion)),
            None if legend(&printer) != self.legend => {
                Verified::Wrong("the legend is not the true one".to_owned())
            }
            None => Verified::Right(count),
        })
    }
}

/// The deepest nesting of brackets, not counting those of the tree of premises.
fn nesting_outside_premises(text: &str) -> usize {
    let (mut open, mut deepest) = (vec![(0, false)], 0);
    let (mut string, mut escaped, mut key) = (None, false, "");
    for (at, byte) in text.bytes().enumerate() {
        let (depth, in_tree) = open.last().copied().unwrap_or_default();
        match (string, byte) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(start), b'"') => (string, key) = (None, &text[start..at]),
            (None, b'"') => string = Some(at + 1),
            (None, b'{') => open.push((depth + usize::from(!in_tree), in_tree)),
            (None, b'[') => {
                let tree = key == "premises" && in_tree || key == "derivations" && depth == 1;
                open.push((depth + usize::from(!tree), tree));
                key = "";
            }
            (None, b'}' | b']') => drop(open.pop()),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Checks that `claimed` is how the inference `at` prints.
fn agree(tree: &Tree, printer: &Printer, at: usize, claimed: &Printed) -> Result<(), String> {
    let (rule, conclusion) = (tree.rule_name(at), tree.conclusion(printer, at).to_string());
    let (premises, conditions) = (&tree.inferences[at].premises, conditions(tree, printer, at));
    if claimed.conclusion != conclusion {
        return Err(format!("{rule} concludes {conclusion} here, not {}", claimed.conclusion));
    } else if claimed.rule != rule {
        return Err(format!("{conclusion} follows by {rule}, not by {}", claimed.rule));
    } else if claimed.premises.len() != premises.len() {
        let (true_, given) = (premises.len(), claimed.premises.len());
        return Err(format!(
            "{rule} concludes {conclusion} from {true_} premises, not from {given}"
        ));
    } else if claimed.conditions != conditions {
        return Err(format!(
            "the side conditions of {rule} for {conclusion} are not the true ones"
        ));
    }
    let mut pairs = premises.iter().zip(&claimed.premises);
    pairs.try_for_each(|(premise, claimed)| deep(|| agree(tree, printer, *premise, claimed)))
}
