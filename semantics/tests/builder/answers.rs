//! A built language answers as its `.rules` text does.

use std::sync::Arc;

use ponens_semantics::concrete::Reader;
use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::{Language, Phase, Place, PremiseKind, Rule};
use ponens_semantics::notation::{Builder, NoFiles, export, load};
use ponens_semantics::plan::Plan;
use ponens_semantics::print::Printer;
use ponens_semantics::verify::verify;

/// Gödel's System T, called by value, with a judgment for values.
fn system_t() -> Language {
    let b = Builder::new("system-t");
    let (x, t, e) = (b.names("x"), b.sort("τ"), b.sort("e"));
    let (y, g) = (b.alias(x, "y"), b.map("Γ", x, t, "x : τ"));
    let ([t1, t2], [e0, e1, e2]) = (t.subscripts([1, 2]), e.subscripts([0, 1, 2]));

    let nat = b.constant(t, "nat");
    let arr = b.constructor(t, "arr", [t1, t2]).prints("τ_1 → τ_2").right(1);
    let var = b.constructor(e, "var", [x]).prints("x").variable();
    let z = b.constant(e, "z");
    let s = b.constructor(e, "s", [e]);
    let rec = b.constructor(e, "rec", [e0, x, y, e1, e]);
    rec.prints("rec e {z ↪ e_0 | s(x) with y ↪ e_1}").binds(x, e1).binds(y, e1);
    let lam = b.constructor(e, "lam", [t, x, e]).prints("λ (x : τ) e").right(0).binds(x, e);
    let ap = b.constructor(e, "ap", [e1, e2]).prints("e_1(e_2)").left(9);

    let has = b.judgment("typing", "Γ ⊢ e : τ").out("τ");
    b.rule("T-var").conclude(has.of([g, var.of([x]), g.lookup(x)]));
    b.rule("T-z").conclude(has.of([g, z, nat]));
    b.rule("T-s").premise(has.of([g, e, nat])).conclude(has.of([g, s.of([e]), nat]));
    b.rule("T-rec")
        .premise(has.of([g, e, nat]))
        .premise(has.of([g, e0, t]))
        .premise(has.of([g.with(x, nat).with(y, t), e1, t]))
        .conclude(has.of([g, rec.of([e0, x, y, e1, e]), t]));
    b.rule("T-lam").premise(has.of([g.with(x, t1), e, t2])).conclude(has.of([
        g,
        lam.of([t1, x, e]),
        arr.of([t1, t2]),
    ]));
    b.rule("T-ap")
        .premise(has.of([g, e1, arr.of([t2, t])]))
        .premise(has.of([g, e2, t2]))
        .conclude(has.of([g, ap.of([e1, e2]), t]));

    let val = b.judgment("val", "e val").phase(Phase::Dynamic);
    b.rule("V-z").conclude(val.of([z]));
    b.rule("V-s").premise(val.of([e])).conclude(val.of([s.of([e])]));
    b.rule("V-lam").conclude(val.of([lam.of([t, x, e])]));

    let step = b.judgment("step", "e ↦ e'").out("e'").phase(Phase::Dynamic);
    let rec_on = |e| rec.of([e0, x, y, e1, e]);
    b.rule("E-s")
        .premise(step.of([e, e.prime()]))
        .conclude(step.of([s.of([e]), s.of([e.prime()])]));
    b.rule("E-ap-1")
        .premise(step.of([e1, e1.prime()]))
        .conclude(step.of([ap.of([e1, e2]), ap.of([e1.prime(), e2])]));
    b.rule("E-ap-2")
        .premise(val.of([e1]))
        .premise(step.of([e2, e2.prime()]))
        .conclude(step.of([ap.of([e1, e2]), ap.of([e1, e2.prime()])]));
    b.rule("E-ap")
        .premise(val.of([e2]))
        .conclude(step.of([ap.of([lam.of([t, x, e]), e2]), e.substitute(x, e2)]));
    b.rule("E-rec")
        .premise(step.of([e, e.prime()]))
        .conclude(step.of([rec_on(e), rec_on(e.prime())]));
    b.rule("E-rec-z").conclude(step.of([rec_on(z), e0]));
    b.rule("E-rec-s")
        .premise(val.of([s.of([e])]))
        .conclude(step.of([rec_on(s.of([e])), e1.substitute(y, rec_on(e)).substitute(x, e)]));

    let program = b.judgment("program", "⊢ e : τ").out("τ").hidden();
    b.rule("program").premise(has.of([b.empty_map(), e, t])).conclude(program.of([e, t]));
    b.soundness().program(program).step(step).deterministic();
    b.finish().unwrap()
}

