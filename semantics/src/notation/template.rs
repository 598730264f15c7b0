//! Finds the holes in the text that says how something prints.

use super::fault::{Fault, Parsed};
use super::token::{Token, continues_word};
use crate::language::{Parameter, Piece, Place, Template};

/// A parameter's spelling without its iteration marks.
pub(super) fn stem(parameter: &Parameter) -> &'static str {
    parameter.spelling.as_str().trim_end_matches(['*', '?'])
}

/// The template in `token`, whose holes are spelt as `parameters` are.
pub(super) fn read(token: &Token, parameters: &[Parameter]) -> Parsed<Template> {
    read_text(&token.string(), token.place, parameters)
}

/// The same for `text`, which stands at `place` and has no escapes.
pub(super) fn read_text(text: &str, place: Place, parameters: &[Parameter]) -> Parsed<Template> {
    let mut holes = find_holes(text, parameters).into_iter().peekable();
    let mut groups: Vec<Template> = vec![Vec::new()];
    let unpaired = || Fault::new(place, "the `«` and `»` of this template do not pair up");
    let mut resume = 0;
    for (at, c) in text.char_indices() {
        if at < resume {
            continue;
        }
        let piece = if let Some((_, end, index)) = holes.next_if(|hole| hole.0 == at) {
            resume = end;
            Piece::Hole(index)
        } else if c == '«' && groups.len() < 8 {
            groups.push(Vec::new());
            continue;
        } else if c == '»' {
            Piece::Group(groups.pop().ok_or_else(unpaired)?)
        } else if let Some(Piece::Text(run)) = groups.last_mut().and_then(|group| group.last_mut())
        {
            run.push(c);
            continue;
        } else {
            Piece::Text(c.into())
        };
        groups.last_mut().ok_or_else(unpaired)?.push(piece);
    }
    groups.pop().filter(|_| groups.is_empty()).ok_or_else(unpaired)
}

/// The start, end and parameter of each hole, in order. Whole words are looked for first; a
/// parameter that is none may be part of one, as in `λx` or `label_n`.
fn find_holes(text: &str, parameters: &[Parameter]) -> Vec<(usize, usize, usize)> {
    let mut holes: Vec<(usize, usize, usize)> = Vec::new();
    let mut order: Vec<usize> = (0..parameters.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(parameters[index].spelling.as_str().len()));
    for (whole, marked) in [(true, true), (true, false), (false, true), (false, false)] {
        let joined = |left: Option<char>, right: Option<char>| match (left, right) {
            (Some(left), Some(right)) if whole => continues_word(left) && continues_word(right),
            (Some(left), Some(right)) => left.is_ascii_alphabetic() && right.is_ascii_lowercase(),
            _ => false,
        };
        for &index in &order {
            if holes.iter().any(|hole| hole.2 == index) {
                continue;
            }
            let parameter = &parameters[index];
            let spelling = if marked { parameter.spelling.as_str() } else { stem(parameter) };
            // Of parameters spelt alike, each but the last takes one occurrence.
            let shared = parameters[index + 1..].iter().any(|p| p.spelling == parameter.spelling);
            for (start, _) in text.match_indices(spelling) {
                let end = start + spelling.len();
                // A prime before a word is a quote, not part of it.
                let before = text[..start].chars().next_back().filter(|c| *c != '\'');
                if joined(before, spelling.chars().next())
                    || joined(spelling.chars().next_back(), text[end..].chars().next())
                    || holes.iter().any(|hole| hole.0 < end && start < hole.1)
                {
                    continue;
                }
                holes.push((start, end, index));
                if shared || !whole {
                    break;
                }
            }
        }
    }
    holes.sort_unstable();
    holes
}

/// The text of `template`, with each hole spelt as its parameter.
pub(super) fn write(template: &[Piece], parameters: &[Parameter]) -> String {
    let of_piece = |piece: &Piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Hole(index) => parameters[*index].spelling.to_string(),
        Piece::Group(inner) => format!("«{}»", write(inner, parameters)),
    };
    template.iter().map(of_piece).collect()
}
