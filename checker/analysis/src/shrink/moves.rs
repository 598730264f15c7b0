//! The ways to make a program smaller at one of its sites.

use std::collections::BTreeSet;
use std::ops::Range;

use ponens_semantics::binding;
use ponens_semantics::language::{Grammar, SortId};
use ponens_semantics::term::{Term, View};

use super::Stock;
use super::sites::{Edit, Site, Sites, child_sort};

/// What a move sees.
pub(super) struct Scene<'a> {
    pub grammar: &'a Grammar,
    pub stock: &'a Stock,
    pub sites: &'a Sites,
}

/// One way to shrink: the whole programs that it offers at a site.
pub(super) struct Move {
    pub offers: fn(&Scene<'_>, usize) -> Vec<Term>,
    pub costly: bool,
}

pub(super) const MOVES: &[Move] = &[
    Move { offers: cut_coarsely, costly: false },
    Move { offers: hoist, costly: false },
    Move { offers: cut_finely, costly: true },
    Move { offers: replace, costly: false },
    Move { offers: lower, costly: false },
    Move { offers: inline, costly: false },
    Move { offers: renumber, costly: false },
    Move { offers: everywhere, costly: true },
    Move { offers: replace_window, costly: true },
    Move { offers: remove_pair, costly: true },
    Move { offers: replace_pair, costly: true },
];

/// Moves that try every pair of sites are kept for programs with at most this many.
const FEW_SITES: usize = 300;

impl Scene<'_> {
    fn stock(&self, sort: SortId) -> &[Term] {
        self.stock.of(self.grammar, sort)
    }

    /// The elements of the sequence at `at`, with the stock of their sort.
    fn sequence(&self, at: usize) -> Option<(Vec<Term>, &[Term])> {
        let site = &self.sites[at];
        site.term.as_seq().filter(|seq| !seq.is_empty())?;
        Some((
            site.term.children().cloned().collect::<Vec<_>>(),
            self.stock(self.sites[at + 1].sort),
        ))
    }

    /// The program with `window` of the sequence at `at` replaced by `new`.
    fn splice(&self, at: usize, items: &[Term], window: Range<usize>, new: &[Term]) -> Term {
        let parts = items[..window.start].iter().chain(new).chain(&items[window.end..]);
        self.sites.replace(at, Term::seq(parts.cloned()))
    }

    /// Whether what stands at `part` may stand at `whole`.
    fn fits(&self, part: &Site, whole: &Site) -> bool {
        self.grammar.canonical(part.sort) == self.grammar.canonical(whole.sort)
            || (part.term.as_node().is_some()
                && whole.sort != SortId::ANY
                && self.grammar.contains(whole.sort, &part.term))
    }

    /// The nearest parts of the site at `at` that may stand in its place, smallest first.
    fn parts_that_fit(&self, at: usize, most: usize) -> Vec<Term> {
        let fitting = |part: &usize| self.fits(&self.sites[*part], &self.sites[at]);
        let mut parts: Vec<usize> = (at + 1..self.sites[at].end).filter(fitting).collect();
        parts.sort_by_key(|part| self.sites[*part].depth);
        parts.truncate(most);
        parts.sort_by_key(|part| self.sites[*part].end - part);
        parts.into_iter().map(|part| self.sites[part].term.clone()).collect()
    }

    fn is_element(&self, site: &Site) -> bool {
        site.parent.is_some_and(|(parent, _)| self.sites[parent].term.as_seq().is_some())
    }
}

/// Empties a sequence, or ends it early with a constant such as `unreachable`, or drops a large run.
fn cut_coarsely(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let Some((items, stock)) = scene.sequence(at) else { return Vec::new() };
    let len = items.len();
    let constants = stock.iter().filter(|term| term.address().is_none()).take(8);
    let mut offers = vec![scene.splice(at, &items, 0..len, &[])];
    for constant in constants.map(std::slice::from_ref) {
        let starts = [0, len / 2, len - len / 4].into_iter().filter(|start| *start < len);
        offers.extend(starts.map(|start| scene.splice(at, &items, start..len, constant)));
    }
    let mut width = len / 2;
    while width > 0 {
        let windows = (0..len).step_by(width).map(|start| start..len.min(start + width));
        offers.extend(windows.rev().map(|window| scene.splice(at, &items, window, &[])));
        width /= 2;
    }
    offers
}

/// Drops any short run of a sequence, or any of its beginnings and ends.
fn cut_finely(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let Some((items, _)) = scene.sequence(at) else { return Vec::new() };
    let len = items.len();
    let windows = (1..len).rev().flat_map(|width| (0..=len - width).map(move |at| at..at + width));
    windows
        .filter(|window| window.len() <= 8 || window.start == 0 || window.end == len)
        .map(|window| scene.splice(at, &items, window, &[]))
        .collect()
}

