//! Whether two rules of a step relation may apply to one state at different places.
//!
//! If they cannot, every search finds the same redex, and a run may look for the next one from where the
//! last one was. If they can, it must start at the root and keep to the order in which they are written.
//! The answer errs towards an overlap, which costs time and changes no result.

use super::congruence::{Key, Rule};
use super::patterns::{any_slot, count, inside};
use crate::language::{Grammar, Shape, SortId};
use crate::plan::{GoalKind, Item, Pattern, Slot};
use crate::term::{Symbol, Term, View};

/// Past so many questions about what can step, any other is answered with [`Possible::Perhaps`].
const MAX_QUESTIONS: usize = 500;
/// So many ways for a pattern to match are kept apart.
const MAX_CASES: usize = 500;

/// Whether something can happen. `min` is "and", and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Possible {
    No,
    /// It depends on a side condition, or on more than the forms tell.
    Perhaps,
    /// The forms alone allow it.
    Yes,
}

/// A set of terms.
#[derive(Clone, PartialEq)]
enum Form {
    Sort(SortId),
    Node(Symbol, Vec<Form>),
    /// Sequences in which each element has one of these forms.
    Seq(Vec<Form>),
    /// A number, a name or a string.
    Atom(Term),
}

/// One way for patterns to match terms of some forms.
#[derive(Clone)]
struct Case {
    possible: Possible,
    slots: Vec<(Slot, Form)>,
}

impl Case {
    const START: Case = Case { possible: Possible::Yes, slots: Vec::new() };

    fn form_of(&self, slot: Slot) -> Option<&Form> {
        self.slots.iter().find(|entry| entry.0 == slot).map(|entry| &entry.1)
    }

    fn uncertain(self) -> Case {
        Case { possible: self.possible.min(Possible::Perhaps), ..self }
    }
}

/// `cases` or, if they are too many, one that covers them all.
fn limited(cases: impl Iterator<Item = Case>) -> Vec<Case> {
    let cases: Vec<Case> = cases.take(MAX_CASES + 1).collect();
    if cases.len() > MAX_CASES { vec![Case::START.uncertain()] } else { cases }
}

struct Analysis<'a> {
    grammar: &'a Grammar,
    modes: &'a [(Key, &'a [Rule])],
    /// The questions asked for the present answer. One that recurs adds no step of its own.
    asked: Vec<(Key, Vec<Form>)>,
}

/// Whether a congruence among `modes` overlaps another rule, or itself at another place.
pub(super) fn overlap(grammar: &Grammar, modes: &[(Key, &[Rule])]) -> Possible {
    let (mut analysis, mut worst) = (Analysis { grammar, modes, asked: Vec::new() }, Possible::No);
    for (_, rules) in modes {
        let forms: Vec<_> =
            rules.iter().map(|rule| analysis.forms(&rule.inputs, &Case::START)).collect();
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.descent.is_some()) {
            worst = worst.max(analysis.has_several_places(rule));
            for other in (0..rules.len()).filter(|other| *other != index) {
                let mut applies = |rule, forms: &[Form]| {
                    analysis.asked.clear();
                    analysis.applies(rule, forms)
                };
                let first = applies(rule, &forms[other]);
                if first > worst {
                    worst = worst.max(first.min(applies(&rules[other], &forms[index])));
                }
            }
        }
    }
    worst
}

