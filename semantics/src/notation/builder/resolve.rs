//! Makes the rules and the soundness statement of a draft, and lists them.

use std::sync::Arc;

use super::declare::{RESERVED, parameter, sort_id};
use super::draft::{self, Caller, Draft, Form, Formula, Metavariable};
use super::listing::Listing;
use crate::language::{JudgmentId, Literal, Piece, Premise, PremiseKind, Rule, Statement};
use crate::notation::assemble::Assembly;
use crate::notation::export::quoted;
use crate::notation::fault::{Fault, Parsed};
use crate::notation::judgments::DERIVED;
use crate::notation::resolve::{Resolver, check_arity};
use crate::notation::tree::{Node, Step, Tree};
use crate::term::Symbol;

/// The draft's judgments follow the built-in one, in order.
fn judgment_id(index: usize) -> JudgmentId {
    JudgmentId(DERIVED.0 + 1 + index as u32)
}

/// Adds the rules and the soundness statement of `draft`, or their faults, to `assembly`.
pub(super) fn assemble(draft: &Draft, listing: &mut Listing, assembly: &mut Assembly) {
    for rule in &draft.rules {
        let mut lister = Lister { draft, listing, resolver: &mut assembly.resolver };
        let Some(rule) = lister.rule(rule, &mut assembly.faults) else { continue };
        if rule.name.trim().is_empty() {
            assembly.faults.push(Fault::new(rule.place, "a rule's name cannot be empty"));
        } else if assembly.names.insert(rule.name.clone(), String::new()).is_some() {
            let message = format!("there is already a rule called \"{}\"", rule.name);
            assembly.faults.push(Fault::new(rule.place, message));
        }
        assembly.rules.push(Arc::new(rule));
    }
    for (index, &(word, judgment, caller)) in draft.roles.iter().enumerate() {
        let place = listing.open(caller, &format!("{word} {}", draft.judgments[judgment].name));
        let checked = match draft.roles[..index].iter().find(|other| clashes(word, other.0)) {
            Some((other, ..)) => {
                Err(Fault::new(place, format!("the soundness statement already has its `{other}`")))
            }
            None => assembly.check_modes(word, judgment_id(judgment), place),
        };
        match checked {
            Ok(()) => assembly.assign(word, judgment_id(judgment), place),
            Err(fault) => assembly.faults.push(fault),
        }
    }
    assembly.soundness.deterministic = draft.deterministic;
    assembly.check_soundness_statement();
}

/// Whether a soundness statement has room for only one of these two lines.
fn clashes(word: &str, other: &str) -> bool {
    word == other || crate::notation::blocks::RIVALS.contains(&(word, other))
}

/// Writes a rule to the listing. As it goes, it gives each expression the tree and the place that the
/// parser would find in that text.
struct Lister<'a> {
    draft: &'a Draft,
    listing: &'a mut Listing,
    resolver: &'a mut Resolver,
}

