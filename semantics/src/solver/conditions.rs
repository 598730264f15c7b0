//! Primitives and side conditions on terms that may hold unknowns.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Urgency;
use super::explain::Cause;
use super::patterns::Scope;
use super::search::{Caller, Flow, Next, Options, Search, Task, Work};
use crate::language::{Shape, SortId};
use crate::limit::Limit;
use crate::plan::Pattern;
use crate::primitives::{Applied, Demand, Primitive, Role, Surroundings, stamp};
use crate::term::{Term, Terms, Unknown, View};

impl Search<'_> {
    pub fn task(&mut self, task: &Rc<Task>, next: Next, urgency: Urgency) -> Flow {
        let here = Caller::Task(task.clone(), next.clone());
        if self.checking.is_some() {
            self.resume(task);
        }
        match &task.work {
            Work::Written(goal) => self.when_shown(task, goal, next, urgency),
            Work::Call { relation, inputs, .. } => {
                self.call(*relation, inputs.clone(), here, urgency)
            }
            Work::Apply { primitive, args, result } => {
                self.apply(task, (primitive, args.clone(), result), next, urgency)
            }
            Work::Differ { value, pattern, universal } => {
                let mark = self.store.mark();
                let open = self.renewed(pattern, universal);
                let verdict = self.could_equal(value, &open).then(|| self.store.guessed(mark));
                self.store.undo(mark);
                match verdict {
                    Some(None) => {
                        self.blame(&here, || Cause::Equal(value.clone(), pattern.clone()));
                        return Ok(None);
                    }
                    // Unknowns that stay so can be told apart, unless the generator is yet to fill them.
                    Some(Some(unknown)) if urgency != Urgency::Forced => {
                        self.store.suspend(task.clone(), [unknown])
                    }
                    Some(Some(unknown)) if self.generation.is_some() => {
                        return Ok(self.refill(unknown, task, next));
                    }
                    _ => {}
                }
                Ok(Some(next))
            }
            &Work::Member { ref value, sort, negated } => {
                if let Some(unknown) = self
                    .store
                    .follow(value)
                    .as_unknown()
                    .filter(|_| negated || urgency == Urgency::Forced)
                {
                    if urgency != Urgency::Forced {
                        self.store.suspend(task.clone(), [unknown]);
                        return Ok(Some(next));
                    }
                    return Ok(self.choose_member(unknown, sort, negated, task, next));
                }
                let holds = match negated {
                    true => !self.store.tables.grammar.contains(sort, &self.store.resolve(value)),
                    false => self.store.constrain(value, sort),
                };
                if !holds {
                    self.blame(&here, || Cause::Sort { term: value.clone(), sort, negated });
                }
                Ok(holds.then_some(next))
            }
            Work::Split(a, b) => {
                let ways = self.store.splits(a, b);
                // What has become known since may leave nothing to guess.
                let changed = |side: &Term| self.store.spine(side) != *side;
                if ways.is_empty() || (self.generation.is_none() && (changed(a) || changed(b))) {
                    return Ok(self.store.unify(a, b).then_some(next));
                }
                self.blame(&here, || Cause::Mismatch {
                    premise: None,
                    expected: vec![a.clone()],
                    found: vec![b.clone()],
                });
                let lengths = |(run, source, most): (Unknown, Term, usize)| {
                    let mut lengths: Vec<usize> = (0..=most).rev().collect();
                    self.generation.iter_mut().for_each(|own| own.random.shuffle(&mut lengths));
                    (run, source, lengths)
                };
                let ways = ways.into_iter().map(lengths).collect();
                Ok(self.choose(Options::Splits { a: a.clone(), b: b.clone(), ways, next }))
            }
            &Work::Settle(from) => {
                let waiting = (from..self.store.suspensions.len())
                    .find_map(|index| Some((index, self.store.wake(index)?)));
                let Some((index, forced)) = waiting else { return Ok(Some(next)) };
                self.inferences += 1;
                self.task(&forced, next.after(Work::Settle(index + 1)), Urgency::Forced)
            }
            Work::Fill(term) => Ok(match self.store.first_unknown(term) {
                None => Some(next),
                Some(_) => self.fill_unwatched_first(term, task, next),
            }),
        }
    }

    /// Fills `unknown` and then runs `task` again.
    pub fn refill(&mut self, unknown: Unknown, task: &Rc<Task>, next: Next) -> Option<Next> {
        self.choose(Options::Refill {
            unknown,
            tries: 6,
            next: Next::Task(Rc::new((task.clone(), next))),
        })
    }

    /// Tries each form of the unknown's own sort that is, or is not, of `sort`.
    fn choose_member(
        &mut self,
        unknown: Unknown,
        sort: SortId,
        negated: bool,
        task: &Rc<Task>,
        next: Next,
    ) -> Option<Next> {
        let mut terms = self.forms(self.store.entry(unknown).sort);
        if terms.is_empty() {
            return self.refill(unknown, task, next);
        }
        terms.retain(|term| self.store.tables.grammar.contains(sort, term) != negated);
        terms.reverse();
        self.generation.iter_mut().for_each(|own| own.random.shuffle(&mut terms));
        self.choose(Options::Among { target: Term::unknown(unknown), terms, next })
    }

    /// Builds the right side of `≠`; the range is that of the unknowns made for its wildcards.
    pub fn build_universal(&mut self, pattern: &Pattern, scope: Scope<'_>) -> (Term, Range<u32>) {
        pattern.walk(&mut |part| {
            if let Pattern::Slot(..) = part {
                self.store.build(part, scope);
            }
        });
        let first = self.store.unknowns.len() as u32;
        (self.store.build(pattern, scope), first..self.store.unknowns.len() as u32)
    }

    /// `pattern` with a new unknown for each of its wildcards. Of two unknowns the newer gets the value,
    /// so a wildcard then never decides an unknown of the other side.
    fn renewed(&mut self, pattern: &Term, wildcards: &Range<u32>) -> Term {
        let mut new = |old: Unknown| self.store.fresh(self.store.entry(old).sort).as_unknown();
        let renewed = match pattern.view() {
            _ if wildcards.is_empty() => None,
            View::Unknown(old) if wildcards.contains(&old.0) => new(old).map(Term::unknown),
            View::Splice(old) if wildcards.contains(&old.0) => new(old).map(Term::splice),
            _ => pattern
                .map_children(&Term::is_open, &mut |part| Some(self.renewed(part, wildcards))),
        };
        renewed.unwrap_or_else(|| pattern.clone())
    }

    /// Unifies in any way that sequences allow, and runs no goal that this wakes.
    fn could_equal(&mut self, a: &Term, b: &Term) -> bool {
        self.store.unify(a, b) && self.could_split(Vec::new())
    }

    fn could_split(&mut self, mut pending: Vec<(Term, Term)>) -> bool {
        for task in self.store.woken.drain(..) {
            if let Work::Split(a, b) = &task.work {
                pending.push((a.clone(), b.clone()));
            }
        }
        let Some((a, b)) = pending.pop() else { return true };
        let ways = self.store.splits(&a, &b);
        if ways.is_empty() {
            return self.store.unify(&a, &b) && self.could_split(pending);
        }
        ways.iter()
            .flat_map(|(run, source, most)| (0..=*most).map(move |count| (*run, source, count)))
            .any(|way| {
                let mark = self.store.mark();
                let fits = self.store.split(way, &a, &b) && self.could_split(pending.clone());
                if !fits {
                    self.store.undo(mark);
                }
                fits
            })
    }

    /// The first argument that is not known enough, and its unknown. The others are brought up to date.
    fn blocker(&self, primitive: &Primitive, args: &mut Terms) -> Option<(usize, Unknown)> {
        let mut first = None;
        for (index, arg) in args.iter_mut().enumerate().filter(|(_, arg)| arg.is_open()) {
            let demand = primitive.demands.get(index).copied().unwrap_or(Demand::Whole);
            *arg = match demand {
                Demand::Nothing => self.store.follow(arg).clone(),
                Demand::Spine => self.fields_spine(arg),
                Demand::SoFar | Demand::Whole => self.store.resolve(arg),
            };
            let unknown = match (demand, arg.as_node()) {
                (Demand::Spine, Some((_, fields))) => {
                    fields.iter().find_map(|field| self.store.open_spine(field))
                }
                (Demand::Spine, None) => self.store.open_spine(arg),
                (Demand::Whole, _) => self.store.first_unknown(arg),
                (Demand::Nothing | Demand::SoFar, _) => None,
            };
            first = first.or(unknown.map(|unknown| (index, unknown)));
        }
        first
    }

    /// The spine of `term` and, since `+` joins records field by field, of each field.
    fn fields_spine(&self, term: &Term) -> Term {
        let term = self.store.spine(term);
        let record = term.as_node().and_then(|_| {
            term.map_children(&Term::is_open, &mut |field| Some(self.fields_spine(field)))
        });
        record.unwrap_or(term)
    }

    /// Whether `primitive` can simply be applied to `args`.
    pub fn is_ready(&self, primitive: &Primitive, args: &mut Terms) -> bool {
        match primitive.role {
            Role::Generalise => false,
            Role::Guide => self.generation.is_none(),
            Role::Member if args.iter().any(Term::is_open) => false,
            _ => self.blocker(primitive, args).is_none(),
        }
    }

    pub fn compute(
        &mut self,
        primitive: &'static Primitive,
        args: &[Term],
        caller: &Caller,
    ) -> Applied {
        self.tally.novelties += u32::from(primitive.effect || primitive.admits.is_some());
        let mut around = Surroundings { grammar: self.store.tables.grammar, host: self.host };
        let value = (primitive.apply)(&mut around, args)?;
        if value.is_none() {
            self.blame(caller, || Cause::Undefined { primitive, args: args.to_vec() });
        }
        Ok(value)
    }

    fn apply(
        &mut self,
        task: &Rc<Task>,
        goal: (&'static Primitive, Terms, &Term),
        next: Next,
        urgency: Urgency,
    ) -> Flow {
        let (primitive, mut args, result) = goal;
        let here = Caller::Task(task.clone(), next.clone());
        let blocker = self.blocker(primitive, &mut args);
        let generating = self.generation.is_some();
        let pressing = urgency == Urgency::Forced || (generating && urgency == Urgency::Premise);
        let value = match (primitive.role, blocker) {
            (Role::Generalise, _) => Some(self.generalise(&args[0], &args[1], &args[2])?),
            (Role::Guide, _) => return Ok(self.guide(primitive, &args, next)),
            (Role::Member, _) if self.store.open_spine(&args[1]).is_none() => {
                self.blame(&here, || Cause::Undefined { primitive, args: args.to_vec() });
                let terms = self.entries(&args[1], |key, value| match args[1].as_map() {
                    Some(_) => key,
                    None => value.clone(),
                });
                return Ok(self.choose(Options::Among { target: args[0].clone(), terms, next }));
            }
            (Role::Lookup, Some((1, _))) if pressing => {
                let terms = self.entries(&args[0], |key, value| Term::seq([key, value.clone()]));
                let target = Term::seq([args[1].clone(), result.clone()]);
                return Ok(self.choose(Options::Among { target, terms, next }));
            }
            (Role::Length, Some(_))
                if self.store.follow(result).as_index().is_some() || pressing =>
            {
                let length = self.store.follow(result).as_index();
                let again = Next::Task(Rc::new((task.clone(), next)));
                return Ok(self.fix_length(&args[0], length)?.then_some(again));
            }
            (Role::Substitute, Some((1 | 2, _)))
                if generating && args[2].as_unknown().is_some() =>
            {
                return Ok(self.unsubstitute(&args, result).then_some(next));
            }
            (Role::Lookup, Some((0, _))) if urgency == Urgency::Forced && !generating => {
                self.blame(&here, || Cause::Undecided {
                    relation: None,
                    primitive: Some(primitive),
                    inputs: args.to_vec(),
                });
                return Ok(None);
            }
            (_, Some((index, unknown))) => {
                let shape = self.store.tables.grammar.shape(self.store.entry(unknown).sort);
                let simple = matches!(shape, Shape::Int | Shape::Name | Shape::Text);
                let waits = !simple
                    && (primitive.result.is_none()
                        || primitive.role == Role::Lookup && matches!(shape, Shape::Map { .. }));
                if !pressing || (waits && urgency != Urgency::Forced) {
                    let length = self
                        .store
                        .follow(result)
                        .as_unknown()
                        .filter(|_| primitive.role == Role::Length);
                    self.store.suspend(task.clone(), [unknown].into_iter().chain(length));
                    return Ok(Some(next));
                }
                if primitive.demands.get(index) == Some(&Demand::Spine)
                    && matches!(shape, Shape::Seq { .. })
                    && self.checking.is_none()
                {
                    let again = Next::Task(Rc::new((task.clone(), next)));
                    return Ok(self
                        .fix_length(&Term::unknown(unknown), None)?
                        .then(|| self.insist(again)));
                }
                let next = self.choose(Options::Refill {
                    unknown,
                    tries: 6,
                    next: Next::Task(Rc::new((task.clone(), next))),
                });
                return Ok(next.map(|next| self.insist(next)));
            }
            (_, None) => self.compute(primitive, &args, &here)?,
        };
        let (Some(value), mark) = (value, self.store.mark()) else { return Ok(None) };
        if self.store.unify(&value, result) {
            return Ok(Some(next));
        }
        self.store.undo(mark);
        self.blame(&here, || Cause::Mismatch {
            premise: None,
            expected: vec![result.clone()],
            found: vec![value],
        });
        Ok(None)
    }

    /// `next` begins with a task; if that puts itself off again, it is forced at once.
    fn insist(&self, next: Next) -> Next {
        let Next::Task(pending) = &next else { return next };
        let then = pending.1.clone().after(Work::Settle(self.store.suspensions.len()));
        Next::Task(Rc::new((pending.0.clone(), then)))
    }

    /// A term for each entry of a map or each element of a sequence with its index, last to try first.
    fn entries(&mut self, container: &Term, each: impl Fn(Term, &Term) -> Term) -> Vec<Term> {
        let mut entries: Vec<(Term, &Term)> = match container.view() {
            View::Map(map) => map.iter().map(|(key, value)| (key.clone(), value)).collect(),
            View::Seq(items) => (0..).map(Term::int).zip(items.iter()).collect(),
            _ => Vec::new(),
        };
        match &mut self.generation {
            Some(generation) => generation.order_entries(&mut entries),
            None => entries.reverse(),
        }
        entries.into_iter().map(|(key, value)| each(key, value)).collect()
    }

    /// Decides each unknown of `term` that is free to be a new term like `template`, and gives those.
    fn generalise(&mut self, term: &Term, context: &Term, template: &Term) -> Result<Term, Limit> {
        let grammar = self.store.tables.grammar;
        let Some((head, _)) = template.as_node() else { return Ok(Term::EMPTY) };
        let mut candidates = self.store.unknowns_of(term);
        candidates.retain(|own| !grammar.uses_of(head, self.store.entry(*own).sort).is_empty());
        if !candidates.is_empty() {
            let mut fixed: FxHashSet<Unknown> =
                self.store.unknowns_of(context).into_iter().collect();
            for suspension in self.store.suspensions.iter().filter(|suspension| !suspension.done) {
                if let Work::Apply { args, result, .. } = &suspension.task.work {
                    fixed.extend(
                        args.iter().chain([result]).flat_map(|term| self.store.unknowns_of(term)),
                    );
                }
            }
            candidates.retain(|own| !fixed.contains(own));
        }
        let wildcards = self.store.unknowns_of(template);
        let mut made = Vec::new();
        for candidate in candidates {
            let mut copies = FxHashMap::default();
            for wildcard in &wildcards {
                copies.extend(
                    self.store
                        .fresh(self.store.entry(*wildcard).sort)
                        .as_unknown()
                        .map(|new| (*wildcard, new)),
                );
            }
            let copy = self.store.import(&self.store.resolve(template), &mut copies);
            if self.store.entry(candidate).value.is_none()
                && self.attempt(|search| search.store.unify(&Term::unknown(candidate), &copy))?
            {
                made.push(copy);
            }
        }
        self.tally.novelties += made.len() as u32;
        let made = Term::seq(made);
        let generation = self.generation.take();
        for unknown in self.store.unknowns_of(&made) {
            let value = match grammar.shape(self.store.entry(unknown).sort) {
                Shape::Int => stamp(),
                Shape::Name => Term::name(&*format!("'{:?}", stamp())),
                _ => self.example(self.store.entry(unknown).sort, 0),
            };
            self.store.unify(&Term::unknown(unknown), &value);
        }
        self.generation = generation;
        Ok(self.store.resolve(&made))
    }
}