const SYSTEM_T: &str = r#"
language system-t
name x, y
syntax τ ::= nat | arr(τ_1, τ_2) "τ_1 → τ_2" prec 1 right
syntax e ::=
  | var(x) "x" variable
  | z
  | s(e)
  | rec(e_0, x, y, e_1, e) "rec e {z ↪ e_0 | s(x) with y ↪ e_1}" binds x, y in e_1
  | lam(τ, x, e) "λ (x : τ) e" prec 0 right binds x in e
  | ap(e_1, e_2) "e_1(e_2)" prec 9 left
syntax Γ ::= {x |-> τ} "x : τ"

judgment typing "Γ |- e : τ" out τ
rule "T-var": Γ |- var(x) : Γ(x)
rule "T-z":   Γ |- z : nat
rule "T-s":   Γ |- s(e) : nat   if Γ |- e : nat
rule "T-rec": Γ |- rec(e_0, x, y, e_1, e) : τ
  if Γ |- e : nat   Γ |- e_0 : τ   Γ + {x |-> nat} + {y |-> τ} |- e_1 : τ
rule "T-lam": Γ |- lam(τ_1, x, e) : arr(τ_1, τ_2)   if Γ + {x |-> τ_1} |- e : τ_2
rule "T-ap":  Γ |- ap(e_1, e_2) : τ   if Γ |- e_1 : arr(τ_2, τ)   Γ |- e_2 : τ_2

phase dynamic
judgment val "e val"
rule "V-z":   z val
rule "V-s":   s(e) val   if e val
rule "V-lam": lam(τ, x, e) val

