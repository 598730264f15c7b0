//! Builds the simply typed λ-calculus with integers from Rust values, then derives, traces and tests it.
//!
//! There is no `.rules` text here, and no checker or evaluator. A rule is a value, so it can also be
//! changed like one: the tester catches a dropped rule and a weakened one. Run it with
//! `cargo run --example rules_as_data`.

use std::error::Error;
use std::sync::Arc;

use ponens::analysis::render::text;
use ponens::analysis::{Launch, Sealed, Session, Source, TraceOptions, View};
use ponens::tester::{Report, Settings, Subject, test};
use ponens_rules::catalog::Loaded;
use ponens_semantics::language::{Language, Phase, Rule};
use ponens_semantics::mistake::Mistake;
use ponens_semantics::notation::Builder;

fn language() -> Result<Language, Vec<Mistake>> {
    let b = Builder::new("stlc");
    let (x, n, t, e, v) = (b.names("x"), b.integers("n"), b.sort("τ"), b.sort("e"), b.sort("v"));
    let g = b.map("Γ", x, t, "x:τ");
    let [[n1, n2], [t1, t2], [e1, e2]] = [n, t, e].map(|sort| sort.subscripts([1, 2]));

    let int = b.constant(t, "Int");
    let arrow = b.constructor(t, "arrow", [t1, t2]).prints("τ_1 → τ_2").right(1);
    let var = b.constructor(e, "var", [x]).prints("x").variable();
    let num = b.constructor(e, "num", [n]).prints("n");
    let add = b.constructor(e, "add", [e1, e2]).prints("e_1 + e_2").left(5);
    let lam = b.constructor(e, "lam", [x, t, e]).prints("λx:τ. e").right(0).binds(x, e);
    let app = b.constructor(e, "app", [e1, e2]).prints("e_1 e_2").left(9);
    b.include(v, [num.of([n]), lam.of([x, t, e])]);

    let typing = b.judgment("typing", "Γ ⊢ e : τ").out("τ");
    b.rule("T-Var").premise(g.lookup(x).equals(t)).conclude(typing.of([g, var.of([x]), t]));
    b.rule("T-Num").conclude(typing.of([g, num.of([n]), int]));
    b.rule("T-Add")
        .premise(typing.of([g, e1, int]))
        .premise(typing.of([g, e2, int]))
        .conclude(typing.of([g, add.of([e1, e2]), int]));
    b.rule("T-Abs").premise(typing.of([g.with(x, t1), e, t2])).conclude(typing.of([
        g,
        lam.of([x, t1, e]),
        arrow.of([t1, t2]),
    ]));
    b.rule("T-App")
        .premise(typing.of([g, e1, arrow.of([t1, t2])]))
        .premise(typing.of([g, e2, t1]))
        .conclude(typing.of([g, app.of([e1, e2]), t2]));

    let step = b.judgment("step", "e ⟶ e'").out("e'").phase(Phase::Dynamic);
    b.rule("E-Add").conclude(step.of([add.of([num.of([n1]), num.of([n2])]), num.of([n1 + n2])]));
    b.rule("E-App").conclude(step.of([app.of([lam.of([x, t, e]), v]), e.substitute(x, v)]));
    // Both operators evaluate from left to right, so one loop makes their four congruences.
    for (name, op) in [("E-Add", add), ("E-App", app)] {
        let inner = step.of([e, e.prime()]);
        let left = step.of([op.of([e, e2]), op.of([e.prime(), e2])]);
        let right = step.of([op.of([v, e]), op.of([v, e.prime()])]);
        b.rule(&format!("{name}1")).premise(inner).conclude(left);
        b.rule(&format!("{name}2")).premise(inner).conclude(right);
    }

    // Soundness: a closed, well-typed term keeps its type, and is a value or takes a step.
    let closed = typing.of([b.empty_map(), e, t]);
    let program = b.judgment("program", "⊢ e : τ").out("τ").hidden();
    let state = b.judgment("state", "e ok τ").phase(Phase::RuntimeTyping);
    let ends = b.judgment("ends", "e ends outcome").out("outcome").phase(Phase::Dynamic);
    b.rule("Program").premise(closed).conclude(program.of([e, t]));
    b.rule("State").premise(closed).conclude(state.of([e, t]));
    b.rule("Value").conclude(ends.of([v, b.built_in("value", [v])]));
    b.soundness().program(program).step(step).state(state).finished(ends).deterministic();
    b.finish()
}

const PROGRAM: &str = "(λx:Int. x + 1) (2 + 3)";

/// The typing derivation of `program`, and then its trace.
fn derive_and_trace(language: &Language, program: &str) -> Result<String, ponens::analysis::Error> {
    let session = Session::new(Loaded::new(language.clone()))?;
    let program = session.program(&Source::new("program", program))?;
    let derivation = session.derive(&program)?.derivation;
    let mut page = format!("{}\n", session.forest(&[derivation], View::default())?);
    let started = session.start(&program, &Launch::default())?;
    text::trace(&started.trace(&TraceOptions::default())?, &mut Sealed, &mut page)?;
    Ok(page)
}

