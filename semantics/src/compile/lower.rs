//! From a rule's premises and expressions to patterns and steps.

use super::draft::{Draft, DraftSlot, Origin, Source, Step, StepKind};
use super::{Compiler, kernel};
use crate::language::Dimensions;
use crate::language::{
    Callee, Comparison, Expr, ExprKind, JudgmentId, Metavariable, Place, Premise, PremiseKind,
    SeqItem, Shape, SortId, Statement,
};
use crate::plan::{GoalKind, Item, Pattern, Slot};
use crate::primitives::Role;
use crate::term::{Symbol, Term};

/// Where a production leaves room for what is inside it.
pub(super) struct Inside {
    pub slot: Slot,
    /// The inner context with its index; `None` for the hole itself.
    pub context: Option<(JudgmentId, Option<Expr>)>,
}

pub(super) struct Lowering<'a> {
    pub compiler: &'a Compiler,
    pub dimensions: Dimensions,
    pub draft: Draft,
    pub from: Source,
    /// On the right of `≠`, where a wildcard stands for every term.
    pub universal: bool,
    /// The contexts whose index is already accounted for.
    indexed: Vec<Symbol>,
    /// Set while a production's right side is lowered, and filled with what is found inside.
    pub production: Option<Vec<Inside>>,
}

impl<'a> Lowering<'a> {
    pub fn new(compiler: &'a Compiler, dimensions: Dimensions) -> Lowering<'a> {
        Lowering {
            compiler,
            dimensions,
            draft: Draft::default(),
            from: Source::default(),
            universal: false,
            indexed: Vec::new(),
            production: None,
        }
    }

    pub fn slot(&mut self, origin: Origin, sort: SortId, place: Place) -> Slot {
        self.draft.slots.push(DraftSlot { origin, sort, place });
        self.draft.slots.len() - 1
    }

    pub fn temporary(&mut self, sort: SortId, place: Place) -> Pattern {
        Pattern::Slot(self.slot(Origin::Temporary, sort, place), None)
    }

    pub fn named(&mut self, name: Symbol, dimensions: usize, place: Place) -> Slot {
        let origin = Origin::Named(name, dimensions);
        self.draft.slots.iter().position(|slot| slot.origin == origin).unwrap_or_else(|| {
            let element = self.dimensions.of(name).1;
            let sort = (0..dimensions).fold(element, |sort, _| self.compiler.sequence_of(sort));
            self.slot(origin, sort, place)
        })
    }

    pub fn step(&mut self, kind: StepKind, place: Place) {
        self.draft.steps.push(Step { kind, from: self.from, place });
    }

    pub fn goal(&mut self, goal: GoalKind, place: Place) {
        let ordered = match &goal {
            GoalKind::Call { relation, .. } => self.compiler.is_judgment(*relation),
            GoalKind::Apply { primitive, .. } => {
                primitive.effect || matches!(primitive.role, Role::Generalise | Role::Guide)
            }
            _ => false,
        };
        self.step(StepKind::Directed { goal, ordered }, place);
    }

    pub fn apply(&mut self, name: &str, args: Vec<Pattern>, result: Pattern, place: Place) {
        self.goal(GoalKind::Apply { primitive: kernel(name), args, result }, place);
    }

    /// The slot as a pattern, with a check if its position admits more than `sort`.
    pub fn checked(&self, slot: Slot, sort: SortId, position: SortId) -> Pattern {
        let grammar = &self.compiler.language.grammar;
        // A collection from a position of any sort, such as a primitive's result, is taken on trust.
        let trusted = position == SortId::ANY
            && matches!(grammar.shape(sort), Shape::Seq { .. } | Shape::Map { .. });
        Pattern::Slot(slot, (!trusted && !self.compiler.within(position, sort)).then_some(sort))
    }

    /// The inputs or the outputs of a statement.
    pub fn side(&mut self, statement: &Statement, outputs: bool) -> Vec<Pattern> {
        let judgment = &self.compiler.language[statement.judgment];
        (statement.args.iter().zip(&judgment.positions).zip(&judgment.outputs))
            .filter(|(_, output)| **output == outputs)
            .filter_map(|((arg, position), _)| Some(self.expr(arg.as_ref()?, position.sort)))
            .collect()
    }

    pub fn premise(&mut self, premise: &Premise) {
        let place = premise.place;
        match &premise.kind {
            PremiseKind::Holds(statement) => {
                let inputs = self.side(statement, false);
                let call = self.draft.steps.len();
                self.from.expected = true;
                let outputs = self.side(statement, true);
                self.from.expected = false;
                self.goal(
                    GoalKind::Call { relation: statement.judgment.into(), inputs, outputs },
                    place,
                );
                self.draft.steps[call..].rotate_right(1);
            }
            PremiseKind::Compare(comparison, left, right) => {
                self.compare(*comparison, left, right, place)
            }
            PremiseKind::Is { subject, sort, negated } => {
                let value = self.value(subject);
                self.goal(GoalKind::Member { value, sort: sort.sort, negated: *negated }, place);
            }
            PremiseKind::Condition(name, args) => {
                self.call(
                    Callee::Primitive(*name),
                    &args.iter().collect::<Vec<_>>(),
                    Pattern::Any,
                    place,
                );
            }
            PremiseKind::Iterated(inner, iteration) => self.iterate(iteration, place, |this| {
                inner.iter().for_each(|premise| this.premise(premise));
                None
            }),
            PremiseKind::Optional(_, inner) => {
                inner.iter().for_each(|premise| self.premise(premise))
            }
            PremiseKind::Omitted => {}
        }
    }

    fn compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr, place: Place) {
        let (name, first, second) = match comparison {
            Comparison::Equal => return self.equate(left, right, place),
            Comparison::Differ => {
                let mut wild = false;
                left.walk(&mut |part| wild |= matches!(part.kind, ExprKind::Wildcard));
                let (value, pattern) = if wild { (right, left) } else { (left, right) };
                let (value, position) = (self.value(value), value.sort);
                self.universal = true;
                let pattern = self.expr(pattern, position);
                self.universal = false;
                return self.goal(GoalKind::Differ { value, pattern }, place);
            }
            Comparison::Less => ("less", left, right),
            Comparison::AtMost => ("at_most", left, right),
            Comparison::Greater => ("less", right, left),
            Comparison::AtLeast => ("at_most", right, left),
            Comparison::In => ("member", left, right),
            Comparison::NotIn => ("absent", left, right),
        };
        let args = vec![self.value(first), self.value(second)];
        self.apply(name, args, Pattern::Any, place);
    }

