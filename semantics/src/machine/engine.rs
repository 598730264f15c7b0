//! Walks decision trees. Calls use frames of the engine's own, so their depth costs no native stack.

use rustc_hash::FxHashMap;

use super::Machine;
use super::code::{Call, Inline, Instruction, Stop};
use super::meter::Meter;
use super::registers::{Registers, resembles};
use super::split::Finder;
use super::tree::Node;
use crate::binding::alpha_equal;
use crate::limit::Limit;
use crate::plan::RelationId;
use crate::primitives::{Host, Primitive, Surroundings};
use crate::solver::Solver;
use crate::term::Term;

/// A call in progress.
struct Frame<'m> {
    /// The node that made it.
    site: &'m Node,
    /// The base of the caller's registers.
    base: usize,
}

/// How a walk ended.
pub(super) enum Exit<'m> {
    /// The outputs have taken the place of the inputs.
    Returned,
    Failed,
    /// The registers are as they were at this leaf, and the walk may go on from its [`Node::no`].
    Stopped(&'m Node, &'m Stop),
}

/// The outputs of calls of `memo` relations, by relation and inputs.
type Table = FxHashMap<(RelationId, Vec<Term>), Option<Vec<Term>>>;

pub(super) struct Engine<'m> {
    pub(super) machine: &'m Machine<'m>,
    pub(super) registers: Registers,
    frames: Vec<Frame<'m>>,
    /// The nodes of the open choices.
    pub(super) choices: Vec<&'m Node>,
    /// The depth of whatever this walk runs within.
    pub(super) nesting: u64,
    pub(super) meter: Meter,
    pub(super) finder: Option<&'m Finder>,
    pub(super) table: Table,
    pub(super) solver: Option<Box<Solver<'m>>>,
    /// Set when a call gave one result and might have given another.
    pub(super) guessed: bool,
    /// Whether some premise had more derivations than were tried.
    pub(super) truncated: bool,
    /// Set when a failure depended on more than the subject.
    pub(super) consulted: bool,
    /// Set when the outside world was touched.
    pub(super) effects: bool,
}

