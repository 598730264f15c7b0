//! The unknowns of one search: their values, the goals that wait on them, and undoing.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::Task;
use super::tables::Tables;
use crate::language::SortId;
use crate::term::{Term, Terms, Unknown, View, deep};

/// What a goal and an inference cost, counted in visits to the parts of a term.
const PARTS_PER_GOAL: u64 = 8;
const PARTS_PER_INFERENCE: u64 = 80;

pub(super) struct Entry {
    pub value: Option<Term>,
    pub sort: SortId,
    /// The index in `Store::watches` of the last goal to wait on it, plus one.
    watchers: u32,
}

pub(super) enum Undo {
    Bind(Unknown),
    Narrow(Unknown, SortId),
    Watch(Unknown),
    Wake(usize),
    Slot(usize),
}

/// A goal that was put off.
pub(super) struct Suspension {
    pub task: Rc<Task>,
    pub done: bool,
}

/// A moment to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub trail: usize,
    pub unknowns: usize,
    pub suspensions: usize,
    pub slots: usize,
}

pub(super) struct Store<'s> {
    pub tables: &'s Tables<'s>,
    pub unknowns: Vec<Entry>,
    pub trail: Vec<Undo>,
    pub suspensions: Vec<Suspension>,
    /// A suspension and the watch before it on the same unknown.
    watches: Vec<(usize, u32)>,
    /// Goals to run before anything else goes on.
    pub woken: Vec<Rc<Task>>,
    /// The slots of every live clause.
    pub slots: Vec<Option<Term>>,
    /// Slots below this one are older than some choice, so setting them must be undone.
    pub protected: usize,
    visits: Cell<u64>,
    /// The cost of all goals before the current one.
    work_done: Cell<u64>,
    /// The most parts that one walk over a term may visit.
    pub most_visits: u64,
    /// Whether a walk was cut short, so that the search must end with a limit.
    pub overflowed: Cell<bool>,
}

