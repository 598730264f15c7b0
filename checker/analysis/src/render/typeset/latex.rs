//! LaTeX, with `mathpartir` for rules and `ebproof` for derivations. It is all ASCII, so that any
//! engine reads it.

use super::formula::{Face, Level, Line, Run};
use super::paper::Markup;
use super::parts::Figure;

pub(super) struct Latex;

impl Markup for Latex {
    const DEFINITIONS: &'static str = r"% Needs \usepackage{amsmath, amssymb, mathpartir, ebproof}.
% Define any of these first to change the look.
\providecommand{\ponensfit}[2][\linewidth]{#2}
\providecommand{\ponensmark}[1]{\underline{#1}}
\providecommand{\ponensname}[1]{{\normalfont\footnotesize\sffamily #1}}
\providecommand{\ponensrow}[2]{\par\noindent
  \makebox[.2\linewidth][r]{\ponensfit[.2\linewidth]{\small$#1$}}\hspace{.02\linewidth}%
  \makebox[.77\linewidth][l]{\ponensfit[.77\linewidth]{\strut$#2$}}\par}
";

    const SKIP: &'static str = "\\smallskip\n";

    fn document(title: &str, fragment: &str) -> String {
        const PREAMBLE: &str = r"\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[a4paper, margin=18mm]{geometry}
\usepackage{amsmath, amssymb, mathpartir, ebproof, adjustbox, xcolor}
\newcommand{\ponensfit}[2][\linewidth]{\adjustbox{max width=#1, max totalheight=.92\textheight}{#2}}
\newcommand{\ponensmark}[1]{{\fboxsep=1pt\colorbox{yellow!35}{\vphantom{(}$#1$}}}
\raggedbottom
\begin{document}
";
        format!(
            "{PREAMBLE}\\section*{{\\raggedright {}}}\n{fragment}\\end{{document}}\n",
            text(title)
        )
    }

    fn heading(title: &str) -> String {
        format!("\n\\subsection*{{\\raggedright {}}}\n", text(title))
    }

    fn listing(lines: &[String]) -> String {
        let line = |line: &String| {
            let line = text(line).replace(' ', "~");
            format!("\\noindent\\ponensfit{{\\strut\\small\\ttfamily {line}}}\\par\n")
        };
        format!("\\par\\medskip\n{}\\medskip\n", lines.iter().map(line).collect::<String>())
    }

    fn row(label: &Line, line: &Line, kept: bool) -> String {
        let kept = if kept { "\\nopagebreak" } else { "" };
        format!("\\ponensrow{{{}}}{{{}}}{kept}\n", math(label), math(line))
    }

    fn tree(name: Option<&Line>, figure: &Figure) -> String {
        let name = name.map(|name| format!("${} ={{}}$\\ ", math(name))).unwrap_or_default();
        let mut steps = String::new();
        statements(figure, &mut steps);
        let tree = format!("\\begin{{prooftree}}\n{steps}\\end{{prooftree}}");
        format!("\\begin{{center}}\\ponensfit{{{name}{tree}}}\\end{{center}}\n")
    }

    fn rules(figures: &[Figure]) -> String {
        let rules: Vec<String> = figures
            .iter()
            .map(|figure| format!("\\ponensfit{{\\hbox{{${}$}}}}", rule(figure)))
            .collect();
        format!("\\begin{{mathpar}}\n{}\n\\end{{mathpar}}\n", rules.join("\n\\and\n"))
    }
}

/// The statements of `ebproof`, which takes premises first.
fn statements(figure: &Figure, out: &mut String) {
    match figure {
        Figure::Rows(_) => *out += &format!("  \\hypo{{{}}}\n", rule(figure)),
        Figure::Inference { rule, conclusion, premises } => {
            premises.iter().for_each(|premise| statements(premise, out));
            let (count, name, conclusion) = (premises.len(), text(rule), block(conclusion));
            *out += &format!("  \\infer{{{count}}}[\\ponensname{{{name}}}]{{{conclusion}}}\n");
        }
    }
}

fn rule(figure: &Figure) -> String {
    match figure {
        Figure::Rows(rows) => {
            let row = |row: &Vec<Line>| row.iter().map(math).collect::<Vec<_>>().join(" \\qquad ");
            array('b', 'c', rows.iter().map(row).collect())
        }
        Figure::Inference { rule: name, conclusion, premises } => {
            let premises: String = premises.iter().map(rule).collect();
            let (name, conclusion) = (text(name), block(conclusion));
            format!(
                "\\inferrule*[right=\\ponensname{{{name}}}]{{{{{premises}}}}}{{{{{conclusion}}}}}"
            )
        }
    }
}

fn block(lines: &[Line]) -> String {
    array('t', 'l', lines.iter().map(math).collect())
}

fn array(anchor: char, align: char, rows: Vec<String>) -> String {
    if rows.len() < 2 {
        return rows.concat();
    }
    let rows = rows.join(" \\\\{} ");
    format!("{{\\begin{{array}}[{anchor}]{{@{{}}{align}@{{}}}}{rows}\\end{{array}}}}")
}

fn math(line: &Line) -> String {
    let mut out = String::new();
    for alike in line.chunk_by(|one, next| one.marked == next.marked) {
        let mut part = String::new();
        for level in alike.chunk_by(|one, next| one.level == next.level) {
            let runs: String = level.iter().map(run).collect();
            part += &match level[0].level {
                Level::Line => runs,
                Level::Below => format!("{{}}_{{{runs}}}"),
                Level::Above => format!("{{}}^{{{runs}}}"),
            };
        }
        out += &if alike[0].marked { format!("\\ponensmark{{{part}}}") } else { part };
    }
    out
}

fn run(run: &Run) -> String {
    let is_letter = run.text.len() == 1 && run.text.starts_with(|c: char| c.is_ascii_alphabetic());
    let font = match run.face {
        Face::Space => return "\\ ".repeat(run.text.len()),
        Face::Symbol | Face::Numeral => return run.text.chars().map(symbol).collect(),
        Face::Identifier | Face::Variable if is_letter => return run.text.clone(),
        Face::Identifier | Face::Variable | Face::Unknown => "textit",
        Face::Keyword => "textsf",
        Face::Function => "textrm",
        Face::String => "texttt",
    };
    format!("\\{font}{{{}}}", text(&run.text).replace(' ', "\\ "))
}

/// A character in math mode. The braces keep TeX from adding space of its own.
fn symbol(character: char) -> String {
    match character {
        '0'..='9' | '(' | ')' | '/' | '|' => character.to_string(),
        '+' | '-' | '*' | '=' | '<' | '>' | ':' | ';' | ',' | '.' | '[' | ']' | '!' | '?' => {
            format!("{{{character}}}")
        }
        '{' | '}' => format!("\\{character}"),
        '~' => "{\\sim}".to_owned(),
        _ => match command(character) {
            Some(command) => format!("{{{command}}}"),
            None => format!("\\textrm{{{}}}", text(&character.to_string())),
        },
    }
}

/// Any text, in text mode.
fn text(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', character]),
            '\\' => out += "\\textbackslash{}",
            '^' => out += "\\textasciicircum{}",
            '~' => out += "\\textasciitilde{}",
            '<' => out += "\\textless{}",
            '>' => out += "\\textgreater{}",
            '|' => out += "\\textbar{}",
            // These would form ligatures, or end an optional argument or a key.
            '-' | '`' | '\'' | ',' | '=' | '[' | ']' => out.extend(['{', character, '}']),
            ' '..='~' => out.push(character),
            _ => match (command(character), accented(character)) {
                (Some(command), _) => out += &format!("\\ensuremath{{{command}}}").replace(' ', ""),
                (_, Some(letter)) => out += &letter,
                _ => out += &format!("{{\\tiny(U+{:04X})}}", character as u32),
            },
        }
    }
    out
}

fn accented(character: char) -> Option<String> {
    const LETTERS: [(&str, &str, &str); 6] = [
        ("\\`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
        ("\\'", "áéíóúýÁÉÍÓÚÝ", "aeiouyAEIOUY"),
        ("\\^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
        ("\\\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
        ("\\~", "ãñõÃÑÕ", "anoANO"),
        ("\\c", "çÇ", "cC"),
    ];
    LETTERS.iter().find_map(|(accent, accented, plain)| {
        let letter = plain.chars().nth(accented.chars().position(|c| c == character)?)?;
        Some(format!("{accent}{{{letter}}}"))
    })
}

/// Each character that math mode has, followed by how it is written there.
const COMMANDS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta
    ι\iota κ\kappa λ\lambda μ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon
    φ\varphi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma
    Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ⊢\vdash ⊣\dashv ⊨\vDash ⊩\Vdash →\to ←\leftarrow ↔\leftrightarrow
    ↦\mapsto ⟼\longmapsto ⟶\longrightarrow ↪\hookrightarrow ⇒\Rightarrow ⇐\Leftarrow
    ⇔\Leftrightarrow ⟹\Longrightarrow ⇓\Downarrow ⇑\Uparrow ↓\downarrow ↑\uparrow
    ⇝\rightsquigarrow ⇀\rightharpoonup ⊸\multimap ≠\neq ≤\leq ≥\geq ≡\equiv ≈\approx ≃\simeq
    ≅\cong ∼\sim ≺\prec ≻\succ ⪯\preceq ⪰\succeq ≔{:}{=} ∈\in ∉\notin ∋\ni ⊂\subset ⊃\supset
    ⊆\subseteq ⊇\supseteq ⊑\sqsubseteq ⊒\sqsupseteq ∪\cup ∩\cap ⊎\uplus ⊔\sqcup ⊓\sqcap
    ∖\setminus ∅\emptyset ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee ⊤\top ⊥\bot ×\times ÷\div ±\pm −-
    ·\cdot ⋅\cdot ∘\circ •\bullet ∙\bullet ⋆\star ★\bigstar ∗\ast ⊕\oplus ⊗\otimes ⊙\odot ‖\Vert
    ∥\Vert ∣\mid ⟨\langle ⟩\rangle ⟦[\![ ⟧]\!] ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ▷\vartriangleright
    ◁\vartriangleleft ▶\blacktriangleright ◀\blacktriangleleft □\square ◇\Diamond …\dots ⋯\cdots
    ⋮\vdots ∞\infty ′{}' ″{}'' ℓ\ell ℕ\mathbb{N} ℤ\mathbb{Z} 𝒟\mathcal{D} †\dagger ♯\sharp §\S
    ⌜\ulcorner ⌝\urcorner «\ll »\gg
    ✓\checkmark –\text{--} —\text{---} ‘\text{`} ’\text{'} “\text{``} ”\text{''} ₀{}_0 ₁{}_1 ₂{}_2
    ₃{}_3 ₄{}_4 ₅{}_5 ₆{}_6 ₇{}_7 ₈{}_8 ₉{}_9 ⁰{}^0 ¹{}^1 ²{}^2 ³{}^3 ⁿ{}^n ᵏ{}^k ⁺{}^+ ᵢ{}_i ₙ{}_n";

fn command(character: char) -> Option<&'static str> {
    let entries = COMMANDS.split_whitespace().filter(|_| !character.is_ascii());
    entries.into_iter().find_map(|entry| entry.strip_prefix(character))
}
