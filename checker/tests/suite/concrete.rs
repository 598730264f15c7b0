//! Reading programs by a grammar's templates.

use std::sync::Arc;

use ponens_rules::catalog;
use ponens_semantics::concrete::Reader;
use ponens_semantics::language::Language;
use ponens_semantics::plan::Plan;
use ponens_semantics::print::Printer;
use ponens_semantics::solver::{Generator, Options};

use crate::support::root;

fn language() -> Language {
    let text = r#"
        language forms
        name x
        syntax n ::= int
        syntax e ::=
          | var(x) "x" | num(n) "n" | str(s) "s"
          | add(e_1, e_2)  "e_1 + e_2" prec 5 left
          | sub(e_1, e_2)  "e_1 - e_2" prec 5 left
          | mul(e_1, e_2)  "e_1 × e_2" prec 6 left
          | cons(e_1, e_2) "e_1 :: e_2" prec 4 right
          | same(e_1, e_2) "e_1 == e_2" prec 3
          | join(e_1, e_2) "e_1 & e_2"
          | app(e_1, e_2)  "e_1 e_2" prec 9 left
          | lam(x, e)      "λx. e" prec 0 right
          | list(e*)       "[e*]" sep ", "
          | run(e, x*)     "run e« with x*» end"
          | plain(e, e')
          | boxed(R)       "box R"
        syntax s ::= text
        record R ::= {names x*, value e}
        judgment start "e starts e'" out e'
        soundness { start start }
    "#;
    ponens_semantics::rules!(text).unwrap()
}

/// The term that `text` reads as, written without templates.
fn read(text: &str) -> String {
    match Reader::new(&language()).program(text) {
        Ok(term) => format!("{term:?}"),
        Err(error) => format!("{}: {error}", error.span.start),
    }
}

#[test]
fn a_text_reads_as_its_fully_parenthesised_form() {
    let language = language();
    let mut reader = Reader::new(&language);
    for (text, same) in [
        ("1 + 2 × 3 - 4", "(1 + (2 × 3)) - 4"),
        ("a :: b :: c", "a :: (b :: c)"),
        ("f x y + 1", "((f x) y) + 1"),
        ("1 + λx. x + 2", "1 + (λx. (x + 2))"),
        ("\\x. x * 2 -- a comment", "λx. (x × 2)"),
        ("f -1", "f (-1)"),
        ("f - 1", "(f) - (1)"),
        ("f-1", "(f) - (1)"),
        ("[1, f x, []]", "[(1), (f x), ([eps])]"),
        ("run f end", "run f with eps end"),
        ("run f with a b end", "run (f) with a b end"),
        ("plain(1, \"a\\\"b\")", "plain((1), (\"a\\x22b\"))"),
        ("box {value 1}", "box {value 1, names eps}"),
    ] {
        assert_eq!(reader.program(text).expect(text), reader.program(same).expect(same), "{text}");
    }
    assert_ne!(reader.program("1 + 2 × 3").unwrap(), reader.program("(1 + 2) × 3").unwrap());
}

#[test]
fn errors_say_where_and_what_was_expected() {
    assert_eq!(read("λ1. x"), "2: expected a name, found `1`");
    assert_eq!(read("1 +  "), "3: expected a term of sort `e`, found the end");
    assert_eq!(read("λend. x"), "2: expected a name, found `end`");
    assert_eq!(read("box {names a}"), "4: this record lacks its field `value`");
    assert!(read("a == b == c").starts_with("7: expected"));
    assert!(read("a & b & c").starts_with("0: this can be read in two ways"));
    assert!(read("1 ¤ 2").ends_with("found `¤` (U+00A4)"));
}

#[test]
fn each_phrase_is_placed_at_its_text() {
    let text = " (f  x) + λy. y ";
    let term = Reader::new(&language()).program(text).unwrap();
    let parts = term.as_node().unwrap().1.iter().map(|part| &text[part.span().unwrap().range()]);
    assert_eq!(parts.collect::<Vec<_>>(), ["f  x", "λy. y"]);
}

#[test]
fn depth_and_length_are_bounded_by_memory() {
    let language = language();
    let mut reader = Reader::new(&language);
    let nested = format!("{}1{}", "(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(reader.program(&nested).unwrap(), reader.program("1").unwrap());
    for link in ["1 :: ", "1 + ", "λx. "] {
        let mut term = reader.program(&format!("{}1", link.repeat(10_000))).unwrap();
        let mut depth = 0;
        while let Some((_, [first, last])) = term.as_node() {
            (term, depth) = (if link == "1 + " { first.clone() } else { last.clone() }, depth + 1);
        }
        assert_eq!(depth, 10_000, "{link}");
    }
}

#[test]
fn what_is_printed_reads_back_the_same() {
    let examples = ["system-f", "subtyping", "imp", "shift"]
        .map(|name| root().join(format!("examples/languages/{name}.rules")));
    let built_in = ["pcf", "pfpl", "stlc", "poly-stlc"].map(str::to_owned);
    for name in built_in.into_iter().chain(examples.map(|path| path.display().to_string())) {
        let language = Arc::new(catalog::load(&name).unwrap().language);
        let plan = Plan::compile_for_generation(language.clone()).unwrap();
        let (generator, mut reader) = (Generator::new(&plan), Reader::new(&language));
        let options = Options { size: 15, ..Options::default() };
        let programs: Vec<_> =
            (0..100).filter_map(|seed| generator.generate(seed, &options)).collect();
        assert!(programs.len() > 20, "{name}");
        for (program, ascii) in
            programs.iter().flat_map(|own| [(&own.program, false), (&own.program, true)])
        {
            let text = Printer::new(&language).ascii(ascii).term(program).to_string();
            // Outside ASCII, a name is spelt in a way that does not read back.
            if !ascii || format!("{program:?}").is_ascii() {
                assert_eq!(reader.program(&text).as_ref(), Ok(program), "{name}: {text}");
            }
        }
    }
}
