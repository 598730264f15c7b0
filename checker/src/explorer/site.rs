//! What the server has: the page's files, the languages and examples on offer, and answers.

use std::path::Path;

use ponens_analysis::{Error, Session};
use ponens_rules::catalog;
use serde::Serialize;

use super::Options;
use super::child::Children;
use super::http::{Request, Response};
use super::question::Question;
use crate::{assets, files};

macro_rules! web {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../web/", $name)))),*] };
}

const FILES: &[(&str, &str)] = web![
    "explorer.html",
    "style.css",
    "address.js",
    "dom.js",
    "explorer.js",
    "proof.js",
    "server.js",
    "sheet.js",
    "trace.js"
];

#[derive(Serialize)]
struct Catalog {
    /// The only languages that a request may name. That is all it can say about files.
    languages: Vec<String>,
    examples: Vec<Example>,
}

#[derive(Serialize)]
struct Example {
    name: String,
    text: String,
    /// The language that it is for, if not every one that reads its suffix.
    language: Option<String>,
    extension: String,
}

impl Example {
    fn new(path: &Path, text: String, built_in: bool) -> Option<Example> {
        let declared = text.lines().take(3).find_map(|line| line.split_once(" language: "));
        let folder = path.parent()?.to_str().filter(|_| built_in);
        let narrower = folder.filter(|folder| path.extension() != Some(folder.as_ref()));
        let language = declared.map(|(_, name)| name.trim()).or(narrower);
        Some(Example {
            name: if built_in { path.with_extension("") } else { path.into() }.to_str()?.to_owned(),
            language: language.filter(|name| catalog::names().contains(name)).map(str::to_owned),
            extension: path.extension()?.to_str()?.to_owned(),
            text,
        })
    }
}

pub(super) struct Site {
    catalog: Catalog,
    children: Children,
}

impl Site {
    pub fn new(options: &Options) -> Result<Site, Error> {
        let is_rules = |path: &Path| path.extension().is_some_and(|suffix| suffix == "rules");
        let mut catalog = Catalog {
            languages: options.language.into_iter().map(str::to_owned).collect(),
            examples: vec![],
        };
        for path in options.files {
            if is_rules(path) {
                catalog.languages.push(path.display().to_string());
            } else {
                let text = files::read(path, options.max_input)?.text()?;
                catalog.examples.extend(Example::new(path, text, false));
                catalog.languages.extend(catalog::default_for(path).map(str::to_owned));
            }
        }
        // A mistake is better met now, in the terminal. Each request reads the files afresh.
        for language in &catalog.languages {
            Session::load(language)?;
        }
        catalog.languages.extend(catalog::names().into_iter().map(str::to_owned));
        let mut seen = std::collections::HashSet::new();
        catalog.languages.retain(|name| seen.insert(name.clone()));
        for (name, contents) in assets::EXAMPLES {
            let text = String::from_utf8_lossy(contents).into_owned();
            catalog.examples.extend(Example::new(Path::new(name), text, true));
        }
        let children = Children::new(options.patience, options.memory)?;
        Ok(Site { catalog, children })
    }

    pub fn respond(&self, request: Request) -> Response {
        match request {
            Request::Get(path) if path == "/catalog" => {
                Response::json("200 OK", serde_json::to_vec(&self.catalog).unwrap_or_default())
            }
            Request::Get(path) => file(if path == "/" { "/explorer.html" } else { &path }),
            Request::Post(path, body) if path == "/ask" => self.ask(&body),
            Request::Post(..) => file(""),
        }
    }

    fn ask(&self, body: &[u8]) -> Response {
        let question: Question = match serde_json::from_slice(body) {
            Ok(question) => question,
            Err(error) => return Response::refusal("400 Bad Request", &error.to_string()),
        };
        if let Some(name) = question.languages().find(|name| !self.catalog.languages.contains(name))
        {
            let text =
                format!("This server has no language {name}. Name its file after `ponens serve`.");
            return Response::refusal("404 Not Found", &text);
        }
        self.children.ask(&question, body)
    }
}

fn file(path: &str) -> Response {
    let Some((name, text)) = FILES.iter().find(|(name, _)| path.strip_prefix('/') == Some(name))
    else {
        return Response::refusal("404 Not Found", "There is no such page.");
    };
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        _ => "text/javascript",
    };
    Response { status: "200 OK", content_type, body: text.as_bytes().to_vec() }
}
