//! Colour, by the escape sequences of terminals.

use ponens_semantics::print::{Class, Phrase};

use crate::session::Style;

/// `text` in the graphic rendition `code`, if there is colour.
pub(super) fn paint(style: Style, code: &str, text: &str) -> String {
    if style.colour { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
}

/// One line, coloured by the classes of its tokens.
pub(super) fn painted(style: Style, phrase: &Phrase) -> String {
    let mut line = String::new();
    for token in &phrase.tokens {
        let code = match token.class {
            _ if !style.colour => None,
            _ if token.marked => Some("1;4;33"),
            Class::Rule => Some("1;36"),
            Class::Frame | Class::Elision => Some("2"),
            Class::Abbreviation | Class::Unknown => Some("35"),
            Class::Number | Class::Text => Some("32"),
            Class::Metavariable => Some("3"),
            _ => None,
        };
        match code {
            Some(code) => line.push_str(&paint(style, code, &token.text)),
            None => line.push_str(&token.text),
        }
    }
    line.truncate(line.trim_end().len());
    line
}
