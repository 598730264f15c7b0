//! The files that release 1cafc88 wrote or read still open, and give the same results.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{command, files, finish, root};

/// A file of rules, a program, its type if the language has types, and its value.
const LANGUAGES: [(&str, &str, Option<&str>, &str); 11] = [
    ("mini.rules", "let f = λx : nat. x + 1 in f (f 1)", Some("nat"), "3"),
    ("refs.rules", "let r = new 1 in let u = r := 41 in !r + 1", Some("nat"), "42"),
    ("lambda.rules", "(λx. y) ((λx. x x) (λx. x x))", None, "y"),
    ("system-f.rules", "(Λa. λx : a. x) [nat] 7", Some("nat"), "7"),
    ("subtyping.rules", "(λp : {x : nat}. p.x + 1) {y = 5, x = 2}", Some("nat"), "3"),
    ("shift.rules", "1 + ⟨10 + (shift k. k (k 100))⟩", Some("nat"), "121"),
    ("imp.rules", "var i = 1; while i <= 5 do i := i * 2 od", Some("{i ↦ int}"), "{i ↦ 8}"),
    ("pcf-copy.rules", "(λ (x : nat) x * 7)(6)", Some("nat"), "42"),
    ("pfpl-copy.rules", "new a ~ nat in put 1 for a in get[a] + 1", Some("nat"), "2"),
    ("sml-copy.rules", "val n = length [1, 2] + 1", Some("val n : int"), "3"),
    ("wasm-copy.rules", CATCH, Some("[] → [func [] → [i32]], giving i32"), "i32:7"),
];

const CATCH: &str = r#"(module (tag $e (param i32))
    (func (export "main") (result i32) (try (result i32) (do (throw $e (i32.const 7))) (catch $e))))"#;

/// Each derivation, with the number of judgments that the release counted in it.
const DERIVATIONS: [(&str, u64); 12] = [
    ("pcf.derivation.json", 16),
    ("pcf-eval.derivation.json", 4),
    ("pfpl.derivation.json", 34),
    ("pfpl-shallow-eval.derivation.json", 6),
    ("sml.derivation.json", 53),
    ("sml-eval.derivation.json", 46),
    ("sml-steps-eval.derivation.json", 7),
    ("sml90-eval.derivation.json", 46),
    ("wasm.derivation.json", 66),
    ("wasm-cont.derivation.json", 16),
    ("wasm-eh.derivation.json", 23),
    ("wasm-eval.derivation.json", 28),
];

/// An exercise, its answer, and the number of steps in the answer.
const HOMEWORK: [(&str, &str, u64); 4] = [
    ("pcf-typing.exercise.txt", "pcf-typing.answer.txt", 8),
    ("pcf-steps.exercise.txt", "pcf-steps.answer.txt", 8),
    ("pfpl-typing.exercise.txt", "pfpl-typing.answer.txt", 9),
    ("pfpl-steps.exercise.txt", "pfpl-steps.answer.txt", 8),
];

const SHARDS: [&str; 2] = ["shard-1.json", "shard-2.json"];
const REASONS: &str = "reasons.json";

fn folder() -> PathBuf {
    root().join("checker/tests/released/1cafc88/files")
}

/// The JSON of a command that is run among the files, and must end with `status`.
fn result(args: &[&str], status: i32) -> Value {
    let ran = finish(command().current_dir(folder()).args(args).args(["--format", "json"]));
    assert_eq!(ran.status, status, "{args:?}: {ran:#?}");
    ran.json()
}

#[test]
fn every_file_has_a_test() {
    let mut tested = [&SHARDS[..], &[REASONS]].concat();
    tested.extend(LANGUAGES.map(|(file, ..)| file));
    tested.extend(DERIVATIONS.map(|(file, _)| file));
    tested.extend(HOMEWORK.iter().flat_map(|(exercise, answer, _)| [exercise, answer]));
    tested.sort();
    let present = files(&folder(), "");
    let present: Vec<_> = present.iter().map(|file| Path::new(file).file_name().unwrap()).collect();
    assert_eq!(present, tested);
}

#[test]
fn each_file_of_rules_checks_and_runs_a_program() {
    for (file, program, ty, value) in LANGUAGES {
        if let Some(ty) = ty {
            assert_eq!(result(&["check", "--lang", file, "-e", program], 0)["type"], ty, "{file}");
        }
        assert_eq!(result(&["run", "--lang", file, "-e", program], 0)["value"], value, "{file}");
    }
}

#[test]
fn each_file_of_typed_rules_passes_the_tester() {
    for (file, ..) in LANGUAGES.iter().filter(|(_, _, ty, _)| ty.is_some()) {
        assert_eq!(result(&["test", file, "--cases", "30"], 0)["verdict"], "passed", "{file}");
    }
}

#[test]
fn the_bugs_planted_in_the_rules_are_found() {
    for (file, bug) in [
        ("refs.rules", "careless"),
        ("system-f.rules", "forget-type"),
        ("subtyping.rules", "covariant"),
        ("shift.rules", "drop-reset"),
        ("imp.rules", "any-assignment"),
    ] {
        let report = result(&["test", file, "--as-printed", bug, "--cases", "20000"], 1);
        assert_eq!(report["verdict"], "counterexample", "{file}");
    }
}

#[test]
fn each_derivation_verifies() {
    for (file, judgments) in DERIVATIONS {
        let report = result(&["verify", file], 0);
        assert_eq!(
            json!([report["valid"], report["judgments"]]),
            json!([true, judgments]),
            "{file}"
        );
    }
}

#[test]
fn each_answer_is_correct_for_its_own_exercise_and_for_no_other() {
    for (index, (exercise, answer, steps)) in HOMEWORK.into_iter().enumerate() {
        let report = result(&["verify", answer, "--exercise", exercise], 0);
        let marks = json!([report["verdict"], report["steps"], report["correct_steps"]]);
        assert_eq!(marks, json!(["correct", steps, steps]), "{answer}");
        assert_eq!(result(&["verify", exercise], 1)["faults"][0]["kind"], "blank", "{exercise}");
        let (same_language, ..) = HOMEWORK[index ^ 1];
        assert_eq!(result(&["verify", answer, "--exercise", same_language], 1)["verdict"], "wrong");
    }
}

#[test]
fn the_shards_merge_to_their_sums() {
    let merged = result(&["merge", SHARDS[0], SHARDS[1]], 0);
    for (field, expected) in [
        ("/verdict", json!("passed")),
        ("/cases", json!(100 + 100)),
        ("/steps", json!(2927 + 2783)),
        ("/outcomes/value", json!(67 + 74)),
        ("/outcomes/exception", json!(17 + 12)),
        ("/outcomes/failure", json!(13 + 13)),
        ("/outcomes/limit", json!(3 + 1)),
        ("/coverage/total", json!(196)),
        ("/coverage/uncovered", json!([])),
    ] {
        assert_eq!(merged.pointer(field), Some(&expected), "{field}");
    }
}

#[test]
fn the_reasons_explain_a_surviving_mutant() {
    let mutate = ["mutate", "mini.rules", "--only", "E-add", "--kind", "swap", "--cases", "50"];
    assert_eq!(result(&mutate, 1)["survivors"][0]["reason"], Value::Null);
    let explained = result(&[&mutate[..], &["--reasons", REASONS]].concat(), 0);
    assert_eq!(explained["survivors"][0]["reason"], "Addition commutes.");
}
