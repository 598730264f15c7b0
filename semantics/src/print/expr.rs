//! Printing the expressions and premises of rules, as written or with their metavariables filled in.

use super::instance::Instance;
use super::legend::subscript;
use super::phrase::Writer;
use super::template::{Filling, Slot, applied, fill, template_of, write_piece};
use super::{Class, Phrase, Printer};
use crate::language::{
    Callee, Change, Expr, ExprKind, Iteration, JudgmentKind, Parameter, Piece, PremiseKind,
    Selector, SeqItem, SortId, Statement,
};
use crate::primitives;
use crate::term::{Symbol, Term, deep};

/// Prints the parts of one rule.
pub(super) struct Exprs<'p, 'a> {
    pub printer: &'p Printer<'a>,
    pub instance: &'p Instance,
}

/// A metavariable with the digits that end each of its parts as a subscript: `e₁'` for `e_1'`.
pub(super) fn metavariable(out: &mut Writer, name: &str) {
    let part = |part: &str| {
        let stem = part.trim_end_matches(['\'', '*', '?']);
        let letters = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        if letters.len() == stem.len() || letters.is_empty() {
            return part.to_owned();
        }
        let digits = subscript(&stem[letters.len()..]);
        format!("{}{digits}{}", letters.trim_end_matches('_'), &part[stem.len()..])
    };
    let spelt = name.split('/').map(part).collect::<Vec<_>>().join("/");
    let stem = spelt.trim_end_matches(['*', '?']);
    out.token(Class::Metavariable, stem);
    for mark in spelt[stem.len()..].chars() {
        out.token(Class::Iteration, &mark.to_string());
    }
}

impl Exprs<'_, '_> {
    fn writer(&self) -> Writer {
        Writer::new(self.printer.ascii)
    }

    pub fn phrase(&self, expr: &Expr, slot: Slot<'_>) -> Phrase {
        let mut out = self.writer();
        self.expr(&mut out, expr, slot);
        out.finish()
    }

    pub fn statement(&self, statement: &Statement) -> Phrase {
        let declared = &self.printer.language[statement.judgment];
        let position = |index: usize| match statement.args.get(index) {
            Some(Some(expr)) => self.phrase(expr, Slot::OPEN),
            _ => self.printer.text("_"),
        };
        if declared.kind != JudgmentKind::Context {
            return self.printer.judgment_with(statement.judgment, statement.form, position);
        }
        let mut out = self.writer();
        metavariable(&mut out, declared.name.as_str());
        if let Some(Some(index)) = statement.args.get(1) {
            self.raised(&mut out, index);
        }
        out.text(" ::= ");
        out.phrase(position(0));
        out.finish()
    }

    pub fn premise(&self, premise: &PremiseKind) -> Phrase {
        let mut out = self.writer();
        let all = |out: &mut Writer, premises: &[crate::language::Premise]| {
            for (index, premise) in premises.iter().enumerate() {
                if index > 0 {
                    out.text(" ∧ ");
                }
                out.phrase(self.premise(&premise.kind));
            }
        };
        match premise {
            PremiseKind::Holds(statement) => return self.statement(statement),
            PremiseKind::Compare(comparison, left, right) => {
                self.expr(&mut out, left, Slot::OPEN);
                out.text(comparison.spaced());
                self.expr(&mut out, right, Slot::OPEN);
            }
            PremiseKind::Is { subject, sort, negated } => {
                self.expr(&mut out, subject, Slot::OPEN);
                out.text(if *negated { " is not " } else { " is " });
                metavariable(&mut out, sort.name.as_str());
            }
            PremiseKind::Condition(name, args) => self.primitive(&mut out, *name, args),
            PremiseKind::Iterated(premises, iteration) => {
                out.symbol("(");
                all(&mut out, premises);
                out.symbol(")");
                self.iteration(&mut out, iteration);
            }
            PremiseKind::Optional(level, premises) => {
                out.symbol(&"⟨".repeat((*level).into()));
                all(&mut out, premises);
                out.symbol(&"⟩".repeat((*level).into()));
            }
            PremiseKind::Omitted => {}
        }
        out.finish()
    }

    fn expr(&self, out: &mut Writer, expr: &Expr, slot: Slot<'_>) {
        let grammar = &self.printer.language.grammar;
        if !self.instance.is_empty()
            && let Some(term) = self.instance.term(grammar, expr)
        {
            let parameter = Parameter { spelling: Symbol::new(""), sort: expr.sort };
            return out.phrase(self.printer.placed(&term, slot, &parameter));
        }
        out.depth += 1;
        deep(|| self.written(out, expr, slot));
        out.depth -= 1;
    }

