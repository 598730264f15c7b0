//! `sml90` and `sml` on written programs: results, rejections and warnings.

use std::collections::HashSet;

use crate::support::{Ran, files, finish, ponens, root, shared, tool};

fn run(language: &str, program: &str) -> Ran {
    ponens(&["run", "--lang", language, "-e", program])
}

/// The value of each `val x = value : type` line, without spaces and brackets, and with the fields
/// of a record in order, since the suite's comments are free with all three.
fn values(text: &str) -> Vec<(String, Vec<String>)> {
    let value = |line: &str| {
        let (name, rest) = line.trim().strip_prefix("val ")?.split_once('=')?;
        let value = rest.split(':').next()?.replace("<abstract>", "-").replace("nil", "[]");
        let mut parts: Vec<String> =
            value.replace([' ', '(', ')', '{', '}'], "").split(',').map(str::to_owned).collect();
        if value.contains('{') {
            parts.sort();
        }
        Some((name.trim().to_owned(), parts))
    };
    text.lines().filter_map(value).collect()
}

#[test]
fn the_1994_suite_is_accepted_with_the_values_that_its_comments_give() {
    let Some(suite) = shared("suites/coresml") else { return };
    let accepted = files(&suite, "-ac.sml");
    assert_eq!(accepted.len(), 49);
    let mut compared = 0;
    for file in accepted {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        let expected = values(text.rsplit_once("Expected:").unwrap().1);
        let ran = ponens(&["run", "--lang", "sml90", &file]);
        assert_eq!(ran.status, 0, "{file}: {ran:#?}");
        let mut printed = values(&ran.stdout).into_iter();
        for binding in expected {
            assert!(printed.any(|own| own == binding), "{file}: {binding:?} in {}", ran.stdout);
            compared += 1;
        }
    }
    assert_eq!(compared, 139);
}

/// What is said of each `-fl` file: the reason in its comment, in our words.
const REASONS: &[(&str, &str)] = &[
    ("d005b m002b m003a m003b r019c", "does not admit equality"),
    ("d005c m003c r006b r020c r022c r026b", "is not declared"),
    ("d006b d006d d006e", "expected a declaration"),
    ("m001b", "other fields of this record"),
    ("r003a r031b", "is not imperative"),
    ("r005b r005c r006c r010b r017b r017e r017f r017i r017k r027d r029c r031c", "rule 10 fails"),
    ("r011b r011e r049b", "rule 11 fails"),
    ("r011c", "rule 45 fails"),
    ("r012b r012c", "rule 12 fails"),
    ("r013b", "rule 13 fails"),
    ("r015b", "rule 15 fails"),
    ("r017j", "'a cannot be generalised"),
    ("r021b", "`exc_test` needs an argument"),
    ("r026a r029d r045b r050b", "rule 26 fails"),
    ("r044b", "rule 44 fails"),
    ("r046b", "rule 46 fails"),
    ("r100a", "imperative type variable is left free"),
    ("s001a", "bound twice in this pattern"),
    ("s001c s001d", "label twice"),
    ("s002a", "twice in this value declaration"),
    ("s002b s002f", "twice in this type declaration"),
    ("s002d s002g", "constructor twice"),
    ("s002e", "twice in this exception declaration"),
    ("s003b s003c", "type parameter twice"),
    ("s003d s003e", "`'b` is not a parameter"),
    ("s004b s004c s004d s004e", "must have the form `fn match`"),
];

#[test]
fn the_1994_suite_is_rejected_for_the_reasons_that_its_comments_give() {
    let Some(suite) = shared("suites/coresml") else { return };
    let rejected = files(&suite, "-fl.sml");
    assert_eq!(rejected.len(), 63);
    for file in rejected {
        let stem = &file[file.len() - "r000a-fl.sml".len()..][..5];
        let (_, reason) = REASONS.iter().find(|(stems, _)| stems.contains(stem)).expect(stem);
        let ran = ponens(&["check", "--lang", "sml90", &file]);
        let syntactic = stem.starts_with('s') || stem.starts_with("d006");
        assert_eq!(ran.status, if syntactic { 2 } else { 1 }, "{file}: {ran:#?}");
        assert!(ran.stderr.contains(reason), "{file}: {}", ran.stderr);
    }
}

