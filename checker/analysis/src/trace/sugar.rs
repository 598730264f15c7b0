//! Showing the derived forms of a program in the states of its run, which hold only their expansions.
//!
//! An expansion is placed where its form was. While a part of a state at that place still has the
//! expansion's shape, it is shown as the form, around what the form's phrases have become.

use std::collections::HashMap;

use ponens_semantics::language::{ExprKind, JudgmentKind, Language};
use ponens_semantics::term::{Span, Symbol, Term, View, deep};

/// So many parts of a state are looked at; the printer leaves out more than that anyway.
const MAX_PARTS: usize = 4_000;

/// The derived forms of one program.
#[derive(Default)]
pub(super) struct Sugar {
    /// By their place: each form, and its expansion.
    forms: HashMap<Span, (Term, Term)>,
}

/// What the phrases and the names of a form have become.
#[derive(Default)]
struct Became {
    phrases: HashMap<Span, Term>,
    names: HashMap<Symbol, Term>,
}

fn each_placed(term: &Term, visit: &mut impl FnMut(Span, &Term)) {
    term.span().into_iter().for_each(|span| visit(span, term));
    term.any_child(|child| {
        each_placed(child, visit);
        false
    });
}

impl Became {
    /// Whether `now` is `first`, but for names and for the phrases that were not made at `place`.
    fn fits(&mut self, place: Span, first: &Term, now: &Term) -> bool {
        if let Some(written) = first.span().filter(|written| *written != place) {
            return self.phrases.entry(written).or_insert_with(|| now.clone()) == now;
        }
        let mut both = |(first, now): (&Term, &Term)| deep(|| self.fits(place, first, now));
        match (first.view(), now.view()) {
            (View::Node(a, first), View::Node(b, now)) => a == b && first.iter().zip(now).all(both),
            (View::Seq(a), View::Seq(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(&mut both)
            }
            (View::Name(name), View::Name(_)) => {
                self.names.entry(name).or_insert_with(|| now.clone()) == now
            }
            _ => first == now,
        }
    }
}

impl Sugar {
    /// The forms of `program`, whose first state is `state`.
    pub fn of(language: &Language, program: &Term, state: &[Term]) -> Sugar {
        let derived = language.rules.iter().map(|rule| &rule.conclusion);
        let derived = derived
            .filter(|conclusion| language[conclusion.judgment].kind == JudgmentKind::Derived);
        let heads: Vec<Symbol> = derived
            .filter_map(|conclusion| match conclusion.args.first()?.as_ref()?.kind {
                ExprKind::Node(head, _) => Some(head),
                _ => None,
            })
            .collect();
        let (mut written, mut forms) = (HashMap::new(), HashMap::new());
        if !heads.is_empty() {
            each_placed(program, &mut |span, term| {
                if term.as_node().is_some_and(|(head, _)| heads.contains(&head)) {
                    written.entry(span).or_insert_with(|| term.clone());
                }
            });
        }
        for part in if written.is_empty() { &[] } else { state } {
            each_placed(part, &mut |span, term| {
                let form = written.remove(&span).filter(|form| form != term);
                forms.extend(form.map(|form| (span, (form, term.clone()))));
            });
        }
        Sugar { forms }
    }

    /// The parts of a state with their forms put back, except on `path`, which leads to the redex.
    pub fn restore(&self, state: &[Term], path: &[usize]) -> Vec<Term> {
        if self.forms.is_empty() {
            return state.to_vec();
        }
        let whole = self.along(&Term::seq(state.iter().cloned()), path, &mut MAX_PARTS.clone());
        whole.as_seq().into_iter().flat_map(|parts| parts.iter().cloned()).collect()
    }

    fn along(&self, term: &Term, path: &[usize], left: &mut usize) -> Term {
        let Some((next, rest)) = path.split_first() else { return self.within(term, left) };
        let mut index = 0;
        let mut change = |child: &Term| {
            index += 1;
            Some(if index - 1 == *next {
                self.along(child, rest, left)
            } else {
                self.term(child, left)
            })
        };
        term.map_children(&|_| true, &mut change).unwrap_or_else(|| term.clone())
    }

    fn within(&self, term: &Term, left: &mut usize) -> Term {
        let changed =
            term.map_children(&|_| true, &mut |child| (*left > 0).then(|| self.term(child, left)));
        changed.unwrap_or_else(|| term.clone())
    }

    fn term(&self, term: &Term, left: &mut usize) -> Term {
        *left = left.saturating_sub(1);
        let mut became = Became::default();
        match term.span().and_then(|span| Some((span, self.forms.get(&span)?))) {
            Some((place, (form, expansion))) if became.fits(place, expansion, term) => {
                self.rebuilt(form, &became, left)
            }
            _ => self.within(term, left),
        }
    }

    fn rebuilt(&self, form: &Term, became: &Became, left: &mut usize) -> Term {
        let mut change = |child: &Term| {
            let renamed = child.as_name().and_then(|name| became.names.get(&name)).cloned();
            renamed.or_else(|| match child.span().and_then(|span| became.phrases.get(&span)) {
                Some(now) => Some(self.term(now, left)),
                None => Some(self.rebuilt(child, became, left)),
            })
        };
        form.map_children(&|_| true, &mut change).unwrap_or_else(|| form.clone())
    }
}
