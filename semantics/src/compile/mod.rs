//! Compiles a language's rules to a [`Plan`], and finds the mistakes of mode in them.

mod computed;
mod contexts;
mod conventions;
mod draft;
mod each;
mod iteration;
mod lower;
mod schedule;

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::language::{
    Control, Dimensions, Expr, GuideStep, Judgment, JudgmentId, JudgmentKind, Language, Phase,
    Place, Rule, Shape, SortId,
};
use crate::mistake::Mistake;
use crate::plan::{Clause, ClauseId, Plan, Relation, RelationId, RelationKind};
use crate::primitives::{self, Primitive};
use crate::term::{Symbol, Term};
use draft::{Origin, Source};
use lower::Lowering;
use schedule::{Licence, Schedule, Setting, Undetermined};

impl Plan {
    /// Compiles `language` for checking and running programs.
    pub fn compile(language: Arc<Language>) -> Result<Plan, Vec<Mistake>> {
        Compiler::new(language, false).finish()
    }

    /// Compiles `language` for running its typing rules backwards, with its guides and pools.
    pub fn compile_for_generation(language: Arc<Language>) -> Result<Plan, Vec<Mistake>> {
        Compiler::new(language, true).finish()
    }

    /// The value of an expression that has no metavariables or calls.
    pub fn constant(&self, expr: &Expr) -> Option<Term> {
        let mut compiler = Compiler::declare(self.language.clone(), false);
        compiler.fact(RelationId(0), expr).ok()?.outputs[0].constant()
    }
}

/// The kernel's primitive called `name`, which the compiler knows to exist.
fn kernel(name: &str) -> &'static Primitive {
    let found = primitives::kernel().iter().find(|primitive| primitive.name == name);
    found.unwrap_or_else(|| unreachable!("the kernel has no primitive `{name}`"))
}

struct Compiler {
    language: Arc<Language>,
    generating: bool,
    rules: Vec<Arc<Rule>>,
    relations: Vec<Relation>,
    clauses: Vec<Clause>,
    /// The relation for the index of each context that has one.
    indices: FxHashMap<JudgmentId, RelationId>,
    within: RefCell<FxHashMap<[SortId; 2], bool>>,
}

fn relation_of(judgment: &Judgment) -> Relation {
    let (inputs, outputs) = judgment.separate(judgment.positions.iter().map(|own| own.sort));
    let input_index =
        |position: &usize| judgment.outputs[..*position].iter().filter(|output| !**output).count();
    let mut control = Control {
        waits: judgment.control.waits.iter().map(input_index).collect(),
        ..judgment.control
    };
    control.first |= control.memo;
    let (kind, inputs, outputs) = match judgment.kind {
        JudgmentKind::Judgment => (RelationKind::Judgment, inputs, outputs),
        JudgmentKind::Function | JudgmentKind::Derived => {
            control.first = true;
            (RelationKind::Function, inputs, outputs)
        }
        JudgmentKind::Context => {
            let sort = judgment.positions[0].sort;
            (RelationKind::Split, vec![sort], vec![sort, sort])
        }
    };
    Relation { name: judgment.name, kind, inputs, outputs, control, clauses: Vec::new() }
}

fn dimensions(rule: &Rule, guide: &[GuideStep]) -> Dimensions {
    let mut dimensions = Dimensions::of_rule(rule);
    for step in guide {
        if let GuideStep::Extra(premise) = step {
            dimensions.premise(premise, 0);
        }
    }
    dimensions
}

impl Compiler {
    fn declare(language: Arc<Language>, generating: bool) -> Compiler {
        Compiler {
            relations: language.judgments.iter().map(relation_of).collect(),
            language,
            generating,
            rules: Vec::new(),
            clauses: Vec::new(),
            indices: FxHashMap::default(),
            within: RefCell::default(),
        }
    }

