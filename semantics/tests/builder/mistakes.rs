//! A mistake is reported at the line of Rust that made it.

use ponens_semantics::notation::builder::{ConstructorHandle, Expression, JudgmentHandle};
use ponens_semantics::notation::{Builder, NoFiles, export, load};

/// A sound start, to which each case adds one mistake.
struct Start<'b> {
    b: &'b Builder,
    x: Expression<'b>,
    t: Expression<'b>,
    e: Expression<'b>,
    unit: Expression<'b>,
    wrap: ConstructorHandle<'b>,
    has: JudgmentHandle<'b>,
}

fn start(b: &Builder) -> Start<'_> {
    let (x, t, e) = (b.names("x"), b.sort("τ"), b.sort("e"));
    let (unit, wrap) = (b.constant(t, "unit"), b.constructor(e, "wrap", [e]));
    Start { b, x, t, e, unit, wrap, has: b.judgment("typing", "e : τ").out("τ") }
}

/// Asserts that the one mistake of `b` is on `line` of this file and says `words`.
#[track_caller]
fn assert_mistake(b: &Builder, line: u32, words: &str) {
    let mistakes = b.finish().expect_err("there is a mistake");
    let [mistake] = &mistakes[..] else { panic!("{mistakes:#?}") };
    assert!(mistake.to_string().starts_with(&format!("{}:{line}:", file!())), "{mistake}");
    assert!(mistake.to_string().contains(words), "{mistake}");
}

