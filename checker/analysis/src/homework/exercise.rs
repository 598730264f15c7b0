//! Makes exercises: a random program's derivation, written with blanks and without.

use std::sync::Arc;

use ponens_semantics::derivation::{Derivation, NodeId, Record};
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::{Form, Language};
use ponens_semantics::limit::Limits;
use ponens_semantics::plan::{Plan, RelationKind};
use ponens_semantics::primitives::Captured;
use ponens_semantics::print::Printer;
use ponens_semantics::solver::{Claim, Generator, Options};
use ponens_semantics::term::Term;

use super::check::implied;
use super::sheet::VERSION;
use super::{Checker, Paper, Report};
use crate::error::Error;
use crate::session::{Session, Source};

/// How many programs are tried for one exercise.
const TRIES: u64 = 60;
/// Rules' names line up, unless a judgment is wider than this.
const WIDEST_COLUMN: usize = 72;

/// What an exercise is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// A program's typing derivation.
    #[default]
    Typing,
    /// The first steps of its run or, for big-step rules, its evaluation.
    Steps,
}

/// What an exercise leaves to be filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blank {
    /// The name of each step's rule.
    Rules,
    /// The outputs of each judgment, such as its type or the next state.
    Results,
    /// The whole derivation.
    Tree,
}

/// One step of an answer.
struct Line {
    depth: usize,
    claim: Claim,
    /// The shortest form that says all of it; `None` if each prints less than that.
    form: Option<usize>,
    rule: String,
}

/// A judgment to derive, with its derivation.
pub struct Exercise<'p> {
    plan: &'p Plan,
    lines: Vec<Line>,
    is_run: bool,
}

/// Makes the exercises of one language.
pub struct Setter<'p> {
    session: &'p Session,
    generator: Generator<'p>,
    interpreter: Interpreter<'p>,
    checker: Checker<'p>,
}

impl Session {
    /// Does `work` with a setter of exercises. The rules are compiled to run backwards for it, once.
    pub fn set_exercises<T>(
        &self,
        work: impl FnOnce(&mut Setter<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let backwards =
            Plan::compile_for_generation(self.plan.language.clone()).map_err(Error::Rules)?;
        let mut interpreter = Interpreter::new(&self.plan);
        interpreter.solver.limits =
            Limits { steps: 100_000, inferences: 100_000, ..Limits::default() };
        let (generator, checker) = (Generator::new(&backwards), Checker::new(self));
        work(&mut Setter { session: self, generator, interpreter, checker })
    }
}

impl<'p> Setter<'p> {
    /// The exercise for `seed`, of as nearly `size` lines as a few tries find.
    pub fn exercise(
        &mut self,
        seed: u64,
        topic: Topic,
        size: usize,
    ) -> Result<Exercise<'p>, Error> {
        let (session, name) = (self.session, &self.session.language().name);
        let found = session.completed(|| self.nearest(seed, topic, size))?;
        let Some(exercise) = found else {
            let advice = match session.language().soundness.program {
                Some(_) => "try another --size or --topic",
                None => {
                    "programs are made from typing rules, and its `soundness` names no `program`"
                }
            };
            let message =
                format!("no such exercise was found for {name} with seed {seed}; {advice}");
            return Err(Error::Usage(message));
        };
        // Templates that print two terms alike would make the answer impossible to write down.
        let answer = Source::new("the answer", exercise.text(name, &[], session.style.ascii));
        let checked = self.checker.check(&Paper::read(&answer)?, None);
        match checked.unwrap_or_else(|error| Report::from(&error)).faults.first() {
            None => Ok(exercise),
            Some(fault) => Err(Error::Usage(format!(
                "the derivation for seed {seed} cannot be written in the templates of {name}, \
                 which do not read it back: {}",
                fault.message
            ))),
        }
    }

    fn nearest(&mut self, seed: u64, topic: Topic, size: usize) -> Option<Exercise<'p>> {
        let mut random = fastrand::Rng::with_seed(seed);
        let distance = |exercise: &Exercise| exercise.lines.len().abs_diff(size);
        let mut best: Option<Exercise> = None;
        for _ in 0..TRIES {
            let budget = random.usize(size / 2..=size + 2).max(2) as u32;
            let options = Options { size: budget, ..Options::default() };
            let generated = self.generator.generate(random.u64(..), &options);
            let exercise =
                generated.and_then(|generated| self.derive(&generated.program, topic, size));
            best = best.into_iter().chain(exercise).min_by_key(distance);
            if best.as_ref().is_some_and(|best| distance(best) <= size / 8) {
                break;
            }
        }
        best
    }

    fn derive(&mut self, program: &Term, topic: Topic, size: usize) -> Option<Exercise<'p>> {
        let plan = self.interpreter.solver.plan();
        let soundness = &plan.language.soundness;
        let is_run = topic == Topic::Steps && soundness.step.is_some();
        let mut exercise = Exercise { plan, lines: Vec::new(), is_run };
        let typing = self.interpreter.check_ground(program, Record::Tree).ok()??;
        if topic == Topic::Typing {
            exercise.add(&typing.derivation?)?;
            return (exercise.roots().count() == 1).then_some(exercise);
        }
        let state = self.interpreter.start(program, Record::Nothing).ok()??.outputs;
        if let Some(step) = soundness.step {
            let (mut run, host) = (self.interpreter.run(step, state), &mut Captured::default());
            while let Some(derivation) = run.step_derived(host).ok()? {
                let before = exercise.lines.len();
                exercise.add(&derivation)?;
                if exercise.lines.len() >= size || exercise.lines.len() == before {
                    break;
                }
            }
        } else {
            let solution =
                self.interpreter.derive(soundness.evaluate?.into(), &state, Record::Tree);
            exercise.add(&solution.ok()??.derivation?)?;
        }
        (!exercise.lines.is_empty()).then_some(exercise)
    }
}

