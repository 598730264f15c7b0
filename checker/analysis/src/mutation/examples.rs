//! Examples and test scripts as a second line of defence: one catches a mutant that changes its result.

use ponens_rules::frontend::Verdict;
use ponens_semantics::limit::Limits;
use ponens_semantics::primitives::Captured;

use crate::session::Source;
use crate::tester::soundness::Tester;
use crate::tester::{Error, Subject};

/// The suffix of test scripts, which stand beside programs and have one of their own.
pub const SCRIPT_SUFFIX: &str = "wast";
/// A mutant may loop where the rules end, so every run is cut short.
const SCRIPT_LIMITS: Limits =
    Limits { steps: 200_000, inferences: 2_000_000, depth: 20_000, ..Limits::USUAL };

/// An example that takes more steps than this is left out.
const FUEL: u64 = 5000;
/// Typing each state is dear, so it is done only for so many of the examples that use a rule.
const EXAMINED: usize = 8;

/// What a text does, in a form that threads can share and compare.
#[derive(Debug, PartialEq)]
enum Behaviour {
    Unreadable,
    /// For each directive, whether it passed.
    Script(Vec<bool>),
    IllTyped,
    /// The property that it breaks.
    Unsound(String),
    Endless,
    Ends {
        ty: String,
        outcome: String,
        output: Vec<u8>,
    },
}

impl Tester<'_> {
    fn script_behaviour(&self, text: &str) -> Behaviour {
        let (plan, host) = (self.examiner.engine.plan, &mut Captured::default());
        match self.subject.frontend.run_script(plan, text, &SCRIPT_LIMITS, host) {
            Some(Ok(all)) => {
                Behaviour::Script(all.iter().map(|one| one.verdict == Verdict::Passed).collect())
            }
            _ => Behaviour::Unreadable,
        }
    }

    /// What a program does within `fuel` steps, and how many it takes. `examined` is whether every
    /// property is checked on the way.
    fn behaviour(&mut self, text: &str, fuel: u64, examined: bool) -> (Behaviour, u64) {
        let Subject { language, frontend, .. } = self.subject;
        let program = frontend.read(language, text).ok();
        let Some(program) =
            program.map(|read| frontend.invoking(language, read.clone(), &[]).unwrap_or(read))
        else {
            return (Behaviour::Unreadable, 0);
        };
        let Some(typed) = self.examiner.engine.check(&program) else {
            return (Behaviour::IllTyped, 0);
        };
        if examined && let Some(fault) = self.examiner.examine(&typed).fault() {
            return (Behaviour::Unsound(fault.property().to_owned()), 0);
        }
        let printer = frontend.printer(language).most(2000);
        let usual = self.examiner.fuel.replace(fuel);
        let (ty, side) = (printer.term(&typed.ty).to_string(), self.side(typed));
        self.examiner.fuel = usual;
        let behaviour = match (side.run.fault(), &side.observed) {
            (Some(fault), _) => Behaviour::Unsound(fault.property().to_owned()),
            (None, None) => Behaviour::Endless,
            (None, Some(outcome)) => {
                let outcome = printer.term(outcome).to_string();
                Behaviour::Ends { ty, outcome, output: side.run.output }
            }
        };
        (behaviour, side.run.steps)
    }
}

struct Example {
    name: String,
    text: String,
    expected: Behaviour,
    /// The steps that it takes, which say how long a mutant may run.
    steps: u64,
    /// The rules that it uses, if it is a program with a type.
    uses: Vec<usize>,
}

/// Texts with what the unchanged rules make of them, shortest first.
pub(super) struct Examples(Vec<Example>);

impl Examples {
    /// What the language can read of its errata's witnesses and of the texts `given`.
    pub fn gather(unchanged: &mut Tester<'_>, given: &[Source]) -> Result<Examples, Error> {
        let language = &unchanged.subject.language;
        let mut texts: Vec<(String, String)> = (language.patches.iter())
            .filter_map(|patch| {
                Some((format!("the witness of {}", patch.id), patch.witness.clone()?))
            })
            .collect();
        let text = |source: &Source| String::from_utf8_lossy(&source.bytes).into_owned();
        texts.extend(given.iter().map(|source| (source.name.clone(), text(source))));
        texts.sort_by(|a, b| (a.1.len(), a).cmp(&(b.1.len(), b)));
        let mut examples = Vec::new();
        for (name, text) in texts {
            let (expected, steps) = match unchanged.script_behaviour(&text) {
                Behaviour::Script(passed) if passed.len() > 1 => (Behaviour::Script(passed), 0),
                _ if name.ends_with(SCRIPT_SUFFIX) => continue,
                _ => unchanged.behaviour(&text, FUEL, true),
            };
            if let Behaviour::Unsound(property) = expected {
                let why = format!("the rules fail before any is mutated: {name} breaks {property}");
                return Err(Error::Usage(why));
            }
            if !matches!(expected, Behaviour::Unreadable | Behaviour::Endless) {
                let used = unchanged.examiner.engine.used.take();
                let uses = used.filter(|_| matches!(expected, Behaviour::Ends { .. })).collect();
                examples.push(Example { name, text, expected, steps, uses });
            }
        }
        Ok(Examples(examples))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The name of an example that goes differently under `mutant`, which has another `rule`.
    pub fn catch(&self, mutant: &mut Tester<'_>, rule: usize) -> Option<String> {
        let differs = |&(example, examined): &(&Example, bool)| {
            let Example { text, expected, steps, .. } = example;
            match expected {
                Behaviour::Script(_) => mutant.script_behaviour(text) != *expected,
                _ => mutant.behaviour(text, 2 * steps + 100, examined).0 != *expected,
            }
        };
        let (users, others): (Vec<_>, Vec<_>) =
            self.0.iter().partition(|example| example.uses.contains(&rule));
        let results = users.iter().chain(&others).map(|example| (*example, false));
        let states = users.iter().take(EXAMINED).map(|example| (*example, true));
        results.chain(states).find(differs).map(|(example, _)| example.name.clone())
    }
}
