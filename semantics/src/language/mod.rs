//! A language as plain data: its grammar, judgments, rules, soundness statement and errata.
//!
//! Nothing here holds a term or a closure of the language's, so one value serves every thread.

mod dimensions;
mod grammar;
pub(crate) mod host;
mod judgment;
pub(crate) mod primitive;
mod rule;
mod statement;
mod walk;

use std::sync::Arc;

pub use dimensions::Dimensions;
pub use grammar::*;
pub use judgment::*;
pub use rule::*;
pub use statement::*;

use self::primitive::Primitive;
use crate::term::{Span, Symbol};

/// One file of rules.
#[derive(Debug)]
pub struct SourceFile {
    /// Its path, as messages show it.
    pub path: String,
    /// Its text.
    pub text: String,
}

impl SourceFile {
    /// The line and the column of the byte at `offset`, counted from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset as usize)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }
}

/// A place in one of a language's [`Language::files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The index of the file.
    pub file: u32,
    /// The bytes within it.
    pub span: Span,
}

/// An item that declares sorts, a judgment, a function or a context.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Where it is written.
    pub place: Place,
    /// Its phase.
    pub phase: Phase,
    /// Its doc comment.
    pub doc: String,
    /// For a `metavariable` item, the names to which it gives another sort.
    pub local: Vec<Symbol>,
}

/// A language. Cloning shares the parts that patches and mutants leave alone.
#[derive(Clone, Debug)]
pub struct Language {
    /// Its name.
    pub name: String,
    /// The names of the languages that it extends, nearest first.
    pub ancestors: Vec<String>,
    /// A one-line description.
    pub about: String,
    /// The suffix of its programs.
    pub extension: Option<String>,
    /// The files it was read from.
    pub files: Vec<Arc<SourceFile>>,
    /// The built-in language whose primitives and front end it has without extending it.
    pub borrows: Option<String>,
    /// The declarations in force, in the order read.
    pub declarations: Arc<Vec<Declaration>>,
    /// Its sorts and constructors.
    pub grammar: Arc<Grammar>,
    /// Its judgments, functions and contexts; a [`JudgmentId`] is an index here.
    pub judgments: Arc<Vec<Judgment>>,
    /// The primitives that it adds to the kernel's.
    pub primitives: Vec<&'static Primitive>,
    /// Its rules as printed, in the order they are tried. Names are unique.
    pub rules: Vec<Arc<Rule>>,
    /// What it claims.
    pub soundness: Soundness,
    /// How its programs are generated.
    pub hints: Arc<Hints>,
    /// Its errata and variants.
    pub patches: Vec<Arc<Patch>>,
}

impl Language {
    /// Its `step` or `evaluate`, if that has one input and no `start` says how a program becomes it.
    pub fn runs_programs_as_they_are(&self) -> Option<JudgmentId> {
        let Soundness { start, step, evaluate, .. } = &self.soundness;
        step.or(*evaluate).filter(|own| start.is_none() && self[*own].inputs().len() == 1)
    }

    /// The judgment, function or context called `name`.
    pub fn judgment(&self, name: &str) -> Option<JudgmentId> {
        let index = self.judgments.iter().position(|judgment| judgment.name.as_str() == name)?;
        Some(JudgmentId(index as u32))
    }

    /// The rule called `name`.
    pub fn rule(&self, name: &str) -> Option<&Arc<Rule>> {
        self.rules.iter().find(|rule| rule.name == name)
    }

    /// The erratum or variant called `id`.
    pub fn patch(&self, id: &str) -> Option<&Arc<Patch>> {
        self.patches.iter().find(|patch| patch.id == id)
    }

    /// Removes the rule called `name`; false if there is none.
    pub fn drop_rule(&mut self, name: &str) -> bool {
        let before = self.rules.len();
        self.rules.retain(|rule| rule.name != name);
        self.rules.len() < before
    }

    /// Puts `rule` in the place of the one with its name, or else before the one that it names, or
    /// else last.
    pub fn put_rule(&mut self, rule: Arc<Rule>) {
        let index_of = |name: &str| self.rules.iter().position(|other| other.name == name);
        match (index_of(&rule.name), rule.before.as_deref().and_then(index_of)) {
            (Some(index), _) => self.rules[index] = rule,
            (None, Some(index)) => self.rules.insert(index, rule),
            (None, None) => self.rules.push(rule),
        }
    }

    /// Applies an erratum or a variant.
    pub fn apply(&mut self, patch: &Patch) {
        for name in &patch.drops {
            self.drop_rule(name);
        }
        for rule in &patch.rules {
            self.put_rule(rule.clone());
        }
    }
}

impl std::ops::Index<JudgmentId> for Language {
    type Output = Judgment;

    fn index(&self, id: JudgmentId) -> &Judgment {
        &self.judgments[id.0 as usize]
    }
}
