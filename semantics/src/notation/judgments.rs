//! Reads the declarations of judgments, functions and contexts.

use super::attribute::{self, Infix, Meaning};
use super::cursor::Cursor;
use super::fault::{Fault, Parsed};
use super::lineage::Declaration;
use super::sorts::Sorts;
use super::token::{Kind, Token, lex};
use super::{syntax, template};
use crate::language::{
    Form, Judgment, JudgmentId, JudgmentKind, Parameter, Phase, Piece, Place, SortId, Template,
};
use crate::term::Symbol;

const ATTRIBUTES: [&str; 14] = [
    "out",
    "prints",
    "ascii",
    "form",
    "threads",
    "propagates",
    "first",
    "waits",
    "strictly",
    "settles",
    "memo",
    "hidden",
    "infix",
    "prec",
];

/// The judgment `:=`.
pub(super) const DERIVED: JudgmentId = JudgmentId(0);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Punctuation(Symbol),
    Position(usize),
}

/// A form of a judgment, as the tokens that rules write.
pub(super) struct Pattern {
    pub judgment: JudgmentId,
    pub form: usize,
    pub slots: Vec<Slot>,
    /// The [`bit`] of each of its punctuation marks.
    pub marks: u128,
}

pub(super) fn bit(symbol: Symbol) -> u128 {
    1 << (symbol.index() % 128)
}

#[derive(Default)]
pub(super) struct Declared {
    pub judgments: Vec<Judgment>,
    pub patterns: Vec<Pattern>,
}

/// A judgment without positions, forms or attributes.
pub(super) fn blank(name: Symbol, kind: JudgmentKind, phase: Phase, place: Place) -> Judgment {
    Judgment {
        name,
        kind,
        phase,
        positions: Vec::new(),
        outputs: Vec::new(),
        forms: Vec::new(),
        threads: Vec::new(),
        propagates: None,
        infix: None,
        control: Default::default(),
        hidden: false,
        doc: String::new(),
        place,
    }
}

pub(super) fn declare(
    declarations: &[Declaration],
    sorts: &mut Sorts,
    infixes: &mut Vec<Infix>,
    faults: &mut Vec<Fault>,
) -> Declared {
    let mut reader = Reader::new(sorts, infixes);
    for declaration in declarations {
        let kind = match declaration.keyword() {
            "judgment" => JudgmentKind::Judgment,
            "function" => JudgmentKind::Function,
            "context" => JudgmentKind::Context,
            _ => continue,
        };
        faults.extend(reader.declaration(declaration, kind).err());
    }
    reader.declared
}

pub(super) struct Reader<'a> {
    sorts: &'a mut Sorts,
    infixes: &'a mut Vec<Infix>,
    pub declared: Declared,
}

