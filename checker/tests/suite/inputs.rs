//! Files as people save them give the same result as clean ones, and oversized ones end at a limit.

use crate::support::{Ran, ponens};

fn with_file(name: &str, bytes: impl AsRef<[u8]>, args: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    ponens(&[args, &[path.to_str().unwrap()]].concat())
}

/// A program of each reader, with the result that its language gives it.
const SAMPLES: [(&str, &str, &str); 3] = [
    ("pfpl", "-- café\nlet x' be 7 in\n  x' * 8 - 14\n", "42\n"),
    ("sml", "(* café *)\nval x' = size \"a b\" * 15 - 3\n", "val x' = 42 : int\n"),
    (
        "wat",
        ";; café\n(module (func (export \"main\") (result i32)\n  (i32.const -42)))\n",
        "i32:-42\n",
    ),
];

#[test]
fn every_usual_way_to_save_a_file_reads_alike() {
    for (suffix, text, result) in SAMPLES {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let forms: [Vec<u8>; 6] = [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.clone().into(),
            text.chars().map(|character| character as u8).collect(),
            text.replace('\n', "\r").into(),
            text.replace("  ", "\t").trim_end().into(),
        ];
        for (index, form) in forms.iter().enumerate() {
            let ran = with_file(&format!("My File.{}", suffix.to_uppercase()), form, &["run"]);
            assert_eq!(ran.stdout, result, "{suffix}, form {index}: {ran:?}");
        }
    }
}

#[test]
fn text_pasted_from_a_pdf_reads_alike() {
    for (suffix, text, result) in SAMPLES {
        let mut quotes = ['“', '”'].into_iter().cycle();
        let pasted = text.chars().map(|c| if c == '"' { quotes.next().unwrap() } else { c });
        let pasted = pasted.collect::<String>().replace('\'', "’").replace(" * ", "\u{a0}∗\u{a0}");
        let ran = with_file(&format!("a.{suffix}"), pasted.replace(" -", " −"), &["run"]);
        assert_eq!(ran.stdout, result, "{suffix}: {ran:?}");
    }
}

#[test]
fn a_character_that_is_ambiguous_is_named() {
    let ran = with_file("a.pcf", "3 — 1", &["run"]);
    assert!(ran.status == 2 && ran.stderr.contains("U+2014 here is an em dash"), "{ran:?}");
    let ran = with_file("a.sml", "%PDF-1.7\n", &["run"]);
    assert!(ran.status == 2 && ran.stderr.contains("a PDF file"), "{ran:?}");
}

#[test]
fn each_limit_ends_with_status_three_and_names_its_flag() {
    let (spin, grow) = ("fix x : nat is x", "fix x : nat is s(x)");
    let count = "(fix f : nat -> nat is λ (n : nat) f(s(n)))(0)";
    let limits: [(&[&str], &str, &str); 8] = [
        (&["run", "--max-seconds", "1"], count, "--max-seconds"),
        (&["run"], spin, "--fuel"),
        (&["run", "--fuel", "1000"], spin, "--fuel"),
        (&["run", "--max-depth", "1000"], grow, "--max-depth"),
        (&["check", "--max-inferences", "2"], "1 + 2 + 3 + 4", "--max-inferences"),
        (&["derive", "--max-nodes", "2"], "1 + 2 + 3 + 4", "--max-nodes"),
        (&["trace", "--max-output", "0"], spin, "--max-output"),
        (&["run", "--max-depth", "999999999", "--max-memory", "40"], grow, "--max-memory"),
    ];
    for (args, program, flag) in limits {
        let ran = with_file("a.pcf", program, &[args, &["--format", "json"]].concat());
        assert!(ran.status == 3 && ran.stderr.contains(&format!("{flag} raises it")), "{ran:?}");
        assert_eq!(ran.json()["outcome"], "limit");
        let is_uncounted = ran.json().get("steps").is_some_and(|steps| steps.is_null());
        assert_eq!(is_uncounted, matches!(flag, "--max-seconds" | "--max-memory"), "{ran:?}");
    }
    let ran = with_file("a.pcf", " ".repeat(2 << 20) + "1", &["run", "--max-input", "1"]);
    assert!(ran.status == 3 && ran.stderr.contains("--max-input raises it"), "{ran:?}");
}

#[test]
fn a_type_that_doubles_thirty_times_and_a_loop_that_grows_memory_end_at_a_limit() {
    let doubled = format!("fun d x = (x, x) val y = {}1{}", "d (".repeat(30), ")".repeat(30));
    let ran = with_file("a.sml", doubled, &["check"]);
    assert!(ran.status == 3 && ran.stderr.contains("--max-parts raises it"), "{ran:?}");
    let looping = |body: &str| {
        format!(r#"(module (memory 1 99) (func (export "main") (local i32) (loop {body})))"#)
    };
    let ran = with_file("a.wat", looping("(drop (memory.grow (i32.const 1))) (br 0)"), &["run"]);
    assert!(ran.status == 3 && ran.stderr.contains("repeats its state"), "{ran:?}");
    let counting =
        "(local.tee 0 (i32.add (local.get 0) (i32.const 1))) i32.const 50000 i32.ne br_if 0";
    assert_eq!(with_file("a.wat", looping(counting), &["run"]).status, 0);
}

#[test]
fn a_hundred_thousand_parentheses_are_read() {
    let program = format!("{}42{}", "(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(with_file("a.pcf", &program, &["run"]).stdout, "42\n");
    let ran = with_file("a.pcf", &program[..program.len() - 1], &["run"]);
    assert!(ran.status == 2 && (1..1000).contains(&ran.stderr.len()), "{}", ran.stderr);
}

#[test]
fn a_printed_derivation_grows_no_faster_than_the_derivation() {
    let size = |depth: usize, format: &str| {
        let program = format!("{}z{}", "s(".repeat(depth), ")".repeat(depth));
        let ran = with_file("a.pcf", program, &["derive", "--format", format]);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        ran.stdout.len()
    };
    assert!(size(2000, "text") < 12 * size(200, "text"));
    assert!(size(2000, "json") < 15 * size(200, "json"));
}
