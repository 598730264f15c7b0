//! Printed phrases as runs of styled text, with their subscripts and superscripts found.

use ponens_semantics::print::{Class, Phrase, Token};
use serde::{Serialize, Serializer};

/// A phrase to be typeset.
#[derive(Clone, Default)]
pub(super) struct Formula(pub Phrase);

/// How a run is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Face {
    Symbol,
    Space,
    Keyword,
    Function,
    Identifier,
    Variable,
    Numeral,
    String,
    Unknown,
}

/// Where a run stands against the line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Line,
    Below,
    Above,
}

/// Text in one style.
#[derive(Clone)]
pub(super) struct Run {
    pub text: String,
    pub face: Face,
    pub level: Level,
    pub marked: bool,
}

pub(super) type Line = Vec<Run>;

impl Formula {
    /// Words and symbols, as they stand.
    pub(super) fn of(class: Class, text: impl Into<String>) -> Formula {
        Formula(Phrase::of(class, text))
    }

    /// It broken into lines of about `width` characters. A word that is longer is cut.
    pub(super) fn lines(&self, width: usize) -> Vec<Line> {
        let mut levels = levels(&self.0.tokens).into_iter();
        let mut lines = Vec::new();
        for line in self.0.lines(width) {
            let mut runs = Vec::new();
            let mut before = Level::Line;
            for token in &line.tokens {
                if token.class == Class::Space {
                    runs.push(run(token, &token.text, Face::Space, before));
                    continue;
                }
                let Some(level) = levels.next().flatten() else { continue };
                // A space is in a subscript only between two of its tokens.
                if let Some(space) = runs.last_mut().filter(|last| last.face == Face::Space) {
                    space.level = if level == before { level } else { Level::Line };
                }
                before = level;
                styled(token, level, &mut runs);
            }
            cut(runs, width.saturating_add(width / 8), &mut lines);
        }
        lines
    }
}

/// About how many characters wide the widest of `lines` is.
pub(super) fn width(lines: &[Line]) -> usize {
    let of_run = |run: &Run| {
        let wide = |c: char| if c.is_ascii_uppercase() || c > '\u{2000}' { 15 } else { 10 };
        let tenths: usize = run.text.chars().map(wide).sum();
        match (run.face, run.level) {
            (Face::Space, _) | (_, Level::Below | Level::Above) => tenths * 7 / 10,
            _ => tenths,
        }
    };
    let of_line = |line: &Line| line.iter().map(of_run).sum::<usize>().div_ceil(10);
    lines.iter().map(of_line).max().unwrap_or(0)
}

fn cut(runs: Line, most: usize, lines: &mut Vec<Line>) {
    let (mut line, mut used) = (Line::new(), 0);
    for mut run in runs {
        while let Some((end, _)) = run.text.char_indices().nth(most - used) {
            let rest = run.text.split_off(end);
            line.push(run.clone());
            lines.push(std::mem::take(&mut line));
            (run.text, used) = (rest, 0);
        }
        used += run.text.chars().count();
        line.push(run);
    }
    lines.push(line);
}

/// The level of each token but the spaces; `None` for the `_`, `^` and braces that mark a script.
fn levels(tokens: &[Token]) -> Vec<Option<Level>> {
    let mut script: Option<(Level, u32)> = None;
    let (mut levels, mut braced) = (Vec::new(), false);
    for (index, token) in tokens.iter().enumerate() {
        script = script.filter(|(_, depth)| token.depth > *depth);
        let introduces = script.is_none()
            && index > 0
            && tokens[index - 1].class != Class::Space
            && tokens.get(index + 1).is_some_and(|next| next.depth > token.depth);
        let next = tokens.get(index + 1);
        let ends_script =
            script.is_some_and(|(_, depth)| next.is_none_or(|next| next.depth <= depth));
        let level = match (token.class, token.text.as_str()) {
            (Class::Space, _) => continue,
            (Class::Raise, _) | (Class::Symbol, "^") if introduces => {
                script = Some((Level::Above, token.depth));
                None
            }
            (Class::Symbol, "_") if introduces && tokens[index - 1].class == Class::Symbol => {
                script = Some((Level::Below, token.depth));
                None
            }
            (Class::Keyword, word) if word.ends_with('_') && script.is_none() => {
                script = Some((Level::Below, token.depth));
                Some(Level::Line)
            }
            (Class::Symbol, "{") if script.is_some() && levels.last() == Some(&None) => {
                braced = true;
                None
            }
            (Class::Symbol, "}") if braced && ends_script => {
                braced = false;
                None
            }
            (Class::Iteration, _) if script.is_none() => Some(Level::Above),
            _ => Some(script.map_or(Level::Line, |(level, _)| level)),
        };
        levels.push(level);
    }
    levels
}

fn run(token: &Token, text: &str, face: Face, level: Level) -> Run {
    Run { text: text.to_owned(), face, level, marked: token.marked }
}

fn styled(token: &Token, level: Level, runs: &mut Line) {
    let face = match token.class {
        Class::Keyword => Face::Keyword,
        Class::Function => Face::Function,
        Class::Name => Face::Identifier,
        Class::Number => Face::Numeral,
        Class::Text => Face::String,
        Class::Unknown => Face::Unknown,
        Class::Metavariable | Class::Abbreviation => Face::Variable,
        _ => Face::Symbol,
    };
    if face == Face::Keyword {
        return runs.push(run(token, token.text.trim_end_matches('_'), face, level));
    }
    if face != Face::Variable || level != Level::Line {
        runs.push(run(token, &token.text, face, level));
        return;
    }
    // `e_1'`, `e1'` and `e₁'` are all e, a prime and a subscript.
    let plain = token.text.replace('\'', "′");
    let primes: String = plain.matches('′').collect();
    let bare = plain.replace('′', "");
    let digits = bare.trim_end_matches(|c: char| c.is_ascii_digit() || ('₀'..='₉').contains(&c));
    let (name, subscript) = bare.split_once('_').unwrap_or(bare.split_at(digits.len()));
    if name.is_empty() || bare.contains('/') {
        runs.push(run(token, &plain, face, level));
        return;
    }
    runs.push(run(token, &format!("{name}{primes}"), face, level));
    if !subscript.is_empty() {
        let lowered = |c: char| char::from_digit((c as u32).wrapping_sub('₀' as u32), 10);
        let subscript: String = subscript.chars().map(|c| lowered(c).unwrap_or(c)).collect();
        runs.push(run(token, &subscript, Face::Symbol, Level::Below));
    }
}

/// In JSON, pairs of a text and its CSS classes.
impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut pairs: Vec<(String, String)> = Vec::new();
        for run in self.lines(usize::MAX).into_iter().flatten() {
            let face = match run.face {
                Face::Symbol | Face::Space => "",
                Face::Keyword => "keyword",
                Face::Function => "function",
                Face::Identifier => "identifier",
                Face::Variable => "variable",
                Face::Numeral => "numeral",
                Face::String => "string",
                Face::Unknown => "unknown",
            };
            let level = match run.level {
                Level::Line => "",
                Level::Below => " sub",
                Level::Above => " sup",
            };
            let classes = format!("{face}{level}{}", if run.marked { " marked" } else { "" });
            match pairs.last_mut() {
                Some((text, last)) if *last == classes => text.push_str(&run.text),
                _ => pairs.push((run.text, classes)),
            }
        }
        pairs.serialize(serializer)
    }
}
