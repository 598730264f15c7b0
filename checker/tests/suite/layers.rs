//! The source keeps to the layers that `docs/architecture.md` draws.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::root;

const CRATES: [&str; 4] = ["semantics/src", "rules/src", "checker/analysis/src", "checker/src"];

/// Each Rust file under `folder`, by its path from there, without its comments and its unit tests.
fn sources(folder: &str) -> BTreeMap<PathBuf, String> {
    let top = root().join(folder);
    let (mut found, mut pending) = (BTreeMap::new(), vec![top.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|suffix| suffix == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            found.insert(
                path.strip_prefix(&top).unwrap().into(),
                code.collect::<Vec<_>>().join("\n"),
            );
        }
    }
    assert!(found.len() > 20, "{folder} has {} files", found.len());
    found
}

/// The module at the top of its crate that holds `file`.
fn module_of(file: &Path) -> String {
    file.with_extension("").iter().next().unwrap().to_str().unwrap().to_owned()
}

/// For each module at the top of a crate, the others that it names by a path from `crate`.
fn imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    for (file, code) in sources(folder) {
        let (module, mut named) = (module_of(&file), Vec::new());
        for path in code.split("crate::").skip(1) {
            let heads = path.strip_prefix('{').map_or(vec![path], |group| {
                group.split('}').next().unwrap().split(',').map(str::trim).collect()
            });
            named.extend(heads.iter().filter_map(|head| head.split(|c| !is_in_name(c)).next()));
        }
        let others = named.into_iter().filter(|name| *name != module).map(str::to_owned);
        imports.entry(module.clone()).or_default().extend(others);
    }
    imports
}

/// The modules that are left once those that import none of the rest are taken away, again and again.
fn in_or_above_a_cycle(mut imports: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    loop {
        let left: BTreeSet<String> = imports.keys().cloned().collect();
        imports.retain(|_, named| !named.is_disjoint(&left));
        if imports.len() == left.len() {
            return imports.into_keys().collect();
        }
    }
}

#[test]
fn no_modules_import_one_another() {
    for folder in CRATES {
        assert_eq!(in_or_above_a_cycle(imports(folder)), [""; 0], "in {folder}");
    }
    let mut spoilt = imports("checker/src");
    spoilt.get_mut("files").unwrap().insert("explorer".to_owned());
    assert!(in_or_above_a_cycle(spoilt).contains(&"explorer".to_owned()));
}

#[test]
fn no_question_is_answered_by_rendering() {
    let imports = imports("checker/analysis/src");
    assert!(imports["render"].contains("tree") && imports["render"].contains("trace"));
    let users: Vec<_> = imports.iter().filter(|(_, named)| named.contains("render")).collect();
    assert_eq!(users, []);
}

/// The files of `folder` that hold `word`.
fn naming(folder: &str, word: &str) -> Vec<String> {
    sources(folder)
        .into_iter()
        .filter(|(_, code)| code.contains(word))
        .map(|(file, _)| file.display().to_string())
        .collect()
}

#[test]
fn only_the_command_line_parses_flags_prints_and_exits() {
    for word in ["clap", "stdout()", "stderr()", "process::exit", "env::args"] {
        let modules: BTreeSet<String> =
            naming("checker/src", word).iter().map(|file| module_of(file.as_ref())).collect();
        assert_eq!(Vec::from_iter(modules), ["cli"], "{word}");
    }
    assert_eq!(naming("checker/src", "crate::cli"), [""; 0]);
}

#[test]
fn the_libraries_have_no_terminal_clock_threads_or_processes() {
    let words = [
        "clap",
        "print!",
        "println!",
        "stdin()",
        "stdout()",
        "stderr()",
        "Instant::",
        "SystemTime",
        "thread::",
        "process::Command",
        "process::exit",
        "env::args",
    ];
    for folder in &CRATES[..3] {
        for word in words {
            assert_eq!(naming(folder, word), [""; 0], "{word} in {folder}");
        }
    }
    assert_eq!(naming("checker/analysis/src", "fs::"), [""; 0]);
}

#[test]
fn nothing_above_the_kernel_chooses_an_engine() {
    for folder in &CRATES[1..] {
        for word in ["machine::", "Solver::new"] {
            assert_eq!(naming(folder, word), [""; 0], "{word} in {folder}");
        }
    }
}
