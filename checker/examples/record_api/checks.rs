//! For each kind of item, the lines that use all that it promises.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::docs::{list, text, variant};
use crate::syntax::{Syntax, UNNAMED, angled, join};

/// Traits that rustdoc lists and stable Rust cannot name.
const UNSTABLE: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];
/// The lifetime that is written where the source elides one.
const ELIDED: &str = "'this";

/// The generic parameters of a check, and the predicates of its `where` clause.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Generics {
    parameters: Vec<String>,
    predicates: Vec<String>,
}

impl Generics {
    fn with(mut self, syntax: Syntax, generics: &Value) -> Generics {
        self.parameters.extend(syntax.parameters(&generics["params"]));
        self.predicates.extend(syntax.predicates(generics));
        self
    }

    /// `fn name<…>signature where … { body }`
    fn function(mut self, name: &str, signature: &str, body: &str) -> String {
        self.parameters.extend(signature.contains(ELIDED).then(|| ELIDED.to_owned()));
        self.parameters.sort_by_key(|parameter| !parameter.starts_with('\''));
        let keyword = if self.predicates.is_empty() { "" } else { " where " };
        let (parameters, predicates) = (angled(self.parameters), self.predicates.join(", "));
        format!("fn {name}{parameters}{signature}{keyword}{predicates} {{ {body} }}")
    }
}

fn is_exhaustive(item: &Value) -> bool {
    !list(&item["attrs"]).iter().any(|attribute| attribute == "non_exhaustive")
}

/// The checks of the item that users reach by `path`.
pub fn of(syntax: Syntax, path: &str, item: &Value) -> Vec<String> {
    let (kind, inner) = variant(&item["inner"]);
    match kind {
        "module" | "macro" => return Vec::new(),
        "function" => return vec![call(syntax, Generics::default(), item, path)],
        "constant" => return vec![constant(syntax, path, &inner["type"])],
        _ => {}
    }
    let name = syntax.name(&item["id"]).expect("an export has a public path");
    let parameters = list(&inner["generics"]["params"]).iter();
    let ty = name.clone() + &angled(parameters.map(|parameter| text(&parameter["name"])));
    let syntax = Syntax { self_type: &ty, ..syntax };
    let generics = Generics::default().with(syntax, &inner["generics"]);
    let by_reference = format!("(this: &{ty})");
    let mut lines = match kind {
        "type_alias" => {
            let body = format!("typed!(this: {})", syntax.ty(&inner["type"]));
            vec![generics.function("alias", &by_reference, &body)]
        }
        "struct" => {
            let body = format!("match this {{ {} }}", arm(syntax, &name, item));
            vec![generics.function("_fields", &by_reference, &body)]
        }
        "enum" => {
            let body = format!("match this {{\n{}    }}", arms(syntax, &name, item));
            let mut lines = vec![generics.function("_variants", &by_reference, &body)];
            lines.extend(discriminants(syntax, &name, item));
            lines
        }
        "trait" => trait_definition(syntax, &ty, inner),
        _ => panic!("cannot check {path}, which is a {kind}"),
    };
    let impls = inner.get("impls").unwrap_or(&inner["implementations"]);
    let impls = syntax.docs.items(impls).map(|item| &item["inner"]["impl"]);
    let (inherent, of_traits): (Vec<_>, _) = impls.partition(|block| block["trait"].is_null());
    lines.extend(trait_impls(syntax, &of_traits));
    lines.extend(inherent.into_iter().flat_map(|block| inherent_impl(syntax, block)));
    lines
}

fn constant(syntax: Syntax, path: &str, ty: &Value) -> String {
    format!("const _: Exactly<{}> = exactly!({path});", syntax.ty(ty))
}

