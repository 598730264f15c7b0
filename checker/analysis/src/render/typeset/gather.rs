//! Makes the documents of a sheet and of a forest.

use ponens_semantics::print::{Above, Class, Printer};
use ponens_semantics::term::Span;

use super::Medium;
use super::document::{Place, Production, Proof, ProofNode, Rule, Section, Sheet};
use super::formula::Formula;
use crate::sheet;
use crate::tree::{Forest, JUDGMENT_WIDTH};

pub(super) fn place(span: Option<Span>) -> Place {
    span.map(|span| (span.start, span.end))
}

pub(super) fn legend(printer: &Printer) -> Vec<(Formula, Formula)> {
    let definitions = printer.take_legend().into_iter();
    definitions
        .map(|short| (Formula::of(Class::Abbreviation, short.name), Formula(short.meaning)))
        .collect()
}

/// The document of a language's grammar and rules.
pub fn sheet(sheet: sheet::Sheet) -> Sheet {
    let sheet::Sheet { grammar, rules, .. } = sheet;
    let grammar = grammar.into_iter().map(|sort| Production {
        name: Formula(sort.metavariables),
        alternatives: sort.alternatives.into_iter().map(Formula).collect(),
    });
    let mut sections: Vec<Section> = Vec::new();
    for sheet::Entry { rule, printed, .. } in rules {
        let title = sheet::title(&rule);
        if sections.last().is_none_or(|last| last.title != title) {
            sections.push(Section { title: title.to_owned(), rules: Vec::new() });
        }
        let departs =
            rule.departs.iter().map(|reason| format!(" Departs from its source: {reason}"));
        let rule = Rule {
            name: printed.name,
            inline: printed.inline,
            premises: printed.premises.into_iter().map(Formula).collect(),
            conclusion: Formula(printed.conclusion),
            note: departs.fold(rule.doc.clone(), |note, more| note + &more).trim().to_owned(),
            source: rule.source.clone(),
        };
        if let Some(section) = sections.last_mut() {
            section.rules.push(rule);
        }
    }
    Sheet { grammar: grammar.collect(), sections }
}

/// The document of some derivations.
pub fn proof(forest: &Forest, medium: Medium) -> Proof {
    // A page can take the lines of a long judgment; a screen has the source beside it.
    let most = if medium == Medium::Paper { JUDGMENT_WIDTH } else { JUDGMENT_WIDTH * 2 / 3 };
    let printer = forest.session.printer(most).abbreviating();
    let mut proof = Proof::default();
    for tree in &forest.trees {
        let first = proof.nodes.len();
        proof.roots.extend(tree.roots.iter().map(|root| first + root));
        let mut conditions = Vec::new();
        for (index, inference) in tree.inferences.iter().enumerate() {
            let conclusion = Formula(tree.conclusion(&printer, index));
            let premise = |above| match above {
                Above::Inference(premise) => first + premise,
                Above::Condition(condition) => {
                    let conclusion = Formula(condition);
                    conditions.push(ProofNode { conclusion, ..ProofNode::default() });
                    first + tree.inferences.len() + conditions.len() - 1
                }
            };
            let premises = tree.above(&printer, index).into_iter().map(premise).collect();
            let rule = Some(tree.rule_name(index).to_owned());
            proof.nodes.push(ProofNode { rule, conclusion, premises, span: place(inference.span) });
        }
        proof.nodes.append(&mut conditions);
    }
    proof.legend = legend(&printer);
    proof
}