/// Asserts that `change` makes a mistake that says `words`, on the line where this is called.
#[track_caller]
fn slip<T>(words: &str, change: impl FnOnce(Start<'_>) -> T) {
    let b = Builder::new("test");
    change(start(&b));
    assert_mistake(&b, std::panic::Location::caller().line(), words);
}

#[test]
#[rustfmt::skip]
fn a_wrong_number_of_arguments_is_a_mistake() {
    slip("`wrap` takes 1 argument, but has 2", |s| s.b.rule("r").conclude(s.has.of([s.wrap.of([s.e, s.e]), s.unit])));
    slip("`typing` takes 2 arguments, but has 1", |s| s.b.rule("r").conclude(s.has.of([s.e])));
    slip("`max` takes 2 arguments, but has 0", |s| s.b.rule("r").conclude(s.has.of([s.e, s.b.built_in("max", [])])));
    slip("`wrap` has 1 argument", |s| s.b.include(s.b.sort("v"), [s.wrap.of([])]));
}

#[test]
#[rustfmt::skip]
fn a_wrong_sort_is_a_mistake() {
    slip("`τ` is of sort `τ`, but `e` is expected", |s| s.b.rule("r").conclude(s.has.of([s.t, s.unit])));
    slip("`{}` is a map", |s| s.b.rule("r").conclude(s.has.of([s.b.empty_map(), s.unit])));
    slip("`+` has no meaning at the sort `e`", |s| s.b.rule("r").conclude(s.has.of([s.e + s.e, s.unit])));
    slip("nothing can be looked up", |s| s.b.rule("r").conclude(s.has.of([s.e, s.e.lookup(s.x)])));
    slip("must be a name", |s| s.b.rule("r").conclude(s.has.of([s.e.substitute(s.e, s.x), s.unit])));
    slip("`int` is expected", |s| s.b.rule("r").premise(s.e.less_than(s.b.integer(1))).conclude(s.has.of([s.e, s.unit])));
}

#[test]
#[rustfmt::skip]
fn a_name_declared_twice_is_a_mistake() {
    slip("the sort `e` is declared twice", |s| _ = s.b.names("e"));
    slip("the sort `e` is declared twice", |s| _ = s.b.alias(s.e, "e"));
    slip("it is built in", |s| _ = s.b.integers("int"));
    slip("already a constructor `wrap`", |s| _ = s.b.constructor(s.e, "wrap", [s.e]));
    slip("already a judgment", |s| _ = s.b.judgment("typing", "e ok"));
    slip("`typing` already has this form", |s| _ = s.b.judgment("other", "e_1 : τ_1"));
    slip("already a rule called \"r\"", |s| for _ in 0..2 { s.b.rule("r").conclude(s.has.of([s.e, s.unit])) });
    slip("is spelt as a constant", |s| s.b.rule("r").conclude(s.has.of([s.e, s.b.constant(s.t, "e")])));
    slip("one of another sort", |s| s.b.rule("r").conclude(s.has.of([s.e.prime(), s.b.alias(s.t, "e'")])));
}

#[test]
#[rustfmt::skip]
fn a_name_that_the_notation_cannot_write_is_a_mistake() {
    for name in ["", " ", "two words", "1", "(", "\"", "`", "_", "// c", "a\nb"] {
        slip("cannot be a name", |s| _ = s.b.names(name));
        slip("cannot be a name", |s| _ = s.b.constant(s.e, name));
    }
    slip("cannot be a name", |s| _ = s.b.judgment("is value", "e val"));
    slip("cannot be empty", |s| s.b.rule("").conclude(s.has.of([s.e, s.unit])));
    assert_mistake(&Builder::new("my language"), line!(), "cannot be a name");
}

#[test]
#[rustfmt::skip]
fn a_faulty_declaration_is_a_mistake() {
    slip("has no alternatives", |s| _ = s.b.sort("v"));
    slip("includes itself", |s| { let v = s.b.sort("v"); s.b.include(v, [v]) });
    slip("nothing can be added", |s| _ = s.b.constant(s.x, "a"));
    slip("a metavariable is expected", |s| _ = s.b.constructor(s.e, "c", [s.unit]));
    slip("a metavariable is expected", |s| _ = s.unit.prime());
    slip("an alternative is a metavariable", |s| s.b.include(s.e, [s.b.integer(1)]));
    slip("leaves out `e_1`", |s| _ = s.b.constructor(s.e, "c", s.e.subscripts([1, 2])).prints("e1 e2"));
    slip("do not pair up", |s| _ = s.wrap.prints("«e"));
    slip("must hold a name", |s| _ = s.wrap.variable());
    slip("`x` is not among those declared here", |s| _ = s.wrap.binds(s.x, s.e));
    slip("`e` is not a name", |s| _ = s.b.constructor(s.e, "lam", [s.x, s.e]).binds(s.e, s.x));
    slip("`t` is not among those declared here: e, τ", |s| _ = s.has.out("t"));
    slip("`e` names two positions", |s| _ = s.b.judgment("step", "e ↦ e"));
    slip("this template is empty", |s| _ = s.b.judgment("step", ""));
    slip("never closed", |s| _ = s.b.judgment("step", "e \""));
}

#[test]
#[rustfmt::skip]
fn a_faulty_rule_is_a_mistake() {
    slip("nothing determines `τ` in rule r", |s| s.b.rule("r").conclude(s.has.of([s.e, s.t])));
    slip("has no conclusion", |s| _ = s.b.rule("r"));
    slip("not a side condition", |s| s.b.rule("r").conclude(s.e.equals(s.e)));
    slip("did you mean `value`?", |s| s.b.rule("r").conclude(s.has.of([s.b.built_in("valeu", [s.e]), s.unit])));
}

#[test]
#[rustfmt::skip]
fn a_judgment_that_cannot_play_its_part_is_a_mistake() {
    slip("one input and one output", |s| _ = s.b.soundness().program(s.b.judgment("ok", "e ok")));
    slip("`state` needs a judgment with 2 inputs", |s| _ = s.b.soundness().step(s.has).state(s.has));
    slip("already has its `step`", |s| _ = s.b.soundness().step(s.has).evaluate(s.has));
}

#[test]
fn a_handle_of_another_builder_is_a_mistake() {
    let (b, other) = (Builder::new("test"), Builder::new("other"));
    let (own, foreign) = (start(&b), start(&other));
    b.rule("r").conclude(own.has.of([foreign.e, own.unit]));
    assert_mistake(&b, line!() - 1, "another builder, that of `other`");
}

#[test]
fn a_mistake_in_a_long_rule_is_on_the_line_of_its_premise() {
    let builder = Builder::new("test");
    let Start { b, e, t, unit, wrap, has, .. } = start(&builder);
    let line = line!();
    b.rule("a rule whose premises stand on lines of their own")
        .premise(has.of([e, t]))
        .premise(has.of([wrap.of([e.prime()]), unit]))
        .conclude(has.of([wrap.of([e]), t]));
    assert_mistake(b, line + 3, "nothing determines `e'`");
}

#[test]
fn a_wrong_sort_is_where_the_expression_is_used_and_a_wrong_arity_where_it_is_made() {
    let builder = Builder::new("test");
    let Start { b, e, unit, wrap, has, .. } = start(&builder);
    let (line, sound, faulty) = (line!(), wrap.of([e]), wrap.of([]));
    b.rule("sort").conclude(has.of([e, sound]));
    b.rule("arity").conclude(has.of([faulty, unit]));
    let lines: Vec<usize> = b.finish().unwrap_err().iter().map(|own| own.position().0).collect();
    assert_eq!(lines, [line as usize + 1, line as usize]);
}

#[test]
fn the_deepest_expression_exports_and_a_deeper_one_is_a_mistake() {
    let b = Builder::new("test");
    let n = b.integers("n");
    let mut sum = (1..50).fold(n, |sum, _| n + sum);
    b.rule("r").conclude(b.judgment("sum", "n gives n'").out("n'").of([n, sum]));
    assert!(load("test.rules", &export(&b.finish().unwrap(), None), &NoFiles, &[]).is_ok());
    for _ in 0..100_000 {
        sum = n + sum;
    }
    assert_mistake(&b, line!() - 2, "nests more than 50 deep");
}
