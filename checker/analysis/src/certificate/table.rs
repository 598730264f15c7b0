//! The part of `derive --format json` that `verify` reads: every node of the derivations, over a
//! table in which each distinct term is written once.

use std::collections::HashMap;

use ponens_semantics::derivation::{Derivation, Node};
use ponens_semantics::language::Grammar;
use ponens_semantics::plan::{ClauseId, Plan};
use ponens_semantics::term::{Bytes, Span, Symbol, Term, Unknown, View, deep};
use serde::{Deserialize, Serialize};

/// Longer sequences and maps are written in pieces, which similar ones then share.
const PIECE: usize = 16;
/// An array of bytes is written by the pages of this size that are not all zero.
const PAGE: usize = 4096;

/// Derivations in full.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Certificate {
    /// The version of this format.
    pub version: u32,
    /// The terms; each refers to earlier ones by their indices.
    terms: Vec<Entry>,
    nodes: Vec<Use>,
    /// The node that concludes each derivation.
    roots: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Entry {
    Int(String),
    /// Its bits, in decimal.
    Float(String),
    Name(String),
    /// A character for each byte.
    Text(String),
    Bytes(u64, Vec<(u64, String)>),
    Node(String, Vec<usize>),
    /// A node, at these bytes of the source. What is folded as the library depends on places.
    At(usize, u32, u32),
    Hole,
    Seq(Vec<usize>),
    /// Keys and values in turn.
    Map(Vec<usize>),
    /// Sequences one after another, or the union of maps.
    Join(Vec<usize>),
    Unknown(u32),
    Splice(u32),
}

/// A node: the rule, which of the clauses compiled from it, and indices of terms and of nodes.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Use {
    rule: String,
    clause: usize,
    bindings: Vec<usize>,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    premises: Vec<usize>,
}

/// The clauses of each rule, by its name.
fn clauses_by_rule(plan: &Plan) -> HashMap<&str, Vec<ClauseId>> {
    let mut clauses: HashMap<&str, Vec<ClauseId>> = HashMap::new();
    for id in (0..plan.clauses.len() as u32).map(ClauseId) {
        clauses.entry(plan.rule_name(id)).or_default().push(id);
    }
    clauses
}

#[derive(Default)]
struct Table {
    entries: Vec<Entry>,
    indices: HashMap<Entry, usize>,
    by_address: HashMap<usize, usize>,
}

impl Table {
    fn entry(&mut self, entry: Entry) -> usize {
        *self.indices.entry(entry).or_insert_with_key(|entry| {
            self.entries.push(entry.clone());
            self.entries.len() - 1
        })
    }

    fn all<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<usize> {
        terms.into_iter().map(|term| deep(|| self.term(term))).collect()
    }

    fn term(&mut self, term: &Term) -> usize {
        if let Some(known) = term.address().and_then(|address| self.by_address.get(&address)) {
            return *known;
        }
        let characters = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
        let entry = match term.view() {
            View::Int(value) => Entry::Int(value.to_string()),
            View::Big(value) => Entry::Int(value.to_string()),
            View::Float(value) => Entry::Float(value.to_bits().to_string()),
            View::Name(name) => Entry::Name(name.to_string()),
            View::Text(text) => Entry::Text(characters(text)),
            View::Bytes(bytes) => {
                let page = |offset: u64| {
                    let mut page = vec![0; (PAGE as u64).min(bytes.len() - offset) as usize];
                    bytes.read(offset, &mut page);
                    let end = page.iter().rposition(|byte| *byte != 0)?;
                    Some((offset, characters(&page[..=end])))
                };
                Entry::Bytes(bytes.len(), (0..bytes.len()).step_by(PAGE).filter_map(page).collect())
            }
            View::Node(..) if term.is_hole() => Entry::Hole,
            View::Node(name, args) => Entry::Node(name.to_string(), self.all(args)),
            View::Seq(seq) => {
                let items = self.all(seq.iter());
                self.pieces(items, 1, Entry::Seq)
            }
            View::Map(map) => {
                let items = self.all(map.iter().flat_map(|(key, value)| [key, value]));
                self.pieces(items, 2, Entry::Map)
            }
            View::Unknown(unknown) => Entry::Unknown(unknown.0),
            View::Splice(unknown) => Entry::Splice(unknown.0),
        };
        let mut index = self.entry(entry);
        if let Some(Span { start, end }) = term.span() {
            index = self.entry(Entry::At(index, start, end));
        }
        self.by_address.extend(term.address().map(|address| (address, index)));
        index
    }

    /// Cuts after the items whose index has a certain hash, so that a change moves no other cut.
    fn pieces(
        &mut self,
        items: Vec<usize>,
        stride: usize,
        piece: fn(Vec<usize>) -> Entry,
    ) -> Entry {
        if items.len() <= PIECE * stride {
            return piece(items);
        }
        let (mut pieces, mut current) = (Vec::new(), Vec::new());
        for item in items.chunks(stride) {
            current.extend(item);
            let hash = (item[0] as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 61;
            if hash == 0 && current.len() > stride || current.len() >= 2 * PIECE * stride {
                pieces.push(self.entry(piece(std::mem::take(&mut current))));
            }
        }
        if !current.is_empty() {
            pieces.push(self.entry(piece(current)));
        }
        self.pieces(pieces, 1, Entry::Join)
    }
}

impl Certificate {
    /// The version that this program writes and reads.
    pub const VERSION: u32 = 1;

