//! Writes the types, bounds and generics of rustdoc's JSON as Rust.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde_json::Value;

use crate::docs::{Crate, list, text, variant};

/// Stands for a type that a user of the crates cannot name. The compiler infers it.
pub const UNNAMED: &str = "unnamed!()";

/// The path that each short name is imported from.
pub type Imports = RefCell<BTreeMap<String, String>>;

/// The context that a type is written in.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub docs: &'a Crate,
    /// The public path of each item, by the path of its definition.
    pub public: &'a BTreeMap<String, String>,
    pub imports: &'a Imports,
    /// What `Self` is written as.
    pub self_type: &'a str,
    /// What an elided lifetime is written as.
    pub elided: &'a str,
}

pub fn join(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

/// `<A, B>`, or nothing if there are no parts.
pub fn angled(parts: impl IntoIterator<Item = String>) -> String {
    let parts = join(parts, ", ");
    if parts.is_empty() { parts } else { format!("<{parts}>") }
}

/// The public path of an item from outside the workspace. rustdoc gives only where it is defined.
fn foreign_path(definition: &str) -> Option<String> {
    let segments: Vec<&str> = definition.split("::").collect();
    Some(match segments[..] {
        ["core", "sync", "atomic", name] => format!("std::sync::atomic::{name}"),
        ["core" | "alloc" | "std", module, .., name] => format!("std::{module}::{name}"),
        ["serde" | "serde_core", .., name] => format!("serde::{name}"),
        ["clap_builder", .., name] => format!("clap::{name}"),
        ["proptest", module, .., name] => format!("proptest::{module}::{name}"),
        [root @ ("indicatif" | "quickcheck"), .., name] => format!("{root}::{name}"),
        _ => return None,
    })
}

impl Syntax<'_> {
    /// The name of the item `id`, which is imported unless another item has that name.
    pub fn name(self, id: &Value) -> Option<String> {
        let definition = self.docs.definition(id)?;
        let path = self.public.get(&definition).cloned().or_else(|| foreign_path(&definition))?;
        let name = path.rsplit("::").next()?.to_owned();
        let mut imports = self.imports.borrow_mut();
        let imported = imports.entry(name.clone()).or_insert_with(|| path.clone());
        Some(if *imported == path { name } else { path })
    }

    /// A path with its arguments, followed by the `constraints` on its associated types.
    pub fn path(self, path: &Value, constraints: Vec<String>) -> String {
        let Some(name) = self.name(&path["id"]) else { return UNNAMED.to_owned() };
        if let Some(call) = path["args"].get("parenthesized") {
            return name + &self.call(list(&call["inputs"]).iter(), &call["output"]);
        }
        let given = &path["args"]["angle_bracketed"];
        let arguments = list(&given["args"]).iter().map(|argument| match variant(argument) {
            ("lifetime", lifetime) => self.lifetime(lifetime),
            ("const", constant) => text(&constant["expr"]),
            (_, ty) => self.ty(ty),
        });
        let bindings = list(&given["constraints"]).iter().map(|constraint| {
            let ty = self.ty(&constraint["binding"]["equality"]["type"]);
            format!("{} = {ty}", text(&constraint["name"]))
        });
        name + &angled(arguments.chain(bindings).chain(constraints))
    }

    /// The `(A, B) -> C` of a function type, which has elision rules of its own.
    fn call<'v>(self, inputs: impl Iterator<Item = &'v Value>, output: &Value) -> String {
        let inner = Syntax { elided: "'_", ..self };
        let inputs = join(inputs.map(|input| inner.ty(input)), ", ");
        match output {
            Value::Null => format!("({inputs})"),
            _ => format!("({inputs}) -> {}", inner.ty(output)),
        }
    }

    fn lifetime(self, lifetime: &Value) -> String {
        lifetime.as_str().filter(|name| *name != "'_").unwrap_or(self.elided).to_owned()
    }

    fn trait_bound(self, bound: &Value) -> String {
        let binder = angled(self.parameters(&bound["generic_params"]));
        let binder = if binder.is_empty() { binder } else { format!("for{binder} ") };
        let maybe = if bound["modifier"] == "maybe" { "?" } else { "" };
        format!("{binder}{maybe}{}", self.path(&bound["trait"], Vec::new()))
    }

    pub fn bounds(self, bounds: &Value) -> Vec<String> {
        let bound = |bound| match variant(bound) {
            ("trait_bound", bound) => self.trait_bound(bound),
            ("outlives", lifetime) => self.lifetime(lifetime),
            _ => panic!("cannot write the bound {bound}"),
        };
        list(bounds).iter().map(bound).collect()
    }

    /// Generic parameters with their bounds, less those that stand for an `impl Trait` argument.
    pub fn parameters(self, parameters: &Value) -> Vec<String> {
        let parameter = |parameter: &Value| {
            let bounds = match variant(&parameter["kind"]) {
                ("type", kind) if kind["is_synthetic"] == true => return None,
                ("type", kind) => self.bounds(&kind["bounds"]),
                ("lifetime", kind) => list(&kind["outlives"]).iter().map(text).collect(),
                _ => panic!("cannot write the parameter {parameter}"),
            };
            let colon = if bounds.is_empty() { "" } else { ": " };
            Some(format!("{}{colon}{}", text(&parameter["name"]), bounds.join(" + ")))
        };
        list(parameters).iter().filter_map(parameter).collect()
    }

    /// The predicates of a `where` clause.
    pub fn predicates(self, generics: &Value) -> Vec<String> {
        let predicate = |predicate: &Value| {
            let Value::Object(bound) = &predicate["bound_predicate"] else {
                panic!("cannot write the predicate {predicate}")
            };
            format!("{}: {}", self.ty(&bound["type"]), self.bounds(&bound["bounds"]).join(" + "))
        };
        list(&generics["where_predicates"]).iter().map(predicate).collect()
    }

    pub fn ty(self, ty: &Value) -> String {
        match variant(ty) {
            ("resolved_path", path) => self.path(path, Vec::new()),
            ("generic", name) if name == "Self" => self.self_type.to_owned(),
            ("generic" | "primitive", name) => text(name),
            ("slice", element) => format!("[{}]", self.ty(element)),
            ("array", array) => format!("[{}; {}]", self.ty(&array["type"]), text(&array["len"])),
            ("tuple", parts) => match list(parts) {
                [only] => format!("({},)", self.ty(only)),
                parts => format!("({})", join(parts.iter().map(|part| self.ty(part)), ", ")),
            },
            ("borrowed_ref", reference) => {
                let lifetime = format!("{} ", self.lifetime(&reference["lifetime"]));
                let mutable = if reference["is_mutable"] == true { "mut " } else { "" };
                let referent = self.ty(&reference["type"]);
                let is_sum = referent.contains(" + ");
                let referent = if is_sum { format!("({referent})") } else { referent };
                format!("&{}{mutable}{referent}", lifetime.trim_start_matches("'_ "))
            }
            ("impl_trait", bounds) => format!("impl {}", self.bounds(bounds).join(" + ")),
            ("dyn_trait", object) => {
                let traits = list(&object["traits"]).iter().map(|bound| self.trait_bound(bound));
                let lifetime = object["lifetime"].as_str().map(str::to_owned);
                format!("dyn {}", join(traits.chain(lifetime), " + "))
            }
            ("function_pointer", pointer) => {
                let inputs = list(&pointer["sig"]["inputs"]).iter().map(|input| &input[1]);
                format!("fn{}", self.call(inputs, &pointer["sig"]["output"]))
            }
            _ => panic!("cannot write the type {ty}"),
        }
    }
}
