//! Builds a [`Language`] from Rust values. Start at [`Builder`]; the other types are its handles.
//!
//! The handles only record what they are told. [`Builder::finish`] hands that record to the sort
//! checker of the loader, as the trees that its parser would have made, so a built language is checked
//! exactly as a loaded one is. No rule is parsed. Each item is also written out in the notation, as
//! one of [`Language::files`], because messages, mutants and [`export`](super::export) quote rules.

mod declare;
mod draft;
mod expression;
mod grammar;
mod listing;
mod resolve;
mod rules;

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use self::draft::{Caller, Draft};
pub use self::expression::{Expression, Formula};
pub use self::grammar::ConstructorHandle;
use self::listing::{Listing, mistake_at};
pub use self::rules::{JudgmentHandle, RuleHandle, SoundnessHandle};
use super::assemble::Assembly;
use super::resolve::Resolver;
use crate::language::Language;
use crate::mistake::Mistake;
use crate::plan::Plan;

/// Defines a language with Rust values, in place of a `.rules` text.
///
/// As in a book, a metavariable names its sort: [`Builder::sort`] declares both, and
/// [`Expression::subscripts`] and [`Expression::prime`] give further metavariables of that sort. Every
/// handle is `Copy`. No method fails: [`Builder::finish`] reports each mistake at the line of Rust that
/// made it.
///
/// ```
/// use std::sync::Arc;
///
/// use ponens_semantics::{concrete::Reader, derivation::Record, interpreter::Interpreter};
/// use ponens_semantics::{notation::Builder, plan::Plan, print::Printer};
///
/// let b = Builder::new("peano");
/// let n = b.sort("n");
/// let [n1, n2, n3] = n.subscripts([1, 2, 3]);
/// let z = b.constant(n, "z");
/// let s = b.constructor(n, "s", [n]);
///
/// let sum = b.judgment("sum", "n_1 plus n_2 is n_3").out("n_3");
/// b.rule("zero").conclude(sum.of([z, n, n]));
/// b.rule("successor")
///     .premise(sum.of([n1, n2, n3]))
///     .conclude(sum.of([s.of([n1]), n2, s.of([n3])]));
///
/// let plan = Plan::compile(Arc::new(b.finish().unwrap())).unwrap();
/// let numbers = plan.language.grammar.sort("n").unwrap();
/// let one = Reader::new(&plan.language).term(numbers, "s(z)").unwrap();
/// let sum = plan.language.judgment("sum").unwrap().into();
/// let two = Interpreter::new(&plan).derive(sum, &[one.clone(), one], Record::Nothing);
/// let two = &two.unwrap().unwrap().outputs[0];
/// assert_eq!(Printer::new(&plan.language).term(two).to_string(), "s(s(z))");
/// ```
#[non_exhaustive]
pub struct Builder {
    name: String,
    caller: Caller,
    draft: RefCell<Draft>,
}

impl Builder {
    /// Starts the language called `name`.
    #[track_caller]
    pub fn new(name: &str) -> Builder {
        Builder { name: name.to_owned(), caller: Location::caller(), draft: RefCell::default() }
    }

    /// The language so far, which [`Plan::compile`] accepts, or its mistakes.
    ///
    /// The builder stays usable: add rules and finish again for a larger language.
    pub fn finish(&self) -> Result<Language, Vec<Mistake>> {
        let draft = self.draft.borrow();
        if !draft.misuses.is_empty() {
            let mistake = |(caller, message): &(Caller, String)| {
                mistake_at(caller, "", message.clone(), None)
            };
            return Err(draft.misuses.iter().map(mistake).collect());
        }
        let (mut listing, mut faults) = (Listing::default(), Vec::new());
        listing.open(self.caller, "language ");
        faults.extend(declare::check_phrase(&self.name, listing.write(&self.name)).err());
        let declared = declare::declare(&draft, &mut listing, &mut faults);
        // Rules checked against faulty declarations would only repeat those faults.
        if !faults.is_empty() {
            return Err(listing.report(faults, None));
        }
        let resolver = Resolver::new(declared.sorts, declared.judgments, Vec::new(), &[]);
        let mut assembly = Assembly::new(resolver, Vec::new());
        resolve::assemble(&draft, &mut listing, &mut assembly);
        let Assembly { resolver, rules, soundness, faults, .. } = assembly;
        if !faults.is_empty() {
            return Err(listing.report(faults, Some(&resolver)));
        }
        let language = Language {
            name: self.name.clone(),
            ancestors: Vec::new(),
            about: String::new(),
            extension: None,
            files: listing.files(),
            borrows: None,
            declarations: Arc::new(declared.declarations),
            grammar: Arc::new(resolver.sorts.finish()),
            judgments: Arc::new(resolver.judgments),
            primitives: Vec::new(),
            rules,
            soundness,
            hints: Arc::default(),
            patches: Vec::new(),
        };
        // Only the compiler finds mistakes of mode, and only the listing knows their callers.
        match Plan::compile(Arc::new(language.clone())) {
            Ok(_) => Ok(language),
            Err(mistakes) => Err(listing.relocate(mistakes, &language.files)),
        }
    }

    /// Records that the calling line used a handle wrongly.
    #[track_caller]
    fn misuse(&self, message: impl Into<String>) {
        self.draft.borrow_mut().misuses.push((Location::caller(), message.into()));
    }

    /// Whether `owner`, the builder of some handle, is this one. If not, that is a mistake.
    #[track_caller]
    fn owns(&self, owner: &Builder) -> bool {
        let is_own = std::ptr::eq(self, owner);
        if !is_own {
            self.misuse(format!("this uses a handle of another builder, that of `{}`", owner.name));
        }
        is_own
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("name", &self.name).finish_non_exhaustive()
    }
}
