//! Tests a hand-written interpreter for PCF against the rules, with `proptest` and with `quickcheck`.
//!
//! The interpreter is written twice over: once right, and once with the classic slip of looking a
//! function's free variables up where it is called. Both libraries pass the first, and shrink a
//! counterexample to the second. Run it with `cargo run --example own_interpreter`.

use std::rc::Rc;

use ponens::tester::{Ending, Named, Program, Programs, WellTyped};
use ponens_semantics::term::{Symbol, Term};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use quickcheck::{QuickCheck, TestResult};

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Lexical,
    Dynamic,
}

#[derive(Clone)]
enum Value {
    Number(u128),
    Function(Symbol, Term, Environment),
    /// What `fix` binds: evaluated again at each use.
    Recursive(Term, Environment),
}

#[derive(Clone, Default)]
struct Environment(Option<Rc<(Symbol, Value, Environment)>>);

impl Environment {
    fn with(&self, name: Symbol, value: Value) -> Environment {
        Environment(Some(Rc::new((name, value, self.clone()))))
    }

    fn get(&self, name: Symbol) -> Option<&Value> {
        let (own, value, rest) = &**self.0.as_ref()?;
        if *own == name { Some(value) } else { rest.get(name) }
    }
}

enum Stop {
    Wrong,
    TooLarge,
}

struct Interpreter {
    scope: Scope,
    fuel: u32,
}

impl Interpreter {
    fn number(&mut self, term: &Term, env: &Environment) -> Result<u128, Stop> {
        if let Value::Number(number) = self.eval(term, env)? {
            Ok(number)
        } else {
            Err(Stop::Wrong)
        }
    }

    fn eval(&mut self, term: &Term, env: &Environment) -> Result<Value, Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::TooLarge)?;
        let (constructor, args) = term.as_node().ok_or(Stop::Wrong)?;
        let name = |term: &Term| term.as_name().ok_or(Stop::Wrong);
        let number = |number: Option<u128>| number.map(Value::Number).ok_or(Stop::TooLarge);
        match (constructor.as_str(), args) {
            ("num", [n]) => number(n.as_index().map(|n| n as u128)),
            ("succ", [e]) => number(self.number(e, env)?.checked_add(1)),
            ("add", [a, b]) => number(self.number(a, env)?.checked_add(self.number(b, env)?)),
            ("mul", [a, b]) => number(self.number(a, env)?.checked_mul(self.number(b, env)?)),
            ("sub", [a, b]) => {
                number(Some(self.number(a, env)?.saturating_sub(self.number(b, env)?)))
            }
            ("var", [x]) => match env.get(name(x)?).ok_or(Stop::Wrong)? {
                Value::Recursive(fix, env) => self.eval(fix, env),
                value => Ok(value.clone()),
            },
            ("ifz", [e, zero, x, more]) => match self.number(e, env)? {
                0 => self.eval(zero, env),
                n => self.eval(more, &env.with(name(x)?, Value::Number(n - 1))),
            },
            ("lam", [x, _, body]) => Ok(Value::Function(name(x)?, body.clone(), env.clone())),
            ("app", [function, argument]) => match self.eval(function, env)? {
                Value::Function(x, body, own) => {
                    let around = if self.scope == Scope::Lexical { &own } else { env };
                    let inside = around.with(x, self.eval(argument, env)?);
                    self.eval(&body, &inside)
                }
                _ => Err(Stop::Wrong),
            },
            ("fix", [x, _, body]) => {
                self.eval(body, &env.with(name(x)?, Value::Recursive(term.clone(), env.clone())))
            }
            ("let", [x, bound, body]) => {
                let inside = env.with(name(x)?, self.eval(bound, env)?);
                self.eval(body, &inside)
            }
            _ => Err(Stop::Wrong),
        }
    }
}

/// Whether the interpreter gives what the rules give, where both end.
fn agrees(scope: Scope, program: &Program) -> bool {
    let Ending::Outcome(by_the_rules, _) = program.run() else { return true };
    let by_the_rules = format!("{by_the_rules:?}");
    match (Interpreter { scope, fuel: 500 }).eval(program.term(), &Environment::default()) {
        Ok(Value::Number(number)) => by_the_rules == format!("value(num({number}))"),
        Ok(_) => by_the_rules.starts_with("value(lam("),
        Err(Stop::Wrong) => false,
        Err(Stop::TooLarge) => true,
    }
}

/// The least program that `proptest` finds on which the interpreter is wrong.
fn with_proptest(scope: Scope) -> Option<Program> {
    let config = Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let programs = Programs::of("pcf").expect("pcf is built in");
    let result = TestRunner::new(config).run(&programs, |program| match agrees(scope, &program) {
        true => Ok(()),
        false => Err(TestCaseError::fail("the interpreter differs from the rules")),
    });
    match result {
        Ok(()) => None,
        Err(TestError::Fail(_, program)) => Some(program),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
}

struct Pcf;

impl Named for Pcf {
    const LANGUAGE: &'static str = "pcf";
}

/// What `quickcheck` says of the least program that it finds on which the interpreter is wrong.
fn with_quickcheck(property: fn(WellTyped<Pcf>) -> bool) -> Option<TestResult> {
    let seeded = quickcheck::Gen::from_size_and_seed(100, 1);
    QuickCheck::new().rng(seeded).tests(300).quicktest(property).err()
}

fn main() {
    println!("lexical scope, proptest:   {:?}", with_proptest(Scope::Lexical));
    println!(
        "lexical scope, quickcheck: {:?}",
        with_quickcheck(|own| agrees(Scope::Lexical, &own))
    );
    println!("dynamic scope, proptest:   {:?}", with_proptest(Scope::Dynamic));
    println!(
        "dynamic scope, quickcheck: {:?}",
        with_quickcheck(|own| agrees(Scope::Dynamic, &own))
    );
}

#[test]
fn proptest_passes_the_right_interpreter_and_shrinks_a_counterexample_to_the_wrong_one() {
    assert!(with_proptest(Scope::Lexical).is_none());
    let program = with_proptest(Scope::Dynamic).expect("dynamic scope is found");
    assert!(!agrees(Scope::Dynamic, &program));
    // Shrinking stops at a local minimum, and the nodes of its types count too.
    assert!(ponens::tester::nodes(program.term()) <= 24, "{program:?}");
}

#[test]
fn quickcheck_passes_the_right_interpreter_and_shrinks_a_counterexample_to_the_wrong_one() {
    assert!(with_quickcheck(|own| agrees(Scope::Lexical, &own)).is_none());
    let failure =
        with_quickcheck(|own| agrees(Scope::Dynamic, &own)).expect("dynamic scope is found");
    assert!(format!("{failure:?}").len() < 180, "{failure:?}");
}
