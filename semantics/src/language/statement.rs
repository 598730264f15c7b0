//! What stands beside a language's rules: its theorem, the generator's hints, and its errata.

use std::sync::Arc;

use super::{Expr, JudgmentId, Place, Premise, Rule, SortId};

/// The soundness statement: which judgment plays which part.
#[derive(Clone, Debug, Default)]
pub struct Soundness {
    /// Program in; type out.
    pub program: Option<JudgmentId>,
    /// Program in; the state's parts out.
    pub start: Option<JudgmentId>,
    /// The state's parts in and out.
    pub step: Option<JudgmentId>,
    /// The state's parts in; a result out.
    pub evaluate: Option<JudgmentId>,
    /// The state's parts, or the outputs of `evaluate`, in; an outcome out.
    pub finished: Option<JudgmentId>,
    /// The state's parts and the type in; with `store_typing`, the last one in and the next out.
    pub state: Option<JudgmentId>,
    /// The first store typing: an expression without metavariables or calls.
    pub store_typing: Option<Expr>,
    /// The outputs of `evaluate` and the type in.
    pub result: Option<JudgmentId>,
    /// What the generator runs backwards, if not `program`.
    pub generate: Option<JudgmentId>,
    /// An outcome in; what two dynamics must agree on, out.
    pub observe: Option<JudgmentId>,
    /// Whether no state has two different next states.
    pub deterministic: bool,
    /// The sorts of names whose renaming commutes with stepping.
    pub equivariant: Vec<SortId>,
    /// Further properties: each judgment must hold of every well-typed program.
    pub properties: Vec<(String, JudgmentId)>,
}

/// How often the generator picks a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight {
    /// While there is budget.
    pub open: u32,
    /// Once it is spent.
    pub closing: Option<u32>,
}

/// One entry of a guide.
#[derive(Clone, Debug)]
pub enum GuideStep {
    /// The rule's own premise with this index, counted from 0.
    Own(usize),
    /// A premise that only the generator sees.
    Extra(Premise),
}

/// The generator's hints. Of two about one thing the later holds; one about a rule that is gone is
/// ignored.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// The least and the greatest budget.
    pub size: Option<(u32, u32)>,
    /// Weights, by rule.
    pub weights: Vec<(String, Weight)>,
    /// What unknowns are filled with, by sort.
    pub pools: Vec<(SortId, Vec<Expr>)>,
    /// The least and greatest length of sequences, by the sort of their elements.
    pub lengths: Vec<(SortId, u32, u32)>,
    /// Guides, by rule.
    pub guides: Vec<(String, Vec<GuideStep>)>,
}

/// An erratum, or a variant of the rules.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    /// What `--as-printed` calls it.
    pub id: String,
    /// The language that declares it.
    pub language: String,
    /// Whether it is a mistake of the source.
    pub erratum: bool,
    /// The text at fault.
    pub source: String,
    /// What is wrong.
    pub summary: String,
    /// The property that fails.
    pub breaks: Option<String>,
    /// The words of the command that finds it.
    pub found_by: Vec<String>,
    /// A program that shows it.
    pub witness: Option<String>,
    /// Where the authors have since repaired it.
    pub fixed: Option<String>,
    /// The rules that it removes.
    pub drops: Vec<String>,
    /// The rules that it adds or replaces.
    pub rules: Vec<Arc<Rule>>,
    /// Where it is declared.
    pub place: Place,
}

impl Patch {
    /// Whether it changes any rule. One that does not is a misprint that can only be described.
    pub fn can_run(&self) -> bool {
        !self.drops.is_empty() || !self.rules.is_empty()
    }
}