#[test]
fn each_case_prints_what_it_should() {
    for file in files(&root().join("checker/tests/cases/sml"), ".sml") {
        let ran = ponens(&["run", "--quiet", &file]);
        let expected = std::fs::read_to_string(file.replace(".sml", ".out")).unwrap();
        assert_eq!((ran.status, ran.stdout), (0, expected), "{file}: {}", ran.stderr);
    }
}

#[test]
fn each_rejected_case_is_ill_typed_here_and_for_poly_ml() {
    let poly = tool("poly");
    for file in files(&root().join("checker/tests/cases/sml/rejected"), ".sml") {
        let ran = ponens(&["check", &file]);
        assert!(ran.status == 1 && ran.stderr.contains("ill-typed"), "{file}: {ran:#?}");
        if let Some(poly) = &poly {
            let peer = finish(std::process::Command::new(poly).args(["--script", &file]));
            assert!(peer.stdout.contains(": error: "), "{file}: {peer:#?}");
        }
    }
}

#[test]
fn every_example_runs() {
    for file in files(&root().join("examples/sml"), ".sml") {
        let ran = ponens(&["run", &file]);
        assert!(ran.status == 0 && ran.stdout.contains("val "), "{file}: {ran:#?}");
        assert_eq!(ran.stderr.is_empty(), !file.ends_with("warnings.sml"), "{file}: {ran:#?}");
    }
}

#[test]
fn the_verifier_accepts_elaborations_and_evaluations() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("derivation.json");
    let examples = ["polymorphism", "exceptions", "trees"].map(|name| (name, &[][..]));
    for (name, flags) in examples.into_iter().chain([("references", &["--eval"][..])]) {
        let file = format!("examples/sml/{name}.sml");
        let derived = ponens(&[&["derive", "--format", "json", &file], flags].concat());
        std::fs::write(&certificate, derived.stdout).unwrap();
        let verified = ponens(&["verify", certificate.to_str().unwrap(), "--format", "json"]);
        let judgments = verified.json()["judgments"].as_u64();
        assert!(verified.status == 0 && judgments > Some(100), "{name}: {verified:#?}");
    }
}

#[test]
fn bindings_are_printed_as_they_are_made() {
    let program = r#"val r = ref 0 val () = (r := 1; print "set\n") val (b, a) = (r, [#"c"])
        datatype 'a t = Z | A of 'a * 'a t; exception E of int t; val f = fn x => x = x
        val open' = ref []; raise E (A (~1, Z)); val never = 0"#;
    let expected = "val r = ref 0 : int ref\nset\nval b = ref 1 : int ref\nval a = [#\"c\"] : char list\n\
        datatype 'a t = Z | A of 'a * 'a t\nexception E of int t\nval f = fn : ''a -> bool\n\
        val open' = ref [] : _a list ref\nuncaught exception E (A (~1, Z))\n";
    let ran = run("sml", program);
    assert_eq!((ran.status, ran.stdout.as_str()), (1, expected), "{ran:#?}");
}