/// A function with the released signature that passes its arguments to `callee`.
fn call(syntax: Syntax, outer: Generics, item: &Value, callee: &str) -> String {
    let function = &item["inner"]["function"];
    let inputs = list(&function["sig"]["inputs"]);
    let is_method = inputs.first().is_some_and(|input| input[0] == "self");
    // An elided lifetime of the result is that of `&self`, which only a method can leave unsaid.
    let receiver = inputs.first().and_then(|input| input[1].get("borrowed_ref"));
    let receiver = receiver.filter(|_| is_method).map(|reference| &reference["lifetime"]);
    let elided = receiver.map_or("'_", |lifetime| lifetime.as_str().unwrap_or(ELIDED));
    let result = match &function["sig"]["output"] {
        Value::Null => "()".to_owned(),
        output => Syntax { elided, ..syntax }.ty(output),
    };
    let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
    for (input, name) in inputs.iter().zip('a'..) {
        let lends = input[0] == "self" && result.contains(ELIDED);
        let ty = if lends { Syntax { elided, ..syntax } } else { syntax }.ty(&input[1]);
        if ty.contains(UNNAMED) {
            arguments.push(format!("any::<{ty}>()"));
        } else {
            parameters.push(format!("{name}: {ty}"));
            arguments.push(name.to_string());
        }
    }
    let (name, parameters) = (text(&item["name"]), parameters.join(", "));
    let value = match callee.strip_suffix(&format!("::{name}")).filter(|_| is_method) {
        Some(owner) => format!("method!({owner}::{name}({}))", arguments.join(", ")),
        None => format!("exactly!({callee}({}))", arguments.join(", ")),
    };
    let generics = outer.with(syntax, &function["generics"]);
    let check = if result.contains(UNNAMED) {
        let body = format!("let _: Exactly<{result}> = {value};");
        generics.function(&name, &format!("({parameters})"), &body)
    } else {
        generics.function(&name, &format!("({parameters}) -> Exactly<{result}>"), &value)
    };
    if function["header"]["is_const"] == true { format!("const {check}") } else { check }
}

/// A match arm that gives each public field its type. It has no `..` if users can build the value.
fn arm(syntax: Syntax, constructor: &str, item: &Value) -> String {
    let (shape, contents) = variant(&variant(&item["inner"]).1["kind"]);
    let ids = contents.get("fields").unwrap_or(contents);
    let is_tuple = shape == "tuple";
    let (mut bindings, mut types) = (Vec::new(), Vec::new());
    for field in syntax.docs.items(ids) {
        let name = format!("{}{}", if is_tuple { "_" } else { "" }, text(&field["name"]));
        types.push(format!("{name}: {}", syntax.ty(&field["inner"]["struct_field"])));
        bindings.push(name);
    }
    let has_private = contents["has_stripped_fields"] == true || types.len() < list(ids).len();
    let pattern = if has_private || !is_exhaustive(item) {
        let numbered = |name: String| format!("{}: {name}", &name[1..]);
        let fields = bindings.into_iter().map(|name| if is_tuple { numbered(name) } else { name });
        format!(" {{ {} }}", join(fields.chain(["..".to_owned()]), ", "))
    } else if is_tuple {
        format!("({})", bindings.join(", "))
    } else if contents.is_null() {
        String::new()
    } else {
        format!(" {{ {} }}", bindings.join(", "))
    };
    match types.join(", ").as_str() {
        "" => format!("{constructor}{pattern} => {{}}"),
        types => format!("{constructor}{pattern} => typed!({types}),"),
    }
}

/// An arm for each variant, and a wildcard only if users need one.
fn arms(syntax: Syntax, name: &str, item: &Value) -> String {
    let inner = &item["inner"]["enum"];
    let variants = syntax.docs.items(&inner["variants"]);
    let arms = variants.map(|case| arm(syntax, &format!("{name}::{}", text(&case["name"])), case));
    let is_open = !is_exhaustive(item) || inner["has_stripped_variants"] == true;
    let arms = arms.chain(is_open.then(|| "_ => {}".to_owned()));
    arms.map(|arm| format!("        {arm}\n")).collect()
}

/// The numbers that the variants cast to, if the enum is exhaustive and has no fields.
fn discriminants(syntax: Syntax, name: &str, item: &Value) -> Option<String> {
    let variants = syntax.docs.items(&item["inner"]["enum"]["variants"]).map(|case| {
        let inner = &case["inner"]["variant"];
        let is_implicit = inner["kind"] == "plain" && inner["discriminant"].is_null();
        is_implicit.then(|| text(&case["name"]))
    });
    let variants = variants.collect::<Option<Vec<_>>>().filter(|_| is_exhaustive(item))?;
    Some(format!("numbered!({name}: {});", variants.join(", ")))
}

fn inherent_impl(syntax: Syntax, block: &Value) -> Vec<String> {
    let ty = syntax.ty(&block["for"]);
    let syntax = Syntax { self_type: &ty, ..syntax };
    let check = |member: &Value| {
        let path = format!("<{ty}>::{}", text(&member["name"]));
        match member["inner"].get("assoc_const") {
            Some(inner) => {
                let generics = Generics::default().with(syntax, &block["generics"]);
                let body = constant(syntax, &path, &inner["type"]).replacen("const", "let", 1);
                generics.function(&text(&member["name"]), "()", &body)
            }
            None => {
                call(syntax, Generics::default().with(syntax, &block["generics"]), member, &path)
            }
        }
    };
    syntax.docs.items(&block["items"]).map(check).collect()
}