impl Exercise<'_> {
    fn roots(&self) -> impl DoubleEndedIterator<Item = &Line> {
        self.lines.iter().filter(|line| line.depth == 0)
    }

    /// Adds the steps that `derivation` shows; `None` if it leaves a term undecided.
    fn add(&mut self, derivation: &Derivation) -> Option<()> {
        let (plan, language) = (self.plan, &self.plan.language);
        let mut pending: Vec<(NodeId, Option<usize>)> = vec![(derivation.root, None)];
        while let Some((node, mut parent)) = pending.pop() {
            let node = &derivation.nodes[node];
            let relation = plan[node.clause].relation;
            if let Some(judgment) = plan.shown_judgment(relation) {
                let declared = &language[judgment];
                let positions = declared.interleave(node.inputs.clone(), node.outputs.clone());
                if positions.iter().any(Term::is_open) {
                    return None;
                }
                let around = match parent {
                    Some(parent) => (Some(&self.lines[parent].claim), None),
                    None => (None, self.roots().next_back().map(|root| &root.claim)),
                };
                let term_at = |index: usize| Some(positions[index].clone());
                let says_all = |form: &Form| {
                    let shown = form.holes();
                    (0..positions.len()).all(|index| {
                        shown.contains(&index)
                            || implied(language, judgment, index, &term_at, around)
                                == term_at(index)
                    })
                };
                let form = declared.forms.iter().rposition(says_all);
                let depth = parent.map_or(0, |parent| self.lines[parent].depth + 1);
                let rule = plan.rule_of(node.clause)?.name.clone();
                parent = Some(self.lines.len());
                self.lines.push(Line { depth, claim: Claim::new(judgment, positions), form, rule });
            } else if parent.is_some() && plan[relation].kind != RelationKind::Each
                || plan[relation].kind == RelationKind::Function
            {
                continue;
            }
            pending.extend(node.premises.iter().rev().map(|premise| (*premise, parent)));
        }
        Some(())
    }

    /// How many lines its answer has.
    pub fn size(&self) -> usize {
        self.lines.len()
    }

    /// It in the format of derivations, with `blanks` left to be filled in. `language` is what its
    /// heading names.
    pub fn text(&self, language: &str, blanks: &[Blank], ascii: bool) -> String {
        // Where every printed form leaves out too much, the full one is written as rules write it.
        let mut unabridged = Language::clone(&self.plan.language);
        let judgments = Arc::make_mut(&mut unabridged.judgments).iter_mut();
        for form in judgments.filter_map(|judgment| judgment.forms.first_mut()) {
            (form.printed, form.ascii) = (form.written.clone(), None);
        }
        let printers = [&*self.plan.language, &unabridged]
            .map(|language| Printer::new(language).ascii(ascii).most(usize::MAX));
        let printer =
            |form: Option<usize>| (&printers[usize::from(form.is_none())], form.unwrap_or(0));
        let print = |Line { claim: Claim { judgment, positions, .. }, form, .. }: &Line,
                     blank: bool| {
            let (inputs, _) = self.plan.language[*judgment].separate(positions.iter().cloned());
            let (printer, form) = printer(*form);
            match blank {
                true => printer.goal(*judgment, form, &inputs).to_string(),
                false => printer.judgment(*judgment, form, positions).to_string(),
            }
        };
        let mut text = format!("derivation {VERSION}\nlanguage {language}\n");
        text.extend(self.lines.first().map(|first| format!("prove {}\n", print(first, true))));
        text.extend(self.is_run.then(|| format!("steps {}\n", self.roots().count())));
        text.push('\n');
        if blanks.contains(&Blank::Tree) {
            text.push_str(
                "// Write a line `JUDGMENT by RULE`, with its premises indented under it.\n",
            );
            return text;
        }
        let hides_results = blanks.contains(&Blank::Results);
        let row = |(index, line): (usize, &Line)| {
            let judgment = match index > 0 && hides_results && self.is_run {
                // Where a later step starts is the answer to the one before it.
                true => {
                    let (printer, form) = printer(line.form);
                    printer.goal(line.claim.judgment, form, &[]).to_string()
                }
                false => print(line, hides_results),
            };
            "  ".repeat(line.depth) + &judgment
        };
        let rows: Vec<String> = self.lines.iter().enumerate().map(row).collect();
        let widths = rows.iter().map(|row| row.chars().count());
        let width = widths.filter(|width| *width <= WIDEST_COLUMN).max().unwrap_or(0);
        for (row, line) in rows.iter().zip(&self.lines) {
            let rule = if blanks.contains(&Blank::Rules) { "?" } else { &line.rule };
            text.push_str(&format!("{row:width$}   by {rule}\n"));
        }
        text
    }
}