#[test]
fn the_editions_differ_where_the_definitions_do() {
    // A program, and the status under `sml90` and under `sml`.
    let programs = [
        ("val f = (fn x => x) (fn y => y); (f 1, f true)", 0, 1),
        ("val (f, n) = (fn x => ref x, 1); (f 1, f true)", 1, 0),
        ("fun double x = x + x", 1, 0),
        ("1.0 = 1.0", 0, 1),
        ("\"a\" < \"b\"", 1, 0),
        ("let datatype t = A in A end", 0, 1),
        ("fn x => let datatype t = A in x = A end", 0, 1),
        ("fun f (x : 'a) = let exception E of 'a in x end", 1, 0),
        ("#\"a\"", 2, 0),
        ("val 'a f = fn (x : 'a) => x", 2, 0),
        ("datatype t = datatype bool", 2, 0),
        ("datatype t = nil", 0, 2),
        ("exception E of '_a", 1, 1),
        ("fun f r = #a r", 1, 1),
        ("structure S : sig end = struct end", 2, 2),
        ("functor F () = struct end", 2, 2),
        ("infix 1 ++ fun (x :: _ ++ y) = x", 2, 0),
        ("infix 6 ++ fun (x :: _ ++ y) = x", 2, 2),
    ];
    for (program, original, revised) in programs {
        let status = |language| ponens(&["check", "--lang", language, "-e", program]).status;
        assert_eq!((status("sml90"), status("sml")), (original, revised), "{program}");
    }
}

#[test]
fn a_structure_of_the_basis_that_is_left_out_is_refused_by_name() {
    for program in
        ["IntInf.pow (2, 9)", "fn (x : IntInf.int) => x", "open IntInf", "structure I = IntInf"]
    {
        let ran = run("sml", program);
        assert!(ran.status == 2 && ran.stderr.contains("structure `IntInf`"), "{ran:#?}");
    }
    assert_eq!(run("sml", "structure Time = struct val now = 1 end; Time.now").status, 0);
    assert_eq!(run("sml", "Unheard.x").status, 1);
}

#[test]
fn the_basic_values_of_1990_raise_their_own_exceptions() {
    let program = r#"val most = 4611686018427387903
        fun name f = (f (); "none") handle Abs => "Abs" | Ord => "Ord" | Chr => "Chr" | Div => "Div"
          | Mod => "Mod" | Quot => "Quot" | Prod => "Prod" | Neg => "Neg" | Sum => "Sum" | Diff => "Diff"
          | Floor => "Floor" | Sqrt => "Sqrt" | Exp => "Exp" | Ln => "Ln" | Io s => s
        fun say f = output (std_out, name f ^ " ")
        val _ = (say (fn _ => abs (~1 - most)); say (fn _ => ord ""); say (fn _ => chr 256);
          say (fn _ => 1 div 0); say (fn _ => 1 mod 0); say (fn _ => 1.0 / 0.0); say (fn _ => most * 2);
          say (fn _ => ~ (~1 - most)); say (fn _ => most + 1); say (fn _ => ~2 - most);
          say (fn _ => floor 1E30); say (fn _ => sqrt ~1.0); say (fn _ => exp 1000.0); say (fn _ => ln 0.0);
          say (fn _ => open_in "none"); say (fn _ => end_of_stream std_in andalso input (std_in, 1) = ""))"#;
    let ran = ponens(&["run", "--quiet", "--lang", "sml90", "-e", program]);
    let expected =
        "Abs Ord Chr Div Mod Quot Prod Neg Sum Diff Floor Sqrt Exp Ln Cannot open none none ";
    assert_eq!(ran.stdout, expected, "{ran:#?}");
}

