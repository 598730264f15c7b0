//! Typst. It uses no package, and all text stands in string literals.

use super::formula::{Face, Level, Line, Run};
use super::paper::Markup;
use super::parts::Figure;

pub(super) struct Typst;

impl Markup for Typst {
    const DEFINITIONS: &'static str = r#"#let ponens-font = ("New Computer Modern", "New Computer Modern Math")
#let ponens-keyword(word) = text(fill: rgb("2b2150"), word)
#let ponens-mark(body) = highlight(fill: rgb("ffeaa7"), top-edge: 0.8em, bottom-edge: -0.25em, body)
#let ponens-sub(body) = text(size: 0.7em, baseline: 0.22em, body)
#let ponens-sup(body) = text(size: 0.7em, baseline: -0.5em, body)
// Sets `body` at its natural size, or smaller if that is too much for the room it has.
#let ponens-fit(body) = layout(room => {
  let body = text(font: ponens-font, body)
  let size = measure(body)
  let by = calc.min(1, room.width / (size.width + 1pt), 230mm / (size.height + 1pt))
  scale(by * 100%, reflow: true, box(width: size.width + 0.01pt, body))
})
#let ponens-row(label, line, kept) = block(spacing: 0.55em, sticky: kept, grid(
  columns: (20%, 1fr), column-gutter: 2%, align: (right + horizon, left + horizon),
  ponens-fit(text(size: 0.9em, label)), ponens-fit(line)))
#let ponens-lines(side, ..lines) = grid(columns: 1, align: side, row-gutter: 0.55em, ..lines)
#let ponens-infer(name, conclusion, ..premises) = (name: name, conclusion: conclusion, premises: premises.pos())
// The size of a tree, and where each piece of it goes. Nested boxes would pass Typst's limit on depth.
#let ponens-arrange(tree) = {
  if type(tree) != dictionary { return measure(tree) + (pieces: ((0pt, 0pt, tree),)) }
  let (em, above) = (1em.to-absolute(), ())
  for premise in tree.premises { above.push(ponens-arrange(premise)) }
  let label = text(size: 0.75em, tree.name)
  let (below, beside) = (measure(tree.conclusion), measure(label))
  let across = above.map(own => own.width + 1.5 * em).sum(default: 1.5 * em) - 1.5 * em
  let bar = calc.max(across, below.width + 0.2 * em)
  let level = calc.max(0pt, ..above.map(own => own.height)) + 0.45 * em
  let left = (bar - across) / 2
  let pieces = (
    (0pt, level, line(length: bar, stroke: 0.4pt)),
    ((bar - below.width) / 2, level + 0.35 * em, tree.conclusion),
    (bar + 0.25 * em, level - 0.28 * em, label))
  for own in above {
    pieces += own.pieces.map(((x, y, piece)) => (x + left, y + level - 0.45 * em - own.height, piece))
    left += own.width + 1.5 * em
  }
  (width: bar + 0.25 * em + beside.width, height: level + 0.35 * em + below.height, pieces: pieces)
}
#let ponens-draw(tree) = context {
  let (width, height, pieces) = ponens-arrange(tree)
  box(width: width + 0.01pt, height: height, for (x, y, piece) in pieces { place(top + left, dx: x, dy: y, piece) })
}
#let ponens-tree(name, tree) = block(width: 100%, spacing: 1.8em, breakable: false, align(center,
  ponens-fit(grid(columns: 2, align: horizon, name, ponens-draw(tree)))))
#let ponens-rules(..rules) = block(width: 100%, spacing: 1.4em, align(center, par(leading: 1.6em,
  rules.pos().map(rule => box(inset: (x: 1em), ponens-fit(ponens-draw(rule)))).join(" "))))