    fn equate(&mut self, left: &Expr, right: &Expr, place: Place) {
        let computes = |expr: &Expr| {
            matches!(
                expr.kind,
                ExprKind::Call(..) | ExprKind::Select(..) | ExprKind::Substitute { .. }
            )
        };
        let (left, right) = if computes(left) { (left, right) } else { (right, left) };
        if computes(left) {
            let result = self.expr(right, left.sort);
            return self.compute(left, result, place);
        }
        let sides = (self.expr(left, right.sort), self.expr(right, left.sort));
        self.step(StepKind::Equal(sides.0, sides.1), place);
    }

    /// An expression that is only built.
    pub fn value(&mut self, expr: &Expr) -> Pattern {
        let universal = std::mem::take(&mut self.universal);
        let pattern = self.expr(expr, expr.sort);
        self.universal = universal;
        pattern
    }

    /// An expression at a position that admits the terms of `position`.
    pub fn expr(&mut self, expr: &Expr, position: SortId) -> Pattern {
        let grammar = &self.compiler.language.grammar;
        let place = expr.place;
        match &expr.kind {
            ExprKind::Wildcard if self.universal => Pattern::Any,
            ExprKind::Wildcard => {
                let sort = if position == SortId::ANY { expr.sort } else { position };
                Pattern::Slot(self.slot(Origin::Wildcard, sort, place), None)
            }
            ExprKind::Metavariable(own) => {
                let slot = self.named(own.name, 0, place);
                self.checked(slot, own.sort, position)
            }
            ExprKind::Literal(literal) => Pattern::Constant(literal.term()),
            ExprKind::Node(head, args) => {
                let parameters = grammar.constructor(*head).map(|own| &own.parameters[..]);
                let uses = grammar.uses_of(*head, position);
                let lower = |(index, arg)| {
                    let declared = parameters
                        .and_then(|all| all.get(index))
                        .map(|one: &crate::language::Parameter| one.sort);
                    let narrowed =
                        if let [only] = uses[..] { only.get(index).copied() } else { None };
                    self.expr(arg, narrowed.or(declared).unwrap_or(SortId::ANY))
                };
                Pattern::Node(*head, args.iter().enumerate().map(lower).collect()).folded()
            }
            ExprKind::Seq { items, .. } => self.sequence(items, expr, position),
            ExprKind::Iterated(body, iteration) => self.iterated(expr, body, iteration, position),
            ExprKind::Map(entries) => self.map(entries, expr, position),
            ExprKind::Record(head, fields) => {
                let parameters = grammar.constructor(*head).map_or(&[][..], |own| &own.parameters);
                let mut args = vec![Pattern::Any; parameters.len()];
                for (index, value) in fields {
                    args[*index] = self.expr(value, parameters[*index].sort);
                }
                Pattern::Node(*head, args).folded()
            }
            ExprKind::Update { subject, path, change, value } => {
                let (old, sort) = (self.expr(subject, position), subject.sort);
                self.update((old, sort), path, *change, value, place)
            }
            ExprKind::Context { context, name, index, filler } => {
                self.context(expr, *context, name, index.as_deref(), filler.as_deref())
            }
            ExprKind::Hole if self.production.is_some() => self.inside(None, expr),
            ExprKind::Hole if grammar.element(expr.sort).is_some() => {
                Pattern::Constant(Term::seq([Term::hole()]))
            }
            ExprKind::Hole => Pattern::Constant(Term::hole()),
            ExprKind::Optional { present, .. } => self.expr(present, position),
            ExprKind::Select(..)
            | ExprKind::Call(..)
            | ExprKind::Operator(..)
            | ExprKind::Substitute { .. } => {
                let result = self.temporary(expr.sort, place);
                self.compute(expr, result.clone(), place);
                result
            }
        }
    }

