//! LaTeX and Typst compile, keep within the page, and keep a program's text as text.

use std::path::Path;
use std::process::Command;

use crate::support::{finish, ponens, skip, tool};

/// The text block of the A4 page, in points, with room for a glyph's overhang and the page number.
const RIGHT: f64 = 595.3 - 51.0 + 2.0;
const BOTTOM: f64 = 841.9 - 15.0;

/// Compiles `file` to the PDF beside it; `None` if the compiler is missing.
fn compile(format: &str, file: &Path) -> Option<()> {
    let mut command;
    if format == "latex" {
        command = Command::new(tool("pdflatex")?);
        command.args(["-interaction=batchmode", "-halt-on-error", "-no-shell-escape"]);
    } else {
        let python = tool("python3")?;
        if finish(Command::new(&python).args(["-c", "import typst"])).status != 0 {
            return skip("Typst (pip install typst)");
        }
        command = Command::new(python);
        command.args(["-c", "import sys, typst; typst.compile(sys.argv[1], output='page.pdf')"]);
    }
    let ran = finish(command.arg(file).current_dir(file.parent()?));
    let log =
        String::from_utf8_lossy(&std::fs::read(file.with_extension("log")).unwrap_or_default())
            .into_owned();
    assert!(ran.status == 0 && !log.contains("Overfull"), "{}{log}", ran.stderr);
    Some(())
}

/// The words on the pages that `source` compiles to, each of which must be within the margins.
fn pages(format: &str, source: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(if format == "latex" { "page.tex" } else { "page.typ" });
    std::fs::write(&file, source).unwrap();
    compile(format, &file)?;
    let mut boxes = Command::new(tool("pdftotext")?);
    let boxes = finish(boxes.arg("-bbox").arg(file.with_extension("pdf")).arg("-"));
    let mut words = String::new();
    for line in boxes.stdout.lines().filter(|line| line.contains("<word ")) {
        let edges: Vec<f64> = line.split('"').filter_map(|part| part.parse().ok()).collect();
        assert!(edges[0] > 45.0 && edges[2] < RIGHT && edges[3] < BOTTOM, "{format}: {line}");
        words += line.split(['>', '<']).nth(2).unwrap();
    }
    assert!(boxes.status == 0 && !words.is_empty(), "{format}: no words: {}", boxes.stderr);
    Some(words)
}

/// For each format whose compiler is here: its source, and the words on its pages.
fn set(words: &[&str]) -> Vec<(String, String)> {
    let in_format = |format| {
        let ran = ponens(&[words, &["--format", format, "--standalone"]].concat());
        assert!(matches!(ran.status, 0 | 1) && !ran.stdout.is_empty(), "{words:?}: {}", ran.stderr);
        assert!(!ran.stdout.contains("(U+"), "{words:?} has a symbol that LaTeX lacks");
        pages(format, &ran.stdout).map(|pages| (ran.stdout, pages))
    };
    ["latex", "typst"].into_iter().filter_map(in_format).collect()
}

#[test]
fn a_rule_sheet_has_every_rule() {
    let sheet = ponens(&["rules", "pfpl-shallow", "--format", "json"]).json();
    let rules = sheet["rules"].as_array().unwrap();
    assert!(rules.len() >= 200, "{sheet}");
    for (_, words) in set(&["rules", "pfpl-shallow"]) {
        for rule in rules {
            assert!(words.contains(rule["name"].as_str().unwrap()), "{rule}");
        }
    }
}

#[test]
fn a_wide_tree_is_split_and_loses_no_inference() {
    let file = "examples/pfpl/lookup.pfpl";
    let derived = ponens(&["derive", file, "--format", "json"]).json();
    let uses = derived["derivations"].to_string().matches("\"rule\":\"T-").count();
    assert!(uses >= 20, "{derived}");
    for (source, words) in set(&["derive", file]) {
        assert!(source.contains("\\mathcal{D}") || source.contains('𝒟'));
        assert_eq!(words.matches("T-").count(), uses);
    }
}

#[test]
fn a_deep_tree_compiles() {
    let program = format!("{}z{}", "s(".repeat(25), ")".repeat(25));
    for (_, words) in set(&["derive", "--lang", "pcf", "-e", &program]) {
        assert_eq!(words.matches("T-succ").count(), 25);
    }
}

#[test]
fn a_trace_has_each_step() {
    for (_, words) in set(&["trace", "examples/pfpl/unbound.pfpl"]) {
        assert_eq!(words.matches("search-skip").count(), 2);
    }
}

#[test]
fn text_stays_text() {
    let program = r##"val a_b' = "\\end{document} $ % # ] \") #panic() ~ ^ &" (* \stop ` *)"##;
    for (_, words) in set(&["derive", "--lang", "sml", "-e", program]) {
        assert!(
            words.matches("end{document}").count() > 1 && words.contains("#panic()"),
            "{words}"
        );
    }
}

#[test]
fn a_fragment_needs_only_the_packages_that_it_names() {
    let fragment =
        |command, format| ponens(&[command, "examples/pcf/double.pcf", "--format", format]).stdout;
    let preamble = r"\documentclass{article}\usepackage{amsmath, amssymb, mathpartir, ebproof}";
    let (tree, trace) = (fragment("derive", "latex"), fragment("trace", "latex"));
    let latex = format!("{preamble}\\begin{{document}}\n{tree}{trace}\\end{{document}}");
    let typst = fragment("derive", "typst") + &fragment("trace", "typst");
    for words in [pages("latex", &latex), pages("typst", &typst)].into_iter().flatten() {
        assert!(words.contains("T-lam") && words.contains("E-add"), "{words}");
    }
}

#[test]
fn other_commands_refuse_these_formats() {
    let ran = ponens(&["run", "examples/pcf/double.pcf", "--format", "latex"]);
    assert!(ran.status == 2 && ran.stderr.contains("latex"), "{ran:?}");
    let ran = ponens(&["rules", "pcf", "--standalone"]);
    assert!(ran.status == 2 && ran.stderr.contains("--standalone goes with"), "{ran:?}");
}

#[test]
#[ignore = "compiles about 180 documents with LaTeX and Typst: about 150 s of CPU time"]
fn every_language_and_every_example_fits_the_page() {
    let languages = ponens_rules::catalog::names();
    for language in &languages {
        set(&["rules", language]);
    }
    let examples = ponens(&["examples", "--format", "json"]).json();
    let mut programs = 0;
    for example in examples["examples"].as_array().unwrap() {
        let (name, text) = (example["name"].as_str().unwrap(), example["text"].as_str().unwrap());
        let (folder, _) = name.split_once('/').unwrap();
        // The other folders hold homework and users' languages.
        if !languages.contains(&folder) || text.contains("-- expect: ill-typed") {
            continue;
        }
        let declared = text.lines().find_map(|line| line.strip_prefix("-- language: "));
        let (language, file) = (declared.unwrap_or(folder), format!("examples/{name}"));
        println!("{file}");
        assert_eq!(ponens(&["check", "--lang", language, &file]).status, 0, "{file}");
        set(&["derive", "--lang", language, &file]);
        set(&["trace", "--lang", language, &file]);
        programs += 1;
    }
    assert!(programs >= 38, "only {programs} examples were set");
}
