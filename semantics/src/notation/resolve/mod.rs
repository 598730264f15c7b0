//! Resolves the words of an expression, and checks it against the sort that its position expects.
//!
//! An expression may have several readings. Each has a cost, which counts its coercions, and the
//! cheapest is taken.

mod apply;
mod primitive;
mod select;
mod sequence;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use self::apply::check_arity;
use super::attribute::Infix;
use super::cursor::Cursor;
use super::fault::{Fault, Parsed, Problem};
use super::judgments::{Declared, Pattern};
use super::operator::{Operator, operators};
use super::sorts::Sorts;
use super::tree::{Node, Parser, Tree};
use crate::language::{
    Expr, ExprKind, Judgment, JudgmentId, Literal, Metavariable, Place, Shape, SortId,
};
use crate::primitives::Primitive;
use crate::term::{Symbol, deep};

pub(super) type Cost = u32;

/// Another name for the sort expected.
const RENAMED: Cost = 1;
/// A subsort of it.
const WIDENED: Cost = 2;
/// A sort taken without anything to go by.
const GUESSED: Cost = 5;
/// A wider sort than the one expected, or an element for a sequence.
const COERCED: Cost = 100;
/// A sort that only shares some terms with it.
const OVERLAPPING: Cost = 300;

/// One reading of something.
#[derive(Clone)]
pub(super) struct Reading<T = Expr> {
    pub it: T,
    pub cost: Cost,
}

impl<T> Reading<T> {
    pub fn plus(self, cost: Cost) -> Reading<T> {
        Reading { it: self.it, cost: self.cost.saturating_add(cost) }
    }

    /// The thing read, with its cost added to `total`.
    pub fn charge(self, total: &mut Cost) -> T {
        *total = total.saturating_add(self.cost);
        self.it
    }
}

fn reading(kind: ExprKind, sort: SortId, place: Place, cost: Cost) -> Reading {
    Reading { it: Expr { kind, sort, place }, cost }
}

/// The cheaper of two readings, or the first; if both fail, the fault found further in.
pub(super) fn better<T>(
    first: Parsed<Reading<T>>,
    second: Parsed<Reading<T>>,
) -> Parsed<Reading<T>> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok(if second.cost < first.cost { second } else { first }),
        (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
        (Err(first), Err(second)) => Err(first.or_further(second)),
    }
}

pub(super) struct Resolver {
    pub sorts: Sorts,
    pub judgments: Vec<Judgment>,
    pub by_name: FxHashMap<Symbol, JudgmentId>,
    pub patterns: Rc<[Pattern]>,
    pub primitives: FxHashMap<&'static str, &'static Primitive>,
    infixes: Rc<[Infix]>,
    operators: Vec<Operator>,
    records: Vec<Symbol>,
    /// The first bytes of the names of contexts, which rule out most words at once.
    context_initials: Vec<u8>,
    /// The context whose production is being read.
    pub production: Option<JudgmentId>,
    /// The sorts at which each context has its hole.
    pub holes: Vec<(JudgmentId, SortId)>,
    /// The iterations around the expression being read; true for `?`.
    pub iterations: Vec<bool>,
    /// Readings of the trees that may be tried many times, by address and expected sort.
    remembered: FxHashMap<(*const Tree, SortId), Parsed<Reading>>,
    depth: usize,
}

