//! Binding structure: substitution, equality up to bound names, and plugging contexts.

mod space;
mod substitute;

use smallvec::SmallVec;

use space::Space;
pub use substitute::substitute;
pub(crate) use substitute::substitute_all;

use crate::language::{Constructor, Grammar, Shape, SortId};
use crate::term::{Symbol, Term, Terms, View, deep};

/// An identifier with its name space.
pub type Name = (SortId, Symbol);

type Names = SmallVec<[Name; 2]>;

/// The sort of the parts of a sequence or map of `sort`.
fn part_sort(grammar: &Grammar, sort: SortId) -> SortId {
    match grammar.shape(sort) {
        Shape::Seq { element, .. } => *element,
        Shape::Map { value, .. } => *value,
        _ => SortId::ANY,
    }
}

/// Adds the names that `term`, of `sort`, binds where it stands as a binder.
fn declared(grammar: &Grammar, term: &Term, sort: SortId, names: &mut Names) {
    match term.view() {
        View::Name(name) => names.push((grammar.canonical(sort), name)),
        View::Node(name, args) => {
            let Some(constructor) = grammar.constructor(name) else { return };
            for &index in &constructor.declares {
                deep(|| declared(grammar, &args[index], constructor.parameters[index].sort, names));
            }
        }
        _ => {
            term.any_child(|part| {
                declared(grammar, part, part_sort(grammar, sort), names);
                false
            });
        }
    }
}

/// The names that are bound in the argument at `index`.
fn bound_in(grammar: &Grammar, constructor: &Constructor, args: &[Term], index: usize) -> Names {
    let mut names = Names::new();
    for binder in constructor.binders.iter().filter(|binder| binder.scope.contains(&index)) {
        declared(
            grammar,
            &args[binder.names],
            constructor.parameters[binder.names].sort,
            &mut names,
        );
    }
    names
}

/// Whether the argument at `index` is a name, or a sequence of names, that is bound and not used.
fn is_binding(grammar: &Grammar, constructor: &Constructor, index: usize) -> bool {
    let binds = constructor.declares.contains(&index)
        || constructor.binders.iter().any(|binder| binder.names == index);
    let sort = constructor.parameters[index].sort;
    binds && *grammar.shape(grammar.element(sort).unwrap_or(sort)) == Shape::Name
}

/// Calls `visit` on the free names of `term` until it says true, skipping parts that `concerns` rejects.
fn any_free(
    grammar: &Grammar,
    (term, sort): (&Term, SortId),
    bound: &mut Vec<Name>,
    concerns: &impl Fn(&Term, &[Name]) -> bool,
    visit: &mut impl FnMut(Name) -> bool,
) -> bool {
    if !concerns(term, bound) {
        return false;
    }
    match term.view() {
        View::Name(name) => {
            let name = (grammar.canonical(sort), name);
            !bound.contains(&name) && visit(name)
        }
        View::Node(name, args) => {
            let Some(constructor) = grammar.constructor(name) else { return false };
            (0..args.len()).filter(|index| !is_binding(grammar, constructor, *index)).any(|index| {
                let outer = bound.len();
                bound.extend(bound_in(grammar, constructor, args, index));
                let arg = (&args[index], constructor.parameters[index].sort);
                let found = deep(|| any_free(grammar, arg, bound, concerns, visit));
                bound.truncate(outer);
                found
            })
        }
        _ => {
            let sort = part_sort(grammar, sort);
            term.any_child(|part| any_free(grammar, (part, sort), bound, concerns, visit))
        }
    }
}

/// The free names of `term`, in the order they first occur.
pub fn free_names(grammar: &Grammar, term: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    let concerns = |term: &Term, _: &[Name]| term.may_have_names();
    any_free(grammar, (term, SortId::ANY), &mut Vec::new(), &concerns, &mut |name| {
        if !names.contains(&name) {
            names.push(name);
        }
        false
    });
    names
}

