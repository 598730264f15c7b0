//! `errata` and `mutate`: the tester finds the sources' mistakes, and those made on purpose.

use ponens::tester::{Erratum, Settings};
use serde_json::{Value, json};

use crate::tester::{report, words, write};

#[test]
fn every_witness_goes_wrong_as_its_erratum_says() {
    let listed = report("errata --check", 0);
    let errata = listed["errata"].as_array().unwrap();
    let patched: Vec<&Value> = errata.iter().filter(|erratum| erratum["patch"] == true).collect();
    assert!(patched.len() >= 19 && errata.len() > patched.len());
    for erratum in patched {
        assert_eq!(erratum["confirmed"], true, "{erratum:#}");
        assert_eq!(erratum["breaks"].is_null(), erratum["found_by"].is_null(), "{erratum:#}");
    }
}

/// Those that take longest to find are left to the example `power`, which looks for them all.
#[test]
fn errata_are_found_from_random_programs_and_shrunk() {
    let (errata, settings) = (Erratum::built_in().unwrap(), Settings::default());
    for (id, property) in [
        ("named-try-clause", "preservation"),
        ("eh-throw-context", "progress"),
        ("eh-payload-arity", "preservation"),
        ("cont-barrier-label", "preservation"),
    ] {
        let erratum = errata.iter().find(|erratum| erratum.patch.id == id).unwrap();
        let found = erratum.search(&settings).unwrap().counterexample.expect(id);
        assert!(found.property == property && found.size <= 40, "{id}: {found:#?}");
    }
}

#[test]
fn one_erratum_shows_both_rules_and_what_each_makes_of_the_witness() {
    let shown = words("errata shallow-failure").stdout;
    for part in
        ["As printed", "Repaired: it gives 1", "As printed: it gives 2", "agree pfpl pfpl-shallow"]
    {
        assert!(shown.contains(part), "{part}\n{shown}");
    }
}

fn fate<'a>(report: &'a Value, list: &str, rule: &str, change: &str) -> Option<&'a Value> {
    report[list]
        .as_array()
        .unwrap()
        .iter()
        .find(|fate| fate["rule"] == rule && fate["change"] == change)
}

#[test]
#[ignore = "tests 95 mutants: about 15 s of CPU time with --release"]
fn every_mutant_of_pcf_is_killed_or_caught_or_has_a_reason() {
    let all = report("mutate pcf --cases 400", 0);
    let survivors = all["survivors"].as_array().unwrap();
    let counts = json!([all["mutants"], all["killed"], all["caught"], survivors.len()]);
    assert_eq!(counts, json!([95, 56, 28, 11]));
    for survivor in survivors {
        assert!(survivor["reason"].as_str().is_some_and(|reason| !reason.is_empty()), "{survivor}");
    }
}

#[test]
fn a_mutant_is_killed_or_caught_or_survives() {
    let only = "--only T-succ --only T-lam --only E-app-2 --only E-sub --only E-add";
    let all = report(&format!("mutate pcf --cases 400 {only}"), 0);
    let count = |list: &str| all[list].as_array().unwrap().len();
    assert_eq!(all["mutants"], count("kills") + count("caught_by_examples") + count("survivors"));
    for (rule, change, property) in [
        ("T-succ", "drop premise Γ |- e : nat", "progress"),
        ("T-lam", "swap τ_1 and τ_2 in the result", "preservation"),
        ("E-app-2", "drop the rule", "progress"),
    ] {
        let killed = fate(&all, "kills", rule, change).unwrap_or_else(|| panic!("{rule}: {all:#}"));
        assert_eq!(killed["reason"], property, "{killed}");
    }
    // Subtracting the other way round is sound, so only a program with a known result can object.
    assert!(fate(&all, "caught_by_examples", "E-sub", "swap n_1 and n_2 in the result").is_some());
    assert!(fate(&all, "survivors", "E-add", "swap n_1 and n_2 in the result").is_some());
}

#[test]
fn a_language_that_is_no_suffixs_default_has_its_examples_too() {
    let all = report("mutate sml-steps --cases 1 --only infix --kind swap", 0);
    assert!(all["examples"].as_u64().unwrap() > 3, "{all:#}");
}

#[test]
fn a_quick_run_leaves_the_same_survivors() {
    let survivors = |flag: &str| -> Vec<Value> {
        let line = format!("mutate pcf --cases 300 --only T-app --only E-add --only E-sub{flag}");
        let all = report(&line, 0)["survivors"].as_array().unwrap().clone();
        all.iter().map(|fate| fate["number"].clone()).collect()
    };
    let quick = survivors(" --quick");
    assert!(!quick.is_empty());
    assert_eq!(quick, survivors(""));
}

#[test]
fn a_survivor_fails_the_command_until_it_is_given_a_reason() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "language own extends pcf\nphase dynamic\ndrop \"E-add\"\n\
        rule \"plus\": add(num(n_1), num(n_2)) |-> num(n_1 + n_2)\n";
    let line =
        format!("mutate {} --only plus --cases 100", write(folder.path(), "own.rules", rules));
    assert_eq!(report(&line, 1)["survivors"][0]["reason"], Value::Null);
    let reasons =
        r#"{"version": 1, "reasons": [{"mutants": ["plus: swap *"], "reason": "It commutes."}]}"#;
    let line = format!("{line} --reasons {}", write(folder.path(), "reasons.json", reasons));
    assert_eq!(report(&line, 0)["survivors"][0]["reason"], "It commutes.");
}
