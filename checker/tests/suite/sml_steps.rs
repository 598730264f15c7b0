//! The small-step dynamics of Standard ML.

use ponens::tester::Programs;
use serde_json::Value;

use crate::support::{files, ponens, root};

fn run(language: &str, program: &str) -> (i32, String) {
    let ran = ponens(&["run", "--lang", language, "-e", program]);
    (ran.status, ran.stdout)
}

fn report(args: &str) -> Value {
    let args = args.split(' ').chain(["--seed", "1", "--format", "json"]);
    ponens(&args.collect::<Vec<_>>()).json()
}

#[test]
fn a_trace_reads_as_on_a_blackboard() {
    let program = "fun double n = n + n  val it = (double 2; raise Div) handle Div => [1 + 2]";
    let trace = ponens(&["trace", "--lang", "sml-steps", "--format", "json", "-e", program]).json();
    let steps = trace["steps"].as_array().unwrap();
    let expected = [
        ("let-rec", "val it = (double 2; raise Div) handle Div => [1 + 2]"),
        ("apply-fun", "val it = (2 + 2; raise Div) handle Div => [1 + 2]"),
        ("apply-basic", "val it = (4; raise Div) handle Div => [1 + 2]"),
        ("discard", "val it = (raise Div) handle Div => [1 + 2]"),
        ("handle-match", "val it = [1 + 2]"),
        ("apply-basic", "val it = [3]"),
        ("let-val", "val double = fn; val it = [3]"),
    ];
    let text = |step: &Value, field: &str| step[field].as_str().unwrap().to_owned();
    let found: Vec<_> =
        steps.iter().map(|step| (text(step, "rule"), text(step, "state"))).collect();
    assert_eq!(found, expected.map(|(rule, state)| (rule.to_owned(), state.to_owned())));
}

#[test]
fn our_cases_print_what_poly_ml_does() {
    for expected in files(&root().join("checker/tests/cases/sml"), ".out") {
        let program = expected.replace(".out", ".sml");
        let ran = ponens(&["run", "--quiet", "--lang", "sml-steps", &program]);
        let expected = std::fs::read_to_string(&expected).unwrap();
        assert_eq!((ran.status, ran.stdout), (0, expected), "{program}: {}", ran.stderr);
    }
}

#[test]
fn renaming_keeps_every_scope() {
    let program = "
        val x = 1
        local val x = 10 in fun hidden () = x end
        structure S = struct val x = 100 exception E of int end
        structure T = S
        structure S = struct val x = 1000 val y = x + T.x end
        exception E and F = T.E
        val x = 2 and old = x
        val it = (old, x, hidden (), (fn x => x + S.y) 5, let open T in x end,
                  (raise T.E 7) handle E => 0 | F n => n)";
    let (status, printed) = run("sml-steps", program);
    assert!(printed.contains("val it = (1, 2, 10, 1105, 100, 7) :"), "{printed}");
    assert_eq!((status, printed), run("sml", program));
}

#[test]
fn bindings_and_output_come_in_order_up_to_an_exception() {
    let program = r#"datatype t = A of t ref | B  val r = ref B  val () = (r := A r; print "hi\n")
                     val f = (r, fn x => x)  val n = 1 div 0  val never = 1"#;
    let (status, printed) = run("sml-steps", program);
    assert!(status == 1 && printed.contains("\nhi\nval f = "), "{printed}");
    assert_eq!((status, printed), run("sml", program));
}

/// Each of these loses, with its annotations or with its steps, something that its typing rested on.
#[test]
fn every_state_of_a_polymorphic_program_has_its_type() {
    let programs = Programs::of("sml-steps").unwrap();
    for text in [
        "val it = let val id = fn x => x in (id 1, id true) end",
        r#"val (f, g) = (fn x => x, nil) val it = (f 1 :: g, f "a" :: g)"#,
        "fun even 0 = true | even n = odd (n - 1) and odd 0 = false | odd n = even (n - 1) val it = even 2",
        "fun len [] = 0 | len (_ :: xs) = 1 + len xs val it = len [1] + len [true]",
        "datatype 'a t = L | N of 'a t * 'a val r = ref L val it = (r := N (L, 1.5); !r)",
        "fun first (r : {a : 'a, b : int}) = #a r val it = (first {a = 1, b = 2}, first {b = 2, a = ()})",
        "val r = ref (fn ({a, ...} : {a : int, b : int}) => a) val it = if true then 1 else !r {a = 1, b = 2}",
        "fun double (x : real) = x + x val r = ref double val it = 1 + 1",
        "fun f (x : 'a) = let exception E of 'a in (raise E x) handle E y => y end val it = (f 1, f true)",
        "val it = let datatype t = A | B of int in case B 1 of A => 0 | B n => n end",
        "abstype t = A of int with val a = A 1 fun get (A n) = n end val it = get a",
        "fun same (x, y) = x = y val it = (same (1, 2), same (ref 1.0, ref 2.0), SOME (Int.max (1, 2)))",
    ] {
        assert_eq!(programs.read(text).expect(text).broken_property(), None, "{text}");
    }
}

#[test]
fn generated_programs_keep_their_types_and_agree_with_the_definition() {
    for command in ["test sml-steps --cases 100", "agree sml sml-steps --cases 100"] {
        let report = report(command);
        assert_eq!(report["verdict"], "passed", "{report:#}");
        assert_eq!(report["cases"], 100);
    }
}

#[test]
fn without_the_value_restriction_a_reference_changes_its_type() {
    let report = report("test sml-steps --as-printed no-value-restriction --cases 20000");
    let counterexample = &report["counterexample"];
    assert_eq!(counterexample["property"], "preservation", "{report:#}");
    let program = counterexample["program"].as_str().unwrap();
    assert!(program.contains("ref"), "{program}");
    // The restriction rejects the program, or gives it a type that its run keeps.
    let check = ["check", "--lang", "sml-steps", "-e", program];
    let unrestricted = ponens(&[&check[..], &["--as-printed", "no-value-restriction"]].concat());
    assert_eq!(unrestricted.status, 0, "{program}");
    let restricted = ponens(&check);
    assert!(matches!(restricted.status, 0 | 1), "{restricted:#?}");
    assert_ne!(restricted.stdout, unrestricted.stdout, "{program}");
}

#[test]
fn a_stuck_state_is_explained_at_its_redex() {
    let program = "val x = (1, if 2 then 3 else 4)";
    let ran = ponens(&["run", "--lang", "sml-steps", "--unchecked", "-e", program]);
    assert!(ran.status == 1 && ran.stderr.contains("if-true"), "{ran:#?}");
}
