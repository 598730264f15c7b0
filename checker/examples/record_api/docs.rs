//! Reads rustdoc's JSON, and finds the public paths in it.

use std::error::Error;

use serde_json::Value;

/// The format that Rust 1.95 writes.
const FORMAT_VERSION: u64 = 57;

/// The documentation of one crate. It has neither private nor `#[doc(hidden)]` items.
pub struct Crate(Value);

/// An item, with one of the paths that users reach it by.
pub struct Export<'a> {
    pub path: String,
    pub docs: &'a Crate,
    pub item: &'a Value,
}

/// The elements of an array; none for `null`.
pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

/// The tag and the contents of one of rustdoc's enums.
pub fn variant(value: &Value) -> (&str, &Value) {
    match value.as_object().and_then(|object| object.iter().next()) {
        Some((tag, contents)) => (tag, contents),
        None => (value.as_str().unwrap_or_default(), &Value::Null),
    }
}

impl Crate {
    pub fn read(file: &str) -> Result<Crate, Box<dyn Error>> {
        let json: Value = serde_json::from_slice(&std::fs::read(file)?)?;
        if json["format_version"] != FORMAT_VERSION {
            return Err(format!("this is not version {FORMAT_VERSION} of rustdoc's JSON").into());
        }
        Ok(Crate(json))
    }

    pub fn item(&self, id: &Value) -> &Value {
        &self.0["index"][id.to_string()]
    }

    pub fn items<'a>(&'a self, ids: &'a Value) -> impl Iterator<Item = &'a Value> {
        list(ids).iter().map(|id| self.item(id)).filter(|item| !item.is_null())
    }

    /// The path at which an item is defined, which is the same in every crate's documentation.
    pub fn definition(&self, id: &Value) -> Option<String> {
        let segments = self.0["paths"][id.to_string()]["path"].as_array()?;
        Some(segments.iter().map(text).collect::<Vec<_>>().join("::"))
    }

    /// The item `id`, in whichever of `crates` defines it.
    fn resolve<'a>(&'a self, id: &Value, crates: &'a [Crate]) -> (&'a Crate, &'a Value) {
        if !self.item(id).is_null() {
            return (self, self.item(id));
        }
        let wanted = &self.0["paths"][id.to_string()];
        let defines = |docs: &'a Crate| {
            let mut paths = docs.0["paths"].as_object()?.iter();
            let (id, _) = paths.find(|(_, other)| {
                other["path"] == wanted["path"] && other["kind"] == wanted["kind"]
            })?;
            Some((docs, docs.0["index"].get(id)?))
        };
        crates.iter().find_map(defines).unwrap_or_else(|| panic!("no file defines {wanted}"))
    }
}

/// Every public path of `crates`, through re-exports from one to another too.
pub fn exports(crates: &[Crate]) -> Vec<Export<'_>> {
    let mut found = Vec::new();
    for docs in crates {
        let root = docs.item(&docs.0["root"]);
        collect(&Export { path: text(&root["name"]), docs, item: root }, crates, &mut found);
    }
    found.sort_by(|a, b| a.path.cmp(&b.path));
    found
}

fn collect<'a>(module: &Export<'a>, crates: &'a [Crate], found: &mut Vec<Export<'a>>) {
    for member in module.docs.items(&module.item["inner"]["module"]["items"]) {
        let import = &member["inner"]["use"];
        let (name, (docs, item)) = match import {
            Value::Null => (&member["name"], (module.docs, member)),
            _ => (&import["name"], module.docs.resolve(&import["id"], crates)),
        };
        if import["is_glob"] == true {
            collect(&Export { path: module.path.clone(), docs, item }, crates, found);
        } else {
            let export = Export { path: format!("{}::{}", module.path, text(name)), docs, item };
            collect(&export, crates, found);
            found.push(export);
        }
    }
}
