//! Builds the sorts from the items `name`, `syntax`, `record` and `inferred`.

use super::attribute::Infix;
use super::cursor::Cursor;
use super::fault::{Fault, Parsed};
use super::lineage::Declaration;
use super::sorts::{Sorts, slashed_length};
use super::template;
use super::token::{Kind, outer};
use crate::language::{Alternative, JudgmentId, Parameter, Place, Shape, SortId};
use crate::term::Symbol;

/// One naming of a constructor.
pub(super) struct Mention<'a> {
    pub name: Symbol,
    pub sort: SortId,
    pub parameters: Vec<Parameter>,
    pub record: bool,
    pub attributes: Vec<Cursor<'a>>,
    /// `None` for a built-in constructor.
    pub place: Option<Place>,
}

#[derive(Default)]
pub(super) struct Builder<'a> {
    pub sorts: Sorts,
    pub mentions: Vec<Mention<'a>>,
    pub infixes: Vec<Infix>,
}

/// The sorts and constructors that `declarations` declare, and the constructors' operators.
pub(super) fn declare(
    declarations: &[Declaration],
    faults: &mut Vec<Fault>,
) -> (Sorts, Vec<Infix>) {
    let mut builder = Builder::default();
    builder.built_in();
    let mut bodies = Vec::new();
    for declaration in declarations {
        match builder.name_sort(declaration) {
            Ok(body) => bodies.extend(body.map(|body| (declaration, body))),
            Err(fault) => faults.push(fault),
        }
    }
    let local = declarations.iter().filter(|own| own.keyword() == "metavariable");
    let local: Vec<_> = local.map(|own| builder.local_metavariables(own.cursor())).collect();
    for read in local {
        let Ok((names, sort)) = read.map_err(|fault| faults.push(fault)) else { continue };
        for (name, Place { file, span }) in names {
            builder.sorts.local.entry((file, name.as_str())).or_default().push((span.start, sort));
        }
    }
    // A sort's own alternatives come before those that are added to it.
    bodies.sort_by_key(|(_, (sort, _))| sort.is_none());
    for (declaration, (sort, cursor)) in bodies {
        let outcome = builder.fill_sort(declaration.keyword(), sort, cursor, faults);
        faults.extend(outcome.err());
    }
    builder.settle_shapes(faults);
    builder.define_constructors(faults);
    (builder.sorts, builder.infixes)
}

/// Reads `exp, e`.
pub(super) fn names(cursor: &mut Cursor) -> Parsed<Vec<(Symbol, Place)>> {
    let mut names = Vec::new();
    while names.is_empty() || cursor.eat(",") {
        if !cursor.at_kind(Kind::Word) {
            return Err(cursor.expected("a metavariable"));
        }
        let start = cursor.here();
        let words = cursor.take(slashed_length(cursor.rest));
        let name: String = words.iter().map(|token| token.written).collect();
        names.push((Symbol::new(&name), cursor.since(start)));
    }
    Ok(names)
}

impl<'a> Builder<'a> {
    pub fn built_in(&mut self) {
        let shapes = [Shape::Any, Shape::Int, Shape::Float, Shape::Text, Shape::Bytes];
        let names = ["any", "int", "float", "text", "bytes", "outcome"];
        for (name, shape) in names.iter().zip(shapes.into_iter().chain([Shape::Union(Vec::new())]))
        {
            self.sorts.add(vec![Symbol::new(name)], shape, Place::default());
        }
        for (name, arity) in [("value", 1), ("exception", 1), ("trap", 0), ("failure", 0)] {
            let any = Parameter { spelling: Symbol::new("any"), sort: SortId::ANY };
            self.mention(Mention {
                name: Symbol::new(name),
                sort: SortId::OUTCOME,
                parameters: vec![any; arity],
                record: false,
                attributes: Vec::new(),
                place: None,
            });
        }
    }

    pub fn add_alternative(&mut self, sort: SortId, alternative: Alternative) {
        if let Shape::Union(all) = &mut self.sorts.grammar.sorts[sort.0 as usize].shape
            && !all.contains(&alternative)
        {
            all.push(alternative);
        }
    }

    pub fn mention(&mut self, mention: Mention<'a>) {
        let args = mention.parameters.iter().map(|parameter| parameter.sort).collect();
        self.add_alternative(mention.sort, Alternative::Constructor { name: mention.name, args });
        self.mentions.push(mention);
    }

