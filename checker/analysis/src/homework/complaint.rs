//! Says, in the rule's own words, why a step is not an instance of it.

use ponens_semantics::language::{Expr, ExprKind, Metavariable, Place, Premise, Rule};
use ponens_semantics::print::Printer;
use ponens_semantics::solver::{Objection, Origin, Rejection};
use ponens_semantics::term::Term;

use super::report::FaultKind;

/// A term, and where it comes from.
type Sourced = (Term, Origin);

/// What is wrong with a step.
pub(super) struct Complaint {
    pub kind: FaultKind,
    pub message: String,
    /// The premises that it is about, by their index among those written.
    pub premises: Vec<usize>,
}

pub(super) struct Wording<'a> {
    pub printer: &'a Printer<'a>,
    pub rule: &'a Rule,
    /// The line of each premise written.
    pub lines: &'a [usize],
}

fn find_premise(premises: &[Premise], place: Place) -> Option<&Premise> {
    use ponens_semantics::language::PremiseKind::{Iterated, Optional};
    let holds = |premise: &&Premise| {
        let outer = premise.place;
        outer.file == place.file
            && outer.span.start <= place.span.start
            && place.span.end <= outer.span.end
    };
    let outer = premises.iter().find(holds)?;
    match &outer.kind {
        Iterated(inner, _) | Optional(_, inner) => find_premise(inner, place).or(Some(outer)),
        _ => Some(outer),
    }
}

impl Wording<'_> {
    /// The premise of the rule that holds `place`, or else its conclusion.
    fn statement(&self, place: Option<Place>) -> String {
        match place.and_then(|place| find_premise(&self.rule.premises, place)) {
            Some(premise) => self.printer.premise(premise).to_string(),
            None => self.printer.statement(&self.rule.conclusion).to_string(),
        }
    }

    /// The expression of the rule at `place`, if there is one.
    fn expression(&self, place: Place) -> Option<String> {
        let mut found = None;
        self.rule.walk(&mut |expr| {
            if found.is_none() && expr.place == place {
                found = Some(self.printer.expr(expr).to_string());
            }
        });
        found
    }

    fn part(&self, place: Place) -> String {
        self.expression(place).unwrap_or_else(|| self.statement(Some(place)))
    }

    fn origin(&self, origin: Origin) -> String {
        match origin {
            Origin::Premise(index) => format!("the premise on line {}", self.lines[index]),
            Origin::Rule(place) => format!("`{}`", self.part(place)),
            _ => "the conclusion".to_owned(),
        }
    }

    fn sourced(&self, (term, origin): &Sourced) -> String {
        let preposition = if matches!(origin, Origin::Rule(_)) { "by" } else { "in" };
        format!("`{}` ({preposition} {})", self.printer.term(term), self.origin(*origin))
    }

    pub fn complaint(&self, rejection: &Rejection) -> Complaint {
        let (name, statement) = (&self.rule.name, self.statement(rejection.place));
        let needs = format!("{name} needs `{statement}`");
        let (kind, message, origins) = match &rejection.objection {
            Objection::Clash(metavariable, [old, new]) => {
                let (kind, message) = self.clash(*metavariable, old, new);
                (kind, message, vec![old.1, new.1])
            }
            Objection::Sort(sort, found) => {
                let (sort, there) = (self.printer.sort_name(*sort), self.sourced(found));
                let kind = match found.1 {
                    Origin::Conclusion => FaultKind::WrongRule,
                    _ => FaultKind::Mismatch,
                };
                let message =
                    format!("{name} needs a term of sort `{sort}` where there is {there}");
                (kind, message, vec![found.1])
            }
            Objection::Form((term, Origin::Conclusion)) => {
                let term = self.printer.term(term);
                let at_inputs = rejection.progress == 0;
                let kind = if at_inputs { FaultKind::WrongRule } else { FaultKind::Mismatch };
                (
                    kind,
                    format!("{name} concludes `{statement}`, which `{term}` does not fit"),
                    vec![],
                )
            }
            Objection::Form(found) => {
                let kind = match found.1 {
                    Origin::Rule(_) => FaultKind::SideCondition,
                    _ => FaultKind::Mismatch,
                };
                (
                    kind,
                    format!("{needs}, which {} does not fit", self.sourced(found)),
                    vec![found.1],
                )
            }
            Objection::Missing => {
                (FaultKind::MissingPremise, format!("a premise is missing: {needs}"), vec![])
            }
            Objection::Foreign(index) => {
                let origin = Origin::Premise(*index);
                let message = format!("{needs}, but {} is another judgment", self.origin(origin));
                (FaultKind::Mismatch, message, vec![origin])
            }
            Objection::Extra(index) => {
                let origin = Origin::Premise(*index);
                let message = format!("{name} has no use for {}", self.origin(origin));
                (FaultKind::ExtraPremise, message, vec![origin])
            }
            _ => {
                let message = match rejection.place.and_then(|place| self.expression(place)) {
                    Some(expression) => format!("{needs}, but `{expression}` is undefined here"),
                    None => format!("{needs}, which does not hold here"),
                };
                (FaultKind::SideCondition, message, vec![])
            }
        };
        let premise = |origin| if let Origin::Premise(index) = origin { Some(index) } else { None };
        Complaint { kind, message, premises: origins.into_iter().filter_map(premise).collect() }
    }

    /// A metavariable, or else a part that the rule computes, would have to be two terms.
    fn clash(
        &self,
        part: Option<Metavariable>,
        old: &Sourced,
        new: &Sourced,
    ) -> (FaultKind, String) {
        let name = &self.rule.name;
        let (computed, written) =
            if matches!(old.1, Origin::Rule(_)) { (old, new) } else { (new, old) };
        if let (None, Origin::Rule(place)) = (part, computed.1) {
            let message = format!(
                "in {name}, `{}` is `{}` here, but {} has `{}`",
                self.part(place),
                self.printer.term(&computed.0),
                self.origin(written.1),
                self.printer.term(&written.0)
            );
            return (FaultKind::Mismatch, message);
        }
        let part = part.map_or("one term".to_owned(), |part| {
            let (kind, place) = (ExprKind::Metavariable(part), Place::default());
            format!("`{}`", self.printer.expr(&Expr { kind, sort: part.sort, place }))
        });
        let (old, new) = (self.sourced(old), self.sourced(new));
        (FaultKind::Metavariable, format!("in {name}, {part} cannot be both {old} and {new}"))
    }
}