    fn new(language: Arc<Language>, generating: bool) -> Compiler {
        let mut compiler = Compiler::declare(language.clone(), generating);
        let wanted =
            language.rules.iter().filter(|rule| generating || rule.phase != Phase::Generation);
        compiler.rules =
            wanted.flat_map(|rule| conventions::expand(&language, rule)).map(Arc::new).collect();
        let ids = (0..language.judgments.len() as u32).map(JudgmentId);
        let contexts: Vec<_> =
            ids.filter(|id| language[*id].kind == JudgmentKind::Context).collect();
        contexts.iter().for_each(|context| compiler.declare_index(*context));
        contexts.iter().for_each(|context| compiler.choose_index_mode(*context));
        compiler
    }

    fn finish(mut self) -> Result<Plan, Vec<Mistake>> {
        let language = self.language.clone();
        let mut mistakes: Vec<Mistake> = Vec::new();
        let mut keep = |compiler: &mut Compiler, clause: Result<Clause, Mistake>| match clause {
            Ok(clause) => compiler.add_clause(clause),
            // The versions of one printed rule share its mistakes.
            Err(new)
                if mistakes.last().is_some_and(|last| {
                    Arc::ptr_eq(&last.file, &new.file) && last.span == new.span
                }) => {}
            Err(new) => mistakes.push(new),
        };
        for number in 0..self.rules.len() {
            let production =
                language[self.rules[number].conclusion.judgment].kind == JudgmentKind::Context;
            let clause =
                if production { self.production(number, false) } else { self.rule(number) };
            keep(&mut self, clause);
            if self.states_index(&self.rules[number]) {
                let clause = self.production(number, true);
                keep(&mut self, clause);
            }
        }
        let mut pools = Vec::new();
        for (sort, members) in
            language.hints.pools.iter().filter(|_| self.generating).collect::<Vec<_>>()
        {
            let relation = self.add_relation(Relation {
                name: Symbol::new("pool"),
                kind: RelationKind::Pool,
                inputs: Vec::new(),
                outputs: vec![*sort],
                control: Control::default(),
                clauses: Vec::new(),
            });
            for member in members {
                let clause = self.fact(relation, member);
                keep(&mut self, clause);
            }
            pools.retain(|(earlier, _)| earlier != sort);
            pools.push((*sort, relation));
        }
        let Compiler { rules, relations, clauses, .. } = self;
        if mistakes.is_empty() {
            Ok(Plan { language, rules, relations, clauses, pools })
        } else {
            Err(mistakes)
        }
    }

    fn rule(&mut self, number: usize) -> Result<Clause, Mistake> {
        let (language, rule) = (self.language.clone(), self.rules[number].clone());
        let guide =
            &if self.generating { conventions::guide(&language, &rule) } else { Vec::new() };
        let mut lowering = Lowering::new(self, dimensions(&rule, guide));
        lowering.from.concluding = true;
        let inputs = lowering.side(&rule.conclusion, false);
        let mut unguided: Vec<usize> = (0..rule.premises.len()).collect();
        for step in guide {
            let (index, premise) = match step {
                GuideStep::Own(index) => (Some(*index), rule.premises.get(*index)),
                GuideStep::Extra(premise) => (None, Some(premise)),
            };
            unguided.retain(|own| Some(*own) != index);
            lowering.from = Source { premise: index, pinned: true, ..Source::default() };
            premise.iter().for_each(|premise| lowering.premise(premise));
        }
        for index in unguided {
            lowering.from = Source { premise: Some(index), ..Source::default() };
            lowering.premise(&rule.premises[index]);
        }
        // A function mostly has its arguments, and then its result needs what its conditions find.
        let is_function = language[rule.conclusion.judgment].kind == JudgmentKind::Function;
        let pinned = self.generating && !is_function;
        lowering.from = Source { concluding: true, pinned, ..Source::default() };
        let outputs = lowering.side(&rule.conclusion, true);
        let draft = lowering.draft;
        let setting = Setting {
            rule: Some(number),
            inference: rule.phase != Phase::Dynamic,
            fresh_names: language[rule.conclusion.judgment].kind == JudgmentKind::Derived,
        };
        let relation = rule.conclusion.judgment.into();
        let clause =
            Schedule::new(self, &draft, setting).clause(relation, inputs, &outputs, Licence::Infer);
        clause.map_err(|missing| self.undetermined(&rule, &missing))
    }