/// Puts a part in the place of the whole, or the elements of a nested sequence in that of their holder.
fn hoist(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let site = &scene.sites[at];
    let parts = scene.parts_that_fit(at, if at == 0 { 200 } else { 24 });
    let mut offers: Vec<Term> = parts.into_iter().map(|new| scene.sites.replace(at, new)).collect();
    if let Some((parent, index)) = site.parent
        && let Some((items, _)) = scene.sequence(parent)
    {
        let nested = (scene.sites.below(at).iter())
            .filter(|part| part.term.as_seq().is_some() && scene.fits(part, &scene.sites[parent]));
        for part in nested.take(8) {
            // Numbers that count the holders around them, as labels do, may now be one too large.
            let inner = Sites::new(scene.grammar, &part.term, part.sort);
            let positive = |site: &Site| site.term.as_int().filter(|n| (1..16).contains(n));
            let sorts: BTreeSet<SortId> = inner
                .iter()
                .filter(|site| positive(site).is_some())
                .map(|site| site.sort)
                .collect();
            let lowered = sorts.into_iter().take(4).map(|sort| {
                inner.rewrite(&|_, site| match positive(site) {
                    Some(n) if site.sort == sort => Edit::Replace(Term::int(n - 1)),
                    _ => Edit::Keep,
                })
            });
            for new in std::iter::once(part.term.clone()).chain(lowered) {
                let inner: Vec<Term> = new.children().cloned().collect();
                offers.push(scene.splice(parent, &items, index..index + 1, &inner));
            }
        }
    }
    offers
}

/// Puts a small term in the place of a constructor: one from the stock, or from the program itself,
/// whose variables may be in scope.
fn replace(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let site = &scene.sites[at];
    if site.term.as_node().is_none() {
        return Vec::new();
    }
    let mut seen = BTreeSet::new();
    let present = (scene.sites.iter().enumerate())
        .filter(|(index, other)| other.end - index <= 4 && scene.fits(other, site))
        .map(|(_, other)| &other.term)
        .filter(|term| seen.insert(*term))
        .take(10);
    let small = scene.stock(site.sort).iter().chain(present);
    small.map(|new| scene.sites.replace(at, new.clone())).collect()
}

/// Makes a number or a string smaller, or takes an entry out of a map.
fn lower(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let smaller = match scene.sites[at].term.view() {
        View::Int(value) => [0, 1, 2, value / 2, value - value.signum()].map(Term::int).to_vec(),
        View::Big(_) => [0, 1, i64::MAX].map(Term::int).to_vec(),
        View::Float(_) => vec![Term::float(0.0)],
        View::Text(text) => vec![Term::text(""), Term::text(&text[..text.len() / 2])],
        View::Map(map) => map.iter().map(|(key, _)| map.remove(key)).collect(),
        _ => Vec::new(),
    };
    smaller.into_iter().map(|new| scene.sites.replace(at, new)).collect()
}

/// Removes a binder, putting a term from beside it or a small one for its variable.
fn inline(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let site = &scene.sites[at];
    let mut offers = Vec::new();
    // A binder's argument is beside it, as in `let`, or beside its parent, as in a redex.
    for holder in std::iter::once(at).chain(scene.sites.children(at)) {
        let Some((name, args)) = scene.sites[holder].term.as_node() else { continue };
        for binder in scene.grammar.constructor(name).iter().flat_map(|declared| &declared.binders)
        {
            let Some(variable) = args[binder.names].as_name() else { continue };
            let space = scene.grammar.canonical(child_sort(
                scene.grammar,
                &scene.sites[holder].term,
                site.sort,
                binder.names,
            ));
            let beside = (scene.sites.children(at).map(|child| &scene.sites[child]))
                .filter(|child| scene.fits(child, site))
                .map(|child| &child.term);
            for value in beside.chain(scene.stock(site.sort).iter().take(6)) {
                for body in binder.scope.iter().map(|index| &args[*index]) {
                    if body.may_mention(variable) && scene.grammar.contains(site.sort, body) {
                        let new =
                            binding::substitute(scene.grammar, value, (space, variable), body);
                        offers.push(scene.sites.replace(at, new));
                    }
                }
            }
        }
    }
    offers
}