    fn written(&self, out: &mut Writer, expr: &Expr, slot: Slot<'_>) {
        let loose = match &expr.kind {
            ExprKind::Operator(..) | ExprKind::Update { change: Change::Prepend, .. } => true,
            ExprKind::Call(Callee::Function(id), _) => self.printer.language[*id].infix.is_some(),
            ExprKind::Substitute { .. } => slot.level == Slot::TIGHTEST,
            _ => false,
        };
        if loose && slot.level > 0 {
            out.symbol("(");
            self.written(out, expr, Slot::OPEN);
            return out.symbol(")");
        }
        let tight = Slot::at(Slot::TIGHTEST);
        match &expr.kind {
            ExprKind::Wildcard => out.symbol("_"),
            ExprKind::Hole => out.text("[_]"),
            ExprKind::Metavariable(own) => metavariable(out, own.name.as_str()),
            ExprKind::Literal(literal) => out.phrase(self.printer.term(&literal.term())),
            ExprKind::Node(name, args) => self.node(out, *name, args, slot),
            ExprKind::Seq { items, .. } => self.sequence(out, items, slot),
            ExprKind::Iterated(body, iteration) => {
                let inner = self.phrase(body, Slot::OPEN);
                let bare = !inner.tokens.iter().any(|token| token.class == Class::Space)
                    && !matches!(body.kind, ExprKind::Iterated(..))
                    || is_bracketed(&inner);
                out.text(if bare { "" } else { "(" });
                out.phrase(inner);
                out.text(if bare { "" } else { ")" });
                self.iteration(out, iteration);
            }
            ExprKind::Map(entries) => self.map(out, expr.sort, entries),
            ExprKind::Record(name, fields) => {
                out.symbol("{");
                for (count, (index, value)) in fields.iter().enumerate() {
                    out.text(if count > 0 { ", " } else { "" });
                    out.depth += 1;
                    out.token(Class::Keyword, self.field(*name, *index));
                    out.space();
                    self.expr(out, value, Slot::OPEN);
                    out.depth -= 1;
                }
                out.symbol("}");
            }
            ExprKind::Select(subject, selector) => {
                // A map that is spelt out is no clearer than its metavariable, and far longer.
                let named = self.phrase(subject, tight);
                match (&subject.kind, &**selector) {
                    (ExprKind::Metavariable(own), Selector::Key(_))
                        if named
                            .tokens
                            .first()
                            .is_none_or(|first| first.class != Class::Abbreviation) =>
                    {
                        metavariable(out, own.name.as_str());
                    }
                    _ => out.phrase(named),
                }
                self.selector(out, selector);
            }
            ExprKind::Update { subject, path, change: Change::Prepend, value } => {
                self.expr(out, subject, Slot::OPEN);
                out.text(", ");
                if let [Selector::Field(name, index)] = path[..] {
                    out.token(Class::Keyword, self.field(name, index));
                }
                out.space();
                self.expr(out, value, Slot::OPEN);
            }
            ExprKind::Update { subject, path, change, value } => {
                self.expr(out, subject, tight);
                out.symbol("[");
                path.iter().for_each(|selector| self.selector(out, selector));
                out.text(if *change == Change::Set { " = " } else { " += " });
                self.expr(out, value, Slot::OPEN);
                out.symbol("]");
            }
            ExprKind::Call(Callee::Primitive(name), args) => self.primitive(out, *name, args),
            ExprKind::Call(Callee::Function(function), args) => {
                let mut argument = |index: usize| match args.get(index) {
                    Some(arg) => self.phrase(arg, Slot::OPEN),
                    None => Phrase::default(),
                };
                out.phrase(self.printer.call_with(*function, &mut argument));
            }
            ExprKind::Operator(_, _, left, right)
                if let (ExprKind::Map(_), (Some(_), separator)) =
                    (&right.kind, self.printer.entries(expr.sort)) =>
            {
                self.expr(out, left, Slot::OPEN);
                out.text(separator);
                self.expr(out, right, Slot::OPEN);
            }
            ExprKind::Operator(operator, _, left, right) => {
                let strength = |operator: &Symbol| u16::from(!"+-".contains(operator.as_str()));
                let side = |operand: &Expr, least: u16| match &operand.kind {
                    ExprKind::Operator(inner, ..) if strength(inner) >= least => Slot::OPEN,
                    _ => Slot::at(1),
                };
                self.expr(out, left, side(left, strength(operator)));
                out.text(&format!(" {operator} "));
                self.expr(out, right, side(right, strength(operator) + 1));
            }
            ExprKind::Substitute { replacement, name, body } => {
                out.symbol("[");
                self.expr(out, replacement, Slot::OPEN);
                out.symbol("/");
                self.expr(out, name, Slot::OPEN);
                out.symbol("]");
                let chained = matches!(body.kind, ExprKind::Substitute { .. });
                self.expr(out, body, if chained { Slot::OPEN } else { tight });
            }
            ExprKind::Context { name, index, filler, .. } => {
                metavariable(out, name.name.as_str());
                index.iter().for_each(|index| self.raised(out, index));
                if let Some(filler) = filler {
                    out.symbol("[");
                    self.expr(out, filler, Slot::OPEN);
                    out.symbol("]");
                }
            }
            ExprKind::Optional { level, absent, present } => {
                let slot = Slot { level: if absent.is_some() { 0 } else { slot.level }, ..slot };
                let absent = absent.as_ref().map(|absent| self.phrase(absent, slot));
                option(out, *level, absent.unwrap_or_default(), self.phrase(present, slot));
            }
        }
    }

