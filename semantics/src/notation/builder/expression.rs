//! The handles for expressions and side conditions.

use std::ops::{Add, Mul, Sub};
use std::panic::Location;

use super::Builder;
use super::draft::{self, Form, Metavariable, push};
use crate::language::Comparison;
use crate::notation::token::DEEPEST;
use crate::term::Symbol;

/// The loader's parser counts up to three levels for each of ours, and must read an export back.
const MAX_DEPTH: usize = DEEPEST / 4;

/// A metavariable, or any other expression of a rule.
///
/// `+`, `-` and `*` are those of integers, and take an `i64` on the right too. On maps, `+` overrides.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Expression<'b> {
    builder: &'b Builder,
    index: usize,
}

/// What a rule assumes or concludes: an instance of a judgment, or a side condition.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use = "a formula says nothing until it is a rule's premise or conclusion"]
pub struct Formula<'b> {
    pub(super) builder: &'b Builder,
    pub(super) index: usize,
}

/// Expressions that are made from no other.
impl Builder {
    /// An integer.
    #[track_caller]
    pub fn integer(&self, value: i64) -> Expression<'_> {
        self.expression(Form::Integer(value))
    }

    /// `{}`, the empty map of whichever sort is expected.
    #[track_caller]
    pub fn empty_map(&self) -> Expression<'_> {
        self.expression(Form::Map(Vec::new()))
    }

    /// Applies what the kernel calls `name`: a primitive function such as `max`, or one of the outcomes
    /// `value`, `exception`, `trap` and `failure`.
    #[track_caller]
    pub fn built_in<'b>(
        &'b self,
        name: &str,
        args: impl IntoIterator<Item = Expression<'b>>,
    ) -> Expression<'b> {
        self.expression(Form::Apply(Symbol::new(name), self.indices(args)))
    }

    #[track_caller]
    pub(super) fn expression(&self, form: Form) -> Expression<'_> {
        let depth_of = |child: &usize| self.draft.borrow().expressions[*child].depth;
        let depth = 1 + form.children().iter().map(depth_of).max().unwrap_or(0);
        if depth == MAX_DEPTH + 1 {
            self.misuse(format!("this expression nests more than {MAX_DEPTH} deep"));
        }
        let expression = draft::Expression { form, depth, caller: Location::caller() };
        let index = push(&mut self.draft.borrow_mut().expressions, expression);
        Expression { builder: self, index }
    }

    #[track_caller]
    pub(super) fn formula(&self, formula: draft::Formula) -> Formula<'_> {
        let index = push(&mut self.draft.borrow_mut().formulas, (formula, Location::caller()));
        Formula { builder: self, index }
    }

    /// The index of `expression`, or of a placeholder if it is another builder's.
    #[track_caller]
    fn index(&self, expression: Expression<'_>) -> usize {
        if self.owns(expression.builder) { expression.index } else { self.integer(0).index }
    }

    #[track_caller]
    pub(super) fn indices<'b>(&self, all: impl IntoIterator<Item = Expression<'b>>) -> Vec<usize> {
        // A closure would not pass the caller on.
        let mut indices = Vec::new();
        for expression in all {
            indices.push(self.index(expression));
        }
        indices
    }

    /// The metavariable that the expression at `index` is. Anything else is a mistake.
    #[track_caller]
    pub(super) fn metavariable_at(&self, index: usize) -> Option<Metavariable> {
        if let Form::Metavariable(metavariable) = self.draft.borrow().expressions[index].form {
            return Some(metavariable);
        }
        self.misuse("a metavariable is expected here, and no other expression");
        None
    }

    #[track_caller]
    pub(super) fn metavariable(&self, expression: Expression<'_>) -> Option<Metavariable> {
        if self.owns(expression.builder) { self.metavariable_at(expression.index) } else { None }
    }
}

/// Further metavariables, and compound expressions.
impl<'b> Expression<'b> {
    /// `e_1`, `e_2` and so on, from the metavariable `e`.
    #[track_caller]
    pub fn subscripts<const N: usize>(self, numbers: [u32; N]) -> [Expression<'b>; N] {
        let mut all = [self; N];
        for (subscripted, number) in all.iter_mut().zip(numbers) {
            *subscripted = self.suffixed(&format!("_{number}"));
        }
        all
    }

