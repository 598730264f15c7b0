//! Makes one constructor of all the alternatives that name it, with its signature and attributes.

use rustc_hash::FxHashMap;

use super::attribute::{self, Infix, Meaning};
use super::cursor::Cursor;
use super::fault::{Fault, Parsed, count};
use super::syntax::{Builder, Mention};
use super::template;
use super::token::Kind;
use crate::language::{Binder, Constructor, Parameter, Place, Shape};
use crate::term::Symbol;

const ATTRIBUTES: [&str; 9] =
    ["ascii", "prec", "sep", "show", "infix", "prefix", "variable", "binds", "declares"];

impl Builder<'_> {
    pub fn define_constructors(&mut self, faults: &mut Vec<Fault>) {
        let mentions = std::mem::take(&mut self.mentions);
        let mut by_name: FxHashMap<Symbol, Vec<&Mention>> = FxHashMap::default();
        for mention in &mentions {
            by_name.entry(mention.name).or_default().push(mention);
        }
        for mention in &mentions {
            if let Some(all) = by_name.remove(&mention.name) {
                let constructor = self.constructor(&all, faults);
                self.sorts.grammar.define(constructor);
            }
        }
    }

    fn is_narrower(&mut self, narrow: &Mention, wide: &Mention) -> bool {
        narrow.parameters.len() == wide.parameters.len()
            && (narrow.parameters.iter().zip(&wide.parameters))
                .all(|(own, other)| self.sorts.is_within(own.sort, other.sort))
    }

    fn constructor(&mut self, mentions: &[&Mention], faults: &mut Vec<Fault>) -> Constructor {
        let mut widest = mentions[0];
        for &mention in &mentions[1..] {
            if self.is_narrower(widest, mention)
                && (!self.is_narrower(mention, widest)
                    || widest.place.is_none()
                    || self.sorts.is_within(widest.sort, mention.sort))
            {
                widest = mention;
            }
        }
        let mut constructor = Constructor {
            name: widest.name,
            sort: widest.sort,
            parameters: widest.parameters.clone(),
            record: widest.record,
            variable: false,
            binders: Vec::new(),
            declares: Vec::new(),
            template: None,
            ascii: None,
            precedence: None,
            associativity: Default::default(),
            separator: None,
            show: None,
            infix: None,
            prefix: None,
            place: mentions
                .iter()
                .fold(widest.place, |found, m| found.or(m.place))
                .unwrap_or_default(),
        };
        // The attributes of a wider declaration, and then of a later one, prevail.
        let mut ordered = mentions.to_vec();
        ordered.sort_by_cached_key(|mention| self.is_narrower(widest, mention));
        let mut operator = None;
        for mention in ordered {
            if !self.is_narrower(mention, widest) || mention.record != widest.record {
                faults.push(self.clash(mention, widest));
                continue;
            }
            for cursor in &mention.attributes {
                let read = self.attributes(&mut constructor, &mut operator, mention, *cursor);
                faults.extend(read.err());
            }
        }
        if let (Some(tokens), Some(name)) = (operator, constructor.infix.or(constructor.prefix)) {
            let prefix = constructor.prefix.is_some();
            let Constructor { precedence, associativity, .. } = constructor;
            let meaning = Meaning::Constructor(constructor.name);
            self.infixes.push(Infix { tokens, name, prefix, precedence, associativity, meaning });
        }
        constructor
    }

    fn clash(&self, mention: &Mention, widest: &Mention) -> Fault {
        let sorts: Vec<String> = widest
            .parameters
            .iter()
            .map(|parameter| self.sorts.grammar.describe(parameter.sort))
            .collect();
        let (name, sort) = (widest.name, self.sorts.grammar.describe(widest.sort));
        let message = match sorts.len() {
            _ if widest.record => format!("`{name}` is already the constructor of a record"),
            arity if arity != mention.parameters.len() => {
                format!("`{name}` has {} in the sort `{sort}`", count(arity, "argument"))
            }
            _ => format!("`{name}` is `{name}({})` in the sort `{sort}`", sorts.join(", ")),
        };
        Fault::new(mention.place.unwrap_or_default(), message)
            .help("a constructor named again is the same one, so its arguments must be narrower")
    }

    /// Checks that a constructor with these parameters can be a `variable`.
    pub fn check_variable(&mut self, parameters: &[Parameter], place: Place) -> Parsed<()> {
        let is_name = |id, shape: &Shape| (*shape == Shape::Name).then_some(id);
        if !parameters.iter().any(|own| self.sorts.leaf(own.sort, is_name).is_some()) {
            return Err(Fault::new(place, "a `variable` must hold a name"));
        }
        Ok(())
    }

    fn attributes(
        &mut self,
        constructor: &mut Constructor,
        operator: &mut Option<Vec<Symbol>>,
        Mention { parameters, .. }: &Mention,
        mut cursor: Cursor,
    ) -> Parsed<()> {
        while cursor.peek().is_some() {
            if cursor.at_kind(Kind::Text) {
                constructor.template = Some(template::read(&cursor.take(1)[0], parameters)?);
            } else if cursor.eat("ascii") {
                constructor.ascii = Some(template::read(cursor.quoted("a template")?, parameters)?);
            } else if cursor.eat("prec") {
                (constructor.precedence, constructor.associativity) =
                    attribute::precedence(&mut cursor)?;
            } else if cursor.eat("sep") {
                constructor.separator = Some(cursor.quoted("a separator")?.string());
            } else if cursor.eat("show") {
                constructor.show = Some(cursor.word("a function's name")?.text);
            } else if cursor.at("infix") || cursor.at("prefix") {
                let (tokens, name) = attribute::operator(&mut cursor, parameters.len())?;
                let own = if parameters.len() == 1 {
                    &mut constructor.prefix
                } else {
                    &mut constructor.infix
                };
                (*operator, *own) = (Some(tokens), Some(name));
            } else if cursor.eat("variable") {
                self.check_variable(parameters, cursor.last)?;
                constructor.variable = true;
            } else if cursor.eat("binds") {
                let binders = attribute::parameters(&mut cursor, parameters, &ATTRIBUTES)?;
                if !cursor.eat("∈") {
                    return Err(cursor.expected("`in`"));
                }
                let scope = attribute::parameters(&mut cursor, parameters, &ATTRIBUTES)?;
                for names in binders {
                    let binder = Binder { names, scope: scope.clone() };
                    constructor
                        .binders
                        .extend((!constructor.binders.contains(&binder)).then_some(binder));
                }
            } else if cursor.eat("declares") {
                constructor.declares = attribute::parameters(&mut cursor, parameters, &ATTRIBUTES)?;
            } else {
                return Err(attribute::unknown(&cursor, "`|` or an attribute", &ATTRIBUTES));
            }
        }
        Ok(())
    }
}
