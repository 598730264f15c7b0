//! Rules, traces and explanations print in the notation of their sources.

use crate::support::ponens;

/// Checks that what the command prints, on either stream, holds each of `parts`.
fn prints(args: &[&str], parts: &[&str]) {
    let ran = ponens(args);
    // A usage error quotes its arguments, and so could hold the parts.
    assert!(matches!(ran.status, 0 | 1), "{args:?}: {ran:#?}");
    let all = ran.stdout + &ran.stderr;
    for part in parts {
        assert!(all.contains(part), "{args:?} does not print\n{part}\nbut\n{all}");
    }
}

#[test]
fn rules_keep_their_iterations_contexts_and_options() {
    prints(
        &["rules", "wasm-eh", "--only", "T-rethrow", "E-br"],
        &["C.labels[l] = catch [t*]", "C ⊢ rethrow l : [t₁*] → [t₂*]", "B^l[val^n (br l)]"],
    );
    prints(&["rules", "sml90", "--only", "110"], &["⟨E ⊢ exprow ⇒ r⟩", "{lab ↦ v} ⟨+ r⟩", "(110)"]);
    prints(&["rules", "sml90", "--only", "30"], &["con ⟨of ty⟩ ⟨⟨| conbind⟩⟩"]);
    prints(&["rules", "sml90", "--only", "110", "--expanded"], &["s, E ⊢ exp ⇒ v, s₁"]);
}

#[test]
fn metavariables_side_by_side_stay_apart() {
    prints(&["rules", "wasm-eh", "--only", "E-catch-end"], &["catch_m handlerclause* val^m end"]);
    prints(&["rules", "wasm-cont", "--only", "E-handle-end"], &["handle_ar hs? val* end"]);
}

#[test]
fn a_type_error_points_at_the_instruction_on_its_own_line() {
    let module = "(module\n  (func (result i32)\n    i32.const 1 i64.const 2 i32.add))";
    prints(
        &["check", "--lang", "wasm-eh", "-e", module],
        &["<text>:3:29", " 3 │", "found [i32 i64]"],
    );
}

#[test]
fn a_stuck_instruction_gets_the_rule_that_nearly_applied() {
    let module = r#"(module (func (export "main") block i32.const 1 i64.const 2 i32.add end))"#;
    prints(
        &["run", "--unchecked", "--lang", "wasm-eh", "-e", module],
        &["(i32.const 1) (i64.const 2) i32.add", "E-binop", "nt cannot be both i32 and i64"],
    );
}

#[test]
fn a_deep_big_step_trace_tells_each_judgments_depth() {
    let args = ["trace", "--lang", "sml", "-e", "fun f 0 = 0 | f n = 1 + f (n - 1); f 9"];
    let json = ponens(&[&args[..], &["--format", "json"]].concat()).json();
    let text = ponens(&args).stdout;
    let mut deepest = 0;
    for step in json["steps"].as_array().unwrap() {
        let depth = step["depth"].as_u64().unwrap() as usize;
        let number = format!("{:>4}  ", step["number"].as_u64().unwrap());
        let line = &text.lines().find(|line| line.starts_with(&number)).unwrap()[20..];
        let (hidden, rest) = match line.strip_prefix('+').and_then(|line| line.split_once(' ')) {
            Some((hidden, rest)) => (hidden.parse().unwrap(), rest),
            None => (0, line),
        };
        assert_eq!(hidden + rest.len() - rest.trim_start().len(), depth, "{line}");
        deepest = deepest.max(depth);
    }
    assert!(deepest > 48);
}

#[test]
fn a_step_under_a_congruence_with_a_condition_is_told_by_its_redex() {
    let args = ["trace", "--lang", "examples/languages/lambda.rules", "-e", "λf. (λx. x) y z"];
    prints(&args, &["   0  λf. (λx. x) y z\n          ^^^^^^^^^\n   ⟶  beta\n"]);
    let json = ponens(&[&args[..], &["--format", "json"]].concat()).json();
    assert_eq!(json["steps"][0]["above"], serde_json::json!(["body", "operator"]));
}

#[test]
fn a_stuck_redex_is_found_inside_the_context_that_each_rule_names() {
    let rules = "examples/languages/shift.rules";
    prints(
        &["run", "--unchecked", "--lang", rules, "-e", "1 + ⟨2 + λx : nat. x⟩"],
        &["No rule applies to  2 + (λx : nat. x)\n", "R-add", "found     λx : nat. x"],
    );
}

#[test]
fn a_trace_shows_what_changed_in_the_store() {
    let module = r#"(module (global (mut i32) (i32.const 0))
        (func (export "main") i32.const 7 global.set 0))"#;
    prints(&["trace", "--lang", "wasm-eh", "-e", module], &["S.globals[0].val = (i32.const 7)"]);
    prints(&["trace", "--lang", "sml", "-e", "val r = ref 2 val _ = r := 3"], &["(115)", ") = 3"]);
}

#[test]
fn a_derived_form_is_shown_as_written_or_expanded() {
    for command in ["trace", "derive"] {
        let args = [command, "--lang", "pfpl-hdlr", "-e", "try 1 ow x -> 2"];
        prints(&args, &["try 1 ow x → 2"]);
        let expanded = ponens(&[&args[..], &["--expanded"]].concat()).stdout;
        assert!(expanded.contains("letcc") && !expanded.contains("try"), "{expanded}");
    }
}

#[test]
fn a_value_of_a_billion_parts_is_cut_short() {
    let doubling: String = (0..30).map(|n| format!("let x{} be (x{n}, x{n}) in ", n + 1)).collect();
    let ran = ponens(&["run", "--lang", "pfpl", "-e", &format!("let x0 be 1 in {doubling}x30")]);
    assert!(ran.status == 0 && ran.stdout.contains('…') && ran.stdout.len() < 50_000);
}