    /// Adds the sort that `declaration` declares, if any. Gives what is left to read, with that
    /// sort, or with `None` if it is about sorts declared elsewhere.
    fn name_sort(
        &mut self,
        declaration: &'a Declaration,
    ) -> Parsed<Option<(Option<SortId>, Cursor<'a>)>> {
        let mut cursor = declaration.cursor();
        let shape = match declaration.keyword() {
            "name" => Shape::Name,
            "context" => Shape::Any,
            "syntax" | "record" => Shape::Union(Vec::new()),
            "inferred" => return Ok(Some((None, cursor))),
            _ => return Ok(None),
        };
        let names = names(&mut cursor)?;
        if matches!(shape, Shape::Union(_)) {
            if cursor.at("+=") {
                return Ok(Some((None, declaration.cursor())));
            }
            cursor.expect("::=")?;
        }
        names.iter().try_for_each(|(name, place)| self.check_unused(*name, *place))?;
        let sort = self.sorts.add(names.iter().map(|name| name.0).collect(), shape, names[0].1);
        self.sorts.grammar.sorts[sort.0 as usize].doc = declaration.doc();
        Ok(Some((Some(sort), cursor)))
    }

    /// Checks that no sort has the metavariable `name` yet.
    pub fn check_unused(&self, name: Symbol, place: Place) -> Parsed<()> {
        let Some(known) = self.sorts.names.get(name.as_str()) else { return Ok(()) };
        let fault = Fault::new(place, format!("the sort `{name}` is declared twice"));
        Err(match *known {
            known if known < SortId::OUTCOME => fault.help("it is built in"),
            _ => fault.help("`+=` adds to a sort"),
        })
    }

    /// Reads `E, E' : Env`.
    fn local_metavariables(
        &mut self,
        mut cursor: Cursor,
    ) -> Parsed<(Vec<(Symbol, Place)>, SortId)> {
        let names = names(&mut cursor)?;
        cursor.expect(":")?;
        let sort = self.sorts.parameter(&mut cursor)?.sort;
        cursor.finish()?;
        Ok((names, sort))
    }

    /// Reads how the entries of a sort of maps print: `{x |-> τ} "x : τ" sep ", "`.
    fn entry(&mut self, sort: SortId, mut map: Cursor, cursor: &mut Cursor) -> Parsed<()> {
        let key = self.sorts.parameter(&mut map)?;
        map.expect("↦")?;
        let parameters = [key, self.sorts.parameter(&mut map)?];
        let sort = &mut self.sorts.grammar.sorts[sort.0 as usize];
        if cursor.at_kind(Kind::Text) {
            sort.entry = Some(template::read(&cursor.take(1)[0], &parameters)?);
        }
        if cursor.eat("sep") {
            sort.separator = Some(cursor.quoted("a separator")?.string());
        }
        Ok(())
    }

    fn fill_sort(
        &mut self,
        keyword: &str,
        declared: Option<SortId>,
        mut cursor: Cursor<'a>,
        faults: &mut Vec<Fault>,
    ) -> Parsed<()> {
        if keyword == "inferred" {
            while cursor.peek().is_some() {
                let sort = self.sorts.parameter(&mut cursor)?.sort;
                self.sorts.grammar.sorts[sort.0 as usize].inferred = true;
                cursor.eat(",");
            }
            return Ok(());
        }
        let sort = match declared {
            Some(sort) => sort,
            None => {
                let sort = self.sorts.parameter(&mut cursor)?.sort;
                if !matches!(self.sorts.grammar[sort].shape, Shape::Union(_)) {
                    return Err(Fault::new(cursor.last, "nothing can be added to this sort"));
                }
                cursor.expect("+=")?;
                sort
            }
        };
        match keyword {
            "name" => cursor.finish(),
            "context" => {
                let colon = outer(cursor.rest).find(|&at| cursor.rest[at].is(":"));
                cursor.take(colon.unwrap_or(0));
                cursor.expect(":")?;
                let term = self.sorts.parameter(&mut cursor)?.sort;
                // The judgment is filled in when the judgments are declared.
                self.sorts.contexts.insert(sort, (JudgmentId(0), term));
                Ok(())
            }
            "record" => self.record(sort, declared.is_some(), cursor),
            _ => {
                cursor.eat("|");
                if cursor.peek().is_none() {
                    return Err(cursor.expected("an alternative"));
                }
                for alternative in cursor.split("|") {
                    faults.extend(self.alternative(sort, alternative).err());
                }
                Ok(())
            }
        }
    }