fn is_free(grammar: &Grammar, name: Name, term: &Term) -> bool {
    if let Some(own) = term.as_name() {
        return own == name.1;
    }
    let space = Space::new(grammar, name.0);
    let concerns = |term: &Term, bound: &[Name]| {
        term.may_mention(name.1) && space.may_have_free(term, name.1) && !bound.contains(&name)
    };
    any_free(grammar, (term, SortId::ANY), &mut Vec::new(), &concerns, &mut |free| free == name)
}

/// Whether `part` occurs anywhere in `whole`, bound or free.
pub(crate) fn occurs(part: &Term, whole: &Term) -> bool {
    if part.as_name().is_some_and(|name| !whole.may_mention(name)) {
        return false;
    }
    part == whole || whole.any_child(|child| occurs(part, child))
}

/// `like` if it is not `taken`, and otherwise its stem with the first number from `from` that is not.
pub fn fresh(like: Symbol, from: usize, taken: impl Fn(Symbol) -> bool) -> Symbol {
    let stem = like.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
    let numbered = (from..).map(|number| Symbol::new(&format!("{stem}{number}")));
    std::iter::once(like).chain(numbered).find(|name| !taken(*name)).unwrap_or(like)
}

fn fresh_for(like: Symbol, terms: &[&Term]) -> Symbol {
    fresh(like, 1, |name| terms.iter().any(|term| occurs(&Term::name(name), term)))
}

/// `term` with `new` for the name `old` where its own binders bind it or, if it stands as a binder
/// (`declaring`), where it declares it.
fn rebind(grammar: &Grammar, term: &Term, old: Name, new: Symbol, declaring: bool) -> Term {
    let Some((head, args)) = term.as_node() else {
        if term.as_name() == Some(old.1) {
            return Term::name(new);
        }
        let mut change = |part: &Term| Some(rebind(grammar, part, old, new, true));
        return term.map_children(&|_| true, &mut change).unwrap_or_else(|| term.clone());
    };
    let Some(constructor) = grammar.constructor(head) else { return term.clone() };
    let mut renamed: Terms = args.iter().cloned().collect();
    for (index, arg) in args.iter().enumerate() {
        let binders = || constructor.binders.iter().filter(|binder| binder.names == index);
        let concerned =
            if declaring { constructor.declares.contains(&index) } else { binders().count() > 0 };
        let mut names = Names::new();
        declared(grammar, arg, constructor.parameters[index].sort, &mut names);
        if concerned && names.contains(&old) {
            renamed[index] = deep(|| rebind(grammar, &renamed[index], old, new, true));
            for &scope in binders().flat_map(|binder| &binder.scope) {
                renamed[scope] = substitute(grammar, &Term::name(new), old, &renamed[scope]);
            }
        }
    }
    Term::spanned(head, renamed, term.span())
}

/// `term`, whose own binders have the names `old`, with the names `new`; `None` if one would capture.
fn renamed(grammar: &Grammar, term: &Term, old: &[Name], new: &[Name]) -> Option<Term> {
    let changes = || old.iter().zip(new).filter(|(old, new)| old != new);
    let change =
        |term: Term, (old, new): (&Name, &Name)| rebind(grammar, &term, *old, new.1, false);
    if changes().all(|(_, new)| !occurs(&Term::name(new.1), term)) {
        return Some(changes().fold(term.clone(), change));
    }
    // By way of unused names, so that two binders can exchange theirs.
    let (mut result, mut unused) = (term.clone(), Names::new());
    for (old, _) in changes() {
        let is_taken =
            |name| new.iter().any(|own| own.1 == name) || occurs(&Term::name(name), &result);
        unused.push((old.0, fresh(old.1, 1, is_taken)));
        result = change(result, (old, &unused[unused.len() - 1]));
    }
    result = unused.iter().zip(changes().map(|(_, new)| new)).fold(result, change);
    alpha_equal(grammar, term, &result).then_some(result)
}

