//! What the attributes of constructors, judgments and functions share: naming a parameter, and
//! declaring an operator.

use super::cursor::Cursor;
use super::fault::{Fault, Parsed};
use super::sorts::slashed_length;
use super::template::stem;
use super::token::Kind;
use crate::language::{Associativity, JudgmentId, Parameter, Place};
use crate::term::Symbol;

/// An operator that rules may write between two arguments, or before one.
#[derive(Clone)]
pub(super) struct Infix {
    pub tokens: Vec<Symbol>,
    pub name: Symbol,
    pub prefix: bool,
    pub precedence: Option<u8>,
    pub associativity: Associativity,
    pub meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Constructor(Symbol),
    Function(JudgmentId),
}

/// Reads `infix` or `prefix` and the operator after it, as its tokens and as one name.
pub(super) fn operator(cursor: &mut Cursor, arity: usize) -> Parsed<(Vec<Symbol>, Symbol)> {
    match (cursor.take(1)[0].is("infix"), arity) {
        (true, 2) | (false, 1) => {}
        (true, _) => {
            return Err(Fault::new(cursor.last, "only what has two arguments can be `infix`"));
        }
        (false, _) => {
            return Err(Fault::new(cursor.last, "only what has one argument can be `prefix`"));
        }
    }
    let tokens: Vec<Symbol> = cursor.run("an operator")?.iter().map(|token| token.text).collect();
    let name: String = tokens.iter().map(|token| token.as_str()).collect();
    Ok((tokens, Symbol::new(&name)))
}

/// Reads what follows `prec`.
pub(super) fn precedence(cursor: &mut Cursor) -> Parsed<(Option<u8>, Associativity)> {
    let level = cursor.number("a precedence, from 0 to 255")?;
    let associativity = if cursor.eat("left") {
        Associativity::Left
    } else if cursor.eat("right") {
        Associativity::Right
    } else {
        Associativity::None
    };
    Ok((Some(level), associativity))
}

/// Reads the name of one of `parameters`, with or without its iteration marks.
pub(super) fn parameter(cursor: &mut Cursor, parameters: &[Parameter]) -> Parsed<usize> {
    if !cursor.at_kind(Kind::Word) {
        return Err(cursor.expected("a metavariable"));
    }
    let start = cursor.here();
    let words = cursor.take(slashed_length(cursor.rest));
    let mut name: String = words.iter().map(|token| token.written).collect();
    while cursor.touching("*") || cursor.touching("?") {
        name.push_str(cursor.take(1)[0].written);
    }
    parameter_named(&name, cursor.since(start), parameters)
}

/// The index of the one of `parameters` that is called `name`.
pub(super) fn parameter_named(name: &str, place: Place, parameters: &[Parameter]) -> Parsed<usize> {
    let exact = parameters.iter().position(|own| own.spelling.as_str() == name);
    exact.or_else(|| parameters.iter().position(|own| stem(own) == name)).ok_or_else(|| {
        let all: Vec<&str> = parameters.iter().map(|own| own.spelling.as_str()).collect();
        let message = format!("`{name}` is not among those declared here: {}", all.join(", "));
        Fault::new(place, message)
    })
}

/// Reads the names of one or more of `parameters`, up to one of `keywords`.
pub(super) fn parameters(
    cursor: &mut Cursor,
    parameters: &[Parameter],
    keywords: &[&str],
) -> Parsed<Vec<usize>> {
    let mut all = vec![parameter(cursor, parameters)?];
    while cursor.eat(",")
        || cursor.at_kind(Kind::Word) && !keywords.iter().any(|keyword| cursor.at(keyword))
    {
        all.push(parameter(cursor, parameters)?);
    }
    Ok(all)
}

/// The mistake of a word that is none of `keywords`.
pub(super) fn unknown(cursor: &Cursor, what: &str, keywords: &[&'static str]) -> Fault {
    let word = cursor.peek().map_or("", |token| token.written);
    (cursor.expected(what).help(format!("these are: {}", keywords.join(", "))))
        .suggest(word, keywords.iter().copied())
}