/// Removes an element that others refer to by position, and lowers the references past it. Which
/// numbers those are is a guess: all of one sort, or all in one argument of one constructor.
fn renumber(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let site = &scene.sites[at];
    let Some((_, index)) = site.parent.filter(|_| scene.is_element(site)) else {
        return Vec::new();
    };
    // What is referred to by position is a declaration, which stands near the root.
    if site.depth > 6 && scene.sites.len() > FEW_SITES {
        return Vec::new();
    }
    let outside = || scene.sites[..at].iter().chain(&scene.sites[site.end..]);
    let mut offers = Vec::new();
    // Imports or parameters may be numbered first.
    for gone in index..index + 4 {
        let later = |other: &Site| other.term.as_index().is_some_and(|n| n > gone && n < gone + 64);
        let sorts: BTreeSet<_> = outside().filter(|s| later(s)).map(|s| (s.sort, None)).collect();
        let roles: BTreeSet<_> = outside().filter(|s| later(s)).map(|s| (s.sort, s.role)).collect();
        let guesses =
            sorts.iter().chain(roles.iter().filter(|_| gone == index && sorts.len() <= 2));
        for (sort, role) in guesses {
            let meant =
                |other: &Site| other.sort == *sort && (role.is_none() || other.role == *role);
            offers.push(scene.sites.rewrite(&|index, other| match other.term.as_int() {
                _ if index == at => Edit::Remove,
                Some(n) if later(other) && meant(other) => Edit::Replace(Term::int(n - 1)),
                _ => Edit::Keep,
            }));
        }
    }
    offers
}

/// Changes every copy of a term at once, as a type that is written in several places needs.
fn everywhere(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let site = &scene.sites[at];
    let same = |other: &Site| other.term == site.term && scene.fits(other, site);
    if scene.sites[..at].iter().any(same) || !scene.sites[site.end..].iter().any(same) {
        return Vec::new();
    }
    let all = |edit: &dyn Fn() -> Edit| {
        scene.sites.rewrite(&|_, other| if same(other) { edit() } else { Edit::Keep })
    };
    let mut news = scene.parts_that_fit(at, 6);
    news.extend(scene.stock(site.sort).iter().take(6).cloned());
    news.extend(site.term.as_int().map(|_| Term::int(0)));
    if let Some((items, _)) = scene.sequence(at) {
        news.push(Term::EMPTY);
        let without = |index| Term::seq(items[..index].iter().chain(&items[index + 1..]).cloned());
        news.extend((0..items.len()).map(without));
    }
    let replaced = news.iter().map(|new| all(&|| Edit::Replace(new.clone())));
    std::iter::once(all(&|| Edit::Remove)).chain(replaced).collect()
}

/// Puts one small element in the place of a run.
fn replace_window(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let Some((items, stock)) = scene.sequence(at) else { return Vec::new() };
    let len = items.len();
    let windows = (2..=len).rev().flat_map(|width| (0..=len - width).map(move |at| at..at + width));
    let mut offers = Vec::new();
    for window in windows.filter(|window| window.len() <= 4 || window.end == len).take(60) {
        let each = stock.iter().take(16).map(std::slice::from_ref);
        offers.extend(each.map(|new| scene.splice(at, &items, window.clone(), new)));
    }
    offers
}

/// Replaces two arguments of a constructor at once, which lets the type that they share change.
fn replace_pair(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    let Some((name, args)) = scene.sites[at].term.as_node() else { return Vec::new() };
    let large = |(_, child): &(usize, usize)| scene.sites.below(*child).len() > 1;
    let children: Vec<_> = scene.sites.children(at).enumerate().filter(large).collect();
    let [.., (first, a), (second, b)] = children[..] else { return Vec::new() };
    let mut offers = Vec::new();
    for new_a in scene.stock(scene.sites[a].sort).iter().filter(|_| scene.sites.len() <= 60) {
        for new_b in scene.stock(scene.sites[b].sort) {
            let mut args = args.to_vec();
            (args[first], args[second]) = (new_a.clone(), new_b.clone());
            offers.push(scene.sites.replace(at, Term::node(name, args)));
        }
    }
    offers
}

/// Removes two elements from anywhere, such as a parameter and its argument.
fn remove_pair(scene: &Scene<'_>, at: usize) -> Vec<Term> {
    if scene.sites.len() > FEW_SITES || !scene.is_element(&scene.sites[at]) {
        return Vec::new();
    }
    let without = |other: usize| {
        let edit = |index, _: &Site| [at, other].contains(&index).then_some(Edit::Remove);
        scene.sites.rewrite(&|index, site| edit(index, site).unwrap_or(Edit::Keep))
    };
    let later = scene.sites[at].end..scene.sites.len();
    later.filter(|other| scene.is_element(&scene.sites[*other])).map(without).collect()
}
