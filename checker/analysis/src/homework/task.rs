//! Checks that a derivation proves what was set, and that the steps of a run follow one another.

use ponens_semantics::binding::alpha_equal;
use ponens_semantics::concrete::{SyntaxError, Written};
use ponens_semantics::language::JudgmentId;
use ponens_semantics::solver::Claim;

use super::check::{Checker, fault, implied};
use super::report::{Fault, FaultKind};
use super::sheet::{Sheet, SheetError, Step};

/// What a derivation is to prove.
#[derive(Clone, Debug)]
pub(super) struct Task {
    text: String,
    /// Each judgment that the text can be read as.
    readings: Vec<(JudgmentId, Vec<Written>)>,
    run: Option<usize>,
}

impl Checker<'_> {
    /// What the heading of `sheet` says is to be proved, if anything.
    pub(super) fn task(&mut self, sheet: &Sheet) -> Result<Option<Task>, SheetError> {
        let Some(span) = sheet.prove else { return Ok(None) };
        let readings = (self.readings(sheet, span))
            .map_err(|SyntaxError { message, span, .. }| SheetError { message, span })?;
        let text = sheet.at(span).split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Some(Task { text, readings, run: sheet.run }))
    }

    pub(super) fn chain(
        &self,
        before: (&Step, Option<&Claim>),
        after: (&Step, Option<&Claim>),
    ) -> Option<Fault> {
        let (language, ended, begins) = (&self.plan.language, before.1?, after.1?);
        let step = language
            .soundness
            .step
            .filter(|step| ended.judgment == *step && begins.judgment == *step)?;
        let (_, outputs) = language[step].separate(&ended.positions);
        let (inputs, _) = language[step].separate(&begins.positions);
        let mut pairs = outputs.into_iter().zip(inputs);
        let (old, new) = pairs.find(|(old, new)| !alpha_equal(&language.grammar, old, new))?;
        let (old, new, line) = (self.printer.term(old), self.printer.term(new), before.0.line);
        let message =
            format!("this step starts from `{new}`, but the one on line {line} ends in `{old}`");
        Some(Fault {
            related: vec![line],
            ..fault(after.0, after.0.judgment, FaultKind::Chain, message)
        })
    }

    pub(super) fn goal(
        &self,
        sheet: &Sheet,
        roots: &[(&Step, Option<&Claim>)],
        task: Option<&Task>,
    ) -> Option<Fault> {
        let (Some(&(first, start)), Some(&(last, end))) = (roots.first(), roots.last()) else {
            let (message, span) =
                ("there is no derivation here".to_owned(), sheet.prove.unwrap_or_default());
            return Some(Fault {
                line: 1,
                span,
                kind: FaultKind::Goal,
                message,
                related: Vec::new(),
            });
        };
        let (task, language) = (task?, &self.plan.language);
        let wanted = task.run.unwrap_or(1);
        if roots.len() != wanted {
            let at = roots.get(wanted).map_or(last, |root| root.0);
            let message = match task.run {
                Some(_) => {
                    format!("the number of steps of the run is to be {wanted}, not {}", roots.len())
                }
                None => {
                    "this line is not indented under the conclusion, so it is a second derivation"
                        .to_owned()
                }
            };
            return Some(fault(at, at.judgment, FaultKind::Goal, message));
        }
        let (start, end) = (start?, end?);
        let proves = |(judgment, written): &(JudgmentId, Vec<Written>)| {
            let agrees = |(index, written): (usize, &Written)| {
                let is_output = language[*judgment].outputs[index];
                let wanted = match written {
                    Written::Term(term) => Some(term.clone()),
                    Written::Omitted if !is_output => {
                        implied(language, *judgment, index, &|_| None, (None, None))
                    }
                    _ => None,
                };
                let found = &(if is_output { end } else { start }).positions[index];
                wanted.is_none_or(|wanted| alpha_equal(&language.grammar, &wanted, found))
            };
            roots.iter().all(|root| root.1.is_none_or(|claim| claim.judgment == *judgment))
                && written.iter().enumerate().all(agrees)
        };
        let message = format!("this is not what was to be proved, which is `{}`", task.text);
        (!task.readings.iter().any(proves))
            .then(|| fault(first, first.judgment, FaultKind::Goal, message))
    }
}