    /// The nodes that the roots of `derivations` rest on.
    pub fn of(plan: &Plan, derivations: &[Derivation]) -> Certificate {
        let (clauses, mut table) = (clauses_by_rule(plan), Table::default());
        let (mut nodes, mut roots) = (Vec::new(), Vec::new());
        for derivation in derivations {
            let (mut order, mut next) = (vec![derivation.root], 0);
            let mut numbers = HashMap::from([(derivation.root, nodes.len())]);
            roots.push(nodes.len());
            let first = nodes.len();
            while let Some(node) = order.get(next).map(|id| &derivation.nodes[*id]) {
                next += 1;
                let number = |premise: &usize| {
                    *numbers.entry(*premise).or_insert_with(|| {
                        order.push(*premise);
                        first + order.len() - 1
                    })
                };
                let rule = plan.rule_name(node.clause);
                nodes.push(Use {
                    rule: rule.to_owned(),
                    clause: clauses[rule]
                        .iter()
                        .position(|clause| *clause == node.clause)
                        .unwrap_or(0),
                    bindings: table.all(&node.bindings),
                    inputs: table.all(&node.inputs),
                    outputs: table.all(&node.outputs),
                    premises: node.premises.iter().map(number).collect(),
                });
            }
        }
        Certificate { version: Certificate::VERSION, terms: table.entries, nodes, roots }
    }

    /// All its nodes, as one derivation whose root is the first, and its roots; or what is amiss.
    pub fn read(&self, plan: &Plan) -> Result<(Derivation, Vec<usize>), String> {
        let mut terms: Vec<Term> = Vec::with_capacity(self.terms.len());
        for (index, entry) in self.terms.iter().enumerate() {
            let term = read_term(&plan.language.grammar, entry, &terms);
            terms.push(
                term.ok_or_else(|| format!("term {index} is not of the language's grammar"))?,
            );
        }
        let clauses = clauses_by_rule(plan);
        let node = |(index, stored): (usize, &Use)| {
            let clause = clauses.get(stored.rule.as_str()).and_then(|all| all.get(stored.clause));
            let missing = || format!("{} has no rule {}", plan.language.name, stored.rule);
            let all = |indices: &[usize]| {
                select(&terms, indices).ok_or_else(|| format!("node {index} names a missing term"))
            };
            Ok(Node {
                clause: *clause.ok_or_else(missing)?,
                bindings: all(&stored.bindings)?,
                inputs: all(&stored.inputs)?,
                outputs: all(&stored.outputs)?,
                premises: stored.premises.clone(),
            })
        };
        let nodes = self.nodes.iter().enumerate().map(node).collect::<Result<_, String>>()?;
        let root = *self.roots.first().ok_or("it holds no derivation")?;
        Ok((Derivation { nodes, root }, self.roots.clone()))
    }
}

fn select(terms: &[Term], indices: &[usize]) -> Option<Vec<Term>> {
    indices.iter().map(|index| terms.get(*index).cloned()).collect()
}

/// The term of `entry`, if it is well-formed.
fn read_term(grammar: &Grammar, entry: &Entry, earlier: &[Term]) -> Option<Term> {
    let bytes =
        |text: &str| text.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<u8>>>();
    Some(match entry {
        Entry::Int(digits) => Term::big(digits.parse().ok()?),
        Entry::Float(bits) => Term::float(f64::from_bits(bits.parse().ok()?)),
        Entry::Name(name) => Term::name(name.as_str()),
        Entry::Text(text) => Term::text(bytes(text)?),
        Entry::Bytes(length, pages) => Term::bytes(
            pages.iter().try_fold(Bytes::default().grown(*length)?, |all, (offset, page)| {
                all.written(*offset, &bytes(page)?)
            })?,
        ),
        Entry::Node(name, args) => {
            let (constructor, args) =
                (grammar.constructor(Symbol::new(name))?, select(earlier, args)?);
            let mut sorts =
                constructor.parameters.iter().map(|parameter| parameter.sort).zip(&args);
            let well_sorted =
                sorts.all(|(sort, arg)| arg.has_hole() || grammar.contains(sort, arg));
            (well_sorted && args.len() == constructor.parameters.len()).then_some(())?;
            Term::node(constructor.name, args)
        }
        Entry::At(node, start, end) => {
            earlier.get(*node)?.clone().at(Span { start: *start, end: *end })
        }
        Entry::Hole => Term::hole(),
        Entry::Seq(items) => Term::seq(select(earlier, items)?),
        Entry::Map(items) => {
            let items = select(earlier, items).filter(|items| items.len().is_multiple_of(2))?;
            Term::map(items.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())))
        }
        Entry::Join(pieces) => {
            let pieces = select(earlier, pieces)?;
            pieces.iter().skip(1).try_fold(pieces.first()?.clone(), |all, piece| {
                match (all.view(), piece.view()) {
                    (View::Seq(all), View::Seq(piece))
                        if all.len() as u64 + (piece.len() as u64) < 1 << 32 =>
                    {
                        Some(all.concat(piece))
                    }
                    (View::Map(all), View::Map(piece)) => Some(all.overridden(piece)),
                    _ => None,
                }
            })?
        }
        Entry::Unknown(index) => Term::unknown(Unknown(*index)),
        Entry::Splice(index) => Term::splice(Unknown(*index)),
    })
}
