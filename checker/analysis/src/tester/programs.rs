//! Well-typed programs of any language, one at a time.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use ponens_semantics::term::Term;

use super::engine::Typed;
use super::examine::Halt;
use super::options::Options;
use super::soundness::{Plans, Tester};
use super::subject::{Error, Subject};
use super::tally::Tally;
#[cfg(any(feature = "proptest", feature = "quickcheck"))]
use crate::shrink::Shrinker;

/// How many cases are tried for one program before the language is taken to have none.
const PATIENCE: u64 = 50;

/// The well-typed programs of a language. It is a `proptest` strategy too, whose programs stay
/// well-typed as they shrink.
///
/// It compiles the language once and keeps it until the process ends, so make one and clone it.
#[derive(Clone)]
pub struct Programs(Rc<RefCell<Tester<'static>>>);

/// A well-typed program. It prints as its source text.
#[derive(Clone)]
pub struct Program {
    typed: Typed,
    from: Programs,
}

/// How a program ends under the rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With `value(…)`, `exception(…)`, `trap` or `failure`, having written these bytes.
    Outcome(Term, Vec<u8>),
    /// In a state that is not final and does not step.
    Stuck,
    /// Not within the step limit.
    Limit,
}

impl Programs {
    /// The programs of `subject`.
    pub fn new(subject: Subject) -> Result<Programs, Error> {
        let plans = Box::leak(Box::new(Plans::new(&subject)?));
        let tester = Tester::new(Box::leak(Box::new(subject)), plans, &Options::default());
        Ok(Programs(Rc::new(RefCell::new(tester))))
    }

    /// The programs of a built-in language, or of the `.rules` file at a path.
    pub fn of(name_or_path: &str) -> Result<Programs, Error> {
        Programs::new(Subject::load(name_or_path)?)
    }

    /// The program that `seed` decides; `None` if the generator finds none.
    pub fn generate(&self, seed: u64) -> Option<Program> {
        let mut tester = self.0.borrow_mut();
        let mut cases = (0..PATIENCE).map(|turn| seed.wrapping_add(turn));
        let typed = cases.find_map(|case| tester.program(case, &mut Tally::default()))?;
        Some(Program { typed, from: self.clone() })
    }

    /// The program that `text` is, if it is one and is well-typed.
    pub fn read(&self, text: &str) -> Option<Program> {
        let Subject { language, frontend, .. } = self.subject();
        self.check(&frontend.read(language, text).ok()?)
    }

    fn check(&self, term: &Term) -> Option<Program> {
        let typed = self.0.borrow_mut().examiner.engine.check(term)?;
        Some(Program { typed, from: self.clone() })
    }

    fn subject(&self) -> &'static Subject {
        self.0.borrow().subject
    }
}

impl Program {
    /// Its abstract syntax.
    pub fn term(&self) -> &Term {
        &self.typed.program
    }

    /// Its type.
    pub fn ty(&self) -> &Term {
        &self.typed.ty
    }

    /// Its source text.
    pub fn source(&self) -> String {
        let Subject { language, frontend, .. } = self.from.subject();
        frontend.write(language, self.term())
    }

    /// Runs it by the rules, for a limited number of steps.
    pub fn run(&self) -> Ending {
        let examiner = &mut self.from.0.borrow_mut().examiner;
        examiner.engine.used.take().for_each(drop);
        let run = examiner.execute(&self.typed);
        match run.end {
            Ok(outcome) => Ending::Outcome(outcome, run.output),
            Err(Halt::Fault(_)) => Ending::Stuck,
            Err(Halt::Undecided) => Ending::Limit,
        }
    }

    /// The property of the soundness statement that its run breaks, if any.
    pub fn broken_property(&self) -> Option<String> {
        let (_, run) = self.from.0.borrow_mut().try_program(self.term())?;
        run.fault().map(|fault| fault.property().to_owned())
    }
}

#[cfg(any(feature = "proptest", feature = "quickcheck"))]
impl Program {
    pub(super) fn shrinker(&self) -> Shrinker {
        let sort = self.from.subject().program_sort();
        self.from.0.borrow_mut().search.shrinker(self.term(), sort)
    }

    /// The next offer that is well-typed and can be read back once it is written.
    pub(super) fn next_smaller(&self, shrinker: &mut Shrinker) -> Option<Program> {
        let readable = |program: &Program| self.from.0.borrow().reread(program.term()).is_some();
        shrinker.find_map(|term| self.from.check(&term).filter(readable))
    }
}

impl fmt::Debug for Programs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Programs({})", self.subject().name)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.source().trim_end())
    }
}