impl Resolver {
    pub fn new(
        sorts: Sorts,
        declared: Declared,
        infixes: Vec<Infix>,
        primitives: &[&'static Primitive],
    ) -> Resolver {
        let ids = (0..).map(JudgmentId);
        let primitives = crate::primitives::kernel().iter().chain(primitives.iter().copied());
        let records = sorts.grammar.constructors().iter().filter(|own| own.record);
        let contexts = sorts.contexts.keys().flat_map(|sort| &sorts.grammar[*sort].metavariables);
        Resolver {
            context_initials: contexts.map(|name| name.as_str().as_bytes()[0]).collect(),
            records: records.map(|record| record.name).collect(),
            sorts,
            by_name: declared.judgments.iter().map(|judgment| judgment.name).zip(ids).collect(),
            judgments: declared.judgments,
            patterns: declared.patterns.into(),
            primitives: primitives.map(|primitive| (primitive.name, primitive)).collect(),
            operators: operators(&infixes),
            infixes: infixes.into(),
            production: None,
            holes: Vec::new(),
            iterations: Vec::new(),
            remembered: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn judgment(&self, id: JudgmentId) -> &Judgment {
        &self.judgments[id.0 as usize]
    }

    /// Every word that an expression may hold.
    pub fn words(&self) -> impl Iterator<Item = &'static str> {
        let constructors = self.sorts.grammar.constructors().iter().map(|own| own.name.as_str());
        let functions = self.by_name.keys().filter(|name| self.function(**name).is_some());
        (self.sorts.names.keys().chain(self.primitives.keys()).copied())
            .chain(constructors)
            .chain(functions.map(|name| name.as_str()))
    }

    pub fn parser(&self) -> Parser<'_> {
        Parser::new(&self.sorts, &self.operators)
    }

    /// Parses and checks all of `cursor`.
    pub fn expression(&mut self, cursor: Cursor, expected: SortId) -> Parsed<Reading> {
        let tree = self.parser().whole(cursor)?;
        self.check(&tree, expected)
    }

    pub fn infer(&mut self, tree: &Tree) -> Parsed<Reading> {
        self.direct(tree, SortId::ANY)
    }

    /// Reads `tree` as itself being of the sort expected, and not as an element of it.
    fn direct(&mut self, tree: &Tree, expected: SortId) -> Parsed<Reading> {
        let remember = self.depth > 3 && !matches!(tree.node, Node::Word(_) | Node::Literal(_))
            || matches!(tree.node, Node::Binary(..));
        let key = (std::ptr::from_ref(tree), expected);
        if remember && let Some(known) = self.remembered.get(&key) {
            return known.clone();
        }
        self.depth += 1;
        let outcome = deep(|| self.read(tree, expected));
        self.depth -= 1;
        // An address names a tree only while the outermost one is being read.
        if self.depth == 0 {
            self.remembered.clear();
        } else if remember {
            self.remembered.insert(key, outcome.clone());
        }
        outcome
    }

    fn read(&mut self, tree: &Tree, expected: SortId) -> Parsed<Reading> {
        let place = tree.place;
        if self.is_hole(tree) {
            return self.hole(place, expected);
        }
        if let Some(context) = self.context(tree, expected) {
            return context;
        }
        match &tree.node {
            Node::Word(word) => self.word(*word, place, expected),
            Node::Wildcard => {
                let cost = if expected == SortId::ANY { GUESSED } else { 0 };
                Ok(reading(ExprKind::Wildcard, expected, place, cost))
            }
            Node::Literal(literal) => self.literal(literal, place, expected),
            Node::Row(_) | Node::Bracket(_) | Node::Iterated(..) => self.sequence(tree, expected),
            Node::Optional { absent: None, .. } => self.sequence(tree, expected),
            Node::Optional { level, absent: Some(absent), present } => {
                let mut cost = 0;
                let absent = Box::new(self.direct(absent, expected)?.charge(&mut cost));
                let present = Box::new(self.direct(present, expected)?.charge(&mut cost));
                let sort = present.sort;
                let kind = ExprKind::Optional { level: *level, absent: Some(absent), present };
                Ok(reading(kind, sort, place, cost))
            }
            Node::Map(entries) => self.map(entries, place, expected),
            Node::Record(fields) => self.record(fields, place, expected),
            Node::Apply(head, args) => self.apply(head, args, place, expected),
            Node::Select(subject, step) => self.select(subject, step, place, expected),
            Node::Update(subject, path, change, value) => {
                self.update(subject, path, (*change, value), place, expected)
            }
            Node::Binary(operator, left, right) => {
                self.binary(*operator, [left, right], place, expected)
            }
            Node::Prefix(operator, inner) => self.prefix(*operator, inner, place, expected),
            Node::Length(inner) => self.length(inner, place, expected),
            Node::Substitute(parts) => self.substitution(parts, place, expected),
        }
    }

    /// What it costs to put something of sort `found` where `expected` is.
    fn fit(&mut self, found: SortId, expected: SortId, place: Place) -> Parsed<Cost> {
        if found == expected {
            Ok(0)
        } else if !self.sorts.overlap(found, expected) {
            Err(Fault::of(place, Problem::Mismatch { found, expected }))
        } else {
            Ok(
                match (self.sorts.is_within(found, expected), self.sorts.is_within(expected, found))
                {
                    (true, true) => RENAMED,
                    (true, false) => WIDENED,
                    (false, true) => COERCED,
                    (false, false) => OVERLAPPING,
                },
            )
        }
    }

    fn fitted(&mut self, reading: Reading, expected: SortId) -> Parsed<Reading> {
        let cost = self.fit(reading.it.sort, expected, reading.it.place)?;
        Ok(reading.plus(cost))
    }

    fn word(&mut self, word: Symbol, place: Place, expected: SortId) -> Parsed<Reading> {
        let is_constant = (self.sorts.grammar.constructor(word))
            .is_some_and(|constructor| constructor.parameters.is_empty() && !constructor.record);
        let sort = self.sorts.of_word(word.as_str(), place);
        match sort {
            Some(sort) if is_constant && self.sorts.of_name(word.as_str(), place).is_some() => {
                let constant = self.named(word, place, &[], place, expected);
                constant.or_else(|_| self.metavariable(word, sort, place, expected))
            }
            Some(sort) if !is_constant => self.metavariable(word, sort, place, expected),
            _ => self.named(word, place, &[], place, expected),
        }
    }

    fn metavariable(
        &mut self,
        name: Symbol,
        sort: SortId,
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let cost = self.fit(sort, expected, place)?;
        self.add_dimensions(sort);
        Ok(reading(ExprKind::Metavariable(Metavariable { name, sort }), sort, place, cost))
    }

    /// Makes sure that the grammar has the sort of a metavariable at each dimension.
    fn add_dimensions(&mut self, mut sort: SortId) {
        for optional in self.iterations.iter().rev() {
            self.sorts.sequence(sort, false);
            sort = self.sorts.sequence(sort, *optional);
        }
    }

    fn literal(&mut self, literal: &Literal, place: Place, expected: SortId) -> Parsed<Reading> {
        let sort = match literal {
            Literal::Int(_) => SortId::INT,
            Literal::Float(_) => SortId::FLOAT,
            Literal::Text(_) => SortId::TEXT,
            Literal::Name(_) if self.sorts.is_any(expected) => {
                return Ok(reading(
                    ExprKind::Literal(literal.clone()),
                    SortId::ANY,
                    place,
                    GUESSED,
                ));
            }
            Literal::Name(_) => self
                .name_sort(expected)
                .ok_or(Fault::of(place, Problem::Unfit { what: "an identifier", expected }))?,
        };
        self.fit(sort, expected, place)?;
        Ok(reading(ExprKind::Literal(literal.clone()), sort, place, 0))
    }

    fn name_sort(&mut self, sort: SortId) -> Option<SortId> {
        self.sorts.leaf(sort, |leaf, shape| (*shape == Shape::Name).then_some(leaf))
    }

    fn has_variables(&self, names: SortId) -> bool {
        let grammar = &self.sorts.grammar;
        let variables = grammar.constructors().iter().filter(|own| own.variable);
        let mut held = variables.flat_map(|own| &own.parameters);
        held.any(|own| grammar.canonical(own.sort) == grammar.canonical(names))
    }

    fn substitution(
        &mut self,
        parts: &[Tree; 3],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut cost = 0;
        let body = Box::new(self.direct(&parts[2], expected)?.charge(&mut cost));
        let replacement = Box::new(self.infer(&parts[0])?.it);
        let name = Box::new(self.infer(&parts[1])?.it);
        if let ExprKind::Literal(Literal::Name(literal)) = name.kind {
            let message = format!(
                "`{literal}` does not say which sort of name is replaced; put a metavariable here, \
                 with a condition that it equals this name"
            );
            return Err(Fault::new(name.place, message));
        }
        let one = self.sorts.element(name.sort).unwrap_or(name.sort);
        if !self.sorts.is_any(one) && self.name_sort(one).is_none() {
            let message = "what follows the `/` of a substitution must be a name";
            return Err(Fault::new(name.place, message));
        }
        if one != name.sort
            && !self.sorts.is_any(replacement.sort)
            && self.sorts.element(replacement.sort).is_none()
        {
            let message = "a sequence of names needs a sequence of terms to replace them";
            return Err(Fault::new(replacement.place, message));
        }
        let new = self.sorts.element(replacement.sort).unwrap_or(replacement.sort);
        let renames = self.sorts.is_any(new) || self.name_sort(new).is_some();
        if !renames && self.name_sort(one).is_some_and(|sort| !self.has_variables(sort)) {
            let message = "no term is a variable with such a name, so this would replace nothing";
            return Err(Fault::new(name.place, message)
                .help("mark the constructor that is one, as in `var(x) \"x\" variable`"));
        }
        let sort = body.sort;
        Ok(reading(ExprKind::Substitute { replacement, name, body }, sort, place, cost))
    }
}
