//! A program's type and its derivation, or why it has none.

use ponens_rules::frontend::Warning;
use ponens_semantics::derivation::{Derivation, Record, Solution};
use ponens_semantics::interpreter::Forms;
use ponens_semantics::solver::settle;
use ponens_semantics::term::Term;

use crate::error::{Diagnostic, Error};
use crate::explain::ill_typed;
use crate::session::{Program, Session};

/// The characters of a type or a value that is the whole answer to a question.
pub(crate) const RESULT_WIDTH: usize = 20_000;

/// A program's type, with its derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Typing {
    /// The type.
    pub ty: Term,
    /// The derivation.
    pub derivation: Derivation,
}

/// The last output of a `program` judgment. One that has no output gives the empty sequence.
fn type_of(solution: &Solution) -> Term {
    solution.outputs.last().cloned().unwrap_or(Term::EMPTY)
}

impl Session {
    /// The type of `program`. If it has none, [`Error::IllTyped`] says why.
    pub fn check(&self, program: &Program) -> Result<Term, Error> {
        Ok(type_of(&self.solve_typing(program, Record::Nothing)?))
    }

    /// The same, with the derivation.
    pub fn derive(&self, program: &Program) -> Result<Typing, Error> {
        let solution = self.solve_typing(program, Record::Tree)?;
        let (ty, mut derivation) = (type_of(&solution), solution.derivation.unwrap_or_default());
        settle(&self.plan, &mut derivation);
        Ok(Typing { ty, derivation })
    }

    /// `program` with every derived form replaced by its expansion.
    pub fn expand(&self, program: &Program) -> Result<Program, Error> {
        let term =
            self.ask(|interpreter| interpreter.expand(&program.term, Forms::All, &mut Vec::new()))?;
        Ok(Program { term, file: program.file.clone() })
    }

    fn solve_typing(&self, program: &Program, record: Record) -> Result<Solution, Error> {
        if self.language().soundness.program.is_none() {
            let name = &self.language().name;
            return Err(Error::Usage(format!(
                "{name} names no `program` judgment in its `soundness`"
            )));
        }
        let solved = self.ask(|interpreter| {
            let solution = interpreter.check(&program.term, record)?;
            Ok(solution.ok_or_else(|| interpreter.explain(&program.term)))
        })?;
        solved.map_err(|failures| Error::IllTyped(ill_typed(self, &program.file, &failures).into()))
    }

    /// What is doubtful in a program of type `ty`.
    pub fn warnings(&self, program: &Program, ty: &Term) -> Result<Vec<Diagnostic>, Error> {
        let term = &program.term;
        let mut derive = || self.interpreter().check(term, Record::Tree).ok()??.derivation;
        let found = self.completed(|| self.frontend.warnings(&self.plan, term, ty, &mut derive))?;
        let diagnostic = |Warning { message, span }| {
            Diagnostic::warning(message).at(&program.file, Some(span).filter(|span| span.end > 0))
        };
        Ok(found.into_iter().map(diagnostic).collect())
    }

    /// The type `ty` of `program`, as its language prints it.
    pub fn describe(&self, program: &Program, ty: &Term) -> String {
        let printer = self.printer(RESULT_WIDTH);
        let described = self.frontend.describe_type(&printer, &program.term, ty);
        described.unwrap_or_else(|| printer.term(ty).to_string())
    }
}
