//! The calls that leave the engine's loop: for a cache, for every solution, or for the solver.

use super::code::{Detour, Found};
use super::engine::{Engine, Exit};
use super::record;
use super::split::Finder;
use crate::derivation::{Record, Solution};
use crate::limit::Limit;
use crate::plan::{RelationId, RelationKind};
use crate::primitives::Host;
use crate::solver::Solver;
use crate::term::{Term, deep};

/// The most derivations of one premise that are tried.
const MAX_SOLUTIONS: usize = 10_000;

impl<'m> Engine<'m> {
    /// Makes a call whose inputs are the registers from `base`, and leaves its outputs there.
    #[inline(never)]
    pub(super) fn detour(
        &mut self,
        detour: &'m Detour,
        relation: RelationId,
        record: Record,
        base: usize,
        host: &mut dyn Host,
    ) -> Result<bool, Limit> {
        self.meter.tick(self.machine.plan[relation].kind == RelationKind::Judgment)?;
        self.check_depth()?;
        self.nesting += 1;
        let derived = deep(|| match detour {
            Detour::Noted(fact) => {
                let subject = self.registers.stack[base].clone();
                if let Some(known) = fact.recall(&subject) {
                    self.registers.stack.truncate(base);
                    return Ok(known);
                }
                let (holds, sure) = self.derive(relation, record, base, host)?;
                if holds || sure {
                    fact.remember(&subject, holds);
                }
                Ok(holds)
            }
            Detour::Tabled => {
                let key = (relation, self.registers.stack[base..].to_vec());
                if let Some(known) = self.table.get(&key) {
                    self.registers.stack.truncate(base);
                    self.registers.stack.extend(known.iter().flatten().cloned());
                    return Ok(known.is_some());
                }
                let (holds, _) = self.derive(relation, record, base, host)?;
                self.table.insert(key, holds.then(|| self.registers.stack[base..].to_vec()));
                Ok(holds)
            }
            Detour::Solved => {
                let inputs = self.registers.stack.split_off(base);
                let Some(solution) = self.solve(relation, &inputs, record, host)? else {
                    return Ok(false);
                };
                let own = &self.machine.plan[relation];
                self.guessed |= own.kind != RelationKind::Function && !own.outputs.is_empty();
                self.registers.stack.extend(record::outputs(solution, record));
                Ok(true)
            }
            Detour::Every => self.every(relation, record, base, host),
            Detour::Split(finder) => {
                let outer = self.finder;
                self.finder = finder.as_deref().or(outer);
                let rows = self.finder.map(|finder| self.split(finder, relation, base, host));
                self.finder = outer;
                let rows = rows.unwrap_or(Ok(Term::EMPTY))?;
                self.registers.stack.truncate(base);
                let any = !rows.identical(&Term::EMPTY);
                self.registers.stack.extend(any.then_some(rows));
                Ok(any)
            }
        });
        self.nesting -= 1;
        derived
    }

    /// Runs `relation` on the registers from `base`. Gives whether it holds, and whether that
    /// outcome is the only one.
    pub(super) fn derive(
        &mut self,
        relation: RelationId,
        record: Record,
        base: usize,
        host: &mut dyn Host,
    ) -> Result<(bool, bool), Limit> {
        let before = std::mem::take(&mut self.guessed);
        let exit = self.walk(self.machine.root(relation, record), base, host)?;
        let (holds, sure) = (matches!(exit, Exit::Returned), !self.guessed);
        if !holds {
            self.registers.stack.truncate(base);
        }
        self.guessed |= before;
        Ok((holds, sure))
    }

    fn solver(&mut self) -> &mut Solver<'m> {
        self.solver.get_or_insert_with(|| {
            let mut solver = Box::new(Solver::new(self.machine.plan));
            solver.limits = self.meter.limits;
            solver
        })
    }

    pub(super) fn solve(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
        host: &mut dyn Host,
    ) -> Result<Option<Solution>, Limit> {
        self.effects |= self.machine.reach(relation).effects;
        self.solver().solve_with(relation, inputs, record, host)
    }

    fn every(
        &mut self,
        relation: RelationId,
        record: Record,
        base: usize,
        host: &mut dyn Host,
    ) -> Result<bool, Limit> {
        let inputs = self.registers.stack[base..].to_vec();
        let own = match self.machine.reach(relation).unknowns {
            true => None,
            false => Some(self.derive(relation, record, base, host)?),
        };
        let outputs = self.registers.stack.split_off(base);
        let solutions = match own {
            Some((holds, true)) => holds.then_some(outputs).into_iter().collect(),
            _ => {
                let all = self.solver().solve_all(relation, &inputs, record, MAX_SOLUTIONS)?;
                self.truncated |= all.len() == MAX_SOLUTIONS;
                let mut distinct: Vec<Solution> = Vec::new();
                for solution in all {
                    if distinct.iter().all(|known| known.outputs != solution.outputs) {
                        distinct.push(solution);
                    }
                }
                distinct.into_iter().map(|one| record::outputs(one, record)).collect::<Vec<_>>()
            }
        };
        let rows = solutions.into_iter().flat_map(|row| [Term::EMPTY].into_iter().chain(row));
        self.registers.stack.push(Term::seq(rows));
        Ok(true)
    }

    /// All the ways to split the term in the register at `base`, as rows.
    fn split(
        &mut self,
        finder: &'m Finder,
        relation: RelationId,
        base: usize,
        host: &mut dyn Host,
    ) -> Result<Term, Limit> {
        let Some((search, mut node)) = finder.search(self.machine, relation) else {
            return Ok(Term::EMPTY);
        };
        if let Some((whole, rows)) = &*search.last.borrow()
            && whole.identical(&self.registers.stack[base])
        {
            return Ok(rows.clone());
        }
        let (mut rows, consulted) = (Vec::new(), self.consulted);
        while let Exit::Stopped(leaf, stop) = self.walk(node, base, host)? {
            if let Found::Row(row) = &stop.found {
                rows.extend(row.iter().map(|expr| self.registers.build(expr, base)));
            }
            node = leaf.no(self.machine);
        }
        self.consulted = consulted;
        let rows = Term::seq(rows);
        search.last.replace(Some((self.registers.stack[base].clone(), rows.clone())));
        Ok(rows)
    }
}