impl<'a> Reader<'a> {
    /// A reader that has declared only [`DERIVED`].
    pub fn new(sorts: &'a mut Sorts, infixes: &'a mut Vec<Infix>) -> Reader<'a> {
        let any = Parameter { spelling: Symbol::new("any"), sort: SortId::ANY };
        let written = vec![Piece::Hole(0), Piece::Text(" := ".into()), Piece::Hole(1)];
        let derived = Judgment {
            positions: vec![any; 2],
            outputs: vec![false, true],
            forms: vec![Form { printed: written.clone(), written, ascii: None }],
            ..blank(Symbol::new(":="), JudgmentKind::Derived, Phase::Static, Place::default())
        };
        let declared = Declared { judgments: vec![derived], patterns: Vec::new() };
        Reader { sorts, infixes, declared }
    }

    /// Checks that no judgment, function or context is called `name` yet.
    pub fn check_unused(&self, name: Symbol, place: Place) -> Parsed<()> {
        if self.declared.judgments.iter().any(|other| other.name == name) {
            let message = format!("there is already a judgment, function or context `{name}`");
            return Err(Fault::new(place, message));
        }
        Ok(())
    }

    fn next_id(&self) -> JudgmentId {
        JudgmentId(self.declared.judgments.len() as u32)
    }

    fn declaration(&mut self, declaration: &Declaration, kind: JudgmentKind) -> Parsed<()> {
        let mut cursor = declaration.cursor();
        let (name, place) = match kind {
            JudgmentKind::Judgment => {
                cursor.phrase("a name").map(|(name, place)| (Symbol::new(&name), place))?
            }
            JudgmentKind::Function => cursor.word("a name").map(|word| (word.text, word.place))?,
            _ => syntax::names(&mut cursor)?[0],
        };
        self.check_unused(name, place)?;
        let mut judgment = blank(name, kind, declaration.phase, place);
        judgment.doc = declaration.doc();
        match kind {
            JudgmentKind::Judgment => self.form(&mut judgment, cursor.quoted("a template")?)?,
            JudgmentKind::Function => self.signature(&mut judgment, &mut cursor)?,
            _ => self.context(&mut judgment, &mut cursor)?,
        }
        judgment.outputs = vec![false; judgment.positions.len()];
        if let (JudgmentKind::Function, Some(result)) = (kind, judgment.outputs.last_mut()) {
            *result = true;
        }
        let outcome = self.attributes(&mut judgment, cursor);
        self.declared.judgments.push(judgment);
        outcome
    }

    fn signature(&mut self, function: &mut Judgment, cursor: &mut Cursor) -> Parsed<()> {
        for mut argument in cursor.group("(").map_or(Vec::new(), |mut inner| inner.split(",")) {
            function.positions.push(self.sorts.parameter(&mut argument)?);
            if argument.peek().is_some() {
                return Err(argument.expected("`,` or `)`"));
            }
        }
        if !cursor.eat(":") {
            return Err(cursor.expected("`:` and the sort of the result"));
        }
        function.positions.push(self.sorts.parameter(cursor)?);
        Ok(())
    }

    fn context(&mut self, context: &mut Judgment, cursor: &mut Cursor) -> Parsed<()> {
        let index = cursor.eat("^").then(|| self.sorts.parameter(cursor)).transpose()?;
        cursor.expect(":")?;
        context.positions.push(self.sorts.parameter(cursor)?);
        context.positions.extend(index);
        let id = self.next_id();
        let sort = self.sorts.names.get(context.name.as_str());
        if let Some(entry) = sort.and_then(|sort| self.sorts.contexts.get_mut(sort)) {
            entry.0 = id;
        }
        Ok(())
    }

    /// Adds the form written in `quoted`. The first one declares the positions.
    fn form(&mut self, judgment: &mut Judgment, quoted: &Token) -> Parsed<()> {
        self.add_form(judgment, quoted.written, quoted.place)
    }

    /// The same for `text`, which stands with its quotes at `place`.
    pub fn add_form(&mut self, judgment: &mut Judgment, text: &str, place: Place) -> Parsed<()> {
        let (mut faults, Place { file, span }) = (Vec::new(), place);
        let tokens = lex(text, file, span.start as usize + 1, &mut faults);
        faults.into_iter().next().map_or(Ok(()), Err)?;
        let mut cursor = Cursor::new(&tokens, place);
        let (mut slots, mut written, mut printed) = (Vec::new(), Vec::new(), Vec::new());
        let (mut marks, mut after_mark) = (0, false);
        while let Some(token) = cursor.peek() {
            if !slots.is_empty() && !token.touches() {
                push_text(&mut written, " ");
                push_text(&mut printed, " ");
            }
            if self.sorts.metavariable(cursor.rest).is_none() {
                if !matches!(token.kind, Kind::Word | Kind::Symbol | Kind::Number) {
                    return Err(cursor.expected("a metavariable or punctuation"));
                }
                slots.push(Slot::Punctuation(token.text));
                marks |= bit(token.text);
                push_text(&mut written, token.written);
                cursor.take(1);
                // The `->` of `->>` is no arrow of its own.
                let is_mark = |token: &Token| token.written.chars().all(|c| "-<>=|~".contains(c));
                let joined = after_mark && token.touches()
                    || cursor.peek().is_some_and(|next| next.touches() && is_mark(next));
                push_text(&mut printed, if joined { token.written } else { token.text.as_str() });
                after_mark = is_mark(token);
                continue;
            }
            let start = cursor;
            after_mark = false;
            let parameter = self.sorts.parameter(&mut cursor)?;
            let index = if judgment.forms.is_empty() {
                judgment.positions.push(parameter.clone());
                judgment.positions.iter().position(|own| *own == parameter).unwrap_or_default()
            } else {
                attribute::parameter(&mut start.clone(), &judgment.positions)?
            };
            if slots.contains(&Slot::Position(index)) {
                let message = format!("`{}` names two positions", parameter.spelling);
                return Err(Fault::new(token.place, message).help("add a prime or a subscript"));
            }
            slots.push(Slot::Position(index));
            written.push(Piece::Hole(index));
            printed.push(Piece::Hole(index));
        }
        if slots.is_empty() {
            return Err(Fault::new(place, "this template is empty"));
        }
        let (id, form) = (self.next_id(), judgment.forms.len());
        self.declared.patterns.push(Pattern { judgment: id, form, slots, marks });
        judgment.forms.push(Form { written, printed, ascii: None });
        Ok(())
    }

    fn attributes(&mut self, judgment: &mut Judgment, mut cursor: Cursor) -> Parsed<()> {
        let positions = judgment.positions.clone();
        let is_function = judgment.kind == JudgmentKind::Function;
        let is_judgment = judgment.kind == JudgmentKind::Judgment;
        let (mut operator, mut precedence) = (None, Default::default());
        let mut threads = Vec::new();
        while cursor.peek().is_some() {
            if is_judgment && cursor.eat("out") {
                for index in attribute::parameters(&mut cursor, &positions, &ATTRIBUTES)? {
                    judgment.outputs[index] = true;
                }
            } else if cursor.at("prints") || cursor.at("ascii") {
                let ascii = cursor.take(1)[0].is("ascii");
                let holes = &positions[..positions.len() - usize::from(is_function)];
                let text = template::read(cursor.quoted("a template")?, holes)?;
                set_printed(judgment, text, ascii);
            } else if is_judgment && cursor.eat("form") {
                self.form(judgment, cursor.quoted("a template")?)?;
            } else if is_judgment && cursor.eat("threads") {
                let start = cursor.here();
                let before = attribute::parameter(&mut cursor, &positions)?;
                judgment.threads.push((before, attribute::parameter(&mut cursor, &positions)?));
                threads.push(cursor.since(start));
            } else if is_judgment && cursor.eat("propagates") {
                judgment.propagates = Some(self.sorts.parameter(&mut cursor)?);
            } else if cursor.eat("waits") {
                judgment.control.waits =
                    attribute::parameters(&mut cursor, &positions, &ATTRIBUTES)?;
                judgment.control.strictly = cursor.eat("strictly");
            } else if cursor.eat("first") {
                judgment.control.first = true;
            } else if cursor.eat("settles") {
                judgment.control.settles = true;
            } else if cursor.eat("memo") {
                (judgment.control.memo, judgment.control.first) = (true, true);
            } else if cursor.eat("hidden") {
                judgment.hidden = true;
            } else if is_function && cursor.at("infix") {
                operator = Some(attribute::operator(&mut cursor, positions.len() - 1)?);
            } else if is_function && cursor.eat("prec") {
                precedence = attribute::precedence(&mut cursor)?;
            } else {
                return Err(attribute::unknown(&cursor, "an attribute", &ATTRIBUTES));
            }
        }
        if let Some((tokens, name)) = operator {
            judgment.infix = Some(name);
            let ((precedence, associativity), meaning) =
                (precedence, Meaning::Function(self.next_id()));
            self.infixes.push(Infix {
                tokens,
                name,
                prefix: false,
                precedence,
                associativity,
                meaning,
            });
        }
        for (&(before, after), place) in judgment.threads.iter().zip(threads) {
            if judgment.outputs[before] || !judgment.outputs[after] {
                return Err(Fault::new(place, "`threads` takes an input, then an output"));
            }
        }
        Ok(())
    }
}

fn push_text(template: &mut Template, text: &str) {
    match template.last_mut() {
        Some(Piece::Text(run)) => run.push_str(text),
        _ => template.push(Piece::Text(text.to_owned())),
    }
}

/// Gives `text` to the latest form that has all its holes.
fn set_printed(judgment: &mut Judgment, text: Template, ascii: bool) {
    if judgment.forms.is_empty() {
        let mut written = vec![Piece::Text(format!("{}(", judgment.name))];
        for index in 0..judgment.positions.len() - 1 {
            if index > 0 {
                push_text(&mut written, ", ");
            }
            written.push(Piece::Hole(index));
        }
        push_text(&mut written, ")");
        judgment.forms.push(Form { printed: written.clone(), written, ascii: None });
    }
    let wanted = Piece::holes(&text);
    let has_all = |form: &Form| {
        let own = Piece::holes(&form.written);
        wanted.iter().all(|hole| own.contains(hole))
    };
    let index = judgment.forms.iter().rposition(has_all).unwrap_or(0);
    if ascii {
        judgment.forms[index].ascii = Some(text);
    } else {
        judgment.forms[index].printed = text;
    }
}
