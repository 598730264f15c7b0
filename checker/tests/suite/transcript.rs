//! Records of how each release answered, which every later version must keep to.
//!
//! A transcript has requests, on lines that start with `$ `, each followed by facts about the answer,
//! such as `.steps[].rule: string`. An answer may gain facts, and may lose none. With
//! `PONENS_RECORD=COMMIT`, the records in `tests/released/COMMIT` are written from the binary under test.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{rewriting, root};

/// Fields whose values scripts branch on, as they do on a report's `command`. Outside arrays, the value is
/// the fact.
const ENUMERATED: [&str; 6] = ["kind", "outcome", "property", "valid", "verdict", "version"];
/// Objects whose keys are data, such as the names of rules.
const MAPS: [&str; 3] = [".legend", ".outcomes", ".uses"];
/// Fields that are written for people, and so may change.
const PROSE: [&str; 2] = [".text", ".title"];

/// The folder of each release. There is at least one.
pub fn releases() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join("checker/tests/released")).unwrap();
    let mut folders: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    folders.retain(|folder| folder.is_dir());
    assert!(!folders.is_empty());
    folders
}

/// The contents of a release's `file`. If that release is being recorded, `record` writes them first.
pub fn recorded(release: &Path, file: &str, record: impl FnOnce() -> String) -> String {
    if rewriting("PONENS_RECORD").as_deref() == release.file_name() {
        std::fs::write(release.join(file), record()).unwrap();
    }
    std::fs::read_to_string(release.join(file)).unwrap()
}

/// Each request of a transcript, with its facts.
fn entries(transcript: &str) -> Vec<(&str, Vec<&str>)> {
    let mut entries = Vec::new();
    for line in transcript.lines().filter(|line| !line.is_empty()) {
        match line.strip_prefix("$ ") {
            Some(request) => entries.push((request, Vec::new())),
            None => entries.last_mut().expect("a transcript starts with a request").1.push(line),
        }
    }
    entries
}

/// Whether `fact` only says that there is an object or array, whose parts other facts describe.
fn is_implied(fact: &str, facts: &[String]) -> bool {
    let container = fact.strip_suffix(": object").or(fact.strip_suffix(": array"));
    let is_within = |path, other: &String| {
        other.strip_prefix(path).is_some_and(|rest: &str| rest.starts_with(['.', '[']))
    };
    container.is_some_and(|path| facts.iter().any(|other| is_within(path, other)))
}

/// Whether a released fact is among `facts`. A field that was sometimes absent may now always be there.
fn holds(released: &str, facts: &[String]) -> bool {
    let always_there = released.replace(": absent|", ": ");
    facts.iter().any(|fact| fact == released || *fact == always_there)
}

/// Checks that `answer` gives every fact that a release's transcript has for each request.
pub fn replay(release: &Path, file: &str, answer: impl Fn(&str) -> Vec<String>) {
    let transcript = recorded(release, file, || {
        let entry = |(request, _): (&str, _)| {
            let facts = answer(request);
            let kept = facts.iter().filter(|fact| !is_implied(fact, &facts));
            kept.fold(format!("$ {request}\n"), |entry, fact| entry + fact + "\n")
        };
        let requests = std::fs::read_to_string(release.join(file)).unwrap();
        entries(&requests).into_iter().map(entry).collect::<Vec<_>>().join("\n")
    });
    let (entries, mut losses) = (entries(&transcript), String::new());
    assert!(!entries.is_empty(), "{file} has no requests");
    for (request, released) in entries {
        assert!(!released.is_empty(), "{file} has no facts about {request}");
        let facts = answer(request);
        for lost in released.iter().filter(|fact| !holds(fact, &facts)) {
            let subject = lost.split_inclusive(": ").next().unwrap();
            let now = facts.iter().find(|fact| fact.starts_with(subject));
            let now = now.map_or("nothing", String::as_str);
            losses += &format!("$ {request}\n  released  {lost}\n  now       {now}\n");
        }
    }
    assert!(losses.is_empty(), "{}:\n{losses}", release.join(file).display());
}

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// The types at each path of `json`. The elements of an array share the path `[]`, and a field that
/// only some of them have is also `absent`.
pub fn shape(json: &Value) -> Vec<String> {
    let mut found = BTreeMap::new();
    gather(json, String::new(), &mut found);
    let fact = |(path, values): (&String, &Vec<&Value>)| {
        let mut types: BTreeSet<&str> = values.iter().copied().map(type_name).collect();
        let (parent, key) = path.rsplit_once('.').unwrap_or_default();
        if path == ".command" || ENUMERATED.contains(&key) && !path.contains('[') {
            return format!("{path}: {}", values[0]);
        }
        let is_field = !path.is_empty() && !path.ends_with([']', '*']);
        if is_field
            && found[parent].iter().any(|owner| owner.is_object() && owner.get(key).is_none())
        {
            types.insert("absent");
        }
        format!("{path}: {}", Vec::from_iter(types).join("|"))
    };
    found.iter().map(fact).collect()
}