"#;

    const SKIP: &'static str = "#v(0.25em)\n";

    fn document(title: &str, fragment: &str) -> String {
        let page = "#set page(paper: \"a4\", margin: 18mm, numbering: \"1\")\n\
                    #set text(font: \"New Computer Modern\", size: 10pt)\n";
        format!("{page}#heading(level: 1, {})\n{fragment}", string(title))
    }

    fn heading(title: &str) -> String {
        format!("\n#heading(level: 2, {})\n#v(0.4em)\n", string(title))
    }

    fn listing(lines: &[String]) -> String {
        format!("#block(spacing: 1.4em, raw(block: true, {}))\n", string(&lines.join("\n")))
    }

    fn row(label: &Line, line: &Line, kept: bool) -> String {
        format!("#ponens-row({}, {}, {kept})\n", content(label), content(line))
    }

    fn tree(name: Option<&Line>, tree: &Figure) -> String {
        let name = name.map_or("[]".to_owned(), |name| content(name) + " + \" =\" + h(0.6em)");
        format!("#ponens-tree({name},\n  {})\n", figure(tree))
    }

    fn rules(figures: &[Figure]) -> String {
        let rules: String = figures.iter().map(|tree| format!("  {},\n", figure(tree))).collect();
        format!("#ponens-rules(\n{rules})\n")
    }
}

fn figure(drawn: &Figure) -> String {
    match drawn {
        Figure::Rows(rows) => {
            let row =
                |row: &Vec<Line>| row.iter().map(content).collect::<Vec<_>>().join(" + h(2em) + ");
            lines("center", rows.iter().map(row).collect())
        }
        Figure::Inference { rule, conclusion, premises } => {
            let conclusion = lines("left", conclusion.iter().map(content).collect());
            let premises: String =
                premises.iter().map(|premise| format!(",\n    {}", figure(premise))).collect();
            format!("ponens-infer({}, {conclusion}{premises})", string(rule))
        }
    }
}

fn lines(side: &str, lines: Vec<String>) -> String {
    match &lines[..] {
        [] => "[]".to_owned(),
        [only] => only.clone(),
        _ => format!("ponens-lines({side}, {})", lines.join(", ")),
    }
}

fn content(line: &Line) -> String {
    let mut out = String::from("[");
    let face = |run: &Run| match run.face {
        Face::Variable if !run.text.starts_with(|c: char| c.is_ascii()) => "",
        Face::Identifier | Face::Variable | Face::Unknown => "emph",
        Face::Keyword => "ponens-keyword",
        Face::String => "raw",
        Face::Symbol | Face::Space | Face::Function | Face::Numeral => "",
    };
    let style = |run: &Run| (face(run), run.level, run.marked);
    for alike in line.chunk_by(|one, next| style(one) == style(next)) {
        let text: String = alike.iter().flat_map(glyphs).collect();
        let level = match alike[0].level {
            Level::Line => "",
            Level::Below => "ponens-sub",
            Level::Above => "ponens-sup",
        };
        let functions = [face(&alike[0]), level, if alike[0].marked { "ponens-mark" } else { "" }];
        let applied = functions.iter().filter(|function| !function.is_empty());
        out.push('#');
        out += &applied.fold(string(&text), |inner, function| format!("{function}({inner})"));
    }
    out + "]"
}

/// The characters of a run, with the mathematical form of those that have one.
fn glyphs(run: &Run) -> impl Iterator<Item = char> {
    run.text.chars().map(|character| match (run.face, character) {
        // Unbreakable spaces keep their number, and keep the line whole.
        (_, ' ') => '\u{a0}',
        (Face::Symbol, '-') => '−',
        (Face::Symbol, '*') => '∗',
        (Face::Symbol, '~') => '∼',
        (Face::Symbol, '·') => '⋅',
        (Face::Symbol | Face::Variable, 'α'..='ω') => {
            char::from_u32(character as u32 - 'α' as u32 + '𝛼' as u32).unwrap_or(character)
        }
        _ => character,
    })
}

fn string(text: &str) -> String {
    let mut out = String::from("\"");
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out += "\\n",
            _ if character.is_control() => out.push('\u{fffd}'),
            _ => out.push(character),
        }
    }
    out + "\""
}
