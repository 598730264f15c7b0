//! The forms that rules conclude: judgments, functions, contexts and derived forms.

use super::{Parameter, Piece, Place, Template};
use crate::term::Symbol;

/// An index into [`super::Language::judgments`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JudgmentId(pub u32);

/// Which part of a semantics something belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Typing programs.
    #[default]
    Static,
    /// Running them.
    Dynamic,
    /// Typing the states of a run.
    RuntimeTyping,
    /// Guiding the generator.
    Generation,
}

/// What kind of thing a [`Judgment`] declares, and so what its positions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JudgmentKind {
    /// A judgment proper; positions are in the order of its full template.
    Judgment,
    /// A function: its arguments, then its result.
    Function,
    /// A context: the term that it is, then its index if it has one.
    Context,
    /// `:=`: a form, then its expansion.
    Derived,
}

/// One way to write a judgment.
#[derive(Clone, Debug)]
pub struct Form {
    /// As rules write it. Holes are indices of [`Judgment::positions`].
    pub written: Template,
    /// As it prints.
    pub printed: Template,
    /// As it prints in ASCII.
    pub ascii: Option<Template>,
}

impl Form {
    /// The positions that it prints.
    pub fn holes(&self) -> Vec<usize> {
        Piece::holes(&self.printed)
    }
}

/// How the search treats a judgment.
#[derive(Clone, Debug, Default)]
pub struct Control {
    /// Only its first derivation is used.
    pub first: bool,
    /// It is put off while all these positions are unknown.
    pub waits: Vec<usize>,
    /// If they stay unknown there is no derivation.
    pub strictly: bool,
    /// What was put off inside it is decided before it ends.
    pub settles: bool,
    /// Its results are remembered.
    pub memo: bool,
}

/// The declaration of a judgment, function or context.
#[derive(Clone, Debug)]
pub struct Judgment {
    /// Its name.
    pub name: Symbol,
    /// What it is.
    pub kind: JudgmentKind,
    /// Its phase.
    pub phase: Phase,
    /// Its positions.
    pub positions: Vec<Parameter>,
    /// For each position, whether it is an output.
    pub outputs: Vec<bool>,
    /// The full form, then the shorter ones. A function has one only if it says how it prints.
    pub forms: Vec<Form>,
    /// Pairs of an input and an output position through which a state runs.
    pub threads: Vec<(usize, usize)>,
    /// The metavariable whose sort is that of the packets it passes on.
    pub propagates: Option<Parameter>,
    /// The operator to which this function gives a meaning.
    pub infix: Option<Symbol>,
    /// How the search treats it.
    pub control: Control,
    /// Whether derivations show it as a side condition.
    pub hidden: bool,
    /// Its doc comment.
    pub doc: String,
    /// Where it is declared.
    pub place: Place,
}

impl Judgment {
    /// The indices of the positions that are inputs.
    pub fn inputs(&self) -> Vec<usize> {
        self.separate(0..).0
    }

    /// The items of its inputs and those of its outputs, from an item for each position.
    pub fn separate<T>(&self, items: impl IntoIterator<Item = T>) -> (Vec<T>, Vec<T>) {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (is_output, item) in self.outputs.iter().zip(items) {
            if *is_output { outputs.push(item) } else { inputs.push(item) }
        }
        (inputs, outputs)
    }

    /// The items of all its positions in order, from those of its inputs and its outputs.
    pub fn interleave<T>(
        &self,
        inputs: impl IntoIterator<Item = T>,
        outputs: impl IntoIterator<Item = T>,
    ) -> Vec<T> {
        let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
        let next = |output: &bool| if *output { outputs.next() } else { inputs.next() };
        self.outputs.iter().filter_map(next).collect()
    }
}