/// Functions that return their argument as an `impl` of the traits that its type implements.
fn trait_impls(syntax: Syntax, blocks: &[&Value]) -> Vec<String> {
    let mut groups = BTreeMap::<_, BTreeSet<String>>::new();
    for block in blocks {
        let is_unstable = UNSTABLE.iter().any(|name| block["trait"]["path"] == *name);
        if is_unstable || block["is_negative"] == true || !block["blanket_impl"].is_null() {
            continue;
        }
        let syntax = Syntax { elided: ELIDED, ..syntax };
        let ty = syntax.ty(&block["for"]);
        let syntax = Syntax { self_type: &ty, ..syntax };
        let associated = syntax.docs.items(&block["items"]).filter_map(|member| {
            let ty = syntax.ty(&member["inner"].get("assoc_type")?["type"]);
            (!ty.contains(UNNAMED)).then(|| format!("{} = {ty}", text(&member["name"])))
        });
        let bound = syntax.path(&block["trait"], associated.collect());
        if bound.contains(UNNAMED) || ty.contains(UNNAMED) {
            eprintln!("left out: impl {bound} for {ty}");
            continue;
        }
        let generics = Generics::default().with(syntax, &block["generics"]);
        groups.entry((ty.clone(), generics)).or_default().insert(bound);
    }
    let check = |(number, ((ty, generics), bounds)): (usize, ((String, Generics), _))| {
        let signature = format!("(this: {ty}) -> impl {}", join(bounds, " + "));
        generics.function(&format!("_traits_{number}"), &signature, "this")
    };
    groups.into_iter().enumerate().map(check).collect()
}

/// A member of a trait, as an implementation writes it.
fn implementation(syntax: Syntax, member: &Value) -> String {
    let (name, syntax) = (text(&member["name"]), Syntax { self_type: "Self", ..syntax });
    match variant(&member["inner"]) {
        ("assoc_const", inner) => format!("const {name}: {} = any();", syntax.ty(&inner["type"])),
        ("function", function) => {
            let inputs = list(&function["sig"]["inputs"]).iter().map(|input| {
                let pattern = if input[0] == "self" { "self" } else { "_" };
                format!("{pattern}: {}", syntax.ty(&input[1]))
            });
            let mut signature = format!("({})", join(inputs, ", "));
            if let output @ Value::Object(_) = &function["sig"]["output"] {
                signature += &format!(" -> {}", syntax.ty(output));
            }
            let generics = Generics::default().with(syntax, &function["generics"]);
            generics.function(&name, &signature, "any()")
        }
        (kind, _) => panic!("cannot implement {name}, which is a {kind}"),
    }
}

/// Implements a trait with only its required members and with all of them, and uses each member.
fn trait_definition(syntax: Syntax, name: &str, inner: &Value) -> Vec<String> {
    let members: Vec<&Value> = syntax.docs.items(&inner["items"]).collect();
    let supertraits =
        join(syntax.bounds(&inner["bounds"]).into_iter().chain(["Sized".into()]), " + ");
    let mut lines = Vec::new();
    for (implementor, overrides) in [("Required", false), ("Overriding", true)] {
        // The parameter keeps the type from having any auto trait that the release did not ask for.
        lines.push(format!("struct {implementor}<T>(T);"));
        lines.push(format!("impl<T: {supertraits}> {name} for {implementor}<T> {{"));
        for member in &members {
            let (_, inner) = variant(&member["inner"]);
            let is_required = inner["has_body"] != true && inner["value"].is_null();
            let written = implementation(syntax, member);
            if is_required || overrides && !written.contains(UNNAMED) {
                lines.push(format!("    {written}"));
            }
        }
        lines.push("}".to_owned());
    }
    lines.push(format!("fn _supertraits(this: impl {name}) -> impl {supertraits} {{ this }}"));
    if inner["is_dyn_compatible"] == true {
        lines.push(format!("fn _object(_: &dyn {name}) {{}}"));
    }
    let user = Syntax { self_type: "This", ..syntax };
    for member in members.into_iter().filter(|member| member["inner"]["function"].is_object()) {
        let generics = Generics { parameters: vec![format!("This: {name}")], predicates: vec![] };
        lines.push(call(user, generics, member, &format!("<This>::{}", text(&member["name"]))));
    }
    lines
}
