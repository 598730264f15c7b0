//! Constructors, functions and operators applied to their arguments.

use super::{Cost, Reading, Resolver, WIDENED, better, reading};
use crate::language::{Callee, Expr, ExprKind, JudgmentId, JudgmentKind, Place, Shape, SortId};
use crate::notation::attribute::Meaning;
use crate::notation::fault::{Fault, Parsed, Problem, count};
use crate::notation::tree::{Node, Tree};
use crate::term::Symbol;

pub(in crate::notation) fn check_arity(
    name: Symbol,
    takes: usize,
    given: usize,
    place: Place,
) -> Parsed<()> {
    if takes == given {
        return Ok(());
    }
    Err(Fault::new(
        place,
        format!("`{name}` takes {}, but has {given} here", count(takes, "argument")),
    ))
}

/// Keeps the first reading that succeeds, or else the first fault.
fn attempt(found: &mut Option<Parsed<Reading>>, next: impl FnOnce() -> Parsed<Reading>) {
    match found.take() {
        None => *found = Some(next()),
        Some(Err(fault)) => *found = Some(better(Err(fault), next())),
        done => *found = done,
    }
}

impl Resolver {
    pub(super) fn apply(
        &mut self,
        head: &Tree,
        args: &[Tree],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut found = None;
        let mut may_be_map = true;
        if let Node::Word(word) = head.node {
            let sort = self.sorts.of_word(word.as_str(), place);
            let is_named = self.sorts.grammar.constructor(word).is_some()
                || self.function(word).is_some()
                || self.primitives.contains_key(word.as_str());
            may_be_map = sort.is_some_and(|sort| !is_named || self.sorts.entry(sort).is_some());
            if is_named || sort.is_none() {
                let args: Vec<&Tree> = args.iter().collect();
                found = Some(self.named(word, head.place, &args, place, expected));
            }
        }
        if let ([key], true) = (args, may_be_map) {
            attempt(&mut found, || self.look_up(head, key, place, expected));
        }
        found.unwrap_or_else(|| {
            Err(Fault::new(head.place, "this is not a constructor, a function or a primitive"))
        })
    }

    pub fn function(&self, name: Symbol) -> Option<JudgmentId> {
        let id = *self.by_name.get(&name)?;
        (self.judgment(id).kind == JudgmentKind::Function).then_some(id)
    }

    /// Reads the constructor, function or primitive called `name`, applied to `args`.
    pub(super) fn named(
        &mut self,
        name: Symbol,
        name_place: Place,
        args: &[&Tree],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut found = None;
        if self.sorts.grammar.constructor(name).is_some() {
            attempt(&mut found, || self.construct(name, args, place, expected));
        }
        if let Some(function) = self.function(name) {
            attempt(&mut found, || self.call(function, args, place, expected));
        } else if let Some(&primitive) = self.primitives.get(name.as_str()) {
            attempt(&mut found, || self.primitive(primitive, args, place, expected));
        }
        found.unwrap_or(Err(Fault::of(name_place, Problem::Undeclared(name))))
    }

    fn arguments(
        &mut self,
        args: &[&Tree],
        sorts: &[SortId],
        cost: &mut Cost,
    ) -> Parsed<Vec<Expr>> {
        args.iter().zip(sorts).map(|(arg, sort)| Ok(self.check(arg, *sort)?.charge(cost))).collect()
    }

    fn construct(
        &mut self,
        name: Symbol,
        args: &[&Tree],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let parts = self.sorts.parts(expected);
        let alternatives = parts.heads.get(&name).map_or(&[][..], Vec::as_slice);
        let is_open = self.sorts.is_any(expected);
        let Some(constructor) = self.sorts.grammar.constructor(name) else {
            return Err(Fault::of(place, Problem::Undeclared(name)));
        };
        let own = constructor.sort;
        if alternatives.is_empty() && !is_open {
            return Err(Fault::of(place, Problem::Mismatch { found: own, expected }));
        }
        check_arity(name, constructor.parameters.len(), args.len(), place)?;
        let sorts: Vec<SortId> = match alternatives {
            [only] if !is_open => only.clone(),
            _ => constructor.parameters.iter().map(|parameter| parameter.sort).collect(),
        };
        let mut cost = if own == expected { 0 } else { WIDENED };
        let args = self.arguments(args, &sorts, &mut cost)?;
        let related = self.sorts.is_within(own, expected) || self.sorts.is_within(expected, own);
        Ok(reading(ExprKind::Node(name, args), if related { own } else { expected }, place, cost))
    }

    pub fn call(
        &mut self,
        function: JudgmentId,
        args: &[&Tree],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let declared = self.judgment(function);
        let mut sorts: Vec<SortId> =
            declared.positions.iter().map(|position| position.sort).collect();
        let result = sorts.pop().unwrap_or(SortId::ANY);
        check_arity(declared.name, sorts.len(), args.len(), place)?;
        let mut cost = self.fit(result, expected, place)?;
        let args = self.arguments(args, &sorts, &mut cost)?;
        Ok(reading(ExprKind::Call(Callee::Function(function), args), result, place, cost))
    }

    /// The functions that give `operator` a meaning.
    pub fn infix_functions(&self, operator: Symbol) -> Vec<JudgmentId> {
        let of_operator = self.infixes.iter().filter(|infix| infix.name == operator);
        let function = |meaning| if let Meaning::Function(id) = meaning { Some(id) } else { None };
        of_operator.filter_map(|infix| function(infix.meaning)).collect()
    }