#[test]
fn a_type_error_names_the_rule_the_phrase_and_the_reason() {
    let errors = [
        ("val x = 1\nval y = size x", &["rule 10", ":2:14", "expected string, found int"][..]),
        ("lenght [1]", &["rule 2", "`lenght` is not declared"]),
        ("fun f (Some x) = x", &["rule 43", "`Some` is not a constructor"]),
        ("fn SOME => 1", &["rule 36", "needs an argument"]),
        ("val x : lst = []", &["rule 49", "the type `lst` is not declared"]),
        ("val x : list = []", &["rule 49", "arity 1, not 0"]),
        ("\"a\" + \"b\"", &["for int or word or real, not string"]),
        ("fun f r =\n  #a r", &[":2:3", "other fields of this record"]),
        ("let datatype t = A in A end", &["rule 6", "t would escape"]),
        ("let val r = ref [] datatype t = A in r := [A] end", &["t would escape"]),
        ("fn x => let datatype t = A in if true then x else A; 1 end", &["t would escape"]),
        ("if true then \"a\" else 3", &["rule 15", ":1:23"]),
        ("if 1 then 2 else 3", &["expected bool, found int", ":1:4"]),
    ];
    for (program, parts) in errors {
        let ran = ponens(&["check", "--lang", "sml", "-e", program]);
        let said = parts.iter().all(|part| ran.stderr.contains(part));
        assert!(ran.status == 1 && said, "{program}: {}", ran.stderr);
    }
}

#[test]
fn matches_and_bindings_are_warned_of() {
    let warnings = |language: &str, program: &str| -> Vec<String> {
        let ran = ponens(&["check", "--lang", language, "-e", program]);
        assert_eq!(ran.status, 0, "{ran:#?}");
        let said = ran.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
        said.map(|line| line.split_once(": ").map_or(line, |both| both.1).to_owned()).collect()
    };
    let program = "datatype t = A | B of t * int | C
        fun a A = 1 | a (B (A, _)) = 2 | a (B (C, _)) = 3 | a C = 4
        fun b [] _ = 0 | b _ [] = 1
        fun c {x = 0, y = _} = 0 | c {x = 1, ...} = 1
        fun d (true, _) = 1 | d (_, true) = 2 | d (false, false) = 3 | d (ref' as _) = 4
        val e = 1 handle Div => 2
        val [top] = [1]
        val f = let val x :: _ = [1] val _ = 2 in x end";
    let mut expected = vec![
        "no rule matches B (B _, _)",
        "no rule matches (_ :: _, _ :: _)",
        "no rule matches {x = 2, y = _}",
        "the rules before it match every value that it does",
        "it does not match nil",
    ];
    assert_eq!(warnings("sml", program), expected);
    expected.push("this binding binds no variable");
    assert_eq!(warnings("sml90", program), expected);
}

#[test]
fn forty_nested_applications_each_print_once() {
    let nest = |inner, n| format!("(({inner}; print \"{n} \"; fn x => x) ())");
    let program = (0..40).fold("()".to_owned(), nest);
    let ran = ponens(&["run", "--quiet", "--lang", "sml", "-e", &program]);
    assert_eq!(ran.stdout, (0..40).map(|n| format!("{n} ")).collect::<String>(), "{ran:#?}");
}

#[test]
fn recursion_and_nesting_are_bounded_by_memory() {
    let ran = run("sml", "fun sum 0 = 0 | sum n = n + sum (n - 1); sum 100000");
    assert!(ran.stdout.ends_with("val it = 5000050000 : int\n"), "{ran:#?}");
    let ran = run("sml", &format!("{}1{}", "(".repeat(20_000), ")".repeat(20_000)));
    assert_eq!(ran.stdout, "val it = 1 : int\n", "{}", ran.stderr);
}

#[test]
fn the_rules_have_their_numbers_and_the_conventions_expand_them() {
    let names = |flags: &[&str]| -> Vec<String> {
        let listed = ponens(&[&["rules", "sml90", "--format", "json"], flags].concat()).json();
        let rules = listed["rules"].as_array().unwrap().iter();
        rules.map(|rule| rule["name"].as_str().unwrap().to_owned()).collect()
    };
    let printed = names(&[]);
    let numbers: Vec<u32> = printed.iter().filter_map(|name| name.parse().ok()).collect();
    assert_eq!(numbers, (1..=52).chain(103..=159).collect::<Vec<_>>());
    assert_eq!(printed.iter().collect::<HashSet<_>>().len(), printed.len());
    assert!(names(&["--expanded"]).len() > printed.len() + 40);
}