    /// The clause whose one output is `expr`.
    fn fact(&mut self, relation: RelationId, expr: &Expr) -> Result<Clause, Mistake> {
        let mut dimensions = Dimensions::default();
        dimensions.expr(expr, 0);
        let mut lowering = Lowering::new(self, dimensions);
        let output = lowering.expr(expr, expr.sort);
        let draft = lowering.draft;
        let setting = Setting { rule: None, inference: true, fresh_names: false };
        let clause = Schedule::new(self, &draft, setting).clause(
            relation,
            Vec::new(),
            &[output],
            Licence::Infer,
        );
        let message = "this must be made of constructors, constants and metavariables alone";
        clause
            .ok()
            .filter(|clause| clause.body.is_empty())
            .ok_or_else(|| self.mistake(expr.place, message, None))
    }

    fn add_relation(&mut self, relation: Relation) -> RelationId {
        self.relations.push(relation);
        RelationId(self.relations.len() as u32 - 1)
    }

    fn add_clause(&mut self, clause: Clause) {
        self.relations[clause.relation.0 as usize]
            .clauses
            .push(ClauseId(self.clauses.len() as u32));
        self.clauses.push(clause);
    }

    fn is_judgment(&self, relation: RelationId) -> bool {
        self.relations[relation.0 as usize].kind == RelationKind::Judgment
    }

    fn within(&self, narrow: SortId, wide: SortId) -> bool {
        let mut known = self.within.borrow_mut();
        narrow == wide
            || *known
                .entry([narrow, wide])
                .or_insert_with(|| self.language.grammar.within(narrow, wide))
    }

    fn sequence_of(&self, element: SortId) -> SortId {
        let wanted = |optional| {
            let shape = Shape::Seq { element, optional };
            self.language.grammar.sorts.iter().position(|sort| sort.shape == shape)
        };
        wanted(false).or_else(|| wanted(true)).map_or(SortId::ANY, |index| SortId(index as u32))
    }

    /// Whether rules may leave a term of `sort` to unification.
    fn inferred(&self, sort: SortId) -> bool {
        let grammar = &self.language.grammar;
        let mut declared =
            (0..grammar.sorts.len() as u32).map(SortId).filter(|own| grammar[*own].inferred);
        declared.any(|own| self.within(sort, own))
            || grammar.element(sort).is_some_and(|element| self.inferred(element))
    }

    fn mistake(&self, place: Place, message: &str, help: Option<String>) -> Mistake {
        let file = self.language.files[place.file as usize].clone();
        Mistake { file, span: place.span, message: message.to_owned(), help }
    }

    fn undetermined(&self, rule: &Rule, missing: &Undetermined) -> Mistake {
        let what = match missing.origin {
            Origin::Named(name, dimensions) => format!("`{name}{}`", "*".repeat(dimensions)),
            Origin::Wildcard => "this wildcard".to_owned(),
            Origin::Temporary => "the value or the length of this".to_owned(),
        };
        let grammar = &self.language.grammar;
        let sort =
            grammar[grammar.element(missing.sort).unwrap_or(missing.sort)].metavariables.first();
        let mut help = "it must be in an input of the conclusion, in an output of a premise, or be given by an equation".to_owned();
        if let Some(sort) = sort.filter(|_| rule.phase != Phase::Dynamic) {
            help += &format!("; `inferred {sort}` would leave it to unification");
        }
        let version =
            rule.version.as_ref().map_or(String::new(), |version| format!(" ({version})"));
        self.mistake(
            missing.place,
            &format!("nothing determines {what} in rule {}{version}", rule.name),
            Some(help),
        )
    }
}
