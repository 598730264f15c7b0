//! Splits a derivation into trees that each fit a page. A subtree that is cut off leaves its name.

use ponens_semantics::print::Class;

use super::document::Proof;
use super::formula::{Formula, Line, width};

/// The room for a tree, in characters and lines.
const WIDTH: usize = 106;
const HEIGHT: usize = 30;
/// The room between two premises, and that of a part's name.
const GAP: usize = 3;
const NAME: usize = 5;

/// A tree that fits. It is at most [`HEIGHT`] deep.
pub(super) enum Figure {
    Inference {
        rule: String,
        conclusion: Vec<Line>,
        premises: Vec<Figure>,
    },
    /// Side conditions and the names of parts, in rows.
    Rows(Vec<Vec<Line>>),
}

/// A tree, with its name unless it is a root.
pub(super) struct Part {
    pub name: Option<Line>,
    pub figure: Figure,
}

/// How a node is to be set.
#[derive(Clone, Copy, Default)]
struct Fit {
    width: usize,
    height: usize,
    /// Whether it is a part of its own.
    cut: bool,
    /// Whether its premises are too many to stand side by side.
    stacked: bool,
}

/// The parts of `proof`, each before those that it names.
pub(super) fn split(proof: &Proof) -> Vec<Part> {
    let fits = measure(proof);
    let mut parts = Vec::new();
    let mut named = 0;
    for root in &proof.roots {
        let mut waiting = std::collections::VecDeque::from([(*root, None)]);
        while let Some((node, name)) = waiting.pop_front() {
            let figure = figure(proof, &fits, node, &mut |node| {
                named += 1;
                let name = Formula::of(Class::Abbreviation, format!("𝒟_{named}")).lines(WIDTH);
                waiting.push_back((node, name.first().cloned()));
                name
            });
            parts.push(Part { name, figure });
        }
    }
    parts
}

fn label_width(proof: &Proof, node: usize) -> usize {
    proof.nodes[node].rule.as_ref().map_or(0, |rule| rule.chars().count().min(WIDTH / 3) + 1)
}

fn conclusion(proof: &Proof, node: usize) -> Vec<Line> {
    proof.nodes[node].conclusion.lines(WIDTH - 6 - label_width(proof, node))
}

fn measure(proof: &Proof) -> Vec<Fit> {
    let mut fits = vec![Fit::default(); proof.nodes.len()];
    for (index, node) in proof.nodes.iter().enumerate().rev() {
        let (lines, label) = (conclusion(proof, index), label_width(proof, index));
        let room = HEIGHT.saturating_sub(lines.len());
        let mut whole: Vec<usize> = node.premises.clone();
        whole.retain(|premise| proof.nodes[*premise].rule.is_some());
        for premise in &whole {
            fits[*premise].cut = fits[*premise].height > room;
        }
        let across = |fit: &Fit| if fit.cut { NAME } else { fit.width };
        let mut above: usize = node.premises.iter().map(|at| across(&fits[*at]) + GAP).sum();
        whole.sort_by_key(|premise| fits[*premise].width);
        while above + label > WIDTH + GAP
            && let Some(widest) = whole.pop()
        {
            above = above - across(&fits[widest]) + NAME;
            fits[widest].cut = true;
        }
        let stacked = above + label > WIDTH + GAP;
        let heights =
            node.premises.iter().map(|at| if fits[*at].cut { 1 } else { fits[*at].height });
        let over = if stacked { heights.sum() } else { heights.max().unwrap_or(0) };
        let width = (above.saturating_sub(GAP).max(width(&lines)) + label).min(WIDTH);
        fits[index] = Fit { width, height: over + lines.len(), cut: false, stacked };
    }
    fits
}

fn figure(
    proof: &Proof,
    fits: &[Fit],
    index: usize,
    name: &mut dyn FnMut(usize) -> Vec<Line>,
) -> Figure {
    let node = &proof.nodes[index];
    let Some(rule) = node.rule.clone() else { return rows([conclusion(proof, index)], WIDTH) };
    let premises = if fits[index].stacked {
        let item = |at: &usize| if fits[*at].cut { name(*at) } else { conclusion(proof, *at) };
        vec![rows(node.premises.iter().map(item), WIDTH - label_width(proof, index))]
    } else {
        let premise = |at: &usize| match fits[*at].cut {
            true => rows([name(*at)], WIDTH),
            false => figure(proof, fits, *at, name),
        };
        node.premises.iter().map(premise).collect()
    };
    Figure::Inference { rule, conclusion: conclusion(proof, index), premises }
}

/// Sets items side by side, in as many rows of `room` characters as they need.
pub(super) fn rows(items: impl IntoIterator<Item = Vec<Line>>, room: usize) -> Figure {
    let mut rows: Vec<Vec<Line>> = Vec::new();
    let mut used = room;
    for lines in items {
        let needed = if lines.len() > 1 { room } else { width(&lines) + GAP };
        match rows.last_mut() {
            Some(row) if used + needed <= room => row.extend(lines),
            _ => {
                rows.extend(lines.into_iter().map(|line| vec![line]));
                used = 0;
            }
        }
        used += needed;
    }
    Figure::Rows(rows)
}
