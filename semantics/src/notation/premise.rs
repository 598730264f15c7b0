//! Reads the premises and side conditions of a rule.

use super::cursor::Cursor;
use super::fault::{Fault, Parsed};
use super::layout::is_if;
use super::resolve::{Reading, Resolver, better};
use super::statement::{Attempts, sides};
use super::token::{Kind, Token, extent, outer};
use super::tree::{self, Node, Tree};
use crate::language::{
    Comparison, Iteration, Metavariable, Parameter, Premise, PremiseKind, SortId,
};

/// How deeply iterated and optional premises may nest.
const DEEPEST_GROUP: usize = 8;

/// Cuts `tokens` before each outer token for which `starts` holds.
fn cut(tokens: &[Token], mut starts: impl FnMut(usize) -> bool) -> Vec<&[Token]> {
    let mut ends: Vec<usize> = outer(tokens).skip(1).filter(|&at| starts(at)).collect();
    ends.push(tokens.len());
    let mut from = 0;
    let parts = ends.into_iter().map(|end| &tokens[std::mem::replace(&mut from, end)..end]);
    parts.filter(|part| !part.is_empty()).collect()
}

impl Resolver {
    /// Reads premises that are separated by `if`, by new lines or by wide spaces.
    pub fn premises(&mut self, tokens: &[Token], depth: usize) -> Result<Vec<Premise>, Vec<Fault>> {
        let (mut premises, mut faults) = (Vec::new(), Vec::new());
        for mut run in cut(tokens, |at| is_if(tokens, at)) {
            if is_if(run, 0) {
                if run.len() == 1 {
                    faults.push(Fault::new(run[0].place, "expected a condition after this"));
                }
                run = &run[1..];
            }
            match self.run_of_premises(run, depth) {
                Ok(found) => premises.extend(found),
                Err(found) => faults.extend(found),
            }
        }
        if faults.is_empty() { Ok(premises) } else { Err(faults) }
    }

    fn run_of_premises(&mut self, run: &[Token], depth: usize) -> Result<Vec<Premise>, Vec<Fault>> {
        let is_wide = |at: usize| !run[at].starts_line && run[at].gap >= 3;
        let mut indent = run.first().map_or(0, |token| token.column);
        let by_layout = cut(run, |at| {
            let outdents = run[at].starts_line && run[at].column <= indent;
            indent = if outdents { run[at].column } else { indent };
            outdents || is_wide(at)
        });
        let faults = match self.each_premise(&by_layout, depth) {
            Ok(premises) => return Ok(premises),
            Err(faults) => faults,
        };
        // Inside brackets and after `if`, indentation need not show where a premise ends.
        let others = [cut(run, |at| run[at].starts_line || is_wide(at)), cut(run, is_wide)];
        let others = others.into_iter().filter(|parts| parts.len() != by_layout.len());
        others.into_iter().find_map(|parts| self.each_premise(&parts, depth).ok()).ok_or(faults)
    }

    fn each_premise(
        &mut self,
        parts: &[&[Token]],
        depth: usize,
    ) -> Result<Vec<Premise>, Vec<Fault>> {
        let (mut premises, mut faults) = (Vec::new(), Vec::new());
        for part in parts {
            match self.premise(part, depth) {
                Ok(premise) => premises.push(premise),
                Err(fault) => faults.push(fault),
            }
        }
        if faults.is_empty() { Ok(premises) } else { Err(faults) }
    }

    /// Reads one premise from `tokens`, of which there is at least one.
    pub fn premise(&mut self, tokens: &[Token], depth: usize) -> Parsed<Premise> {
        let mut attempts = Attempts::new();
        self.judgments(tokens, &mut attempts, PremiseKind::Holds);
        if let Some(group) = self.group(tokens, depth) {
            attempts.offer(group.map(|it| Reading { it, cost: 0 }), usize::MAX);
        }
        if let Some(condition) = self.condition(tokens) {
            attempts.offer(condition, tokens.len());
        }
        for at in
            outer(tokens).skip(1).filter(|&at| matches!(tokens[at].kind, Kind::Symbol | Kind::Word))
        {
            let comparison = match tokens[at].text.as_str() {
                "=" => Some(Comparison::Equal),
                "≠" => Some(Comparison::Differ),
                "<" => Some(Comparison::Less),
                "≤" => Some(Comparison::AtMost),
                ">" => Some(Comparison::Greater),
                "≥" => Some(Comparison::AtLeast),
                "∈" => Some(Comparison::In),
                "∉" => Some(Comparison::NotIn),
                "is" | "isnot" => None,
                _ => continue,
            };
            let [left, right] = sides(tokens, at);
            match (self.parser().whole(left), self.parser().whole(right), comparison) {
                (Ok(left), _, None) => {
                    attempts.offer(self.membership(&left, right, tokens[at].is("isnot")), at);
                }
                (Ok(left), Ok(right), Some(comparison)) => {
                    attempts.offer(self.compare(comparison, &left, &right), at + 2);
                }
                (Ok(_), Err(fault), _) => attempts.offer(Err(fault), 1),
                (Err(fault), ..) => attempts.offer(Err(fault), 0),
            }
        }
        let kind = attempts.finish(|| self.formless(tokens))?;
        Ok(Premise { kind, place: extent(tokens) })
    }

