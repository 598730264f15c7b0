//! Makes the sorts, constructors and judgments of a draft, and lists their declarations.

use rustc_hash::FxHashSet;

use super::draft::{self, Attribute, Draft, Metavariable};
use super::listing::Listing;
use crate::language::{
    Alternative, Associativity, Binder, Constructor, Declaration, Judgment, JudgmentKind,
    Parameter, Phase, Piece, Place, Shape, SortId, Template,
};
use crate::notation::attribute::parameter_named;
use crate::notation::cursor::Cursor;
use crate::notation::export::quoted;
use crate::notation::fault::{Fault, Parsed};
use crate::notation::judgments::{self, Pattern, Slot};
use crate::notation::sorts::Sorts;
use crate::notation::syntax::{self, Mention};
use crate::notation::template;
use crate::notation::token::{Kind, lex};
use crate::term::Symbol;

/// The words that the notation reads as its own in a rule, unless a `(` follows.
pub(super) const RESERVED: [&str; 5] = ["_", "if", "is", "isnot", "hole"];

pub(super) struct Declared {
    pub sorts: Sorts,
    pub judgments: judgments::Declared,
    pub declarations: Vec<Declaration>,
}

/// The draft's sorts follow the built-in ones, in order.
pub(super) fn sort_id(index: usize) -> SortId {
    SortId(SortId::OUTCOME.0 + 1 + index as u32)
}

pub(super) fn parameter(metavariable: &Metavariable) -> Parameter {
    Parameter { spelling: metavariable.name, sort: sort_id(metavariable.sort) }
}

/// Checks that `name` can name a language or a judgment.
pub(super) fn check_phrase(name: &str, place: Place) -> Parsed<()> {
    let tokens = lex(name, 0, 0, &mut Vec::new());
    let starts_well = tokens.first().is_some_and(|first| first.kind == Kind::Word);
    match Cursor::new(&tokens, place).phrase("a name") {
        Ok((read, _)) if read == name && starts_well => Ok(()),
        _ => Err(Fault::new(place, format!("`{name}` cannot be a name"))
            .help("a name starts with a letter, and has no spaces or brackets")),
    }
}

/// Checks that the notation reads `name` as one word when `next` follows it.
fn check_word(name: Symbol, next: &str, place: Place) -> Parsed<()> {
    let tokens = lex(&format!("{name}{next}"), 0, 0, &mut Vec::new());
    let is_word =
        tokens.first().is_some_and(|token| token.kind == Kind::Word && token.text == name);
    if is_word && name.as_str() != "_" && (next == "(" || !RESERVED.contains(&name.as_str())) {
        return Ok(());
    }
    Err(Fault::new(place, format!("`{name}` cannot be a name"))
        .help("a name is one word, and not one that the notation reserves"))
}

/// The template in `text`, which must show every parameter. This catches `e1` written for `e_1`.
fn full_template(text: &str, place: Place, parameters: &[Parameter]) -> Parsed<Template> {
    let template = template::read_text(text, place, parameters)?;
    let holes = Piece::holes(&template);
    match (0..parameters.len()).find(|index| !holes.contains(index)) {
        Some(index) => {
            let message = format!("this template leaves out `{}`", parameters[index].spelling);
            Err(Fault::new(place, message))
        }
        None => Ok(template),
    }
}

/// What `draft` declares. It is complete only if no fault is added.
pub(super) fn declare(draft: &Draft, listing: &mut Listing, faults: &mut Vec<Fault>) -> Declared {
    let mut declarer = Declarer {
        draft,
        listing,
        faults,
        syntax: syntax::Builder::default(),
        attributes: Vec::new(),
        constructors: FxHashSet::default(),
        declarations: Vec::new(),
    };
    declarer.grammar();
    let mut judgments = judgments::Declared::default();
    if declarer.faults.is_empty() {
        judgments = declarer.judgments();
    }
    Declared { sorts: declarer.syntax.sorts, judgments, declarations: declarer.declarations }
}

struct Declarer<'a> {
    draft: &'a Draft,
    listing: &'a mut Listing,
    faults: &'a mut Vec<Fault>,
    syntax: syntax::Builder<'static>,
    /// The attributes listed so far. They are applied once every sort has its alternatives.
    attributes: Vec<(&'a draft::Constructor, &'a Attribute, Place)>,
    constructors: FxHashSet<Symbol>,
    declarations: Vec<Declaration>,
}

impl<'a> Declarer<'a> {
    /// Ends the declaration that began at `start`.
    fn close(&mut self, start: Place, phase: Phase) {
        let place = self.listing.since(start);
        self.declarations.push(Declaration { place, phase, doc: String::new(), local: Vec::new() });
    }