    pub(super) fn prefix(
        &mut self,
        operator: Symbol,
        arg: &Tree,
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut found = None;
        for infix in self.infixes.clone().iter().filter(|own| own.name == operator && own.prefix) {
            if let Meaning::Constructor(name) = infix.meaning {
                attempt(&mut found, || self.construct(name, &[arg], place, expected));
            }
        }
        found.unwrap_or(Err(Fault::of(place, Problem::Undeclared(operator))))
    }

    pub(super) fn binary(
        &mut self,
        operator: Symbol,
        args: [&Tree; 2],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut best: Option<Parsed<Reading>> = None;
        let mut offer = |next| best = Some(best.take().into_iter().fold(next, |b, a| better(a, b)));
        for infix in
            self.infixes.clone().iter().filter(|infix| infix.name == operator && !infix.prefix)
        {
            offer(match infix.meaning {
                Meaning::Constructor(name) => self.construct(name, &args, place, expected),
                Meaning::Function(id) => self.call(id, &args, place, expected).map(|mut call| {
                    if let ExprKind::Call(callee, args) = &mut call.it.kind
                        && let (Some(right), Some(left)) = (args.pop(), args.pop())
                    {
                        call.it.kind =
                            ExprKind::Operator(operator, *callee, left.into(), right.into());
                    }
                    call
                }),
            });
        }
        let arithmetic =
            [("+", "add"), ("-", "subtract"), ("*", "multiply"), ("/", "divide"), ("%", "modulo")];
        if let Some((_, name)) = arithmetic.iter().find(|own| own.0 == operator.as_str()) {
            offer(self.arithmetic(operator, Symbol::new(name), args, place, expected));
        }
        best.unwrap_or(Err(Fault::of(place, Problem::Undeclared(operator))))
    }

    /// The part of `sort` on which the built-in `operator` works.
    fn operand_sort(&mut self, operator: Symbol, sort: SortId) -> Option<SortId> {
        if let Some(number) = self.sorts.leaf(sort, |leaf, _| (leaf == SortId::INT).then_some(leaf))
        {
            return Some(if self.sorts.is_within(sort, number) { sort } else { number });
        }
        if operator.as_str() != "+" {
            return None;
        }
        let map =
            self.sorts.leaf(sort, |leaf, shape| matches!(shape, Shape::Map { .. }).then_some(leaf));
        map.or_else(|| match self.records(sort)[..] {
            [record] => Some(self.sorts.grammar.constructor(record)?.sort),
            _ => None,
        })
    }

    fn arithmetic(
        &mut self,
        operator: Symbol,
        primitive: Symbol,
        [left, right]: [&Tree; 2],
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut best: Option<Parsed<Reading>> = None;
        let mut tried = Vec::new();
        let mut unfit = None;
        for guide in [None, Some(left), Some(right)] {
            let sort = match guide.map(|operand| self.infer(operand)) {
                None => expected,
                Some(Ok(operand)) => operand.it.sort,
                Some(Err(fault)) => {
                    unfit = Some(fault);
                    continue;
                }
            };
            let Some(sort) = self.operand_sort(operator, sort) else {
                if let Some(operand) = guide.filter(|_| unfit.is_none() && sort != SortId::ANY) {
                    let sort = self.sorts.grammar.describe(sort);
                    let message = format!("`{operator}` has no meaning at the sort `{sort}`");
                    unfit = Some(Fault::new(operand.place, message));
                }
                continue;
            };
            if !tried.contains(&sort) {
                tried.push(sort);
                attempt(&mut best, || {
                    self.operation((operator, primitive), [left, right], sort, place, expected)
                });
            }
            if matches!(best, Some(Ok(_))) {
                break;
            }
        }
        best.or(unfit.map(Err)).unwrap_or_else(|| {
            self.operation((operator, primitive), [left, right], SortId::ANY, place, expected)
        })
    }

    fn operation(
        &mut self,
        (operator, primitive): (Symbol, Symbol),
        [left, right]: [&Tree; 2],
        sort: SortId,
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        let mut cost = self.fit(sort, expected, place)?;
        let left = self.direct(left, sort)?.charge(&mut cost);
        let right = self.direct(right, sort)?.charge(&mut cost);
        let kind =
            ExprKind::Operator(operator, Callee::Primitive(primitive), left.into(), right.into());
        Ok(reading(kind, sort, place, cost))
    }

    pub(super) fn length(
        &mut self,
        inner: &Tree,
        place: Place,
        expected: SortId,
    ) -> Parsed<Reading> {
        self.fit(SortId::INT, expected, place)?;
        let inner = self.infer(inner)?.it;
        let has_length = |_, shape: &Shape| {
            (!matches!(shape, Shape::Int | Shape::Float | Shape::Name)).then_some(())
        };
        if self.sorts.leaf(inner.sort, has_length).is_none() {
            let sort = self.sorts.grammar.describe(inner.sort);
            return Err(Fault::new(inner.place, format!("a term of sort `{sort}` has no length")));
        }
        let kind = ExprKind::Call(Callee::Primitive(crate::symbol!("length")), vec![inner]);
        Ok(reading(kind, SortId::INT, place, 0))
    }
}