judgment step "e |-> e'" out e'
rule "E-s":     s(e) |-> s(e')   if e |-> e'
rule "E-ap-1":  ap(e_1, e_2) |-> ap(e_1', e_2)   if e_1 |-> e_1'
rule "E-ap-2":  ap(e_1, e_2) |-> ap(e_1, e_2')   if e_1 val   e_2 |-> e_2'
rule "E-ap":    ap(lam(τ, x, e), e_2) |-> [e_2/x]e   if e_2 val
rule "E-rec":   rec(e_0, x, y, e_1, e) |-> rec(e_0, x, y, e_1, e')   if e |-> e'
rule "E-rec-z": rec(e_0, x, y, e_1, z) |-> e_0
rule "E-rec-s": rec(e_0, x, y, e_1, s(e)) |-> [e/x][rec(e_0, x, y, e_1, e)/y]e_1   if s(e) val

phase static
judgment program "|- e : τ" out τ hidden
rule "program": |- e : τ   if {} |- e : τ

soundness {
  program program
  step step
  deterministic
}
"#;

/// A language with everything that System T leaves out: integers, subsorts, every side condition,
/// inference, big steps, and names that the notation also uses.
fn miscellany() -> Language {
    let b = Builder::new("miscellany");
    let (x, n, t, e, v) = (b.names("x"), b.integers("n"), b.sort("τ"), b.sort("e"), b.sort("v"));
    let (r, g) = (b.sort("r"), b.map("Γ", x, t, "x \"has\" τ"));
    let ([n1, n2], [t1, t2]) = (n.subscripts([1, 2]), t.subscripts([1, 2]));
    let [e1, e2] = e.subscripts([1, 2]);
    b.inferred(t);
    let int = b.constant(t, "int");
    let arrow = b.constructor(t, "arrow", [t1, t2]).prints("τ_1 → τ_2").right(1);
    let num = b.constructor(e, "num", [n]).prints("n");
    let gap = b.constructor(e, "if", [e1, e2]).prints("e_1 ~ e_2").non_associative(4);
    let lam = b.constructor(e, "lam", [x, e]).prints("\\x. e").right(0).binds(x, e);
    b.include(v, [num.of([n]), lam.of([x, e])]);
    b.include(r, [v]);
    let wrong = b.constant(r, "hole");

    let has = b.judgment("typing", "Γ |- e : τ").out("τ");
    b.rule("T-num").conclude(has.of([g, num.of([n]), int]));
    b.rule("T-\"gap\"")
        .premise(has.of([g, e1, int]))
        .premise(has.of([g, e2, int]))
        .conclude(has.of([g, gap.of([e1, e2]), int]));
    b.rule("T-lam")
        .premise(x.is_not_in(g))
        .premise(x.is_in(g.with(x, t1)))
        .premise(g.with(x, t1).lookup(x).equals(t1))
        .premise(has.of([g.with(x, t1), e, t2]))
        .conclude(has.of([g, lam.of([x, e]), arrow.of([t1, t2])]));

    let eval = b.judgment("eval", "e ⇓ r").out("r").phase(Phase::Dynamic);
    let (pair, zero) = (gap.of([num.of([n1]), num.of([n2])]), b.integer(0));
    b.rule("value").premise(e.is(v)).conclude(eval.of([e, e]));
    b.rule("up")
        .premise(n1.less_than(n2))
        .premise(n1.differs_from(n2))
        .conclude(eval.of([pair, num.of([(n1 - n2) * -1])]));
    b.rule("down")
        .premise(n1.at_least(n2))
        .premise((n2 - n1).at_most(zero))
        .premise((n1 + 1).greater_than(n2))
        .conclude(eval.of([pair, num.of([b.built_in("max", [n1 - n2, zero])])]));
    b.rule("nested").premise(e1.is_not(v)).conclude(eval.of([gap.of([e1, e2]), wrong]));

    let program = b.judgment("program", "|- e : τ").out("τ");
    b.rule("program").premise(has.of([b.empty_map(), e, t])).conclude(program.of([e, t]));
    let ends = b.judgment("ends", "r ends outcome").out("outcome").phase(Phase::Dynamic);
    b.rule("ends").conclude(ends.of([v, b.built_in("value", [v])]));
    b.rule("fails").conclude(ends.of([wrong, b.built_in("trap", [])]));
    let fits = b.judgment("fits", "r fits τ").phase(Phase::RuntimeTyping);
    b.rule("fits").premise(has.of([b.empty_map(), v, t])).conclude(fits.of([v, t]));
    b.soundness().program(program).evaluate(eval).finished(ends).result(fits);
    b.finish().unwrap()
}

fn loaded(text: &str) -> Language {
    load("test.rules", text, &NoFiles, &[]).unwrap_or_else(|all| panic!("{}\n{text}", all[0]))
}

/// The type of `program` and what it evaluates to, as they print. The typing must verify.
fn answer(language: &Language, program: &str) -> Option<[String; 2]> {
    let plan = Plan::compile(Arc::new(language.clone())).unwrap();
    let mut interpreter = Interpreter::new(&plan);
    let mut state = vec![Reader::new(language).program(program).unwrap()];
    let typing = interpreter.check_ground(&state[0], Record::Tree).unwrap()?;
    assert!(verify(&plan, typing.derivation.as_ref().unwrap()).is_ok());
    let dynamics = language.soundness.step.or(language.soundness.evaluate).unwrap();
    while let Some(next) = interpreter.derive(dynamics.into(), &state, Record::Nothing).unwrap() {
        state = next.outputs;
        if language.soundness.evaluate.is_some() {
            break;
        }
    }
    Some([&typing.outputs[0], &state[0]].map(|term| Printer::new(language).term(term).to_string()))
}

/// All that a language says, apart from where and in which layout it is written.
fn content(language: &Language) -> Vec<String> {
    let rule = |rule: &Arc<Rule>| {
        let mut rule = Rule::clone(rule);
        rule.walk_mut(&mut |expr| expr.place = Place::default());
        let premises: Vec<&PremiseKind> = rule.premises.iter().map(|own| &own.kind).collect();
        format!("{} {:?} {premises:?} {:?}", rule.name, rule.phase, rule.conclusion)
    };
    let mut all: Vec<String> = language.rules.iter().map(rule).collect();
    for mut sort in language.grammar.sorts.iter().cloned() {
        sort.place = Place::default();
        all.push(format!("{sort:?}"));
    }
    for mut constructor in language.grammar.constructors().iter().cloned() {
        constructor.place = Place::default();
        all.push(format!("{constructor:?}"));
    }
    for mut judgment in language.judgments.iter().cloned() {
        judgment.place = Place::default();
        judgment.forms.iter_mut().for_each(|form| form.written.clear());
        all.push(format!("{judgment:?}"));
    }
    all.push(format!("{} {:?}", language.name, language.soundness));
    all
}

fn assert_same(built: &Language, loaded: &Language) {
    let (built, loaded) = (content(built), content(loaded));
    built.iter().zip(&loaded).for_each(|(built, loaded)| assert_eq!(built, loaded));
    assert_eq!(built.len(), loaded.len());
}

#[test]
fn a_built_language_is_the_value_that_its_text_loads_as() {
    assert_same(&system_t(), &loaded(SYSTEM_T));
}

#[test]
fn a_built_language_and_its_text_give_the_same_answers() {
    let double = "(λ (n : nat) rec n {z ↪ z | s(u) with w ↪ s(s(w))})";
    let predecessor = "rec s(s(z)) {z ↪ z | s(u) with w ↪ u}";
    for language in [system_t(), loaded(SYSTEM_T)] {
        let answer = |program: &str| answer(&language, program);
        assert_eq!(answer(&format!("{double}(s(s(z)))")).unwrap(), ["nat", "s(s(s(s(z))))"]);
        assert_eq!(answer(predecessor).unwrap(), ["nat", "s(z)"]);
        assert_eq!(answer(double).unwrap()[0], "nat → nat");
        assert_eq!(answer("z(z)"), None);
        assert_eq!(answer("s(unbound)"), None);
    }
}

#[test]
fn side_conditions_and_arithmetic_choose_and_compute() {
    let language = miscellany();
    assert_eq!(answer(&language, "3 ~ 10").unwrap(), ["int", "7"]);
    assert_eq!(answer(&language, "10 ~ 4").unwrap(), ["int", "6"]);
    assert_eq!(answer(&language, "(1 ~ 2) ~ 3").unwrap(), ["int", "hole"]);
    assert!(answer(&language, "\\a. \\b. 1").is_some());
}

#[test]
fn an_export_loads_back_as_the_same_language() {
    for language in [system_t(), miscellany()] {
        assert_same(&language, &loaded(&export(&language, None)));
    }
}

#[test]
fn an_export_keeps_an_argument_s_operator_apart_from_that_of_its_judgment() {
    let b = Builder::new("sums");
    let [n1, n2] = b.integers("n").subscripts([1, 2]);
    let sum = b.judgment("sum", "n_1 + n_2 gives n_3").out("n_3");
    b.rule("sum").conclude(sum.of([n1 + 1, n2, n1 + n2 + 1]));
    let language = b.finish().unwrap();
    assert_same(&language, &loaded(&export(&language, None)));
}

#[test]
fn a_premise_is_quoted_in_the_notation_from_the_file_that_built_it() {
    let language = system_t();
    let place = language.rule("T-lam").unwrap().premises[0].place;
    let file = &language.files[place.file as usize];
    assert_eq!(&file.text[place.span.range()], "Γ + {x |-> τ_1} ⊢ e : τ_2");
    assert_eq!(file.path, file!());
}

#[test]
fn a_builder_goes_on_after_it_is_finished() {
    let b = Builder::new("growing");
    let n = b.sort("n");
    let (z, s) = (b.constant(n, "z"), b.constructor(n, "s", [n]));
    let even = b.judgment("even", "n even");
    b.rule("zero").conclude(even.of([z]));
    let small = b.finish().unwrap();
    b.rule("two").premise(even.of([n])).conclude(even.of([s.of([s.of([n])])]));
    assert_eq!([small.rules.len(), b.finish().unwrap().rules.len()], [1, 2]);
}
