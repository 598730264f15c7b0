//! Every command gives one answer about a judgment, whether or not it records a tree.

use ponens_rules::catalog;
use ponens_semantics::machine::Machine;

use crate::machine::compile;
use crate::support::{Ran, ponens};

/// Both rules apply to `wrap(ask)`, the second nearer the root.
const OVERLAPPING: &str = r#"
language order
syntax e ::= ask | one | two | wrap(e)
phase dynamic
context E : e
rule "E-hole": E ::= [_]
rule "E-wrap": E ::= wrap(E)
judgment step "e --> e'" out e'
FIRST
SECOND
soundness { step step }
"#;
const INNER: &str = r#"rule "Inner": E[ask] --> E[one]"#;
const OUTER: &str = r#"rule "Outer": E[wrap(ask)] --> E[two]"#;

const QUANTIFIERS: &str = r#"
language alpha
name X
syntax T, S ::= tvar(X) "X" variable | all(X, T) "∀X. T" prec 0 right binds X in T
syntax q ::= same(S, T) "S ≈ T"
syntax r ::= yes
phase static
judgment sub "S <: T"
rule "S-Var": tvar(X) <: tvar(X)
rule "S-All": all(X, S) <: all(X, T)   if S <: T
judgment program "|- q : r" out r
rule "Ask": |- same(S, T) : yes   if S <: T
soundness { program program }
"#;

const SAME_STEP: &str = r#"
phase dynamic
judgment step "q --> q'" out q'
rule "Open": same(all(X, S), all(X, T)) --> same(S, T)
soundness { step step }
"#;

fn under(rules: &str, args: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.rules");
    std::fs::write(&path, rules).unwrap();
    ponens(&[args, &["--lang", path.to_str().unwrap(), "--format", "json"]].concat())
}

#[test]
fn of_two_rules_that_overlap_every_command_takes_the_first_written() {
    for (first, second, result) in [(INNER, OUTER, "wrap(wrap(one))"), (OUTER, INNER, "wrap(two)")]
    {
        let rules = OVERLAPPING.replace("FIRST", first).replace("SECOND", second);
        for command in [&["run"][..], &["trace"], &["derive", "--eval"]] {
            let ran = under(&rules, &[command, &["-e", "wrap(wrap(ask))"]].concat());
            assert_eq!(ran.json()["value"], result, "{command:?} with {first} first");
        }
    }
}

#[test]
fn only_rules_that_overlap_make_a_run_start_each_step_at_the_root() {
    let refocuses = |loaded| {
        let plan = compile(&loaded);
        plan.language.soundness.step.map(|step| Machine::new(&plan).refocuses(step.into()))
    };
    let rules = OVERLAPPING.replace("FIRST", INNER);
    let load = |second| catalog::load_text("own.rules", &rules.replace("SECOND", second)).unwrap();
    assert_eq!((refocuses(load(OUTER)), refocuses(load(""))), (Some(false), Some(true)));
    for name in ["pcf", "pfpl-structural", "sml-steps", "wasm", "wasm-eh", "wasm-cont"] {
        assert_eq!(refocuses(catalog::load(name).unwrap()), Some(true), "{name}");
    }
}

#[test]
fn one_metavariable_at_two_binders_matches_up_to_names_and_captures_none() {
    for (question, status) in [
        ("(∀X. X) ≈ (∀Y. Y)", 0),
        ("(∀X. ∀Y. X) ≈ (∀Y. ∀X. Y)", 0),
        ("(∀X. ∀Y. X) ≈ (∀Y. ∀X. X)", 1),
        ("(∀X. X) ≈ (∀Y. X)", 1),
    ] {
        for command in ["check", "derive"] {
            assert_eq!(
                under(QUANTIFIERS, &[command, "-e", question]).status,
                status,
                "{command} {question}"
            );
        }
    }
    let stepping = QUANTIFIERS.replace("soundness { program program }", SAME_STEP);
    for command in [&["run"][..], &["trace"], &["derive", "--eval"]] {
        let ran = under(&stepping, &[command, &["-e", "(∀X. X) ≈ (∀Y. Y)"]].concat());
        assert_eq!(ran.json()["value"], "X ≈ X", "{command:?}");
    }
    let status = |step: &str| under(QUANTIFIERS, &["verify", "-e", step]).status;
    assert_eq!(status("(∀X. X) <: (∀Y. Y) by S-All\n  X <: X by S-Var"), 0);
    assert_eq!(status("(∀X. X) <: (∀Y. X) by S-All\n  X <: X by S-Var"), 1);
}

#[test]
fn a_step_that_needs_a_late_derivation_of_its_premise_is_found() {
    let rules = r#"
language many
syntax n ::= int
syntax e ::= go(n) | done(n)
phase dynamic
judgment pick "pick n below n'" out n
rule "pick": pick n below n'   if n in upto(n')
judgment step "e ~> e'" out e'
rule "go": go(n') ~> done(n)   if pick n below n'   n + 1 = n'
soundness { step step }
"#;
    for command in [&["run"][..], &["trace"], &["derive", "--eval"]] {
        let ran = under(rules, &[command, &["-e", "go(10500)"]].concat());
        assert_eq!(ran.json()["value"], "done(10499)", "{command:?}");
    }
}
