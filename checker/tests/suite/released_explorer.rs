//! The explorer's server answers as it did in each release.

use serde_json::Value;

use crate::explorer::{Server, USUAL};
use crate::transcript::{releases, replay, shape, values};

/// The catalog's shape, and a fact for each language and example, so that more may be added.
fn catalog_facts(catalog: &Value) -> Vec<String> {
    let languages = catalog["languages"].as_array().unwrap().iter();
    let examples = catalog["examples"].as_array().unwrap().iter().map(|example| {
        format!("example {}: {} {}", example["name"], example["extension"], example["language"])
    });
    let languages = languages.map(|name| format!("language {name}"));
    shape(catalog).into_iter().chain(languages).chain(examples).collect()
}

/// A request is `GET PATH`, or a question for `POST /ask` after `shape` or `value`, which says how much
/// of the answer is recorded.
#[test]
fn the_catalog_and_every_kind_of_question_are_answered_as_they_were() {
    let server = Server::start(&[]);
    for release in releases() {
        replay(&release, "explorer.txt", |request| {
            let (kind, rest) = request.split_once(' ').unwrap();
            let (status, body) = match kind {
                "GET" => server.send(&format!("GET {rest} HTTP/1.1\r\nHost: HOST\r\n\r\n")),
                _ => server.post(USUAL, rest),
            };
            let answer: Value = serde_json::from_str(&body).expect(&body);
            let facts = match kind {
                "GET" => catalog_facts(&answer),
                "shape" => shape(&answer),
                "value" => values(&answer, ""),
                _ => panic!("no request starts with {kind}"),
            };
            [vec![format!("status: {status}")], facts].concat()
        });
    }
}