impl Analysis<'_> {
    fn forms(&self, patterns: &[Pattern], case: &Case) -> Vec<Form> {
        patterns.iter().map(|pattern| self.form(pattern, case)).collect()
    }

    /// The terms that `pattern` stands for.
    fn form(&self, pattern: &Pattern, case: &Case) -> Form {
        match pattern {
            Pattern::Any | Pattern::Map(_) => Form::Sort(SortId::ANY),
            Pattern::Slot(slot, check) => {
                case.form_of(*slot).cloned().unwrap_or(Form::Sort(check.unwrap_or(SortId::ANY)))
            }
            Pattern::Constant(term) => match (pattern.unfolded(), term.view()) {
                (_, View::Map(_)) => Form::Sort(SortId::ANY),
                (Pattern::Constant(_), _) => Form::Atom(term.clone()),
                (unfolded, _) => self.form(&unfolded, case),
            },
            Pattern::Node(head, args) => Form::Node(*head, self.forms(args, case)),
            Pattern::Seq(items) => {
                let elements = items.iter().flat_map(|item| match item {
                    Item::One(one) => vec![self.form(one, case)],
                    Item::Many(run) => self.elements(&self.form(run, case)),
                });
                Form::Seq(elements.collect())
            }
        }
    }

    fn elements(&self, form: &Form) -> Vec<Form> {
        match form {
            Form::Seq(elements) => elements.clone(),
            Form::Sort(sort) => {
                vec![Form::Sort(self.grammar.element(*sort).unwrap_or(SortId::ANY))]
            }
            _ => Vec::new(),
        }
    }

    /// The forms of the arguments, for each way in which a term of `form` can have `head`.
    fn arguments(&self, form: &Form, head: Symbol) -> Vec<Vec<Form>> {
        match form {
            Form::Node(name, args) if *name == head => vec![args.clone()],
            Form::Sort(sort) if *self.grammar.shape(*sort) == Shape::Any => {
                let declared =
                    self.grammar.constructor(head).map_or(&[][..], |declared| &declared.parameters);
                vec![declared.iter().map(|parameter| Form::Sort(parameter.sort)).collect()]
            }
            Form::Sort(sort) => {
                let uses = self.grammar.uses_of(head, *sort).into_iter();
                uses.map(|sorts| sorts.iter().copied().map(Form::Sort).collect()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The cases in which `patterns` match terms of `forms`, each going on from `case`.
    fn match_all(&self, patterns: &[Pattern], forms: &[Form], case: Case) -> Vec<Case> {
        patterns.iter().zip(forms).fold(vec![case], |cases, (pattern, form)| {
            limited(cases.into_iter().flat_map(|case| self.matches(pattern, form, case)))
        })
    }

    fn matches(&self, pattern: &Pattern, form: &Form, mut case: Case) -> Vec<Case> {
        match pattern {
            Pattern::Any => vec![case],
            Pattern::Map(_) => vec![case.uncertain()],
            Pattern::Slot(slot, _) if case.form_of(*slot).is_some() => vec![case.uncertain()],
            Pattern::Slot(slot, check) => {
                let narrowed = self.narrowed(form, check.unwrap_or(SortId::ANY));
                narrowed.map_or(Vec::new(), |form| {
                    case.slots.push((*slot, form));
                    vec![case]
                })
            }
            Pattern::Constant(term) => match (pattern.unfolded(), form) {
                (Pattern::Constant(_), Form::Atom(other)) if other != term => Vec::new(),
                (Pattern::Constant(_), _) => vec![case],
                (unfolded, _) => self.matches(&unfolded, form, case),
            },
            Pattern::Node(head, args) => {
                let ways = self.arguments(form, *head).into_iter();
                ways.flat_map(|forms| self.match_all(args, &forms, case.clone())).collect()
            }
            // Lengths and order are not kept track of, so each element is matched by itself.
            Pattern::Seq(items) => items.iter().fold(vec![case.uncertain()], |cases, item| {
                let Item::One(one) = item else { return cases };
                let elements = self.elements(form);
                let each = |case: Case| {
                    elements
                        .iter()
                        .flat_map(move |element| self.matches(one, element, case.clone()))
                };
                limited(cases.into_iter().flat_map(each))
            }),
        }
    }

    /// A form that holds every term of `form` which is of `sort`; `None` if there is no such term.
    fn narrowed(&self, form: &Form, sort: SortId) -> Option<Form> {
        match form {
            Form::Sort(known) if !self.grammar.within(*known, sort) => Some(Form::Sort(sort)),
            Form::Node(head, args) if sort != SortId::ANY => {
                let mut ways = self.grammar.uses_of(*head, sort).into_iter().filter_map(|sorts| {
                    args.iter().zip(sorts).map(|(arg, sort)| self.narrowed(arg, *sort)).collect()
                });
                match (ways.next(), ways.next()) {
                    (Some(args), None) => Some(Form::Node(*head, args)),
                    (None, _) if *self.grammar.shape(sort) != Shape::Any => None,
                    _ => Some(form.clone()),
                }
            }
            _ => Some(form.clone()),
        }
    }

    /// Whether some constructor of `patterns` rules `forms` out. It settles most pairs of rules, and
    /// costs far less than matching.
    fn clash(&self, patterns: &[Pattern], forms: &[Form]) -> bool {
        patterns.iter().zip(forms).any(|(pattern, form)| {
            let (head, args) = match pattern {
                Pattern::Node(head, args) => (*head, &args[..]),
                Pattern::Constant(term) if let Some((head, _)) = term.as_node() => (head, &[][..]),
                _ => return false,
            };
            match form {
                Form::Node(name, parts) => *name != head || self.clash(args, parts),
                Form::Sort(sort) => {
                    *self.grammar.shape(*sort) != Shape::Any
                        && self.grammar.uses_of(head, *sort).is_empty()
                }
                _ => false,
            }
        })
    }

    /// Whether `rule` steps some state of `forms`.
    fn applies(&mut self, rule: &Rule, forms: &[Form]) -> Possible {
        let mut best = Possible::No;
        if self.clash(&rule.inputs, forms) {
            return best;
        }
        for case in self.match_all(&rule.inputs, forms, Case::START) {
            let conditions = rule.goals.iter().map(|goal| condition(goal, &case));
            let possible = conditions.fold(case.possible, Possible::min);
            if possible > best {
                best = best.max(possible.min(self.steps_below(rule, &case)));
            }
        }
        best
    }

    /// Whether the premise of a congruence has a step; yes for an axiom.
    fn steps_below(&mut self, rule: &Rule, case: &Case) -> Possible {
        let Some(descent) = &rule.descent else { return Possible::Yes };
        let question = (descent.target, self.forms(&descent.inputs, case));
        if self.asked.contains(&question) {
            return Possible::No;
        } else if self.asked.len() >= MAX_QUESTIONS {
            return Possible::Perhaps;
        }
        self.asked.push(question.clone());
        let rules = self.modes.iter().filter(|mode| mode.0 == question.0).flat_map(|mode| mode.1);
        let mut best = Possible::No;
        for rule in rules {
            best = best.max(self.applies(rule, &question.1));
            if best == Possible::Yes {
                break;
            }
        }
        best
    }

    /// Whether a congruence may lead to two parts of one state that both step. `tuple(v* e e'*)` does
    /// not, since no `v` steps.
    fn has_several_places(&mut self, rule: &Rule) -> Possible {
        let is_test =
            |goal: &GoalKind| matches!(goal, GoalKind::Differ { .. } | GoalKind::Member { .. });
        let mut sequences = Vec::new();
        for input in &rule.inputs {
            input.walk(&mut |part| {
                if let Pattern::Seq(items) = part
                    && items.iter().filter(|item| matches!(item, Item::Many(_))).count() > 1
                {
                    sequences.push(items.clone());
                }
            });
        }
        let below = rule.descent.iter().flat_map(|descent| &descent.inputs);
        let mut is_unique = |items: &Vec<Item>| {
            let [Item::Many(left), hole @ Item::One(_), Item::Many(right)] = &items[..] else {
                return false;
            };
            let slot = any_slot(inside(hole)).filter(|slot| count(*slot, below.clone()) > 0);
            slot.is_some_and(|slot| {
                [left, right].into_iter().any(|run| {
                    self.elements(&self.form(run, &Case::START)).into_iter().all(|form| {
                        self.asked.clear();
                        let case = Case { slots: vec![(slot, form)], ..Case::START };
                        self.steps_below(rule, &case) == Possible::No
                    })
                })
            })
        };
        match rule.goals.iter().all(is_test) && sequences.iter().all(&mut is_unique) {
            true => Possible::No,
            false => Possible::Perhaps,
        }
    }
}

/// Whether a side condition can hold. `e != lam(_, _)` cannot where `e` is a `lam`.
fn condition(goal: &GoalKind, case: &Case) -> Possible {
    match goal {
        GoalKind::Differ { value, pattern: Pattern::Node(head, args) }
            if let Some(Form::Node(name, _)) =
                any_slot(value).and_then(|slot| case.form_of(slot))
                && name == head
                && args.iter().all(|arg| *arg == Pattern::Any) =>
        {
            Possible::No
        }
        _ => Possible::Perhaps,
    }
}