/// For two uses of one constructor whose binders have different names: the two with the same names.
/// `None` if they have those already, or cannot be given them.
pub(crate) fn align_binders(grammar: &Grammar, a: &Term, b: &Term) -> Option<(Term, Term)> {
    let own = |term: &Term| {
        let (head, args) = term.as_node()?;
        let constructor = grammar.constructor(head)?;
        let mut names = Names::new();
        for binder in &constructor.binders {
            let sort = constructor.parameters[binder.names].sort;
            declared(grammar, &args[binder.names], sort, &mut names);
        }
        Some(names)
    };
    let (left, right) = (own(a)?, own(b)?);
    if left == right || left.len() != right.len() {
        return None;
    }
    // Unknowns would escape a renaming, so a side that has them keeps its names if the other has none.
    match (a.is_open(), b.is_open()) {
        (true, false) => return Some((a.clone(), renamed(grammar, b, &right, &left)?)),
        (false, true) => return Some((renamed(grammar, a, &left, &right)?, b.clone())),
        _ => {}
    }
    let (mut a, mut b) = (a.clone(), b.clone());
    for (x, y) in left.into_iter().zip(right).filter(|(x, y)| x != y) {
        if !b.is_open() && !occurs(&Term::name(x.1), &b) {
            b = rebind(grammar, &b, y, x.1, false);
        } else if !occurs(&Term::name(y.1), &a) {
            a = rebind(grammar, &a, x, y.1, false);
        } else {
            let new = fresh_for(x.1, &[&a, &b]);
            (a, b) = (rebind(grammar, &a, x, new, false), rebind(grammar, &b, y, new, false));
        }
    }
    Some((a, b))
}

/// Whether two terms differ at most in the names of their bound variables.
#[inline]
pub fn alpha_equal(grammar: &Grammar, a: &Term, b: &Term) -> bool {
    a.identical(b)
        || if a.may_have_names() && b.may_have_names() {
            deep(|| named_equal(grammar, a, b))
        } else {
            a == b
        }
}

fn named_equal(grammar: &Grammar, a: &Term, b: &Term) -> bool {
    let same = |(a, b): (&Term, &Term)| alpha_equal(grammar, a, b);
    match (a.view(), b.view()) {
        (View::Node(c, left), View::Node(d, right)) if c == d && left.len() == right.len() => {
            let aligned = align_binders(grammar, a, b);
            let nodes = aligned.as_ref().and_then(|(a, b)| a.as_node().zip(b.as_node()));
            let (left, right) = nodes.map_or((left, right), |(a, b)| (a.1, b.1));
            left.iter().zip(right).all(same)
        }
        (View::Seq(a), View::Seq(b)) => a.len() == b.len() && a.iter().zip(b.iter()).all(same),
        (View::Map(a), View::Map(b)) => {
            a.len() == b.len()
                && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && same((a.1, b.1)))
        }
        _ => false,
    }
}

/// `context` with `filler` in its hole. A sequence in a hole among elements is spliced in.
pub(crate) fn plug(context: &Term, filler: &Term) -> Term {
    if context.is_hole() {
        return filler.clone();
    }
    if let (Some(items), Some(run)) = (context.as_seq(), filler.as_seq())
        && let Some(index) = items.iter().position(Term::has_hole)
        && items.get(index).is_some_and(Term::is_hole)
    {
        let parts = [items.slice(0..index), run.term().clone(), items.slice(index + 1..usize::MAX)];
        return concatenate(&parts).unwrap_or(Term::EMPTY);
    }
    context
        .map_children(&Term::has_hole, &mut |part| Some(plug(part, filler)))
        .unwrap_or_else(|| context.clone())
}

/// The elements of all of `sequences`; `None` if one is not a sequence.
pub(crate) fn concatenate<'a>(sequences: impl IntoIterator<Item = &'a Term>) -> Option<Term> {
    sequences
        .into_iter()
        .try_fold(Term::EMPTY, |all, next| Some(all.as_seq()?.concat(next.as_seq()?)))
}
