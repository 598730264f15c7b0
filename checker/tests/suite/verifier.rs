//! The verifier accepts what the engines derive, and rejects it once a node is tampered with.

use std::path::Path;

use ponens::analysis::certificate::{Document, Verified};
use ponens::analysis::render::json;
use ponens::analysis::{Error, Launch, Session, Source, View};
use ponens_rules::catalog;
use ponens_semantics::derivation::Derivation;
use ponens_semantics::primitives::Captured;
use ponens_semantics::term::Term;
use ponens_semantics::verify::verify;
use serde_json::{Value, json};

use crate::support::{files, ponens, root, shared};

fn session(language: &str) -> Session {
    let mut session = Session::load(language).unwrap();
    session.budget.fuel = Some(40);
    session
}

fn read(file: &str) -> Source {
    Source::new(file, std::fs::read(file).unwrap())
}

/// The built-in language of an example in `folder`: the one that a comment `language: …` names, or
/// else the folder's. `None` if it is no program of one.
fn language_of(example: &Source, folder: &str) -> Option<String> {
    catalog::default_for(Path::new(&example.name))?;
    let text = String::from_utf8_lossy(&example.bytes);
    let stated =
        text.lines().take(4).find_map(|line| line.split_once("language: ")?.1.split(' ').next());
    let language = stated.unwrap_or(folder);
    catalog::names().contains(&language).then(|| language.to_owned())
}

/// Tampers in each of three ways with a few nodes, chosen by `seed`.
fn tampering_is_caught(session: &Session, derivation: &mut Derivation, seed: u64, name: &str) {
    let (plan, mut random) = (&session.plan, fastrand::Rng::with_seed(seed));
    let mut reached = vec![derivation.root];
    for at in 0..200_000 {
        let Some(node) = reached.get(at) else { break };
        reached.extend(derivation.nodes[*node].premises.clone());
    }
    for _ in 0..3 {
        let at = reached[random.usize(..reached.len())];
        let honest = derivation.nodes[at].clone();
        let mut forgeries = vec![honest.clone()];
        let terms = &mut forgeries[0];
        match terms.outputs.last_mut().or(terms.inputs.last_mut()) {
            Some(term) => *term = Term::text("forged"),
            None => terms.inputs.push(Term::EMPTY),
        }
        if !honest.premises.is_empty() {
            let mut circular = honest.clone();
            circular.premises[0] = at;
            forgeries.push(circular);
            let mut short = honest.clone();
            short.premises.pop();
            forgeries.push(short);
        }
        for forgery in forgeries {
            derivation.nodes[at] = forgery;
            let rule = plan.rule_of(honest.clause).map(|rule| &rule.name);
            assert!(verify(plan, derivation).is_err(), "{name}: a forged use of {rule:?} passes");
        }
        derivation.nodes[at] = honest;
    }
}

/// Verifies the typing derivations of `source`, in memory and as JSON, and gives their number.
fn typing_is_verified(session: &Session, source: &Source) -> usize {
    let (name, mut count) = (&source.name, 0);
    for program in session.programs(source).unwrap_or_else(|error| panic!("{name}: {error:?}")) {
        let mut derivation = match session.derive(&program) {
            Ok(checked) => checked.derivation,
            Err(Error::IllTyped(_)) => continue,
            Err(error) => panic!("{name}: {error:?}"),
        };
        count += 1;
        is_verified(session, std::slice::from_ref(&derivation), name);
        tampering_is_caught(session, &mut derivation, count as u64, name);
    }
    count
}

fn is_verified(session: &Session, derivations: &[Derivation], name: &str) {
    let json =
        json::forest(&session.forest(derivations, View::default()).unwrap(), Default::default())
            .unwrap();
    let verdict = Document::read(name, &json).unwrap().verify(session).unwrap();
    assert!(matches!(verdict, Verified::Right(_)), "{name}: {verdict:?}");
}