    fn grammar(&mut self) {
        self.syntax.built_in();
        // A map adds a sort of its own, so all the draft's sorts take their ids first.
        for _ in &self.draft.sorts {
            self.syntax.sorts.add(Vec::new(), Shape::Union(Vec::new()), Place::default());
        }
        for (index, sort) in self.draft.sorts.iter().enumerate() {
            self.sort(sort_id(index), sort);
        }
        if !self.faults.is_empty() {
            return;
        }
        self.syntax.settle_shapes(self.faults);
        self.syntax.define_constructors(self.faults);
        for (declared, attribute, place) in std::mem::take(&mut self.attributes) {
            let known = self.syntax.sorts.grammar.constructor(declared.name).cloned();
            let Some(mut constructor) = known else { continue };
            let parameters: Vec<_> = declared.parameters.iter().map(parameter).collect();
            match self.apply(&mut constructor, &parameters, attribute, place) {
                Ok(()) => self.syntax.sorts.grammar.define(constructor),
                Err(fault) => self.faults.push(fault),
            }
        }
    }

    fn sort(&mut self, id: SortId, sort: &'a draft::Sort) {
        let (name, caller) = sort.names[0];
        let is_names = matches!(sort.shape, draft::Shape::Names);
        let start = self.listing.open(caller, if is_names { "name " } else { "syntax " });
        for (index, &(name, caller)) in sort.names.iter().enumerate() {
            self.listing.write(if index > 0 { ", " } else { "" });
            let place = self.listing.write_for(caller, name.as_str());
            let checked = check_word(name, "", place).and_then(|()| {
                let unused = self.syntax.check_unused(name, place);
                // The loader's help would name `+=`.
                let is_built_in = self.syntax.sorts.names.get(name.as_str()) < Some(&sort_id(0));
                unused.map_err(|fault| {
                    if is_built_in {
                        fault.help("it is built in")
                    } else {
                        Fault { help: None, ..fault }
                    }
                })
            });
            self.faults.extend(checked.err());
            self.syntax.sorts.names.insert(name.as_str(), id);
            let declared = &mut self.syntax.sorts.grammar.sorts[id.0 as usize];
            declared.metavariables.push(name);
            if index == 0 {
                (declared.place, declared.inferred) = (place, sort.inferred);
            }
        }
        match &sort.shape {
            draft::Shape::Names => {
                self.syntax.sorts.grammar.sorts[id.0 as usize].shape = Shape::Name;
            }
            draft::Shape::Integers => {
                self.listing.write(" ::= int");
                self.syntax.add_alternative(id, Alternative::Sort(SortId::INT));
            }
            draft::Shape::Map { key, value, entry } => self.map(id, [key, value], entry),
            draft::Shape::Union(alternatives) if alternatives.is_empty() => {
                let fault = Fault::new(start, format!("the sort `{name}` has no alternatives"));
                self.faults.push(fault.help("`constructor`, `constant` and `include` add some"));
            }
            draft::Shape::Union(alternatives) => {
                self.listing.write(" ::=");
                for (alternative, caller) in alternatives {
                    self.listing.write("\n  | ");
                    self.alternative(id, alternative, caller);
                }
            }
        }
        self.close(start, Phase::Static);
        if sort.inferred {
            let start = self.listing.open(caller, &format!("inferred {name}"));
            self.close(start, Phase::Static);
        }
    }

    fn map(&mut self, id: SortId, [key, value]: [&Metavariable; 2], entry: &str) {
        let text = format!(" ::= {{{} |-> {}}} {}", key.name, value.name, quoted(entry));
        let place = self.listing.write(&text);
        let parameters = [key, value].map(parameter);
        let map = self.syntax.sorts.map(parameters[0].sort, parameters[1].sort);
        self.syntax.add_alternative(id, Alternative::Sort(map));
        match full_template(entry, place, &parameters) {
            Ok(entry) => self.syntax.sorts.grammar.sorts[id.0 as usize].entry = Some(entry),
            Err(fault) => self.faults.push(fault),
        }
    }

    fn alternative(&mut self, id: SortId, alternative: &draft::Alternative, caller: draft::Caller) {
        match alternative {
            draft::Alternative::Sort(other) => {
                self.listing.write(self.draft.sorts[other.sort].names[0].0.as_str());
                self.syntax.add_alternative(id, Alternative::Sort(sort_id(other.sort)));
            }
            draft::Alternative::Narrowed(name, parameters) => {
                let place = self.mention(id, *name, parameters, caller);
                if self.draft.constructors.iter().all(|known| known.name != *name) {
                    let message = format!("`{name}` is not a constructor of this language");
                    self.faults.push(Fault::new(place, message));
                }
            }
            draft::Alternative::Constructor(index) => {
                let constructor = &self.draft.constructors[*index];
                let name = constructor.name;
                let place = self.mention(id, name, &constructor.parameters, caller);
                self.faults.extend(check_word(name, "(", place).err());
                if !self.constructors.insert(name) {
                    let fault =
                        Fault::new(place, format!("there is already a constructor `{name}`"));
                    self.faults.push(fault.help("`include` puts it in a second sort"));
                }
                for (attribute, caller) in &constructor.attributes {
                    let place = self.listing.write_for(caller, &spell(attribute));
                    self.attributes.push((constructor, attribute, place));
                }
            }
        }
    }

