//! The reader and the writer of `pcf` and the `pfpl` family.

use ponens::tester::Programs;
use ponens_rules::catalog::{self, Loaded};
use ponens_rules::frontend::{ReadError, ReadErrorKind};
use ponens_semantics::term::Term;

fn read(loaded: &Loaded, text: &str) -> Result<Term, ReadError> {
    loaded.frontend.read(&loaded.language, text)
}

fn written_and_read(loaded: &Loaded, term: &Term) {
    let text = loaded.frontend.write(&loaded.language, term);
    assert!(read(loaded, &text).as_ref() == Ok(term), "{text}");
}

#[test]
fn each_spelling_reads_as_its_plainest_form() {
    let pfpl = catalog::load("pfpl").unwrap();
    let spellings = [
        ("1 - 2 - 3 * f(4)(z)", "(1 - 2) - (3 * ((f(4))(0)))"),
        ("1 + let x be 2 in x + 3", "1 + (let x be 2 in (x + 3))"),
        (r"\(p : nat * nat) p.l -- a comment", "λ (p : nat × nat) (p·l)"),
        (
            "(x : nat × nat list + unit -> nat -> bool)",
            "(x : ((nat × (nat list)) + unit) → (nat → bool))",
        ),
        ("new{nat}(a.put[a](1; get[a]))", "new a ~ nat in put 1 for a in get[a]"),
        ("try(1; x.2)", "try 1 ow x -> 2"),
        (
            "try 1 ow a(x) -> try 2 ow y -> 3 | w -> 4",
            "try 1 ow a(x) -> (try 2 ow y -> 3) | w -> 4",
        ),
        ("a·n + 1", "a·(n + 1)"),
        // `l` and `r` are names too.
        ("new{nat}(a.l)", "new a ~ nat in l"),
        ("try(p.l; x.r)", "try (p·l) ow x -> r"),
        ("cons(p.l; q.r)", "cons((p·l); (q·r))"),
        ("match c as a.l -> l ow 0", "match c as a· l -> l ow 0"),
        ("new a ~ nat in a·r", "new a ~ nat in a·(r)"),
        ("λ (list : nat list) cmp(eq)(s)", "λ (list : nat list) ((cmp)(eq))(s)"),
        ("λ (s : nat -> nat) (s)(x')", "λ (s : nat -> nat) ((s)(x'))"),
    ];
    for (spelling, plain) in spellings {
        let term = read(&pfpl, spelling).unwrap();
        assert!(Ok(&term) == read(&pfpl, plain).as_ref(), "{spelling}");
        written_and_read(&pfpl, &term);
    }
}

#[test]
fn a_fault_is_named_at_its_place() {
    use ReadErrorKind::{Syntax, Unsupported};
    let faults = [
        ("pcf", "", Syntax, "empty", ""),
        ("pcf", "let x be 1 x", Syntax, "expected `in`", "x"),
        ("pcf", "(1 + ", Syntax, "expected an expression", "+"),
        ("pcf", "λ (in : nat) 1", Syntax, "the keyword `in`", "in"),
        ("pcf", "λ (x : ) x", Syntax, "expected a type", ")"),
        ("pcf", "1 @ 2", Syntax, "no meaning", "@"),
        ("pcf", "1 + letcc k in throw 1 to k", Unsupported, "`letcc`", "letcc k in throw 1 to k"),
        ("pcf", "λ (b : bool) b", Unsupported, "the type `bool`", "bool"),
        ("pfpl", "cmp(x; y)", Unsupported, "pfpl-cmp has it", "cmp(x; y)"),
        ("pfpl-structural", "(x : nat cont)", Unsupported, "`cont`", "nat cont"),
        ("pfpl", "eq{t.t -> u}(x; x; x; x)", Syntax, "no type `u`", "u"),
    ];
    for (language, text, kind, words, place) in faults {
        let error = read(&catalog::load(language).unwrap(), text).err().unwrap();
        assert!(error.message.contains(words), "{text}: {error:?}");
        assert_eq!((error.kind, &text[error.span.range()]), (kind, place), "{text}");
    }
}

#[test]
fn nesting_is_bounded_by_memory_alone() {
    let pcf = catalog::load("pcf").unwrap();
    let nested = |open: &str| format!("{}1{}", open.repeat(100_000), ")".repeat(100_000));
    assert!(read(&pcf, &nested("(")).unwrap() == read(&pcf, "1").unwrap());
    written_and_read(&pcf, &read(&pcf, &nested("s(")).unwrap());
}

#[test]
fn generated_programs_read_back_as_written_and_as_printed() {
    for language in ["pfpl", "pfpl-cmp"] {
        let (loaded, programs) =
            (catalog::load(language).unwrap(), Programs::of(language).unwrap());
        let printer = loaded.frontend.printer(&loaded.language);
        let generated: Vec<_> = (0..200).filter_map(|seed| programs.generate(seed)).collect();
        assert!(generated.len() > 150);
        for program in generated {
            written_and_read(&loaded, program.term());
            let printed = printer.term(program.term()).to_string();
            assert!(read(&loaded, &printed).as_ref() == Ok(program.term()), "{printed}");
        }
    }
}