#[test]
fn every_example_is_verified_and_no_forgery_of_it() {
    let mut sessions = std::collections::HashMap::new();
    let (mut typed, mut evaluated) = (0, 0);
    let folders = root().join("examples").read_dir().unwrap().flatten().map(|entry| entry.path());
    for name in
        &Vec::from_iter(folders.filter(|path| path.is_dir()).flat_map(|path| files(&path, "")))
    {
        let folder = Path::new(name).parent().unwrap().file_name().unwrap().to_str().unwrap();
        let source = read(name);
        let Some(language) = language_of(&source, folder) else { continue };
        let session = sessions.entry(language.clone()).or_insert_with(|| session(&language));
        if typing_is_verified(session, &source) == 0 {
            continue;
        }
        typed += 1;
        let program = session.program(&source).unwrap();
        let started = session.start(&program, &Launch::default()).unwrap();
        let (mut steps, _) = started.derive(&mut Captured::default());
        if !steps.is_empty() {
            is_verified(session, &steps, name);
            tampering_is_caught(session, steps.last_mut().unwrap(), 0, name);
            evaluated += 1;
        }
    }
    assert!(typed >= 20 && evaluated >= 20, "{typed} typed and {evaluated} evaluated");
}

/// Verifies a folder of `checker/tests/cases` or a public suite.
fn folder_is_verified(language: &str, folder: &str, suffix: &str, every: usize) {
    let own = folder.starts_with("cases/").then(|| root().join("checker/tests").join(folder));
    let Some(folder) = own.or_else(|| shared(folder)) else { return };
    let session = session(language);
    // All of a large suite is verified where there is time for it.
    let every = if std::env::var_os("PONENS_THOROUGH").is_some() { 1 } else { every };
    let verified = |file: &String| typing_is_verified(&session, &read(file));
    assert!(files(&folder, suffix).iter().step_by(every).map(verified).sum::<usize>() > 0);
}

#[test]
fn the_suites_for_exceptions_are_verified() {
    folder_is_verified("wasm-eh", "suites/wasm-eh", ".wast", 1);
    folder_is_verified("wasm-eh", "cases/wasm-eh", ".wast", 1);
}

#[test]
fn the_suites_for_continuations_are_verified() {
    folder_is_verified("wasm-cont", "suites/wasm-cont", ".wast", 4);
    folder_is_verified("wasm", "cases/wasm", ".wast", 1);
}

#[test]
fn the_suites_for_standard_ml_are_verified() {
    folder_is_verified("sml90", "suites/coresml", "-ac.sml", 16);
}

#[test]
fn the_cases_for_the_exercises_are_verified() {
    folder_is_verified("pfpl", "cases/pfpl", ".pfpl", 1);
}

#[test]
fn json_is_rejected_wherever_it_is_changed() {
    let program = "let f be λ (x : nat) s(x) in f(2)";
    let honest = ponens(&["derive", "--lang", "pcf", "--format", "json", "-e", program]).json();
    let verdict = |document: &Value, flags: &[&str]| {
        let ran = ponens(&[&["verify", "-e", &document.to_string()], flags].concat());
        (ran.status, ran.stdout)
    };
    assert_eq!(verdict(&honest, &[]).0, 0);
    assert_eq!(verdict(&honest, &["--without", "T-succ"]).0, 1);
    let nat = honest["certificate"]["terms"].as_array().unwrap().iter();
    let nat = nat.into_iter().position(|term| term["node"][0] == "nat").unwrap();
    let changes = [
        ("/derivations/0/rule".to_owned(), json!("T-app")),
        ("/derivations/0/premises/0/conclusion".to_owned(), json!("∅ ⊢ 1 : nat")),
        ("/derivations/0/premises".to_owned(), json!([])),
        ("/derivations".to_owned(), json!([])),
        ("/certificate/nodes/1/rule".to_owned(), json!("T-fix")),
        ("/certificate/nodes/1/premises".to_owned(), json!([1, 1])),
        ("/certificate/nodes/2/outputs/0".to_owned(), json!(nat)),
        ("/certificate/nodes/2/bindings/0".to_owned(), json!(9999)),
        ("/certificate/roots/0".to_owned(), json!(9999)),
        (format!("/certificate/terms/{nat}"), json!({"node": ["arrow", []]})),
    ];
    for (path, value) in changes {
        let mut forged = honest.clone();
        *forged.pointer_mut(&path).unwrap() = value;
        let (status, output) = verdict(&forged, &[]);
        assert!(status == 1 && output.starts_with("wrong: "), "{path}: {status} {output}");
    }
}