    fn mention(
        &mut self,
        sort: SortId,
        name: Symbol,
        parameters: &[Metavariable],
        caller: draft::Caller,
    ) -> Place {
        let spellings: Vec<&str> =
            parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        // Without its `()`, a constant such as `int` would be read as the sort of that name.
        let place = self.listing.write_for(caller, &format!("{name}({})", spellings.join(", ")));
        self.syntax.mention(Mention {
            name,
            sort,
            parameters: parameters.iter().map(parameter).collect(),
            record: false,
            attributes: Vec::new(),
            place: Some(place),
        });
        place
    }

    fn apply(
        &mut self,
        constructor: &mut Constructor,
        parameters: &[Parameter],
        attribute: &Attribute,
        place: Place,
    ) -> Parsed<()> {
        match attribute {
            Attribute::Prints(text) => {
                constructor.template = Some(full_template(text, place, parameters)?);
            }
            Attribute::Precedence(level, associativity) => {
                (constructor.precedence, constructor.associativity) =
                    (Some(*level), *associativity);
            }
            Attribute::Variable => {
                self.syntax.check_variable(parameters, place)?;
                constructor.variable = true;
            }
            Attribute::Binds { name, scope } => {
                let names = parameter_named(name.as_str(), place, parameters)?;
                let scope = vec![parameter_named(scope.as_str(), place, parameters)?];
                if *self.syntax.sorts.grammar.shape(parameters[names].sort) != Shape::Name {
                    let fault =
                        Fault::new(place, format!("`{name}` is not a name, so it cannot be bound"));
                    return Err(fault.help("the name comes first, then its scope"));
                }
                let binder = Binder { names, scope };
                if !constructor.binders.contains(&binder) {
                    constructor.binders.push(binder);
                }
            }
        }
        Ok(())
    }

    fn judgments(&mut self) -> judgments::Declared {
        let (mut sorts, mut infixes) = (std::mem::take(&mut self.syntax.sorts), Vec::new());
        let mut reader = judgments::Reader::new(&mut sorts, &mut infixes);
        for judgment in &self.draft.judgments {
            let outcome = self.judgment(&mut reader, judgment);
            self.faults.extend(outcome.err());
        }
        let declared = reader.declared;
        self.syntax.sorts = sorts;
        declared
    }

    fn judgment(&mut self, reader: &mut judgments::Reader, draft: &draft::Judgment) -> Parsed<()> {
        let start = self.listing.open(draft.caller, "judgment ");
        let (name, place) = (Symbol::new(&draft.name), self.listing.write(&draft.name));
        check_phrase(&draft.name, place)?;
        reader.check_unused(name, place)?;
        let mut judgment = judgments::blank(name, JudgmentKind::Judgment, draft.phase, place);
        self.listing.write(" ");
        let form = self.listing.write(&format!("\"{}\"", draft.form));
        reader.add_form(&mut judgment, &draft.form, form)?;
        judgment.outputs = vec![false; judgment.positions.len()];
        for (output, caller) in &draft.outputs {
            let place = self.listing.write_for(caller, &format!(" out {output}"));
            match parameter_named(output, place, &judgment.positions) {
                Ok(index) => judgment.outputs[index] = true,
                Err(fault) => self.faults.push(fault),
            }
        }
        judgment.hidden = draft.hidden;
        self.listing.write(if draft.hidden { " hidden" } else { "" });
        self.close(start, draft.phase);
        reader.declared.judgments.push(judgment);
        check_distinct(&reader.declared, form)
    }
}

/// Checks that the latest judgment's form is no earlier one's. A printed rule or derivation, and so an
/// export, could not say which of the two it meant.
fn check_distinct(declared: &judgments::Declared, place: Place) -> Parsed<()> {
    let judgment =
        |pattern: &Pattern| -> &Judgment { &declared.judgments[pattern.judgment.0 as usize] };
    let outline = |pattern: &Pattern| -> Vec<(Option<Symbol>, Option<SortId>)> {
        let of_slot = |slot: &Slot| match *slot {
            Slot::Punctuation(mark) => (Some(mark), None),
            Slot::Position(index) => (None, Some(judgment(pattern).positions[index].sort)),
        };
        pattern.slots.iter().map(of_slot).collect()
    };
    let Some((latest, earlier)) = declared.patterns.split_last() else { return Ok(()) };
    match earlier.iter().find(|other| outline(other) == outline(latest)) {
        Some(other) => {
            let message = format!("the judgment `{}` already has this form", judgment(other).name);
            Err(Fault::new(place, message))
        }
        None => Ok(()),
    }
}

/// An attribute as the notation writes it, after a space.
fn spell(attribute: &Attribute) -> String {
    match attribute {
        Attribute::Prints(text) => format!(" {}", quoted(text)),
        Attribute::Precedence(level, Associativity::None) => format!(" prec {level}"),
        Attribute::Precedence(level, Associativity::Left) => format!(" prec {level} left"),
        Attribute::Precedence(level, Associativity::Right) => format!(" prec {level} right"),
        Attribute::Variable => " variable".to_owned(),
        Attribute::Binds { name, scope } => format!(" binds {name} in {scope}"),
    }
}