    fn alternative(&mut self, sort: SortId, mut cursor: Cursor<'a>) -> Parsed<()> {
        let is_constructor = match cursor.rest {
            [] => return Err(cursor.expected("an alternative")),
            [word] => {
                word.kind == Kind::Word && self.sorts.of_name(word.written, word.place).is_none()
            }
            [word, next, ..] => word.kind == Kind::Word && (next.is("(") || !next.touches()),
        };
        if !is_constructor {
            let map = cursor.clone().group("{");
            let included = self.sorts.parameter(&mut cursor)?.sort;
            map.map_or(Ok(()), |map| self.entry(sort, map, &mut cursor))?;
            self.add_alternative(sort, Alternative::Sort(included));
            return cursor
                .finish()
                .map_err(|fault| fault.help("only a constructor has attributes"));
        }
        let word = cursor.word("a constructor")?;
        let mut parameters = Vec::new();
        for mut argument in cursor.group("(").map_or(Vec::new(), |mut inner| inner.split(",")) {
            parameters.push(self.sorts.parameter(&mut argument)?);
            if argument.peek().is_some() {
                return Err(argument.expected("`,` or `)`"));
            }
        }
        let (name, place, attributes) = (word.text, Some(word.place), vec![cursor]);
        self.mention(Mention { name, sort, parameters, record: false, attributes, place });
        Ok(())
    }

    fn record(&mut self, sort: SortId, new: bool, mut cursor: Cursor<'a>) -> Parsed<()> {
        let name = self.sorts.grammar[sort].metavariables[0];
        let mut fields = cursor.group("{").ok_or_else(|| cursor.expected("`{`"))?;
        if new {
            let (parameters, attributes) = (Vec::new(), Vec::new());
            let place = Some(self.sorts.grammar[sort].place);
            self.mention(Mention { name, sort, parameters, record: true, attributes, place });
        }
        let Some(record) = self.mentions.iter_mut().find(|own| own.record && own.sort == sort)
        else {
            return Err(Fault::new(fields.last, format!("`{name}` is not a record")));
        };
        record.attributes.push(cursor);
        for mut field in fields.split(",").into_iter().filter(|field| field.peek().is_some()) {
            let label = field.word("a field's name")?;
            if record.parameters.iter().any(|other| other.spelling == label.text) {
                let message = format!("`{name}` already has a field `{}`", label.text);
                return Err(Fault::new(label.place, message));
            }
            let own = self.sorts.parameter(&mut field)?.sort;
            if field.peek().is_some() {
                return Err(field.expected("`,` or `}`"));
            }
            record.parameters.push(Parameter { spelling: label.text, sort: own });
            if let Shape::Union(all) = &mut self.sorts.grammar.sorts[sort.0 as usize].shape
                && let Some(Alternative::Constructor { args, .. }) = all.first_mut()
            {
                args.push(own);
            }
        }
        Ok(())
    }

    /// Gives a sort that is just a sequence or a map that shape, and cuts sorts that include
    /// themselves.
    pub fn settle_shapes(&mut self, faults: &mut Vec<Fault>) {
        let grammar = &mut self.sorts.grammar;
        for index in 0..grammar.sorts.len() {
            let (mut reached, mut next) = (vec![SortId(index as u32)], 0);
            let mut circular = false;
            while let Some(&sort) = reached.get(next) {
                next += 1;
                let Shape::Union(alternatives) = &grammar[sort].shape else { continue };
                for alternative in alternatives {
                    if let Alternative::Sort(other) = alternative {
                        circular |= *other == reached[0];
                        reached.extend((!reached.contains(other)).then_some(*other));
                    }
                }
            }
            let sort = &grammar.sorts[index];
            if circular {
                let message = format!("the sort `{}` includes itself", sort.metavariables[0]);
                faults.push(Fault::new(sort.place, message));
                grammar.sorts[index].shape = Shape::Any;
            } else if let Shape::Union(alternatives) = &sort.shape
                && let [Alternative::Sort(only)] = alternatives[..]
                && grammar[only].metavariables.is_empty()
            {
                grammar.sorts[index].shape = grammar[only].shape.clone();
            }
        }
    }
}