impl<'m> Engine<'m> {
    pub(super) fn new(machine: &'m Machine<'m>, inputs: Vec<Term>, meter: Meter) -> Engine<'m> {
        Engine {
            machine,
            registers: Registers::new(inputs),
            frames: Vec::new(),
            choices: Vec::new(),
            nesting: 0,
            meter,
            finder: None,
            table: Table::default(),
            solver: None,
            guessed: false,
            truncated: false,
            consulted: false,
            effects: false,
        }
    }

    /// Forgets the calls and choices of a walk that reached a limit.
    pub(super) fn abandon(&mut self) {
        self.frames.clear();
        self.choices.clear();
    }

    #[inline(always)]
    pub(super) fn check_depth(&self) -> Result<(), Limit> {
        let most = self.meter.limits.depth;
        if self.frames.len() as u64 + self.nesting >= most {
            Err(Limit::Depth(most))
        } else {
            Ok(())
        }
    }

    /// Walks from `node`, whose registers start at `base`.
    pub(super) fn walk(
        &mut self,
        mut node: &'m Node,
        mut base: usize,
        host: &mut dyn Host,
    ) -> Result<Exit<'m>, Limit> {
        let (machine, floor) = (self.machine, self.frames.len());
        loop {
            let registers = &mut self.registers;
            let passed = match &node.instruction {
                Instruction::Head(place, head) => registers.read(place, base).has_head(*head),
                Instruction::Switch { place, table, branches } => {
                    let index = usize::from(table[machine.sorts.head(registers.read(place, base))]);
                    node = branches[index].get_or_init(|| node.branch(machine, index));
                    continue;
                }
                Instruction::Sort(place, sort) => {
                    machine.sorts.contains(*sort, registers.read(place, base))
                }
                Instruction::Equal(a, b) => alpha_equal(
                    machine.sorts.grammar,
                    registers.read(a, base),
                    registers.read(b, base),
                ),
                Instruction::Length(place, count, exact) => (registers.read(place, base).as_seq())
                    .is_some_and(|seq| seq.len() == *count || (!exact && seq.len() > *count)),
                Instruction::Operands(count) => registers.operand_count() >= *count,
                Instruction::Inline(kind, primitive, a, b) => {
                    let (a, b) = (registers.read(a, base), registers.read(b, base));
                    let result = match inline(*kind, a, b) {
                        Some(result) => result,
                        None => {
                            let args = [a.clone(), b.clone()];
                            self.apply(primitive, &args[..primitive.parameters.len()], host)?
                        }
                    };
                    self.give(result)
                }
                Instruction::Apply(primitive, args) => {
                    let top = registers.stack.len();
                    registers.push_all(args, base);
                    self.effects |= primitive.effect;
                    let around = &mut Surroundings { grammar: machine.sorts.grammar, host };
                    let result = (primitive.apply)(around, &registers.stack[top..])?;
                    registers.stack.truncate(top);
                    self.give(result)
                }
                Instruction::Call(call) => {
                    self.meter.tick(call.judgment)?;
                    base = self.call(node, call, base, floor)?;
                    node = machine.root(call.relation, call.record);
                    continue;
                }
                Instruction::Return { outputs, choices, guess } => {
                    registers.replace_all(outputs, base, base);
                    self.choices.truncate(self.choices.len() - choices);
                    self.guessed |= guess;
                    let Some(frame) = self.pop_above(floor) else { return Ok(Exit::Returned) };
                    (node, base) = (frame.site, frame.base);
                    true
                }
                Instruction::Fail { retry, consults } => {
                    self.consulted |= consults;
                    if let Some(choice) = self.choices.last().filter(|_| *retry) {
                        node = choice;
                        self.next_alternative(node, base)
                    } else {
                        let Some(frame) = self.pop_above(floor) else { return Ok(Exit::Failed) };
                        self.registers.stack.truncate(base);
                        (node, base) = (frame.site, frame.base);
                        false
                    }
                }
                Instruction::Stop(stop) => return Ok(Exit::Stopped(node, stop)),
                Instruction::Detour(detour, relation, record, args) => {
                    let top = registers.stack.len();
                    registers.push_all(args, base);
                    self.detour(detour, *relation, *record, top, host)?
                }
                _ => self.rarer(node, base),
            };
            node = if passed { node.yes(machine) } else { node.no(machine) };
        }
    }

    #[inline(always)]
    fn pop_above(&mut self, floor: usize) -> Option<Frame<'m>> {
        if self.frames.len() > floor { self.frames.pop() } else { None }
    }

    /// Pushes the result of an operation, if it has one.
    #[inline(always)]
    fn give(&mut self, result: Option<Term>) -> bool {
        result.map(|result| self.registers.stack.push(result)).is_some()
    }

    fn apply(
        &self,
        primitive: &Primitive,
        args: &[Term],
        host: &mut dyn Host,
    ) -> Result<Option<Term>, Limit> {
        (primitive.apply)(&mut Surroundings { grammar: self.machine.sorts.grammar, host }, args)
    }

    /// Sets up a call, and gives the base of the callee's registers.
    #[inline(always)]
    fn call(
        &mut self,
        site: &'m Node,
        call: &Call,
        base: usize,
        floor: usize,
    ) -> Result<usize, Limit> {
        if call.tail {
            // Callers that would only pass this callee's result on are not needed any more either.
            let mut to = base;
            while self.frames.len() > floor
                && let Some(frame) = self.frames.last()
                && let Instruction::Call(Call { passing: Some(passing), .. }) =
                    &frame.site.instruction
                && passing.covers(self.machine, call.relation)
            {
                to = frame.base;
                self.frames.pop();
            }
            self.registers.replace_all(&call.args, base, to);
            return Ok(to);
        }
        self.check_depth()?;
        let top = self.registers.stack.len();
        self.registers.push_all(&call.args, base);
        for dead in &call.dead {
            self.registers.stack[base + dead] = Term::EMPTY;
        }
        self.frames.push(Frame { site, base });
        Ok(top)
    }

    /// The instructions on sequences and maps, which make no call.
    #[inline(never)]
    fn rarer(&mut self, node: &'m Node, base: usize) -> bool {
        let (sorts, registers) = (&self.machine.sorts, &mut self.registers);
        let number = |count: usize| Term::int(count as i64);
        let result = match &node.instruction {
            Instruction::Let(expr) => Some(registers.build(expr, base)),
            Instruction::Resembles(place, outline, leaves) => {
                let leaves: Vec<_> = leaves.iter().map(|leaf| registers.read(leaf, base)).collect();
                return resembles(sorts.grammar, registers.read(place, base), outline, &leaves);
            }
            Instruction::Room(extent, count, exact) => {
                let room = registers.extent(extent, base).map(|(_, range)| range.len());
                return room.is_some_and(|room| room == *count || (!exact && room > *count));
            }
            Instruction::Entries(place, count) => {
                return registers.read(place, base).as_map().is_some_and(|map| map.len() == *count);
            }
            Instruction::All(extent, sort) => {
                return registers.extent(extent, base).is_some_and(|(seq, range)| {
                    seq.position(range, |item| !sorts.contains(*sort, item)).is_none()
                });
            }
            Instruction::Span(extent, sort) => {
                registers.extent(extent, base).map(|(seq, range)| {
                    let end = range.end;
                    number(seq.position(range, |item| !sorts.contains(*sort, item)).unwrap_or(end))
                })
            }
            Instruction::First(extent) => registers
                .extent(extent, base)
                .and_then(|(seq, range)| seq.get(range.start).cloned()),
            Instruction::Entry(place, key) => {
                registers.read(place, base).as_map().and_then(|map| map.get(key).cloned())
            }
            Instruction::Take(fixed, count) => {
                let count = registers.read(count, base).as_index();
                let end = registers.operands.len() - fixed;
                (count.filter(|count| *count <= end - registers.first_operand))
                    .map(|count| Term::seq(registers.operands[end - count..end].iter().cloned()))
            }
            // A choice starts just before its first alternative.
            Instruction::Positions(extent) => {
                let Some((_, range)) = registers.extent(extent, base) else { return false };
                registers.stack.extend([Term::int(range.start as i64 - 1), number(range.end)]);
                return self.first_alternative(node, base);
            }
            Instruction::Counts(fixed) => {
                registers.stack.push(number(registers.operand_count() - fixed + 1));
                return self.first_alternative(node, base);
            }
            Instruction::Rows(_, width) => {
                registers.stack.push(Term::int(-(*width as i64)));
                return self.first_alternative(node, base);
            }
            _ => None,
        };
        self.give(result)
    }

    fn first_alternative(&mut self, choice: &'m Node, base: usize) -> bool {
        self.choices.push(choice);
        self.next_alternative(choice, base)
    }

    /// Moves the last open choice on, or closes it if it has no alternative left.
    fn next_alternative(&mut self, choice: &'m Node, base: usize) -> bool {
        let (registers, at) = (&mut self.registers, base + choice.height);
        let last = registers.stack[at].as_int().unwrap_or(0);
        let (next, kept) = match &choice.instruction {
            Instruction::Positions(_) => {
                (Some(last + 1).filter(|next| Some(*next) <= registers.stack[at + 1].as_int()), 2)
            }
            Instruction::Rows(rows, width) => {
                registers.stack.truncate(at + 1);
                let (rows, next) = (registers.read(rows, base).clone(), last + *width as i64);
                let row = rows.as_seq().and_then(|rows| {
                    rows.as_slice()?.get(next as usize + 1..next as usize + width)
                });
                registers.stack.extend_from_slice(row.unwrap_or_default());
                (row.map(|_| next), *width)
            }
            _ => (Some(last - 1).filter(|next| *next >= 0), 1),
        };
        match next {
            Some(next) => {
                registers.stack.truncate(at + kept);
                registers.stack[at] = Term::int(next);
            }
            None => {
                registers.stack.truncate(at);
                self.choices.pop();
            }
        }
        next.is_some()
    }
}

/// What a primitive gives in its usual cases; `None` leaves it to the primitive.
#[inline(always)]
fn inline(kind: Inline, a: &Term, b: &Term) -> Option<Option<Term>> {
    let condition = |holds: bool| holds.then_some(Term::EMPTY);
    Some(match kind {
        Inline::Add => Some(Term::int(a.as_int()?.checked_add(b.as_int()?)?)),
        Inline::Subtract => Some(Term::int(a.as_int()?.checked_sub(b.as_int()?)?)),
        Inline::Less => condition(a.as_int()? < b.as_int()?),
        Inline::AtMost => condition(a.as_int()? <= b.as_int()?),
        Inline::Length => Some(Term::int(a.as_seq()?.len() as i64)),
        Inline::Lookup => match a.as_map() {
            Some(map) => map.get(b).cloned(),
            None => a.as_seq()?.get(b.as_index()?).cloned(),
        },
    })
}
