//! `pcf` and the `pfpl` family: results, soundness, agreement and errata.

use crate::support::{files, ponens, root};

const DYNAMICS: [&str; 4] = ["pfpl", "pfpl-shallow", "pfpl-structural", "pfpl-hdlr"];

/// How `program` ends, in the words of an `expect:` line.
fn ending(language: &str, flags: &[&str], program: &str) -> String {
    let ran =
        ponens(&[&["run", "--format", "json", "-l", language, "-e", program], flags].concat());
    let result = ran.json();
    let words = [result["outcome"].as_str(), result["value"].as_str()];
    assert_eq!(ran.status == 0, words[0] == Some("value"), "{ran:#?}");
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn ends_alike(program: &str, expected: &str) {
    let continuations =
        program.lines().any(|line| !line.starts_with("--") && line.contains("letcc"));
    for language in DYNAMICS.into_iter().filter(|own| !continuations || *own != "pfpl-structural") {
        assert_eq!(ending(language, &[], program), expected, "{language}: {program}");
    }
}

#[test]
fn every_case_and_example_ends_as_it_says() {
    let folders = [
        ("checker/tests/cases/pfpl", ".pfpl"),
        ("examples/pfpl", ".pfpl"),
        ("examples/pcf", ".pcf"),
    ];
    for file in folders.iter().flat_map(|(folder, suffix)| files(&root().join(folder), suffix)) {
        let text = std::fs::read_to_string(&file).unwrap();
        let field = |name| text.lines().find_map(|line| line.strip_prefix(name));
        let expected = field("-- expect: ").unwrap();
        match field("-- language: ").or(file.ends_with(".pcf").then_some("pcf")) {
            Some(only @ ("pcf" | "pfpl-cmp")) => assert_eq!(ending(only, &[], &text), expected),
            _ => ends_alike(&text, expected),
        }
    }
}

#[test]
fn the_dynamics_agree_in_the_corners() {
    let corners = [
        // Subtraction stops at 0, and numbers have no bound.
        ("(2 - 5, 4294967296 * 4294967296)", "value (0, 18446744073709551616)"),
        // Each evaluation of `new` makes another symbol, which outlives its declaration.
        (
            "let make be λ (u : unit) new a ~ nat in quote[a] in let p be make(()) in
             (eq{t.bool}(p; make(()); true; false), eq{t.bool}(p; p; true; false))",
            "value (false, true)",
        ),
        // A substitution does not capture a symbol.
        (
            "new a ~ nat in let f be λ (u : unit) get[a] in put 1 for a in
             new a ~ nat in put 2 for a in f(()) * 10 + get[a]",
            "value 12",
        ),
        // A function sees the binding where it is called, not where it was made.
        ("new a ~ nat in (put 1 for a in λ (u : unit) get[a])(())", "failure"),
        // Each kind of handler lets the other kind of ending pass, and both undo bindings.
        ("try fail ow x -> 1", "failure"),
        ("exception a of nat in catch raise a with 1 ow 2", "exception a·1"),
        ("new a ~ nat in put 1 for a in try put 2 for a in raise(a·0) ow x -> get[a]", "value 1"),
        // A handler is gone once its body has given a value.
        ("exception a of nat in (try λ (u : unit) raise a with 1 ow x -> λ (u : unit) 2)(())", "exception a·1"),
        // The variables of an expansion are its own, and so is its `hdlr`.
        (
            "exception a of nat in let x_exn be 5 in let x_ret be 6 in
             try raise a with x_ret ow a(n) -> n + x_exn | x -> 0",
            "value 11",
        ),
        ("new hdlr ~ nat in put 3 for hdlr in try raise(hdlr·1) ow x -> get[hdlr]", "value 3"),
        // Entering a continuation again brings back its bindings and its handlers.
        (
            "exception e of nat in new a ~ nat in
             (try put 4 for a in let f be letcc k in λ (n : nat) throw λ (m : nat) raise e with m to k in
                  let r be catch get[a] ow 0 in (λ (u : nat) f)(r)
              ow x -> λ (n : nat) 9)(1)",
            "exception e·1",
        ),
        (
            "new a ~ nat in let p be put 4 for a in (letcc k in λ (n : nat) throw λ (m : nat) m to k, get[a])
             in (p·l)(0) + p·r",
            "value 4",
        ),
    ];
    for (program, expected) in corners {
        ends_alike(program, expected);
    }
}

#[test]
fn the_printed_lookup_is_rejected_at_its_mismatch() {
    let ran = ponens(&["check", "checker/tests/cases/pfpl/lookup-as-printed.pfpl"]);
    let words = ["T-eq", "lookup-as-printed.pfpl:6:", "nat opt"];
    assert!(ran.status == 1 && words.iter().all(|word| ran.stderr.contains(word)), "{ran:#?}");
}

#[test]
fn an_unbound_get_searches_down_the_stack_and_then_fails() {
    let program = "new a ~ nat in new b ~ nat in put 1 for b in get[a]";
    let trace = ponens(&["trace", "--format", "json", "-l", "pfpl", "-e", program]).json();
    let steps = trace["steps"].as_array().unwrap();
    let states: Vec<&str> = steps.iter().map(|step| step["state"].as_str().unwrap()).collect();
    let expected = [
        "ε;put[b](1; -) ▷ get[a]",
        "ε;put[b](1; -) ≥ ε;put[b](1; -) ? a",
        "ε;put[b](1; -) ≥ ε ? a",
        "ε;put[b](1; -) ◀",
        "ε ◀",
    ];
    assert!(states.ends_with(&expected), "{states:#?}");
}

#[test]
fn a_derived_form_is_shown_as_it_is_written_or_expanded() {
    let program = "exception a of nat in raise a with 1";
    let derive =
        |flags: &[&str]| ponens(&[&["derive", "-l", "pfpl", "-e", program], flags].concat());
    let (form, expansion) = (derive(&[]).stdout, derive(&["--expanded"]).stdout);
    assert!(form.contains("T-raise-named") && !form.contains("T-classify"), "{form}");
    assert!(
        expansion.contains("T-classify") && !expansion.contains("T-raise-named"),
        "{expansion}"
    );
}

fn campaign(words: &[&str], cases: &str) -> serde_json::Value {
    ponens(&[words, &["--cases", cases, "--seed", "1", "--format", "json"]].concat()).json()
}

/// Tests and compares the dynamics on so many programs, which may miss so many rules.
fn sound_and_agreeing(cases: &str, most_unused: usize) {
    for language in ["pcf"].into_iter().chain(DYNAMICS) {
        let report = campaign(&["test", language], cases);
        assert_eq!(report["verdict"], "passed", "{language}: {}", report["counterexample"]);
        assert_eq!(report["cases"].to_string(), cases, "{language}");
        assert!(report["coverage"]["total"].as_u64().unwrap() >= 35, "{language}: {report}");
        let unused = report["coverage"]["uncovered"].as_array().unwrap();
        assert!(unused.len() <= most_unused, "{language}: {unused:?}");
    }
    for other in &DYNAMICS[1..] {
        let report = campaign(&["agree", "pfpl", other], cases);
        assert_eq!(report["verdict"], "passed", "{other}: {}", report["counterexample"]);
        assert_eq!(report["cases"].to_string(), cases, "{other}");
        // A run that is cut short is compared with nothing.
        let cut_short = report["outcomes"]["limit"].as_u64().unwrap_or(0);
        assert!(10 * cut_short < report["cases"].as_u64().unwrap(), "{other}: {report}");
    }
}

#[test]
fn the_dynamics_are_sound_and_agree_on_random_programs() {
    sound_and_agreeing("300", 15);
}

#[test]
#[ignore = "80,000 random programs: about 40 s of CPU time with --release"]
fn ten_thousand_programs_use_every_rule() {
    sound_and_agreeing("10000", 0);
}

#[test]
fn an_order_on_symbols_breaks_equivariance() {
    let found = &campaign(&["test", "pfpl-cmp"], "10000")["counterexample"];
    let program = found["program"].as_str().unwrap();
    assert_eq!(found["property"], "equivariance");
    assert!(program.contains("cmp(") && program.lines().count() <= 3, "{program}");
}

#[test]
fn each_erratum_is_found_from_random_programs() {
    let errata: [(&str, &[&str], &str); 3] = [
        ("shallow-failure", &["agree", "pfpl", "pfpl-shallow"], "agreement"),
        ("shallow-throw", &["agree", "pfpl", "pfpl-shallow"], "agreement"),
        ("named-try-clause", &["test", "pfpl"], "preservation"),
    ];
    for (id, command, property) in errata {
        let found =
            &campaign(&[command, &["--as-printed", id]].concat(), "10000")["counterexample"];
        assert_eq!(found["property"], property, "{id}");
        assert!(found["size"].as_u64().unwrap() <= 40, "{id}: {}", found["program"]);
    }
}

#[test]
fn pcf_needs_each_of_its_reduction_rules() {
    let sheet = ponens(&["rules", "pcf", "--only", "E-*", "--format", "json"]).json();
    let rules = sheet["rules"].as_array().unwrap();
    assert_eq!(rules.len(), 20);
    for rule in rules.iter().map(|rule| rule["name"].as_str().unwrap()) {
        let found = &campaign(&["test", "pcf", "--without", rule], "10000")["counterexample"];
        assert_eq!(found["property"], "progress", "{rule}");
        assert_eq!(
            ending("pcf", &["--without", rule], found["program"].as_str().unwrap()),
            "stuck"
        );
    }
}

#[test]
fn recursion_is_as_deep_as_the_limit_allows() {
    let sum = "(fix f : nat -> nat is λ (n : nat) ifz n {z -> 0 | s(m) -> s(f(m))})(100000)";
    for language in ["pcf", "pfpl"] {
        assert_eq!(ending(language, &[], sum), "value 100000");
    }
    let endless =
        ponens(&["run", "-l", "pcf", "--max-depth", "50000", "-e", "fix x : nat is s(x)"]);
    assert!(endless.status == 3 && endless.stderr.contains("50000"), "{endless:#?}");
}