    fn inside(&mut self, context: Option<(JudgmentId, Option<Expr>)>, expr: &Expr) -> Pattern {
        let slot = self.slot(Origin::Temporary, expr.sort, expr.place);
        self.production.get_or_insert_default().push(Inside { slot, context });
        Pattern::Slot(slot, None)
    }

    fn context(
        &mut self,
        expr: &Expr,
        context: JudgmentId,
        name: &Metavariable,
        index: Option<&Expr>,
        filler: Option<&Expr>,
    ) -> Pattern {
        if self.production.is_some() && filler.is_none() {
            return self.inside(Some((context, index.cloned())), expr);
        }
        let term = Pattern::Slot(self.named(name.name, 0, expr.place), None);
        let whole = filler.map(|filler| {
            let sort = self.compiler.relations[context.0 as usize].outputs[1];
            let (filler, whole) = (self.expr(filler, sort), self.temporary(expr.sort, expr.place));
            let (split, context) = (context.into(), term.clone());
            self.step(
                StepKind::Context { split, context, filler, whole: whole.clone() },
                expr.place,
            );
            whole
        });
        if let Some(index) = index.filter(|index| index.kind != ExprKind::Wildcard)
            && !self.indexed.contains(&name.name)
        {
            self.indexed.push(name.name);
            self.index(context, term.clone(), index);
        }
        whole.unwrap_or(term)
    }

    /// The step that relates a context, as a term, to its index.
    pub fn index(&mut self, context: JudgmentId, term: Pattern, index: &Expr) {
        let Some(&relation) = self.compiler.indices.get(&context) else { return };
        let (mut inputs, mut outputs) = (vec![term], vec![self.value(index)]);
        if self.compiler.relations[relation.0 as usize].outputs.is_empty() {
            inputs.append(&mut outputs);
        }
        self.goal(GoalKind::Call { relation, inputs, outputs }, index.place);
    }

    fn sequence(&mut self, items: &[SeqItem], expr: &Expr, position: SortId) -> Pattern {
        let grammar = &self.compiler.language.grammar;
        let position = if grammar.element(position).is_some() { position } else { expr.sort };
        let element = grammar.element(position).unwrap_or(SortId::ANY);
        let mut parts = Vec::new();
        for item in items {
            match item.spliced {
                true => splice(&mut parts, self.expr(&item.expr, position)),
                false => parts.push(Item::One(self.expr(&item.expr, element))),
            }
        }
        joined(parts)
    }

    fn map(&mut self, entries: &[(Expr, Expr)], expr: &Expr, position: SortId) -> Pattern {
        let grammar = &self.compiler.language.grammar;
        let sort_of = |value: &Expr| match grammar.shape(position) {
            Shape::Map { value, .. } => *value,
            _ => value.sort,
        };
        let keys: Vec<Pattern> = entries.iter().map(|(key, _)| self.value(key)).collect();
        let values = entries.iter().map(|(_, value)| self.expr(value, sort_of(value))).collect();
        let Some(keys) = keys.iter().map(Pattern::constant).collect::<Option<Vec<Term>>>() else {
            return self.insert_all(Pattern::Constant(Term::EMPTY_MAP), keys, values, expr);
        };
        let mut entries: Vec<(Term, Pattern)> = keys.into_iter().zip(values).collect();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        Pattern::Map(entries).folded()
    }

    fn insert_all(
        &mut self,
        map: Pattern,
        keys: Vec<Pattern>,
        values: Vec<Pattern>,
        expr: &Expr,
    ) -> Pattern {
        keys.into_iter().zip(values).fold(map, |map, (key, value)| {
            let result = self.temporary(expr.sort, expr.place);
            self.apply("update", vec![map, key, value], result.clone(), expr.place);
            result
        })
    }
}

/// Adds the elements of the sequence that `pattern` stands for.
pub(super) fn splice(parts: &mut Vec<Item>, pattern: Pattern) {
    match pattern {
        Pattern::Seq(items) => parts.extend(items),
        Pattern::Constant(term) => match term.as_seq() {
            Some(items) => {
                parts.extend(items.iter().map(|item| Item::One(Pattern::Constant(item.clone()))))
            }
            None => parts.push(Item::One(Pattern::Constant(term))),
        },
        run => parts.push(Item::Many(run)),
    }
}

pub(super) fn joined(mut parts: Vec<Item>) -> Pattern {
    match (parts.pop(), parts.is_empty()) {
        (Some(Item::Many(run)), true) => run,
        (last, _) => Pattern::Seq(parts.into_iter().chain(last).collect()).folded(),
    }
}