fn gather<'a>(value: &'a Value, path: String, found: &mut BTreeMap<String, Vec<&'a Value>>) {
    for (key, field) in value.as_object().into_iter().flatten() {
        let key = if MAPS.iter().any(|map| path.ends_with(map)) { "*" } else { key };
        gather(field, format!("{path}.{key}"), found);
    }
    for element in value.as_array().into_iter().flatten() {
        // The nodes of a tree share the path of its root.
        let root = path.strip_suffix(".premises").filter(|_| element.is_object());
        gather(element, root.map_or_else(|| format!("{path}[]"), str::to_owned), found);
    }
    found.entry(path).or_default().push(value);
}

/// The value at each path under `path`, or its type if it is prose.
pub fn values(json: &Value, path: &str) -> Vec<String> {
    match json {
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, field)| values(field, &format!("{path}.{key}"))).collect()
        }
        Value::Array(elements) if elements.iter().any(Value::is_object) => {
            let elements = elements.iter().enumerate();
            let length = format!("{path}: {} elements", elements.len());
            let facts =
                elements.flat_map(|(at, element)| values(element, &format!("{path}[{at}]")));
            [length].into_iter().chain(facts).collect()
        }
        _ if PROSE.iter().any(|field| path.ends_with(field)) => {
            vec![format!("{path}: {}", type_name(json))]
        }
        _ => vec![format!("{path}: {json}")],
    }
}

#[test]
fn a_shape_keeps_its_facts_when_a_field_is_added_and_under_no_other_change() {
    let released = shape(&json!({"outcome": "value", "steps": [{"rule": "a"}, {"rule": "b"}]}));
    let is_kept = |now: Value| released.iter().all(|fact| holds(fact, &shape(&now)));
    assert!(is_kept(json!({"outcome": "value", "steps": [{"rule": "c", "new": 1}], "new": 1})));
    for changed in [
        json!({"outcome": "done", "steps": [{"rule": "a"}]}),
        json!({"outcome": "value", "steps": [{"name": "a"}]}),
        json!({"outcome": "value", "steps": [{"rule": 1}]}),
        json!({"outcome": "value", "steps": [{"rule": "a"}, {"rule": null}]}),
        json!({"outcome": "value", "steps": [{"rule": "a"}, {}]}),
        json!({"outcome": "value", "steps": 2}),
    ] {
        assert!(!is_kept(changed.clone()), "{changed}");
    }
}

#[test]
fn an_optional_field_may_become_required_but_may_not_go() {
    let released = shape(&json!([{"span": 1}, {}]));
    let is_kept = |now: Value| released.iter().all(|fact| holds(fact, &shape(&now)));
    assert!(is_kept(json!([{"span": 1}, {"span": 2}])));
    assert!(!is_kept(json!([{}, {}])));
}