impl Lister<'_> {
    /// The rule, which lacks any premise that has a fault.
    fn rule(&mut self, rule: &draft::Rule, faults: &mut Vec<Fault>) -> Option<Rule> {
        let start = self.listing.open(rule.caller, "");
        let mut premises = Vec::new();
        for premise in &rule.premises {
            premises.extend(self.formula(*premise).map_err(|fault| faults.push(fault)));
            self.listing.write("\n");
        }
        self.listing.write("-------- ");
        let name = self.listing.write(&quoted(&rule.name));
        self.listing.write("\n");
        let conclusion = match rule.conclusion.map(|conclusion| self.formula(conclusion)) {
            Some(Ok(Premise { kind: PremiseKind::Holds(statement), .. })) => Ok(statement),
            Some(Ok(Premise { place, .. })) => {
                Err(Fault::new(place, "a rule concludes a judgment, not a side condition"))
            }
            Some(Err(fault)) => Err(fault),
            None => Err(Fault::new(name, format!("rule {} has no conclusion", rule.name))),
        };
        let conclusion = conclusion.map_err(|fault| faults.push(fault)).ok()?;
        Some(Rule {
            name: rule.name.clone(),
            version: None,
            options: Vec::new(),
            source: String::new(),
            section: String::new(),
            doc: String::new(),
            departs: None,
            phase: self.resolver.judgment(conclusion.judgment).phase,
            inline: false,
            arrests: false,
            before: None,
            premises,
            conclusion,
            place: self.listing.since(start),
        })
    }

    fn formula(&mut self, index: usize) -> Parsed<Premise> {
        let (start, (formula, caller)) = (self.listing.here(), &self.draft.formulas[index]);
        let kind = self.premise_kind(formula, caller);
        let place = self.listing.since(start);
        self.listing.attribute(place, caller);
        Ok(Premise { kind: kind?, place })
    }

    fn premise_kind(&mut self, formula: &Formula, caller: Caller) -> Parsed<PremiseKind> {
        match *formula {
            Formula::Holds { judgment, ref args } => {
                self.statement(judgment_id(judgment), args, caller).map(PremiseKind::Holds)
            }
            Formula::Compare(comparison, [left, right]) => {
                let left = self.tree(left, caller)?;
                self.listing.write(comparison.spaced());
                let right = self.tree(right, caller)?;
                Ok(self.resolver.compare(comparison, &left, &right)?.it)
            }
            Formula::Is { subject, sort, negated } => {
                let subject = self.tree(subject, caller)?;
                self.listing.write(if negated { " isnot " } else { " is " });
                self.metavariable(sort, caller)?;
                Ok(self.resolver.sort_test(&subject, parameter(&sort), negated)?.it)
            }
        }
    }

    fn statement(&mut self, id: JudgmentId, args: &[usize], caller: Caller) -> Parsed<Statement> {
        let judgment = self.resolver.judgment(id).clone();
        if args.len() != judgment.positions.len() {
            let place = self.listing.write(judgment.name.as_str());
            check_arity(judgment.name, judgment.positions.len(), args.len(), place)?;
        }
        let (mut exprs, form) = (vec![None; args.len()], &judgment.forms[0].written);
        // In a form such as `n_1 + n_2 = n_3`, an argument's own `+` could be taken for the form's.
        let has_operator = judgment.forms[0]
            .printed
            .iter()
            .any(|piece| matches!(piece, Piece::Text(text) if text.contains(['+', '-', '*'])));
        for piece in form {
            match *piece {
                Piece::Text(ref text) => _ = self.listing.write(text),
                Piece::Hole(position) => {
                    let list = if has_operator { Self::operand } else { Self::tree };
                    let tree = list(self, args[position], caller)?;
                    let sort = judgment.positions[position].sort;
                    exprs[position] = Some(self.resolver.check(&tree, sort)?.it);
                }
                Piece::Group(_) => {}
            }
        }
        Ok(Statement { judgment: id, form: 0, args: exprs })
    }

    /// The expression at `index`, which the call `user` put here. If it is of the wrong sort, that call
    /// is at fault, and not the one that made the expression.
    fn tree(&mut self, index: usize, user: Caller) -> Parsed<Tree> {
        let start = self.listing.here();
        let node = self.node(&self.draft.expressions[index], user)?;
        let place = self.listing.since(start);
        Ok(Tree { node, place: self.listing.attribute(place, user) })
    }

    /// The same, in parentheses unless it is a word or ends in a bracket of its own.
    fn operand(&mut self, index: usize, user: Caller) -> Parsed<Tree> {
        let is_loose = matches!(
            self.draft.expressions[index].form,
            Form::Operator(..) | Form::Substitute(_) | Form::Integer(..0)
        );
        self.listing.write(if is_loose { "(" } else { "" });
        let tree = self.tree(index, user)?;
        self.listing.write(if is_loose { ")" } else { "" });
        Ok(tree)
    }

    fn node(&mut self, expression: &draft::Expression, user: Caller) -> Parsed<Node> {
        let caller = expression.caller;
        Ok(match expression.form {
            Form::Metavariable(metavariable) => self.metavariable(metavariable, user)?,
            Form::Integer(value) => {
                self.listing.write(&value.to_string());
                Node::Literal(Literal::Int(value.into()))
            }
            Form::Apply(name, ref args) => self.apply(name, args, caller)?,
            Form::Operator(operator, [left, right]) => {
                let left = self.operand(left, caller)?;
                self.listing.write(&format!(" {operator} "));
                let right = self.operand(right, caller)?;
                Node::Binary(Symbol::new(operator), left.into(), right.into())
            }
            Form::Map(ref entries) => {
                let mut trees = Vec::new();
                self.listing.write("{");
                for [key, value] in entries {
                    self.listing.write(if trees.is_empty() { "" } else { ", " });
                    let key = self.tree(*key, caller)?;
                    self.listing.write(" |-> ");
                    trees.push((key, self.tree(*value, caller)?));
                }
                self.listing.write("}");
                Node::Map(trees)
            }
            Form::Lookup([map, key]) => {
                let map = self.operand(map, caller)?;
                self.listing.write("(");
                let key = self.tree(key, caller)?;
                self.listing.write(")");
                Node::Select(map.into(), Step::Index(key).into())
            }
            Form::Substitute([replacement, name, body]) => {
                self.listing.write("[");
                let replacement = self.tree(replacement, caller)?;
                self.listing.write("/");
                let name = self.tree(name, caller)?;
                self.listing.write("]");
                Node::Substitute([replacement, name, self.operand(body, caller)?].into())
            }
        })
    }

    /// Trees hold words, so the word must mean what the handle did.
    fn metavariable(&mut self, metavariable: Metavariable, user: Caller) -> Parsed<Node> {
        let Metavariable { name, sort } = metavariable;
        let (place, sorts) = (self.listing.write_for(user, name.as_str()), &self.resolver.sorts);
        let rival =
            if sorts.grammar.constructor(name).is_some_and(|known| known.parameters.is_empty()) {
                "a constant"
            } else if sorts.of_word(name.as_str(), place) != Some(sort_id(sort)) {
                "one of another sort"
            } else {
                return Ok(Node::Word(name));
            };
        Err(Fault::new(place, format!("the metavariable `{name}` is spelt as {rival} is")))
    }

    fn apply(&mut self, name: Symbol, args: &[usize], caller: Caller) -> Parsed<Node> {
        let place = self.listing.write_for(caller, name.as_str());
        let Resolver { sorts, primitives, .. } = &*self.resolver;
        let constructor = sorts.grammar.constructor(name).map(|known| known.parameters.len());
        let primitive = primitives.get(name.as_str()).map(|known| known.parameters.len());
        // The resolver checks this too, but at the whole expression, for which its user answers.
        if let Some(arity) = constructor.or(primitive).filter(|_| primitive != Some(args.len())) {
            check_arity(name, arity, args.len(), place)?;
        }
        let is_bare = args.is_empty()
            && sorts.of_word(name.as_str(), place).is_none()
            && !RESERVED.contains(&name.as_str());
        let mut trees = Vec::new();
        self.listing.write(if is_bare { "" } else { "(" });
        for arg in args {
            self.listing.write(if trees.is_empty() { "" } else { ", " });
            trees.push(self.tree(*arg, caller)?);
        }
        self.listing.write(if is_bare { "" } else { ")" });
        Ok(Node::Apply(Tree { node: Node::Word(name), place }.into(), trees))
    }
}
