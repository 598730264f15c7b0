//! Asks questions whose answers are wrong if a word of 32 bits loses something.
//!
//! `.ci/portable` builds it for WebAssembly, where it can neither read nor print. Its exit status is the
//! number of the first question that is answered wrongly, or 0.

use std::process::ExitCode;

use ponens_analysis::tester::{self, Alone, Options, Subject, Verdict};
use ponens_analysis::{Error, Launch, Sealed, Session, Source};

/// A language, a program, and its value.
const RUNS: [(&str, &str, &str); 5] = [
    ("pcf", "(λ (x : nat) x * x + 5000000000)(70000)", "9900000000"),
    ("pcf", "1073741823 + 1", "1073741824"),
    ("sml", "val r = 1.5 + 2.25", "3.75"),
    (
        "wasm",
        "(func (export \"main\") (result i64) (i64.div_u (i64.const -1) (i64.const 3)))",
        "i64:6148914691236517205",
    ),
    (
        "wasm",
        "(memory 1) (func (export \"main\") (result i32) (i32.load offset=4294967295 (i32.const 1)))",
        "trap",
    ),
];

fn run(language: &str, text: &str) -> Result<String, Error> {
    let session = Session::load(language)?;
    let program = session.program(&Source::new("program", text))?;
    let (outcome, _) = session.start(&program, &Launch::default())?.run(&mut Sealed);
    Ok(outcome.to_string())
}

fn test(subject: Result<Subject, tester::Error>) -> Option<Verdict> {
    let mut options = Options::default();
    options.cases = Some(100);
    Some(tester::test(&subject.ok()?, &options, &Alone).ok()?.verdict)
}

fn main() -> ExitCode {
    let runs =
        RUNS.map(|(language, text, value)| run(language, text).is_ok_and(|found| found == value));
    let tests = [
        test(Subject::load("pcf")) == Some(Verdict::Passed),
        test(Subject::load("pcf").and_then(|pcf| pcf.without("E-app")))
            == Some(Verdict::Counterexample),
    ];
    let wrong = runs.iter().chain(&tests).zip(1..).find(|(is_right, _)| !**is_right);
    ExitCode::from(wrong.map_or(0, |(_, number)| number))
}
