//! `sml90` and `sml` on random programs: soundness, errata, the writer, and Poly/ML as a peer.

use std::process::Command;

use ponens::tester::{Ending, Programs};
use ponens_rules::catalog;

use crate::support::{files, finish, ponens, root, tool};

#[test]
fn random_programs_are_sound_and_use_all_57_dynamic_rules() {
    for language in ["sml90", "sml"] {
        let ran = ponens(&["test", language, "--cases", "800", "--seed", "1", "--format", "json"]);
        let report = ran.json();
        assert!(ran.status == 0 && report["counterexample"].is_null(), "{ran:#?}");
        let is_used = |rule: &u32| report["coverage"]["uses"][rule.to_string()].as_u64() > Some(0);
        let unused: Vec<u32> = (103..=159).filter(|rule| !is_used(rule)).collect();
        assert_eq!(unused, [0; 0], "{language}");
    }
}

#[test]
fn the_errata_are_found_from_random_programs() {
    for erratum in ["sml-apply-packet", "sml-rebind-ref"] {
        let test = ["test", "sml90", "--cases", "5000", "--seed", "1", "--format", "json"];
        let report = ponens(&[&test[..], &["--as-printed", erratum]].concat()).json();
        assert_eq!(report["counterexample"]["property"], "progress", "{erratum}: {report}");
    }
}

#[test]
fn a_thousand_generated_programs_print_the_same_under_poly_ml() {
    let Some(poly) = tool("poly") else { return };
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("programs").display().to_string();
    let made = ponens(&["gen", "sml", "--cases", "1010", "--seed", "1", "--out", &out]);
    assert_eq!(made.status, 0, "{made:#?}");
    let (mut compared, mut silent) = (0, 0);
    for batch in files(out.as_ref(), ".sml").chunks(260) {
        let texts: Vec<String> =
            batch.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
        let path = folder.path().join("batch.sml");
        let all = texts.iter().map(|text| format!("{text}val () = print \"\\^@\";\n"));
        std::fs::write(&path, all.collect::<String>()).unwrap();
        let own = ponens(&["run", "--quiet", "--max-seconds", "600", path.to_str().unwrap()]);
        assert_eq!(own.status, 0, "{}", own.stderr);

        // Poly/ML writes its warnings to standard output, so the programs write to the other stream.
        let mut script = "fun print s = TextIO.output (TextIO.stdErr, s);\n\
            fun try file = (use file handle _ => print \"\\^A\"; print \"\\^@\");\n"
            .to_owned();
        script.extend(batch.iter().map(|file| format!("try {file:?};\n")));
        std::fs::write(&path, script).unwrap();
        let peer = finish(Command::new("timeout").arg("300").arg(&poly).arg("--script").arg(&path));
        let [own, expected] = [&own.stdout, &peer.stderr].map(|all| all.split_terminator('\0'));
        assert_eq!([own.clone().count(), expected.clone().count()], [batch.len(); 2]);
        // Its compiler crashes on the odd program, which then says nothing. Any other refusal fails.
        let answered = |(_, (_, expected)): &(_, (_, &str))| !expected.contains('\u{1}');
        let crashes = peer.stdout.matches("raised while compiling").count();
        assert_eq!(peer.stderr.matches('\u{1}').count(), crashes, "{}", peer.stdout);
        for (text, (own, expected)) in texts.iter().zip(own.zip(expected)).filter(answered) {
            assert_eq!(own, expected, "{text}");
            compared += 1;
            silent += usize::from(own.is_empty());
        }
    }
    assert!(compared >= 1000 && silent < 50, "{silent} of {compared} print nothing");
}

#[test]
fn what_is_written_reads_back_the_same() {
    let sml = catalog::load("sml").unwrap();
    let sources = ["examples/sml", "checker/tests/cases/sml"]
        .map(|folder| files(&root().join(folder), ".sml"));
    let mut texts: Vec<String> =
        sources.concat().iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    texts.push(include_str!("../../../rules/src/sml/library-1997.sml").to_owned());
    let programs = Programs::of("sml").unwrap();
    let mut ended = 0;
    for generated in (0..40).map(|seed| programs.generate(seed * 1000).unwrap()) {
        let reread = programs.read(&generated.source()).unwrap_or_else(|| panic!("{generated:?}"));
        let output =
            |ending| if let Ending::Outcome(_, output) = ending { Some(output) } else { None };
        let expected = output(generated.run());
        assert_eq!(output(reread.run()), expected, "{generated:?}");
        ended += usize::from(expected.is_some());
        texts.push(generated.source());
    }
    assert!(ended >= 30, "only {ended} runs ended");
    for text in texts {
        let program = sml.frontend.read(&sml.language, &text).unwrap();
        let written = sml.frontend.write(&sml.language, &program);
        assert!(sml.frontend.read(&sml.language, &written) == Ok(program), "{written}");
    }
}

#[test]
fn a_damaged_program_is_read_or_refused_at_a_place_in_it() {
    let text =
        std::fs::read_to_string(root().join("checker/tests/cases/sml/language.sml")).unwrap();
    let (lines, mut random) = (text.lines().collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    let words: Vec<&str> =
        text.split_inclusive([' ', '(', ')', '"']).chain(["é", "\\", "(*", "'", "."]).collect();
    for language in ["sml90", "sml"].map(|name| catalog::load(name).unwrap()) {
        let mut read = 0;
        for _ in 0..3000 {
            let mut parts: Vec<&str> =
                lines[random.usize(..lines.len())].split_inclusive(' ').collect();
            let at = random.usize(..=parts.len());
            let end = (at + random.usize(..3)).min(parts.len());
            parts.splice(at..end, random.bool().then(|| words[random.usize(..words.len())]));
            let damaged = parts.concat();
            match language.frontend.read(&language.language, &damaged) {
                Err(error) => assert!(damaged.get(error.span.range()).is_some(), "{damaged}"),
                Ok(program) => {
                    let written = language.frontend.write(&language.language, &program);
                    let reread = language.frontend.read(&language.language, &written);
                    assert!(reread == Ok(program), "{damaged} is written {written}");
                    read += 1;
                }
            }
        }
        assert!(read > 300, "only {read} were read");
    }
}
