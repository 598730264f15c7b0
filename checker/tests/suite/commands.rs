//! The command line keeps its interface: statuses, JSON, and what goes to which stream.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::{Ran, command, ponens};

fn pcf(command: &str, program: &str, flags: &[&str]) -> Ran {
    ponens(&[&[command, "--lang", "pcf", "-e", program], flags].concat())
}

const LOOP: &str = "fix x : nat is x";

#[test]
fn each_kind_of_ending_has_its_status_and_one_json_value() {
    let endings: [(&str, &[&str], i32, &str); 7] = [
        ("6 * 7", &[], 0, "value"),
        ("1(2)", &[], 1, "ill-typed"),
        ("1(2)", &["--unchecked"], 1, "stuck"),
        ("1 + 1", &["--without", "E-add"], 1, "stuck"),
        ("1 +", &[], 2, "error"),
        ("1", &["--no-such-flag"], 2, "error"),
        (LOOP, &["--fuel", "20"], 3, "limit"),
    ];
    for (program, flags, status, outcome) in endings {
        for command in [&["run"][..], &["trace"], &["derive", "--eval"]] {
            let flags = [&command[1..], flags].concat();
            assert_eq!(pcf(command[0], program, &flags).status, status, "{command:?} {program}");
            let ran = pcf(command[0], program, &[&flags[..], &["--format", "json"]].concat());
            assert_eq!((ran.status, &ran.json()["outcome"]), (status, &outcome.into()), "{ran:?}");
        }
    }
}

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let json = |command| pcf(command, "(λ (x : nat) x + 1)(2)", &["--format", "json"]).json();
    let (run, trace, derive) = (json("run"), json("trace"), json("derive"));
    assert_eq!((&run["value"], &run["steps"]), (&"3".into(), &2.into()));
    assert_eq!(trace["steps"][0]["rule"], "E-app");
    assert_eq!(trace["steps"][0]["state"], "2 + 1");
    assert_eq!((&derive["version"], &derive["language"]), (&1.into(), &"pcf".into()));
    assert_eq!(derive["derivations"][0]["rule"], "T-app");
    assert_eq!(derive["derivations"][0]["premises"][1]["conclusion"], "∅ ⊢ 2 : nat");
    let rules = ponens(&["rules", "pcf", "--without", "T-var", "--format", "json"]).json();
    let first = &rules["rules"][0];
    assert_eq!(
        [&first["name"], &first["judgment"], &first["phase"]],
        ["T-num", "typing", "static"]
    );
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let suggests = |args: &[&str], name: &str| {
        let ran = ponens(args);
        assert!(ran.status == 2 && ran.stderr.contains(name), "{ran:?}");
    };
    suggests(&["rules", "wasm-he"], "did you mean `wasm-eh`?");
    suggests(&["rules", "pcf", "--without", "T-ap"], "did you mean `T-app`?");
    suggests(&["examples", "pcf/duble.pcf"], "did you mean `pcf/double.pcf`?");
    suggests(&["deriv"], "derive");
    let id = ponens_rules::catalog::load("wasm-eh").unwrap().language.patches[0].id.clone();
    suggests(&["rules", "wasm-eh", "--as-printed", &id[1..]], &format!("did you mean `{id}`?"));
}

#[test]
fn a_program_may_come_from_standard_input() {
    let mut child = command();
    child.args(["run", "--lang", "pcf", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = child.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"6 * 7").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"42\n");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = command();
    child.args(["trace", "--lang", "pcf", "-e", LOOP, "--fuel", "100000000"]);
    let mut child = child.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 16]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn ascii_output_has_no_unicode_and_piped_output_no_colour() {
    let delegate = "examples/wasm-eh/delegate.wat";
    let commands: [(&[&str], i32); 8] = [
        (&["rules", "sml"], 0),
        (&["rules", "wasm"], 0),
        (&["derive", delegate], 0),
        (&["trace", delegate], 0),
        (&["rules", "pfpl"], 0),
        (&["derive", "examples/pfpl/eq.pfpl", "--format", "json"], 0),
        (&["check", "examples/pcf/ill-typed.pcf"], 1),
        (&["run", "--lang", "pcf", "--unchecked", "-e", "s(λ (x : nat) x)"], 1),
    ];
    for (args, status) in commands {
        let ran =
            crate::support::finish(command().env_remove("NO_COLOR").args(args).arg("--ascii"));
        assert_eq!(ran.status, status, "{args:?}: {ran:?}");
        let all = ran.stdout + &ran.stderr;
        assert!(all.len() > 100 && all.is_ascii() && !all.contains('\x1b'), "{args:?}\n{all}");
        let unspelt = all.lines().find(|line| line.contains("\\u{"));
        assert_eq!(unspelt, None, "{args:?}");
    }
}

#[test]
fn the_examples_are_built_in_and_never_overwrite() {
    let empty = tempfile::tempdir().unwrap();
    let there = |args: &[&str]| crate::support::finish(command().current_dir(&empty).args(args));
    assert_eq!(there(&["run", "examples/pcf/double.pcf"]).stdout, "42\n");
    assert_eq!(there(&["examples", "pcf", "--out", "copy"]).status, 0);
    let copy = empty.path().join("copy/pcf/double.pcf");
    std::fs::write(&copy, "my own work").unwrap();
    assert_eq!(there(&["examples", "pcf", "--out", "copy"]).status, 2);
    assert_eq!(std::fs::read_to_string(&copy).unwrap(), "my own work");
    assert_eq!(there(&["examples", "pcf", "--out", "copy", "--force"]).status, 0);
    assert_eq!(there(&["run", "copy/pcf/double.pcf"]).stdout, "42\n");
}

#[test]
fn the_file_may_follow_the_arguments_of_invoke() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sub.wat").display().to_string();
    let module = r#"(module (func (export "sub") (param i32 i32) (result i32)
        (i32.sub (local.get 0) (local.get 1))))"#;
    std::fs::write(&file, module).unwrap();
    assert_eq!(ponens(&["run", &file, "--invoke", "sub", "-3", "4"]).stdout, "i32:-7\n");
    assert_eq!(ponens(&["run", "--invoke", "sub", "-3", "4", &file]).stdout, "i32:-7\n");
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let ran = ponens(&["completions", shell]);
        assert!(ran.stdout.contains("derive") && ran.stdout.contains("as-printed"), "{shell}");
    }
}