    fn field(&self, record: Symbol, index: usize) -> &'static str {
        let record = self.printer.language.grammar.constructor(record);
        record.and_then(|record| record.parameters.get(index)).map_or("", |f| f.spelling.as_str())
    }

    fn selector(&self, out: &mut Writer, selector: &Selector) {
        let (open, inner, close) = match selector {
            Selector::Field(record, index) => {
                out.symbol(".");
                return out.token(Class::Keyword, self.field(*record, *index));
            }
            Selector::Index(index) => ("[", index, "]"),
            Selector::Key(key) => ("(", key, ")"),
        };
        out.symbol(open);
        self.expr(out, inner, Slot::OPEN);
        out.symbol(close);
    }

    fn iteration(&self, out: &mut Writer, iteration: &Iteration) {
        match iteration {
            Iteration::Star => out.token(Class::Iteration, "*"),
            Iteration::Maybe => out.token(Class::Iteration, "?"),
            Iteration::Times(count) => self.raised(out, count),
        }
    }

    fn raised(&self, out: &mut Writer, exponent: &Expr) {
        // The mark is set as shallow as its neighbours, so that only the exponent is deeper.
        out.depth += 1;
        out.token(Class::Raise, "^");
        self.expr(out, exponent, Slot::at(Slot::TIGHTEST));
        out.depth -= 1;
    }

    fn sequence(&self, out: &mut Writer, items: &[SeqItem], slot: Slot<'_>) {
        if items.is_empty() && slot.epsilon {
            out.symbol("ε");
        }
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                let optional = matches!(item.expr.kind, ExprKind::Optional { .. });
                out.text(if optional { " " } else { slot.separator });
            }
            match &item.expr.kind {
                ExprKind::Seq { items, .. } if !item.spliced => {
                    out.symbol("[");
                    self.sequence(out, items, Slot { epsilon: false, ..Slot::OPEN });
                    out.symbol("]");
                }
                _ if item.spliced => {
                    let level = slot.element(items.len()).level;
                    self.expr(out, &item.expr, Slot { level, epsilon: false, ..slot });
                }
                _ => self.expr(out, &item.expr, slot.element(items.len())),
            }
        }
    }

    fn map(&self, out: &mut Writer, sort: SortId, entries: &[(Expr, Expr)]) {
        let (template, separator) = self.printer.entries(sort);
        let usual = [Piece::Hole(0), Piece::Text(" ↦ ".to_owned()), Piece::Hole(1)];
        out.text(template.map_or("{", |_| if entries.is_empty() { "∅" } else { "" }));
        for (index, (key, value)) in entries.iter().enumerate() {
            out.text(if index > 0 { separator } else { "" });
            for piece in template.unwrap_or(&usual) {
                write_piece(out, piece, &mut |hole| {
                    self.phrase([key, value][hole.min(1)], Slot::OPEN)
                });
            }
        }
        out.text(template.map_or("}", |_| ""));
    }

    fn node(&self, out: &mut Writer, name: Symbol, args: &[Expr], slot: Slot<'_>) {
        let grammar = &self.printer.language.grammar;
        let declared = grammar.constructor(name).filter(|own| own.parameters.len() == args.len());
        let template = declared.and_then(|own| Some((own, template_of(own, self.printer.ascii)?)));
        let Some((declared, template)) = template else {
            out.token(Class::Keyword, name.as_str());
            for (index, arg) in args.iter().enumerate() {
                out.text(if index == 0 { "(" } else { ", " });
                self.expr(out, arg, Slot::OPEN);
            }
            return out.text(if args.is_empty() { "" } else { ")" });
        };
        let (template, args) = &with_options_outside(template, args);
        let is_empty = |index: usize| {
            grammar.element(declared.parameters[index].sort)?;
            let known = self.instance.term(grammar, &args[index]);
            Some(known.is_some_and(|term| term == Term::EMPTY))
        };
        let (fillings, enclosed) = fill(declared, template, slot, &is_empty);
        // A numeral that is worked out must not look like the object language's own arithmetic.
        if let [Filling::Hole(index, _)] = fillings[..]
            && matches!(args[index].kind, ExprKind::Operator(..) | ExprKind::Call(..))
            && grammar.canonical(args[index].sort) == SortId::INT
        {
            out.symbol("⌜");
            self.expr(out, &args[index], Slot::OPEN);
            return out.symbol("⌝");
        }
        out.text(if enclosed { "(" } else { "" });
        for filling in fillings {
            match filling {
                Filling::Text(text) => out.text(text),
                Filling::Hole(index, slot) => self.expr(out, &args[index], slot),
            }
        }
        if enclosed {
            out.trim();
            out.symbol(")");
        }
    }

    fn primitive(&self, out: &mut Writer, name: Symbol, args: &[Expr]) {
        let printed = primitives::find(self.printer.language, name.as_str()).map(|own| own.printed);
        let argument = |index: usize, slot: Slot<'_>| self.phrase(&args[index], slot);
        primitive(out, name.as_str(), printed.unwrap_or_default(), args.len(), &argument);
    }
}