    /// `e'`, from the metavariable `e`.
    #[track_caller]
    pub fn prime(self) -> Expression<'b> {
        self.suffixed("'")
    }

    /// `Γ(key)`. A rule does not apply where the map has no such key.
    #[track_caller]
    pub fn lookup(self, key: Expression<'b>) -> Expression<'b> {
        self.builder.expression(Form::Lookup(self.paired(key)))
    }

    /// `Γ + {key ↦ value}`
    #[track_caller]
    pub fn with(self, key: Expression<'b>, value: Expression<'b>) -> Expression<'b> {
        let entry = [self.builder.index(key), self.builder.index(value)];
        self + self.builder.expression(Form::Map(vec![entry]))
    }

    /// `[replacement/name]e`, which avoids capture.
    #[track_caller]
    pub fn substitute(self, name: Expression<'b>, replacement: Expression<'b>) -> Expression<'b> {
        let parts = [self.builder.index(replacement), self.builder.index(name), self.index];
        self.builder.expression(Form::Substitute(parts))
    }

    #[track_caller]
    fn suffixed(self, suffix: &str) -> Expression<'b> {
        let Some(Metavariable { name, sort }) = self.builder.metavariable(self) else {
            return self;
        };
        let name = Symbol::new(&format!("{name}{suffix}"));
        self.builder.expression(Form::Metavariable(Metavariable { name, sort }))
    }

    #[track_caller]
    fn paired(self, other: Expression<'b>) -> [usize; 2] {
        [self.index, self.builder.index(other)]
    }
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $method:ident => $comparison:ident,)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $method(self, other: Expression<'b>) -> Formula<'b> {
            self.builder.formula(draft::Formula::Compare(Comparison::$comparison, self.paired(other)))
        }
    )*};
}

/// Side conditions.
impl<'b> Expression<'b> {
    comparisons! {
        /// `self = other`. Either side may determine the metavariables of the other.
        equals => Equal,
        /// `self ≠ other`
        differs_from => Differ,
        /// `self < other`
        less_than => Less,
        /// `self ≤ other`
        at_most => AtMost,
        /// `self > other`
        greater_than => Greater,
        /// `self ≥ other`
        at_least => AtLeast,
        /// `self ∈ other`: the map `other` has this key.
        is_in => In,
        /// `self ∉ other`: the map `other` lacks this key.
        is_not_in => NotIn,
    }

    /// `e is v`: this is of the sort of the metavariable `sort`.
    #[track_caller]
    pub fn is(self, sort: Expression<'b>) -> Formula<'b> {
        self.sort_test(sort, false)
    }

    /// `e isnot v`: this is not of the sort of the metavariable `sort`.
    #[track_caller]
    pub fn is_not(self, sort: Expression<'b>) -> Formula<'b> {
        self.sort_test(sort, true)
    }

    #[track_caller]
    fn sort_test(self, sort: Expression<'b>, negated: bool) -> Formula<'b> {
        match self.builder.metavariable(sort) {
            Some(sort) => {
                self.builder.formula(draft::Formula::Is { subject: self.index, sort, negated })
            }
            // A placeholder: the misuse is recorded.
            None => self.equals(self),
        }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $spelling:literal,)*) => {$(
        impl<'b> $operator for Expression<'b> {
            type Output = Expression<'b>;

            #[track_caller]
            fn $method(self, other: Expression<'b>) -> Expression<'b> {
                self.builder.expression(Form::Operator($spelling, self.paired(other)))
            }
        }

        impl<'b> $operator<i64> for Expression<'b> {
            type Output = Expression<'b>;

            #[track_caller]
            fn $method(self, other: i64) -> Expression<'b> {
                self.$method(self.builder.integer(other))
            }
        }
    )*};
}

operators! {
    Add add "+",
    Sub sub "-",
    Mul mul "*",
}
