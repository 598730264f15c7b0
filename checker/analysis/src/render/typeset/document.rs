//! What is typeset: derivations, traces and rule sheets as plain data. Pages in a browser get the
//! same data as JSON, in the shapes of the explorer's `types.d.ts`.

use std::collections::HashSet;

use serde::Serialize;

use super::formula::Formula;

/// A range of bytes in the program.
pub(super) type Place = Option<(u32, u32)>;

/// A derivation, or several.
#[derive(Default, Serialize)]
pub struct Proof {
    /// Each stands before its premises.
    pub(super) nodes: Vec<ProofNode>,
    pub(super) roots: Vec<usize>,
    /// The short names in it, and what they stand for.
    pub(super) legend: Vec<(Formula, Formula)>,
}

/// A use of a rule or, without one, a side condition.
#[derive(Default, Serialize)]
pub(super) struct ProofNode {
    pub(super) rule: Option<String>,
    pub(super) conclusion: Formula,
    pub(super) premises: Vec<usize>,
    pub(super) span: Place,
}

/// Some consecutive states of a run, and how the whole run ends.
#[derive(Default, Serialize)]
pub struct Trace {
    /// The number of steps before the first of `states`.
    pub(super) from: u64,
    pub(super) steps: u64,
    pub(super) states: Vec<State>,
    /// `value`, `stuck` and so on.
    pub(super) outcome: String,
    /// The outcome in full.
    pub(super) ending: String,
    /// The step judgment's arrow. Without one, the states are the judgments of an evaluation, each
    /// with the rule that concludes it.
    pub(super) arrow: Option<Formula>,
    /// Whether steps between the states are left out.
    pub(super) sparse: bool,
    pub(super) legend: Vec<(Formula, Formula)>,
}

/// A state, and the step out of it.
#[derive(Default, Serialize)]
pub(super) struct State {
    pub(super) rule: Option<String>,
    /// The congruence rules around `rule`.
    pub(super) via: Vec<String>,
    pub(super) state: Formula,
    pub(super) changes: Vec<Formula>,
    pub(super) span: Place,
    /// The newest frames, newest first.
    pub(super) stack: Vec<Formula>,
    /// How many more frames there are.
    pub(super) deeper: usize,
    pub(super) stores: Vec<Store>,
}

/// A part of a state that is a map or a record.
#[derive(Serialize)]
pub(super) struct Store {
    pub(super) name: String,
    pub(super) rows: Vec<(Formula, Formula)>,
}

/// A language's grammar and rules.
#[derive(Default, Serialize)]
pub struct Sheet {
    pub(super) grammar: Vec<Production>,
    pub(super) sections: Vec<Section>,
}

#[derive(Serialize)]
pub(super) struct Production {
    pub(super) name: Formula,
    pub(super) alternatives: Vec<Formula>,
}

#[derive(Serialize)]
pub(super) struct Section {
    pub(super) title: String,
    pub(super) rules: Vec<Rule>,
}

#[derive(Serialize)]
pub(super) struct Rule {
    pub(super) name: String,
    pub(super) inline: bool,
    pub(super) premises: Vec<Formula>,
    pub(super) conclusion: Formula,
    /// Its doc comment, and why it departs from its source.
    pub(super) note: String,
    pub(super) source: String,
}

/// One file to hand out: a derivation, a trace or, with neither, the sheet.
#[derive(Default, Serialize)]
pub struct Handout {
    pub(super) title: String,
    pub(super) program: Option<String>,
    pub(super) sheet: Sheet,
    pub(super) proof: Option<Proof>,
    pub(super) trace: Option<Trace>,
}

impl Proof {
    /// Whether it has no derivation.
    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }
}

impl Handout {
    /// The names of the rules that its derivation or trace uses.
    pub(super) fn rules_used(&self) -> HashSet<String> {
        let nodes = self.proof.iter().flat_map(|proof| &proof.nodes).map(|node| &node.rule);
        let states = self.trace.iter().flat_map(|trace| &trace.states).map(|state| &state.rule);
        nodes.chain(states).flatten().cloned().collect()
    }
}
