//! The rule notation: mistakes are reported at their place, and a language written out loads back.

use std::sync::Arc;

use ponens_rules::catalog::{self, LoadError};
use ponens_semantics::language::Language;
use ponens_semantics::mistake::Mistake;
use ponens_semantics::plan::Plan;
use ponens_semantics::primitives::kernel;
use ponens_semantics::print::Printer;

use crate::support::{blessing, files, ponens, root};

const GRAMMAR: &str = r#"language tiny
name x
syntax n ::= int
syntax τ ::= nat | arrow(τ_1, τ_2) "τ_1 → τ_2" prec 1 right infix ->
syntax e ::= var(x) variable | num(n) | lam(x, τ, e) binds x in e | app(e_1, e_2) | all(e*)
syntax Γ ::= {x |-> τ}
record C ::= {locals τ*, labels τ**}
judgment typing "Γ |- e : τ" out τ
judgment step "e ~> e'" out e'
function size(e) : n
context E : e*
rule "T-num": Γ |- num(n) : nat
"#;

/// The mistakes of `text`, from the loader or else from the compiler.
fn mistakes(text: &str) -> Vec<Mistake> {
    match catalog::load_text("tiny.rules", text) {
        Ok(loaded) => Plan::compile(Arc::new(loaded.language)).err().unwrap_or_default(),
        Err(LoadError::Mistakes(mistakes)) => mistakes,
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn each_kind_of_mistake_is_reported_at_its_place() {
    // A text, the part of it at fault, and words of the message.
    let cases = [
        (r#"rule "a": apq(e, e) ~> e"#, "apq", "did you mean `app`"),
        (r#"rule "a": app(e) ~> e"#, "app(e)", "takes 2 arguments, but has 1"),
        (r#"rule "a": app(e, τ) ~> e"#, "τ", "is of sort `τ`, but `e` is expected"),
        (r#"rule "a": Γ |- lam(x, τ, e) : τ -> e"#, "e", "is of sort `e`, but `τ` is expected"),
        (r#"rule "a": app(e*, e') ~> e'"#, "e*", "is a sequence"),
        (r#"rule "a": e ~> e'"#, "e'", "nothing determines `e'`"),
        (r#"rule "a": Γ |- e :: τ"#, ":", "not expected"),
        (r#"rule "a": e ok"#, "e ok", "no judgment is declared with this form"),
        (r#"rule "a": e ~> e   if C.lokals = eps"#, "lokals", "did you mean `locals`"),
        (r#"rule "a": e ~> e   if size(e)"#, "size(e)", "a term, not a judgment"),
        (r#"rule "a": e ~> [e/τ]e"#, "τ", "must be a name"),
        (r#"rule "a": e ~> [e/`y`]e"#, "`y`", "which sort of name"),
        (r#"rule "a": e ~> e + e"#, "e", "`+` has no meaning at the sort `e`"),
        (r#"rule "a": all([e, e']) ~> e"#, ",", "without commas"),
        (r#"rule "a": app(e, e ~> e"#, "(", "never closed"),
        (r#"rule "T-num": e ~> e"#, r#""T-num""#, "already a rule"),
        (r#"rule "T-nun" replaces: e ~> e"#, r#""T-nun""#, "no rule called"),
        (r#"rule "a" before "b": e ~> e"#, r#""b""#, "no rule called"),
        (r#"drop "T-var""#, r#""T-var""#, "no rule called"),
        (r#"rule "a": E ::= e* E"#, "E", "cannot stand beside"),
        (r#"rule "a": E ::= e*"#, "e*", "exactly one hole"),
        ("sise(e) = 1", "sise(e)", "did you mean `size`"),
        ("e ~> e'\n\n---- \"a\"\ne ~> e", "e ~> e'", "belongs to no rule"),
        ("----\ne ~> e", "----", "no name"),
        ("syntax v ::= lam(x, e)", "lam", "has 3 arguments"),
        ("syntax v ::= app(τ, e)", "app", "must be narrower"),
        ("syntax v ::= pair(e, q)", "q", "no sort is called `q`"),
        ("syntax e ::= z", "e", "declared twice"),
        ("syntax a ::= b\nsyntax b ::= a", "a", "includes itself"),
        ("syntax e += let(x, e) binds y in e", "y", "not among those declared"),
        ("syntax e += let(x, e) prek 1", "prek", "did you mean `prec`"),
        (r#"judgment same "e == e""#, "e", "names two positions"),
        (r#"judgement same "e == e'""#, "judgement", "did you mean `judgment`"),
        ("soundness { step typing }", "typing", "as many outputs as inputs"),
        ("soundness { step step  state step }", "step", "the state's parts and the type"),
        ("soundness { step step  final typing }", "typing", "needs a judgment with 1 input"),
        (r#"rule "a": all(e'*) ~> [e/x*]e   if var(x)* = e'*"#, "e", "needs a sequence of terms"),
        (r#"rule "a": E ::= E[all([_])]"#, "E[all([_])]", "begin with its own context"),
        (r#"rule "a": Γ |- lam(x, τ, e) : τ   if Γ, x : τ |- e : τ"#, ":", "Γ + {x |-> τ}"),
        (r#"rule "a": lam(x, τ, e) ~> e[e/x]"#, "/", "is written `[v/x]e`"),
        (r#"rule "a": e ~> e   if ∅ |- e : τ"#, "∅", "the empty map is `{}`"),
        ("name a\nrule \"a\": e ~> [e/a]e   if a = `b`", "a", "would replace nothing"),
        ("soundness { step stepp }", "stepp", "did you mean `step`"),
        (r#"generation { guide "T-num": 1 }"#, "1", "has 0 premises"),
        (r#"include "no-such-file.rules""#, r#""no-such-file.rules""#, "cannot read"),
        ("version 2", "2", "reads version 1"),
    ];
    assert!(mistakes(GRAMMAR).is_empty());
    let wrong = cases.iter().filter_map(|(text, culprit, words)| {
        let found = mistakes(&format!("{GRAMMAR}{text}\n"));
        let fits = found.first().is_some_and(|first| {
            first.span.start as usize >= GRAMMAR.len()
                && first.file.text[first.span.range()] == **culprit
                && first.to_string().contains(words)
        });
        let all: Vec<String> = found
            .iter()
            .map(|own| format!("{own} at {}", &own.file.text[own.span.range()]))
            .collect();
        (!fits).then(|| format!("{text}\n  {all:?}\n"))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn one_load_reports_the_mistakes_of_every_rule() {
    let text = format!("{GRAMMAR}rule \"a\": q ~> e\n\ne ~> τ   w ~> e\n--- \"b\"\ne ~> app(e)\n");
    let positions: Vec<_> = mistakes(&text).iter().map(Mistake::position).collect();
    assert_eq!(positions, [(13, 11), (15, 6), (15, 10), (17, 6)]);
}

#[test]
fn the_macro_reports_lines_of_the_rust_file() {
    let line = line!() as usize;
    let result = ponens_semantics::rules!(
        r#"
        language parity
        syntax n ::= z | s(n)
        judgment even "n even"
        rule "zero": zero even
    "#
    );
    let mistake = &result.unwrap_err()[0];
    assert_eq!((mistake.file.path.as_str(), mistake.position().0), (file!(), line + 5));
}

#[test]
fn damaged_and_deeply_nested_rules_give_mistakes_and_no_panic() {
    let starter =
        std::fs::read_to_string(root().join("examples/languages/subtyping.rules")).unwrap();
    let pieces = [
        "(", ")", "[", "]", "{", "}", "⟨", "⟩", "*", "^", "|", "\"", "\n", "\n---", ",", " if ",
        "/", "_",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..150 {
        let mut text = starter.clone();
        let start = text.floor_char_boundary(random.usize(..text.len()));
        let end = text.floor_char_boundary(start + random.usize(..6));
        text.replace_range(start..end, pieces[random.usize(..pieces.len())]);
        refused += usize::from(catalog::load_text("damaged.rules", &text).is_err());
    }
    assert!(refused > 100, "only {refused} were refused");
    for (open, close) in
        [("(", ")"), ("[", "]"), ("app(e, ", ")"), ("[e/x]", ""), ("", "*"), ("", " + e")]
    {
        let text =
            format!("{GRAMMAR}rule \"a\": e ~> {}e{}", open.repeat(5000), close.repeat(5000));
        assert!(mistakes(&text)[0].message.contains("too deeply"), "{open}{close}");
    }
}

/// All that a language says, as text.
fn describe(language: &Language) -> String {
    let printer = Printer::new(language);
    let mut text = format!("{:?}\n", language.soundness.properties.len());
    let patched = language.patches.iter().flat_map(|patch| &patch.rules);
    for rule in language.rules.iter().chain(patched) {
        let premises: Vec<String> =
            rule.premises.iter().map(|own| printer.premise(own).to_string()).collect();
        let mut sorts = Vec::new();
        rule.walk(&mut |expr| sorts.push(language.grammar.describe(expr.sort)));
        let (judgment, conclusion) =
            (language[rule.conclusion.judgment].name, printer.statement(&rule.conclusion));
        let heading = (
            &rule.name,
            rule.phase,
            &rule.source,
            &rule.section,
            &rule.doc,
            &rule.departs,
            rule.arrests,
        );
        text.push_str(&format!("{heading:?} {judgment} {premises:?} {conclusion} {sorts:?}\n"));
    }
    text
}

#[test]
fn every_language_written_as_one_file_loads_back_the_same() {
    for name in catalog::names() {
        let original = catalog::load(name).unwrap().language;
        let text = catalog::export(&original);
        let again = catalog::load_text("again.rules", &text)
            .unwrap_or_else(|error| panic!("{name}: {error}"))
            .language;
        let (before, after) = (describe(&original), describe(&again));
        assert_eq!(before.lines().count(), after.lines().count(), "{name}");
        for (before, after) in before.lines().zip(after.lines()) {
            assert_eq!(before, after, "{name}");
        }
        assert_eq!(
            (original.rules.len(), original.primitives.len()),
            (again.rules.len(), again.primitives.len())
        );
        assert!(catalog::export(&again) == text, "{name} is written differently the second time");
    }
}

#[test]
fn pcf_from_a_file_gives_the_same_derivations() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("copy.rules").display().to_string();
    std::fs::write(&path, ponens(&["rules", "pcf", "--format", "rules"]).stdout).unwrap();
    for program in files(&root().join("examples/pcf"), ".pcf") {
        for command in ["derive", "run"] {
            let (built_in, copy) =
                (ponens(&[command, &program]), ponens(&[command, &program, "--lang", &path]));
            assert_eq!(built_in.status, i32::from(program.ends_with("ill-typed.pcf")), "{program}");
            assert_eq!((built_in.status, built_in.stdout), (copy.status, copy.stdout), "{program}");
        }
    }
}

#[test]
fn a_file_extends_a_built_in_language_with_syntax_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("twice.rules").display().to_string();
    let text = "language twice extends pcf\nsyntax e += twice(e) \"twice e\" prec 7 right\n\
        rule \"twice\": twice(e) := add(e, e)\n";
    std::fs::write(&path, text).unwrap();
    assert_eq!(ponens(&["run", "--lang", &path, "-e", "twice 4 * 3"]).stdout.trim_end(), "24");
}

#[test]
fn the_example_languages_pass_and_their_planted_bugs_are_found() {
    for (name, program, value, bug) in [
        ("system-f", "church.systemf", "8", "forget-type"),
        ("subtyping", "points.sub", "3", "covariant"),
        ("shift", "twice.shift", "121", "drop-reset"),
        ("imp", "factorial.imp", "{f ↦ 120, i ↦ 6}", "any-assignment"),
    ] {
        let (rules, program) =
            (format!("examples/languages/{name}.rules"), format!("examples/languages/{program}"));
        assert_eq!(ponens(&["run", "--lang", &rules, &program]).stdout.trim_end(), value);
        let passed = ponens(&["test", &rules, "--cases", "200", "--seed", "1"]);
        assert_eq!(passed.status, 0, "{passed:#?}");
        let failed =
            ponens(&["test", &rules, "--as-printed", bug, "--cases", "20000", "--seed", "1"]);
        // Status 1 alone could also mean that no program was generated.
        assert!(failed.status == 1 && failed.stdout.contains("fails at case"), "{failed:#?}");
    }
}

#[test]
fn an_untyped_language_runs_to_a_normal_form_and_cannot_be_tested() {
    let rules = "examples/languages/lambda.rules";
    let run = |program: &[&str]| ponens(&[&["run", "--lang", rules], program].concat());
    assert_eq!(run(&["examples/languages/sum.lambda"]).stdout, "λf. λx. f (f (f x))\n");
    assert_eq!(run(&["-e", "(λx. y) ((λx. x x) (λx. x x))"]).stdout, "y\n");
    assert_eq!(run(&["-e", "(λx. x x) (λx. x x)"]).status, 3);
    let tested = ponens(&["test", rules]);
    assert!(tested.status == 2 && tested.stderr.contains("no `program` line"), "{tested:#?}");
}

#[test]
fn the_manual_has_a_line_for_each_primitive() {
    let path = root().join("docs/notation.md");
    let manual = std::fs::read_to_string(&path).unwrap();
    let row = |primitive: &ponens_semantics::primitives::Primitive| {
        let result = primitive.result.map(|sort| format!(" : {sort}")).unwrap_or_default();
        let signature = format!("{}({}){result}", primitive.name, primitive.parameters.join(", "));
        format!("| `{}` | {} |\n", signature.replace('|', "\\|"), primitive.doc.replace('|', "\\|"))
    };
    let heading = "| Primitive | Meaning |\n| --- | --- |\n";
    let table: String = kernel().iter().map(row).collect();
    let (before, shown) = manual.split_once(heading).unwrap();
    if blessing() {
        return std::fs::write(path, format!("{before}{heading}{table}")).unwrap();
    }
    assert_eq!(shown, table, "PONENS_BLESS=1 rewrites the table");
}