/// Tests progress, preservation and determinism on random well-typed programs.
fn tested(language: Language) -> Result<Report, ponens::tester::Error> {
    test(&Subject::from(Loaded::new(language)), &Settings::default())
}

/// The language without the congruence for an argument.
fn with_a_rule_dropped(mut language: Language) -> Language {
    language.drop_rule("E-App2");
    language
}

/// The language in which `T-App` does not look at the argument.
fn with_a_rule_weakened(mut language: Language) -> Language {
    let mut rule = Rule::clone(language.rule("T-App").expect("the language has T-App"));
    rule.premises.pop();
    language.put_rule(Arc::new(rule));
    language
}

fn main() -> Result<(), Box<dyn Error>> {
    let language = language().map_err(|mistakes| mistakes[0].to_string())?;
    println!("{}", derive_and_trace(&language, PROGRAM)?);
    for (title, language) in [
        ("as built", language.clone()),
        ("without E-App2", with_a_rule_dropped(language.clone())),
        ("without the last premise of T-App", with_a_rule_weakened(language)),
    ] {
        let report = tested(language)?;
        match report.counterexample {
            Some(found) => println!("{title}: {} fails for {}", found.property, found.program),
            None => println!("{title}: {:?}", report.verdict),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use ponens::tester::{Selection, Verdict, mutate};
    use ponens_semantics::notation::{NoFiles, load};

    use super::*;

    #[test]
    fn the_program_is_an_integer_and_steps_to_six() {
        let text = derive_and_trace(&language().unwrap(), PROGRAM).unwrap();
        let (tree, trace) = text.split_once("\n\n").unwrap();
        assert_eq!(tree.lines().last().unwrap().trim(), "∅ ⊢ (λx:Int. x + 1) (2 + 3) : Int");
        let uses = ["T-App", "T-Abs", "T-Add", "T-Var", "T-Num"].map(|r| tree.matches(r).count());
        assert_eq!(uses, [1, 1, 2, 1, 3]);
        let lines: Vec<&str> =
            trace.lines().map(str::trim).filter(|line| !line.starts_with('^')).collect();
        let steps = [
            "0  (λx:Int. x + 1) (2 + 3)",
            "⟶  E-Add",
            "1  (λx:Int. x + 1) 5",
            "⟶  E-App",
            "2  5 + 1",
            "⟶  E-Add",
            "3  6",
        ];
        assert_eq!(lines, [&steps[..], &["", "value 6, after 3 steps"]].concat());
    }

    #[test]
    fn a_number_cannot_be_applied() {
        let error = derive_and_trace(&language().unwrap(), "1 2").unwrap_err();
        assert_eq!(error.to_string(), "program:1:1: ill-typed: premise 1 of rule T-App fails");
    }

    #[test]
    fn the_language_passes_with_every_rule_used() {
        let report = tested(language().unwrap()).unwrap();
        assert_eq!(report.verdict, Verdict::Passed);
        assert_eq!(report.coverage.uncovered, [""; 0]);
    }

    #[test]
    fn without_a_congruence_a_program_is_stuck() {
        let report = tested(with_a_rule_dropped(language().unwrap())).unwrap();
        assert_eq!(report.counterexample.unwrap().property, "progress");
    }

    #[test]
    fn a_weakened_rule_admits_a_program_that_the_sound_one_refuses() {
        let language = language().unwrap();
        let found = tested(with_a_rule_weakened(language.clone())).unwrap().counterexample.unwrap();
        let error = derive_and_trace(&language, &found.program).unwrap_err();
        assert_eq!(error.kind(), "ill-typed");
    }

    #[test]
    fn mutants_quote_the_premises_that_they_drop() {
        let subject = Subject::from(Loaded::new(language().unwrap()));
        let selection = Selection { only: vec!["T-Add".to_owned()], ..Selection::default() };
        let settings = Settings { cases: Some(200), ..Settings::default() };
        let report = mutate(&subject, &settings, &selection).unwrap();
        let json = serde_json::to_string(&report).unwrap();
        assert!(json.contains("drop premise Γ ⊢ e_2 : Int"), "{json}");
    }

    #[test]
    fn its_export_loads_back_and_gives_the_same_tree_and_trace() {
        let built = language().unwrap();
        let loaded = load("stlc.rules", &ponens_rules::catalog::export(&built), &NoFiles, &[]);
        let [built, loaded] =
            [built, loaded.unwrap()].map(|language| derive_and_trace(&language, PROGRAM).unwrap());
        assert_eq!(built, loaded);
    }
}