impl<'s> Store<'s> {
    pub fn new(tables: &'s Tables<'s>) -> Store<'s> {
        Store {
            tables,
            unknowns: Vec::new(),
            trail: Vec::new(),
            suspensions: Vec::new(),
            watches: Vec::new(),
            woken: Vec::new(),
            slots: Vec::with_capacity(1024),
            protected: 0,
            visits: Cell::new(0),
            work_done: Cell::new(0),
            most_visits: u64::MAX,
            overflowed: Cell::new(false),
        }
    }

    pub fn fresh(&mut self, sort: SortId) -> Term {
        self.unknowns.push(Entry { value: None, sort, watchers: 0 });
        Term::unknown(Unknown(self.unknowns.len() as u32 - 1))
    }

    #[inline]
    pub fn entry(&self, unknown: Unknown) -> &Entry {
        &self.unknowns[unknown.0 as usize]
    }

    /// Whether a goal has waited on `unknown`.
    pub fn is_watched(&self, unknown: Unknown) -> bool {
        self.entry(unknown).watchers > 0
    }

    pub fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.len(),
            unknowns: self.unknowns.len(),
            suspensions: self.suspensions.len(),
            slots: self.slots.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Bind(unknown) => self.unknowns[unknown.0 as usize].value = None,
                Undo::Narrow(unknown, sort) => self.unknowns[unknown.0 as usize].sort = sort,
                Undo::Watch(unknown) => {
                    let earlier = self.watches.pop().map_or(0, |(_, earlier)| earlier);
                    self.unknowns[unknown.0 as usize].watchers = earlier;
                }
                Undo::Wake(index) => self.suspensions[index].done = false,
                Undo::Slot(index) => drop(self.slots.get_mut(index).map(Option::take)),
            }
        }
        self.unknowns.truncate(mark.unknowns);
        self.suspensions.truncate(mark.suspensions);
        self.slots.truncate(mark.slots);
        self.woken.clear();
    }

    /// An unknown older than `mark` that has been bound or narrowed since.
    pub fn guessed(&self, mark: Mark) -> Option<Unknown> {
        self.trail[mark.trail..].iter().find_map(|undo| match *undo {
            // Learning the sort of an unknown that had none is no guess.
            Undo::Narrow(_, SortId::ANY) => None,
            Undo::Bind(unknown) | Undo::Narrow(unknown, _)
                if (unknown.0 as usize) < mark.unknowns =>
            {
                Some(unknown)
            }
            _ => None,
        })
    }

    #[inline]
    pub fn set_slot(&mut self, index: usize, value: Term) {
        self.slots[index] = Some(value);
        if index < self.protected {
            self.trail.push(Undo::Slot(index));
        }
    }

    /// Gives `unknown` its value, unchecked, and wakes what waits on it.
    pub fn assign(&mut self, unknown: Unknown, value: Term) {
        let entry = &mut self.unknowns[unknown.0 as usize];
        entry.value = Some(value);
        let mut watch = entry.watchers;
        self.trail.push(Undo::Bind(unknown));
        while watch > 0 {
            let (suspension, earlier) = self.watches[watch as usize - 1];
            if let Some(task) = self.wake(suspension) {
                self.woken.push(task);
            }
            watch = earlier;
        }
    }

    /// Takes a goal that was put off, unless it has been taken already.
    pub fn wake(&mut self, index: usize) -> Option<Rc<Task>> {
        let suspension = &mut self.suspensions[index];
        if std::mem::replace(&mut suspension.done, true) {
            return None;
        }
        self.trail.push(Undo::Wake(index));
        Some(suspension.task.clone())
    }

    /// Puts `task` off until one of `unknowns` has a value.
    pub fn suspend(&mut self, task: Rc<Task>, unknowns: impl IntoIterator<Item = Unknown>) {
        self.suspensions.push(Suspension { task, done: false });
        for unknown in unknowns {
            let entry = &mut self.unknowns[unknown.0 as usize];
            self.watches.push((self.suspensions.len() - 1, entry.watchers));
            entry.watchers = self.watches.len() as u32;
            self.trail.push(Undo::Watch(unknown));
        }
    }

    /// `term`, or the value of the unknown that it is.
    #[inline]
    pub fn follow<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Some(unknown) = term.as_unknown()
            && let Some(value) = &self.entry(unknown).value
        {
            term = value;
        }
        term
    }

    /// Like [`Store::follow`], and a sequence has the known runs in it spliced in. A sequence that is
    /// one unknown run is that unknown.
    #[inline]
    pub fn spine(&self, term: &Term) -> Term {
        let term = self.follow(term);
        if term.is_open() && term.as_seq().is_some() {
            let mut items = Terms::new();
            self.spread(term, &mut items);
            return run_or_seq(items);
        }
        term.clone()
    }

    fn spread(&self, term: &Term, items: &mut Terms) {
        let term = self.follow(term);
        let Some(seq) = term.as_seq() else {
            return items.push(term.as_unknown().map_or_else(|| term.clone(), Term::splice));
        };
        self.work_done.set(self.work_done.get() + seq.len() as u64);
        for item in seq.iter() {
            match item.as_splice() {
                Some(run) => deep(|| self.spread(&Term::unknown(run), items)),
                None => items.push(self.follow(item).clone()),
            }
        }
    }

    /// The unknown that keeps the outermost form of `term`, or its length, from being known.
    pub fn open_spine(&self, term: &Term) -> Option<Unknown> {
        let term = self.follow(term);
        if !term.is_open() {
            return None;
        }
        let run = |item: &Term| deep(|| self.open_spine(&Term::unknown(item.as_splice()?)));
        term.as_unknown().or_else(|| term.as_seq()?.iter().find_map(run))
    }

    /// Counts a part of the current walk; true if there have been too many.
    #[inline]
    pub fn exhausted(&self) -> bool {
        self.visits.set(self.visits.get() + 1);
        if self.visits.get() > self.most_visits {
            self.overflowed.set(true);
        }
        self.overflowed.get()
    }

    #[inline]
    pub fn start_walk(&self) {
        self.work_done.set(self.work_done.get() + self.visits.take() + PARTS_PER_GOAL);
    }

    /// How many inferences take about as long as the goals so far. A search whose terms keep growing
    /// makes few inferences, and would be slow to reach its limit by those alone.
    #[inline]
    pub fn work_done(&self) -> u64 {
        self.work_done.get() / PARTS_PER_INFERENCE
    }

    /// Calls `visit` on the unknowns of `term`, from the left, until it says true.
    pub fn any_unknown(&self, term: &Term, visit: &mut impl FnMut(Unknown) -> bool) -> bool {
        if !term.is_open() || self.exhausted() {
            return false;
        }
        match term.view() {
            View::Unknown(unknown) | View::Splice(unknown) => match &self.entry(unknown).value {
                Some(value) => deep(|| self.any_unknown(value, visit)),
                None => visit(unknown),
            },
            View::Map(map) => {
                deep(|| map.any_open_value(&mut |value| self.any_unknown(value, visit)))
            }
            _ => term.any_child(|child| self.any_unknown(child, visit)),
        }
    }

    pub fn first_unknown(&self, term: &Term) -> Option<Unknown> {
        let mut first = None;
        self.any_unknown(term, &mut |unknown| first.replace(unknown).is_none());
        first
    }

    /// The unknowns of `term`, each once, from the left.
    pub fn unknowns_of(&self, term: &Term) -> Vec<Unknown> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        self.any_unknown(term, &mut |unknown| {
            all.extend(seen.insert(unknown).then_some(unknown));
            false
        });
        all
    }

    /// `term` with the values of its unknowns put in.
    #[inline]
    pub fn resolve(&self, term: &Term) -> Term {
        if !term.is_open() {
            return term.clone();
        }
        self.resolve_sharing(term, &mut None)
    }

    /// The same; with `shared`, a part that was resolved before is not resolved again.
    pub fn resolve_sharing(&self, term: &Term, shared: &mut Option<Resolved>) -> Term {
        let term = self.follow(term);
        let Some(address) = term.address().filter(|_| term.is_open() && !self.exhausted()) else {
            return term.clone();
        };
        if let Some((_, known)) = shared.as_ref().and_then(|shared| shared.get(&address)) {
            return known.clone();
        }
        let spine = self.spine(term);
        let mut inner = |child: &Term| Some(self.resolve_sharing(child, shared));
        let resolved = spine.map_children(&Term::is_open, &mut inner).unwrap_or(spine);
        if let Some(shared) = shared {
            shared.insert(address, (term.clone(), resolved.clone()));
        }
        resolved
    }

    /// A term from outside, with an unknown of this search for each of its own.
    pub fn import(&mut self, term: &Term, imported: &mut FxHashMap<Unknown, Unknown>) -> Term {
        let mut own = |foreign: Unknown| {
            let new = Unknown(self.unknowns.len() as u32);
            *imported
                .entry(foreign)
                .or_insert_with(|| self.fresh(SortId::ANY).as_unknown().unwrap_or(new))
        };
        match term.view() {
            View::Unknown(foreign) => Term::unknown(own(foreign)),
            View::Splice(foreign) => Term::splice(own(foreign)),
            _ => (term
                .map_children(&Term::is_open, &mut |child| Some(self.import(child, imported))))
            .unwrap_or_else(|| term.clone()),
        }
    }
}

/// By address: a term, kept alive so that the address stays its own, and what it resolved to.
pub(super) type Resolved = FxHashMap<usize, (Term, Term)>;

/// The sequence of `items`, or the unknown if they are one unknown run.
pub(super) fn run_or_seq(items: Terms) -> Term {
    match items[..] {
        [ref only] if only.as_splice().is_some() => {
            only.as_splice().map_or(Term::EMPTY, Term::unknown)
        }
        _ => Term::seq(items),
    }
}
