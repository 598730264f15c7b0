//! WebAssembly programs end under the rules as they do in V8.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use ponens_rules::catalog;
use ponens_rules::frontend::Verdict;
use ponens_semantics::limit::Limits;
use ponens_semantics::plan::Plan;
use ponens_semantics::primitives::Captured;
use serde_json::Value;

use crate::support::{files, finish, ponens, root, tool};

/// How each binary ends, from one Node process.
fn in_v8(node: &Path, binaries: &[String]) -> Vec<Value> {
    let script = root().join("checker/web/tests/run-wasm.js");
    let ran = finish(Command::new(node).arg(script).args(binaries));
    let endings: Vec<_> = ran.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(endings.len(), binaries.len(), "{}", ran.stderr);
    endings
}

/// The assertion that `main` ends as V8 says. JavaScript does not say of which type a number is.
fn assertion(ending: &Value) -> String {
    let result = |value: &Value| match value.as_str().unwrap() {
        "null" => "(ref.null)".to_owned(),
        "function" => "(ref.func)".to_owned(),
        "NaN" => "(either (f32.const nan:arithmetic) (f64.const nan:arithmetic))".to_owned(),
        number => {
            let float: f64 = number.parse().unwrap();
            let mut cases = format!("(f64.const {float:?})");
            if f64::from(float as f32) == float {
                cases += &format!("(f32.const {:?})", float as f32);
            }
            cases.extend(number.parse::<i32>().map(|n| format!("(i32.const {n})")));
            cases.extend(number.parse::<i64>().map(|n| format!("(i64.const {n})")));
            format!("(either {cases})")
        }
    };
    match ending["outcome"].as_str().unwrap() {
        "value" => {
            let results: String = ending["values"].as_array().unwrap().iter().map(result).collect();
            format!("(assert_return (invoke \"main\") {results})")
        }
        "exception" => "(assert_exception (invoke \"main\"))".to_owned(),
        "trap" => "(assert_trap (invoke \"main\") \"\")".to_owned(),
        _ => panic!("V8 says {ending}"),
    }
}

#[test]
fn a_thousand_generated_modules_are_valid_for_v8_and_end_the_same_way() {
    let (Some(node), Some(wat2wasm)) = (tool("node"), tool("wat2wasm")) else { return };
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let generated = ponens(&["gen", "wasm-eh", "--cases", "1000", "--seed", "1", "--out", out]);
    assert_eq!(generated.status, 0, "{generated:?}");
    let sources = files(folder.path(), ".wat");
    assert_eq!(sources.len(), 1000);

    let convert = |source: &String| {
        let binary = format!("{source}.wasm");
        let flags = ["--enable-exceptions", "--enable-tail-call", "--no-check"];
        let ran = finish(Command::new(&wat2wasm).args(flags).args([source, "-o", &binary]));
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        binary
    };
    let binaries: Vec<_> = sources.iter().map(convert).collect();
    let endings = in_v8(&node, &binaries);

    let loaded = catalog::load("wasm-eh").unwrap();
    let plan = Plan::compile(Arc::new(loaded.language.clone())).unwrap();
    let texts: Vec<_> = sources.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    for (text, ending) in texts.iter().zip(&endings) {
        assert!(ending["outcome"] != "invalid", "{text}{ending}");
        let script = format!("{text}{}", assertion(ending));
        let host = &mut Captured::default();
        let ran = loaded.frontend.run_script(&plan, &script, &Limits::default(), host);
        let directives = ran.unwrap().unwrap();
        let is_asserted = directives.last().is_some_and(|last| last.kind.starts_with("assert_"));
        assert!(is_asserted, "{script}{directives:?}");
        for directive in directives {
            assert_eq!(directive.verdict, Verdict::Passed, "{script}");
        }
    }
    for outcome in ["value", "exception", "trap"] {
        let count = endings.iter().filter(|ending| ending["outcome"] == outcome).count();
        assert!(count >= 10, "only {count} modules end with: {outcome}");
    }
}

#[test]
fn a_binary_from_clang_gives_the_result_that_v8_gives() {
    let (Some(node), Some(clang), Some(_)) = (tool("node"), tool("clang++"), tool("wasm-ld"))
    else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    for level in ["-O0", "-O2"] {
        let binary = folder.path().join(format!("exceptions{level}.wasm")).display().to_string();
        let compiled = finish(
            Command::new(&clang)
                .args([
                    "--target=wasm32",
                    level,
                    "-fwasm-exceptions",
                    "-ffreestanding",
                    "-nostdlib",
                ])
                .args(["-Wl,--no-entry", "-o", &binary])
                .arg(root().join("checker/tests/peers/exceptions.cpp")),
        );
        assert_eq!(compiled.status, 0, "{}", compiled.stderr);
        let expected = in_v8(&node, std::slice::from_ref(&binary));
        let expected = format!("i32:{}", expected[0]["values"][0].as_str().unwrap());
        for language in ["wasm-eh", "wasm"] {
            let ran = ponens(&["run", "--lang", language, "--format", "json", &binary]);
            assert_eq!(
                (ran.status, &ran.json()["value"]),
                (0, &expected.as_str().into()),
                "{ran:?}"
            );
        }
    }
}
