//! The small changes that can be made mechanically to a rule.

use std::collections::BTreeMap;
use std::sync::Arc;

use ponens_semantics::language::{
    Callee, Comparison, Dimensions, Expr, ExprKind, JudgmentKind, Language, Literal, Metavariable,
    Place, Premise, PremiseKind, Rule, Selector, SortId,
};
use ponens_semantics::symbol;
use ponens_semantics::term::Symbol;

/// The kinds of change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Drop a rule or an equation.
    DropRule,
    /// Drop a case of a context.
    DropCase,
    /// Drop a premise or a side condition.
    DropPremise,
    /// Swap two metavariables of one sort.
    Swap,
    /// Add one to an index or a constant.
    Shift,
}

/// A language with one rule changed.
#[derive(Clone, Debug)]
pub(super) struct Mutant {
    /// The rule as it was.
    pub original: Arc<Rule>,
    /// The rule as it is now, unless it is gone.
    pub changed: Option<Arc<Rule>>,
    pub kind: ChangeKind,
    /// The change in words; no other mutant of the rule has the same.
    pub change: String,
}

impl Mutant {
    pub fn apply(&self, language: &Language) -> Language {
        let mut language = language.clone();
        match &self.changed {
            Some(rule) => language.put_rule(rule.clone()),
            None => _ = language.drop_rule(&self.original.name),
        }
        language
    }
}

/// Every mutant of `rule`. Some will not compile.
pub(super) fn mutants(language: &Language, rule: &Arc<Rule>) -> Vec<Mutant> {
    let mutant = |kind, change, changed| Mutant { original: rule.clone(), changed, kind, change };
    let mut all = vec![match language[rule.conclusion.judgment].kind {
        JudgmentKind::Context => mutant(ChangeKind::DropCase, "drop the case".to_owned(), None),
        _ => mutant(ChangeKind::DropRule, "drop the rule".to_owned(), None),
    }];
    let mut spellings: BTreeMap<String, usize> = BTreeMap::new();
    for (kind, changes) in [
        (ChangeKind::DropPremise, dropped_premises(language, rule)),
        (ChangeKind::Swap, swaps(language, rule)),
        (ChangeKind::Shift, shifts(language, rule)),
    ] {
        for (mut change, changed) in changes {
            let count = spellings.entry(change.clone()).or_default();
            *count += 1;
            if *count > 1 {
                change = format!("{change} ({count})");
            }
            all.push(mutant(kind, change, Some(Arc::new(changed))));
        }
    }
    all
}