/// A primitive by its `printed` form, with the phrase that `argument` gives for each of `count`.
pub(super) fn primitive(
    out: &mut Writer,
    name: &str,
    printed: &str,
    count: usize,
    argument: &dyn Fn(usize, Slot<'_>) -> Phrase,
) {
    if printed.is_empty() {
        return applied(out, name, (0..count).map(|index| argument(index, Slot::OPEN)));
    }
    let mut rest = printed;
    while let Some((at, index)) =
        (0..count).filter_map(|index| Some((rest.find(&format!("{{{index}}}"))?, index))).min()
    {
        out.text(&rest[..at]);
        let first = at == 0 && rest.len() == printed.len();
        rest = rest[at..].split_once('}').map_or("", |(_, after)| after);
        out.phrase(argument(index, Slot::at(u16::from(first != rest.is_empty()))));
    }
    out.text(rest);
}

/// `template` and `args`, with the brackets of an option that fills a group moved round the whole
/// group: `con ⟨of ty⟩`.
fn with_options_outside(template: &[Piece], args: &[Expr]) -> (Vec<Piece>, Vec<Expr>) {
    let (mut template, mut args) = (template.to_vec(), args.to_vec());
    for piece in &mut template {
        let Piece::Group(group) = piece else { continue };
        let mut holes = group.iter().filter(|piece| !matches!(piece, Piece::Text(_)));
        let (Some(&Piece::Hole(index)), None) = (holes.next(), holes.next()) else { continue };
        let option = match &args[index].kind {
            ExprKind::Seq { items, .. } if items.len() == 1 => &items[0].expr,
            _ => &args[index],
        };
        if let ExprKind::Optional { level, absent: None, present } = &option.kind {
            let brackets = |bracket: &str| Piece::Text(bracket.repeat((*level).into()));
            if let Some(Piece::Text(first)) = group.first_mut() {
                *first = first.trim_start().to_owned();
            }
            group.splice(0..0, [Piece::Text(" ".to_owned()), brackets("⟨")]);
            group.push(brackets("⟩"));
            args[index] = (**present).clone();
        }
    }
    (template, args)
}

/// Whether one pair of brackets encloses all of `phrase`.
fn is_bracketed(phrase: &Phrase) -> bool {
    let mut open = 0;
    let closed_at = phrase.tokens.iter().position(|token| {
        open += i32::from("([{".contains(&token.text)) - i32::from(")]}".contains(&token.text));
        open == 0
    });
    phrase.tokens.len() > 1 && closed_at == Some(phrase.tokens.len() - 1)
}

/// `present`, with angle brackets around what it has and `absent` has not.
fn option(out: &mut Writer, level: u8, absent: Phrase, mut present: Phrase) {
    let pairs = absent.tokens.iter().zip(&present.tokens);
    let mut shared = pairs.take_while(|(a, b)| a.text == b.text).count();
    if let (Some(short), Some(long)) = (absent.tokens.get(shared), present.tokens.get_mut(shared))
        && let Some(primes) = long.text.strip_prefix(&short.text).map(str::to_owned)
    {
        long.text = primes;
        present.tokens.insert(shared, short.clone());
        shared += 1;
    }
    let (absent, left) = (&absent.tokens[shared.min(absent.tokens.len())..], present.tokens.len());
    let pairs = absent.iter().rev().zip(present.tokens[shared..].iter().rev());
    let ending = pairs.take_while(|(a, b)| a.text == b.text).count();
    let after = present.tokens.split_off(left - ending);
    shared += usize::from(present.tokens.get(shared).is_some_and(|t| t.class == Class::Space));
    let optional = present.tokens.split_off(shared);
    out.phrase(present);
    out.symbol(&"⟨".repeat(level.into()));
    out.phrase(Phrase { tokens: optional });
    out.symbol(&"⟩".repeat(level.into()));
    out.phrase(Phrase { tokens: after });
}