    /// Reads `(P)*` or `⟨P⟩`, if `tokens` have that shape.
    fn group(&mut self, tokens: &[Token], depth: usize) -> Option<Parsed<PremiseKind>> {
        let mut cursor = Cursor::new(tokens, tokens[0].place);
        let (level, inner) =
            cursor.group("(").map(|inner| (0, inner)).or_else(|| tree::options(&mut cursor))?;
        let mut marks = Vec::new();
        while level == 0
            && marks.len() <= DEEPEST_GROUP
            && let Some(mark) = self.parser().mark(&mut cursor).ok()?
        {
            marks.push(mark);
        }
        if cursor.peek().is_some() || inner.peek().is_none() {
            return None;
        }
        let place = extent(tokens);
        let mut read = || {
            if depth + marks.len() > DEEPEST_GROUP {
                return Err(Fault::new(place, "these premises nest too deeply"));
            }
            let iterations: Vec<Iteration> =
                marks.iter().map(|mark| self.iteration(mark)).collect::<Parsed<_>>()?;
            let around = self.iterations.len();
            self.iterations.extend(iterations.iter().rev().map(|own| *own == Iteration::Maybe));
            let premises = self.premises(inner.rest, depth + 1);
            self.iterations.truncate(around);
            let mut premises = premises.map_err(|mut faults| faults.swap_remove(0))?;
            if level > 0 {
                return Ok(PremiseKind::Optional(level, premises));
            }
            for iteration in iterations {
                premises =
                    vec![Premise { kind: PremiseKind::Iterated(premises, iteration), place }];
            }
            match premises.pop() {
                Some(only) if premises.is_empty() => Ok(only.kind),
                _ => Err(Fault::new(
                    place,
                    "premises in parentheses need `*`, `?` or `^n` after them",
                )),
            }
        };
        Some(read())
    }

    /// Reads `distinct(x*)`, if `tokens` are a call of something.
    fn condition(&mut self, tokens: &[Token]) -> Option<Parsed<Reading<PremiseKind>>> {
        let [name, open, ..] = tokens else { return None };
        if name.kind != Kind::Word || !open.is("(") || open.width != tokens.len() - 1 {
            return None;
        }
        let mut read = || {
            let tree = self.parser().whole(Cursor::new(tokens, name.place))?;
            let primitive = self.primitives.get(name.written).filter(|own| own.result.is_none());
            let (Some(&primitive), Node::Apply(_, args)) = (primitive, &tree.node) else {
                self.infer(&tree)?;
                return Err(Fault::new(
                    tree.place,
                    "this is a term, not a judgment or a condition",
                )
                .help("compare it with something, using `=`"));
            };
            let args: Vec<&Tree> = args.iter().collect();
            let Reading { it: (args, _), cost } =
                self.primitive_arguments(primitive, &args, tree.place)?;
            Ok(Reading { it: PremiseKind::Condition(name.text, args), cost })
        };
        Some(read())
    }

    fn membership(
        &mut self,
        subject: &Tree,
        mut sort: Cursor,
        negated: bool,
    ) -> Parsed<Reading<PremiseKind>> {
        let parameter = self.sorts.parameter(&mut sort)?;
        sort.finish()?;
        self.sort_test(subject, parameter, negated)
    }

    /// Reads `subject is parameter`, or `subject isnot parameter`.
    pub fn sort_test(
        &mut self,
        subject: &Tree,
        parameter: Parameter,
        negated: bool,
    ) -> Parsed<Reading<PremiseKind>> {
        let inferred = self.infer(subject)?;
        let Reading { it: subject, cost } =
            match self.sorts.overlap(inferred.it.sort, parameter.sort) {
                true => inferred,
                false => self.check(subject, parameter.sort)?,
            };
        let sort = Metavariable { name: parameter.spelling, sort: parameter.sort };
        Ok(Reading { it: PremiseKind::Is { subject, sort, negated }, cost })
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        left: &Tree,
        right: &Tree,
    ) -> Parsed<Reading<PremiseKind>> {
        let is_membership = matches!(comparison, Comparison::In | Comparison::NotIn);
        let both = |left: Reading, right: Reading| {
            let mut cost = left.cost;
            let right = right.charge(&mut cost);
            Reading { it: PremiseKind::Compare(comparison, left.it, right), cost }
        };
        if !is_membership && !matches!(comparison, Comparison::Equal | Comparison::Differ) {
            return Ok(both(self.check(left, SortId::INT)?, self.check(right, SortId::INT)?));
        }
        // Either side may say what sort the other has.
        let from_left = self.infer(left).and_then(|left| {
            let sort =
                if is_membership { self.sorts.sequence(left.it.sort, false) } else { left.it.sort };
            Ok(both(left, self.check(right, sort)?))
        });
        let from_right = self.infer(right).and_then(|right| {
            let mut sort = right.it.sort;
            if is_membership && !self.sorts.is_any(sort) {
                let member =
                    self.sorts.entry(sort).map(|entry| entry.0).or(self.sorts.element(sort));
                sort = member.ok_or_else(|| {
                    Fault::new(right.it.place, "this is neither a sequence nor a map")
                })?;
            }
            Ok(both(self.check(left, sort)?, right))
        });
        match (from_left, from_right) {
            (Err(_), Err(fault)) if is_membership => Err(fault),
            (from_left, from_right) => better(from_left, from_right),
        }
    }
}