/// What is written at `place`, on one line.
fn written(language: &Language, place: Place) -> String {
    let file = language.files.get(place.file as usize);
    let text = file.and_then(|file| file.text.get(place.span.range())).unwrap_or_default();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The rules that `edit` makes at its first chance, at its second, and so on. It is given a function
/// to call at each chance, which says whether to take that one.
fn each_chance(
    rule: &Rule,
    edit: impl Fn(&mut Rule, &mut dyn FnMut() -> bool) -> Option<String>,
) -> Vec<(String, Rule)> {
    let at = |wanted: usize| {
        let (mut changed, mut chances) = (rule.clone(), 0..);
        let change = edit(&mut changed, &mut || chances.next() == Some(wanted))?;
        Some((change, changed))
    };
    (0..).map_while(at).collect()
}

/// Calls `visit` on each premise, and on those inside one that groups several.
fn each_premise(all: &mut [Premise], visit: &mut dyn FnMut(&mut Premise)) {
    for premise in all {
        visit(premise);
        if let PremiseKind::Iterated(inner, _) | PremiseKind::Optional(_, inner) = &mut premise.kind
            && inner.len() > 1
        {
            each_premise(inner, visit);
        }
    }
}

fn dropped_premises(language: &Language, rule: &Rule) -> Vec<(String, Rule)> {
    each_chance(rule, |rule, now| {
        let mut change = None;
        each_premise(&mut rule.premises, &mut |premise| {
            if now() {
                change = Some(format!("drop premise {}", written(language, premise.place)));
                premise.kind = PremiseKind::Omitted;
            }
        });
        change
    })
}

fn shifts(language: &Language, rule: &Rule) -> Vec<(String, Rule)> {
    each_chance(rule, |rule, now| {
        let mut change = None;
        rule.walk_mut(&mut |whole| {
            if change.is_some() {
                return;
            }
            let indices: Vec<&mut Expr> = match &mut whole.kind {
                ExprKind::Literal(Literal::Int(value)) => {
                    if now() {
                        change = Some(format!("shift {value} to {}", value.saturating_add(1)));
                        *value = value.saturating_add(1);
                    }
                    return;
                }
                ExprKind::Select(_, step) => index_of(step).into_iter().collect(),
                ExprKind::Update { path, .. } => path.iter_mut().filter_map(index_of).collect(),
                ExprKind::Context { index: Some(index), .. } => vec![index],
                _ => return,
            };
            for index in indices {
                if matches!(index.kind, ExprKind::Metavariable(_)) && now() {
                    let name = written(language, index.place);
                    change = Some(format!("shift index {name} to {name} + 1"));
                    *index = successor(index.clone());
                }
            }
        });
        change
    })
}

fn index_of(step: &mut Selector) -> Option<&mut Expr> {
    if let Selector::Index(index) = step { Some(index) } else { None }
}

fn successor(index: Expr) -> Expr {
    let (sort, place) = (index.sort, index.place);
    let one = Expr { kind: ExprKind::Literal(Literal::Int(1)), sort: SortId::INT, place };

    let kind = ExprKind::Operator(
        symbol!("+"),
        Callee::Primitive(symbol!("add")),
        index.into(),
        one.into(),
    );
    Expr { kind, sort, place }
}

/// A part of a rule within which two metavariables change places.
#[derive(Clone, Copy)]
enum Region {
    Inputs,
    Outputs,
    Premise(usize),
}

impl Region {
    fn visit(self, language: &Language, rule: &mut Rule, visit: &mut dyn FnMut(&mut Expr)) {
        let conclusion = &mut rule.conclusion;
        let (inputs, outputs) = language[conclusion.judgment].separate(&mut conclusion.args);
        let parts = match self {
            Region::Inputs => inputs.into_iter().flatten().collect(),
            Region::Outputs => outputs.into_iter().flatten().collect(),
            Region::Premise(index) => rule.premises[index].children_mut(),
        };
        parts.into_iter().for_each(|part| part.walk_mut(visit));
    }

    /// The rule with `a` and `b` swapped here, and how many of the two occur here.
    fn swap(self, language: &Language, rule: &Rule, pair: [Metavariable; 2]) -> (Rule, usize) {
        let (mut changed, mut seen) = (rule.clone(), [false; 2]);
        self.visit(language, &mut changed, &mut |whole| {
            if let ExprKind::Metavariable(found) = &mut whole.kind
                && let Some(which) = pair.iter().position(|one| one.name == found.name)
            {
                (*found, seen[which]) = (pair[1 - which], true);
            }
        });
        (changed, seen.into_iter().filter(|seen| *seen).count())
    }
}

/// Whether the premise only says that two metavariables are equal, or that they differ.
fn is_symmetric(premise: &PremiseKind) -> bool {
    let bare = |side: &Expr| matches!(side.kind, ExprKind::Metavariable(_));
    matches!(premise, PremiseKind::Compare(Comparison::Equal | Comparison::Differ, a, b) if bare(a) && bare(b))
}

fn swaps(language: &Language, rule: &Rule) -> Vec<(String, Rule)> {
    let (dimensions, mut found) = (Dimensions::of_rule(rule), BTreeMap::<Symbol, _>::new());
    rule.walk(&mut |expr| {
        if let ExprKind::Metavariable(metavariable) = expr.kind {
            let (dimension, _) = dimensions.of(metavariable.name);
            found.entry(metavariable.name).or_insert((metavariable, dimension));
        }
    });
    let all: Vec<(Metavariable, usize)> = found.into_values().collect();
    let mut changes = Vec::new();
    for (at, (a, dimension)) in all.iter().enumerate() {
        let alike =
            all[at + 1..].iter().filter(|(b, theirs)| b.sort == a.sort && theirs == dimension);
        for (b, _) in alike {
            let swap = |region: Region| region.swap(language, rule, [*a, *b]);
            let mut add = |changed, place: &str| {
                changes.push((format!("swap {} and {} in {place}", a.name, b.name), changed));
            };
            // Where outputs hold either, a swap in the inputs would be the same slip again.
            match (swap(Region::Outputs), swap(Region::Inputs)) {
                ((changed, 1..), _) => add(changed, "the result"),
                (_, (changed, 2)) if !rule.premises.is_empty() => add(changed, "the conclusion"),
                _ => {}
            }
            for index in 0..rule.premises.len() {
                if let (changed, 2) = swap(Region::Premise(index))
                    && !is_symmetric(&rule.premises[index].kind)
                {
                    add(changed, &format!("premise {}", index + 1));
                }
            }
        }
    }
    changes
}
