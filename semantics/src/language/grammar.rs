//! Sorts and constructors, and which terms belong to which sort.

use smallvec::SmallVec;

use super::Place;
use crate::term::{Symbol, Term, View, deep};

/// An index into [`Grammar::sorts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub u32);

impl SortId {
    /// Every term. The built-in sorts stand first in every grammar, in this order.
    pub const ANY: SortId = SortId(0);
    /// Integers.
    pub const INT: SortId = SortId(1);
    /// Floating-point numbers.
    pub const FLOAT: SortId = SortId(2);
    /// Strings.
    pub const TEXT: SortId = SortId(3);
    /// Arrays of bytes.
    pub const BYTES: SortId = SortId(4);
    /// How a run ends.
    pub const OUTCOME: SortId = SortId(5);
}

/// A set of terms.
#[derive(Clone, Debug)]
pub struct Sort {
    /// The metavariables that range over it; the first is its name. A sequence or map sort that was
    /// never declared has none.
    pub metavariables: Vec<Symbol>,
    /// Which terms it holds.
    pub shape: Shape,
    /// Whether rules may leave its metavariables to unification.
    pub inferred: bool,
    /// For a sort of maps, how an entry prints: hole 0 is the key and hole 1 the value.
    pub entry: Option<Template>,
    /// What stands between such entries.
    pub separator: Option<String>,
    /// Its doc comment.
    pub doc: String,
    /// Where it is declared.
    pub place: Place,
}

/// Which terms a sort holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// All.
    Any,
    /// Integers.
    Int,
    /// Floating-point numbers.
    Float,
    /// Strings.
    Text,
    /// Arrays of bytes.
    Bytes,
    /// Identifiers.
    Name,
    /// Sequences, of at most one element if `optional`.
    Seq { element: SortId, optional: bool },
    /// Finite maps.
    Map { key: SortId, value: SortId },
    /// Those of any alternative. With a single included sort, it is another name for that sort.
    Union(Vec<Alternative>),
}

/// One way to be of a sort.
#[derive(Clone, Debug, PartialEq)]
pub enum Alternative {
    /// A constructor over arguments of these sorts, which may be narrower than its signature's.
    Constructor { name: Symbol, args: Vec<SortId> },
    /// Any term of another sort.
    Sort(SortId),
}

/// Which side a chain of one operator groups to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Associativity {
    /// Neither: both sides need parentheses.
    #[default]
    None,
    /// The left.
    Left,
    /// The right.
    Right,
}

/// Text with holes.
pub type Template = Vec<Piece>;

/// A part of a template.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    /// Printed as it stands, spaces included.
    Text(String),
    /// The argument with this index.
    Hole(usize),
    /// Left out when the sequences in it are empty.
    Group(Template),
}

impl Piece {
    /// The arguments that have holes in `template`.
    pub fn holes(template: &[Piece]) -> Vec<usize> {
        let of_piece = |piece: &Piece| match piece {
            Piece::Text(_) => Vec::new(),
            Piece::Hole(index) => vec![*index],
            Piece::Group(inner) => Piece::holes(inner),
        };
        template.iter().flat_map(of_piece).collect()
    }
}

/// An argument of a constructor or a position of a judgment.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// As it is declared, such as `instr'*`; for a record, the field's name.
    pub spelling: Symbol,
    /// Its sort.
    pub sort: SortId,
}

/// The names of one argument are bound in some others.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    /// The argument that is a name, a sequence of names, or a term that declares names.
    pub names: usize,
    /// The arguments in which they are bound.
    pub scope: Vec<usize>,
}

/// A constructor's signature, binding structure and printed form.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// Its name.
    pub name: Symbol,
    /// The sort of its widest declaration.
    pub sort: SortId,
    /// Its arguments.
    pub parameters: Vec<Parameter>,
    /// Whether it is a record, whose parameters are fields.
    pub record: bool,
    /// Whether it is an occurrence of the name that it holds.
    pub variable: bool,
    /// What it binds.
    pub binders: Vec<Binder>,
    /// The arguments whose names it binds where it stands as a binder.
    pub declares: Vec<usize>,
    /// How it prints.
    pub template: Option<Template>,
    /// How it prints in ASCII.
    pub ascii: Option<Template>,
    /// How tightly it holds its outer holes.
    pub precedence: Option<u8>,
    /// Which way it groups.
    pub associativity: Associativity,
    /// What stands between the elements of its sequences.
    pub separator: Option<String>,
    /// The registered function that prints it.
    pub show: Option<Symbol>,
    /// The operator that rules may write for it.
    pub infix: Option<Symbol>,
    /// The operator that rules may write before its one argument.
    pub prefix: Option<Symbol>,
    /// Where it is declared.
    pub place: Place,
}

/// A language's sorts and constructors.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The sorts. They include the sort of every metavariable of every rule, at each dimension.
    pub sorts: Vec<Sort>,
    constructors: Vec<Constructor>,
    /// By [`Symbol::index`]: one more than the constructor's index, or zero.
    by_symbol: Vec<u32>,
}

impl Grammar {
    /// Adds a constructor, or replaces the one with its name.
    pub(crate) fn define(&mut self, constructor: Constructor) {
        let index = constructor.name.index();
        if self.by_symbol.len() <= index {
            self.by_symbol.resize(index + 1, 0);
        }
        match self.by_symbol[index] {
            0 => {
                self.constructors.push(constructor);
                self.by_symbol[index] = self.constructors.len() as u32;
            }
            known => self.constructors[known as usize - 1] = constructor,
        }
    }

    /// Every constructor, in the order declared.
    pub fn constructors(&self) -> &[Constructor] {
        &self.constructors
    }

    /// The index in [`Grammar::constructors`] of the one called `name`.
    #[inline]
    pub fn constructor_index(&self, name: Symbol) -> Option<usize> {
        (*self.by_symbol.get(name.index())? as usize).checked_sub(1)
    }

    /// The constructor called `name`.
    #[inline]
    pub fn constructor(&self, name: Symbol) -> Option<&Constructor> {
        Some(&self.constructors[self.constructor_index(name)?])
    }

    /// The sort that has `metavariable`, spelt as declared.
    pub fn sort(&self, metavariable: &str) -> Option<SortId> {
        let has = |sort: &Sort| sort.metavariables.iter().any(|own| own.as_str() == metavariable);
        Some(SortId(self.sorts.iter().position(has)? as u32))
    }

    /// The sort as its author would write it.
    pub fn describe(&self, sort: SortId) -> String {
        match (self[sort].metavariables.first(), &self[sort].shape) {
            (Some(name), _) => name.to_string(),
            (None, Shape::Seq { element, optional }) => {
                format!("{}{}", self.describe(*element), if *optional { '?' } else { '*' })
            }
            (None, Shape::Map { key, value }) => {
                format!("{{{} |-> {}}}", self.describe(*key), self.describe(*value))
            }
            (None, _) => "any".to_owned(),
        }
    }

    /// The sort that `sort` is another name for, or itself.
    #[inline]
    pub fn canonical(&self, mut sort: SortId) -> SortId {
        while let Shape::Union(alternatives) = &self[sort].shape
            && let [Alternative::Sort(other)] = alternatives[..]
        {
            sort = other;
        }
        sort
    }

    /// The shape of `sort`, looking through other names.
    #[inline]
    pub fn shape(&self, sort: SortId) -> &Shape {
        &self[self.canonical(sort)].shape
    }

    /// The sort of the elements, if `sort` is one of sequences.
    #[inline]
    pub fn element(&self, sort: SortId) -> Option<SortId> {
        if let Shape::Seq { element, .. } = self.shape(sort) { Some(*element) } else { None }
    }

    /// The record of the sort called `name` with these fields; the others are empty. `None` if there
    /// is no such record or field.
    pub fn record<'a>(
        &self,
        name: &str,
        fields: impl IntoIterator<Item = (&'a str, Term)>,
    ) -> Option<Term> {
        let record = self.constructor(Symbol::new(name))?;
        let empty = |field: &Parameter| match self.shape(field.sort) {
            Shape::Map { .. } => Term::EMPTY_MAP,
            _ => Term::EMPTY,
        };
        let mut args: Vec<Term> = record.parameters.iter().map(empty).collect();
        for (field, value) in fields {
            args[record.parameters.iter().position(|own| own.spelling.as_str() == field)?] = value;
        }
        Some(Term::node(record.name, args))
    }

    /// The field called `field` of a record.
    pub fn field<'a>(&self, record: &'a Term, field: &str) -> Option<&'a Term> {
        let (name, args) = record.as_node()?;
        let fields = &self.constructor(name)?.parameters;
        args.get(fields.iter().position(|own| own.spelling.as_str() == field)?)
    }

    /// Whether `term` is of `sort`, given that it is well-formed: an argument is looked at only where
    /// the sort is narrower than the constructor's signature. An unknown is of every sort.
    pub fn contains(&self, sort: SortId, term: &Term) -> bool {
        match (self.shape(sort), term.view()) {
            (Shape::Any, _)
            | (_, View::Unknown(_) | View::Splice(_))
            | (Shape::Int, View::Int(_) | View::Big(_))
            | (Shape::Float, View::Float(_))
            | (Shape::Text, View::Text(_))
            | (Shape::Bytes, View::Bytes(_))
            | (Shape::Name, View::Name(_))
            | (Shape::Map { .. }, View::Map(_)) => true,
            (Shape::Seq { element, optional }, View::Seq(seq)) => {
                (!optional || seq.len() <= 1)
                    && deep(|| seq.iter().all(|item| self.contains(*element, item)))
            }
            (Shape::Union(alternatives), view) => {
                alternatives.iter().any(|alternative| match (alternative, view) {
                    (Alternative::Sort(other), _) => self.contains(*other, term),
                    (Alternative::Constructor { name, args }, View::Node(own, terms)) => {
                        *name == own && self.narrowed_arguments_fit(own, args, terms)
                    }
                    _ => false,
                })
            }
            _ => false,
        }
    }

    /// Whether it has every constructor of `term`, each with that number of arguments.
    pub fn declares(&self, term: &Term) -> bool {
        let is_known = term.as_node().is_none_or(|(name, args)| {
            self.constructor(name).is_some_and(|own| own.parameters.len() == args.len())
        });
        is_known && !term.any_child(|child| !self.declares(child))
    }

    /// Whether every term of `narrow` is of `wide`.
    pub fn within(&self, narrow: SortId, wide: SortId) -> bool {
        self.within_assuming(narrow, wide, &mut Vec::new())
    }

    fn within_assuming(
        &self,
        narrow: SortId,
        wide: SortId,
        assumed: &mut Vec<[SortId; 2]>,
    ) -> bool {
        let (narrow, wide) = (self.canonical(narrow), self.canonical(wide));
        if narrow == wide || wide == SortId::ANY || assumed.contains(&[narrow, wide]) {
            return true;
        }
        assumed.push([narrow, wide]);
        let within = match (&self[narrow].shape, &self[wide].shape) {
            (Shape::Union(alternatives), _) => alternatives.iter().all(|own| match own {
                Alternative::Sort(part) => self.within_assuming(*part, wide, assumed),
                Alternative::Constructor { name, args } => {
                    self.uses_of(*name, wide).into_iter().any(|theirs| {
                        args.iter().zip(theirs).all(|(a, b)| self.within_assuming(*a, *b, assumed))
                    })
                }
            }),
            (_, Shape::Union(alternatives)) => alternatives.iter().any(|theirs| {
                matches!(theirs, Alternative::Sort(part) if self.within_assuming(narrow, *part, assumed))
            }),
            (Shape::Seq { element: a, optional: short }, Shape::Seq { element: b, optional }) => {
                (*short || !optional) && self.within_assuming(*a, *b, assumed)
            }
            (Shape::Map { key: k, value: v }, Shape::Map { key, value }) => {
                self.within_assuming(*k, *key, assumed) && self.within_assuming(*v, *value, assumed)
            }
            _ => false,
        };
        assumed.pop();
        within
    }

    /// The sorts of the arguments in each alternative of `sort` that is `constructor`.
    pub(crate) fn uses_of(&self, constructor: Symbol, sort: SortId) -> SmallVec<[&[SortId]; 2]> {
        let mut uses = SmallVec::new();
        let Shape::Union(alternatives) = self.shape(sort) else { return uses };
        for alternative in alternatives {
            match alternative {
                Alternative::Sort(part) => uses.extend(self.uses_of(constructor, *part)),
                Alternative::Constructor { name, args } if *name == constructor => uses.push(args),
                Alternative::Constructor { .. } => {}
            }
        }
        uses
    }

    fn narrowed_arguments_fit(&self, name: Symbol, sorts: &[SortId], args: &[Term]) -> bool {
        let Some(constructor) = self.constructor(name) else { return false };
        (constructor.parameters.iter().zip(sorts).zip(args)).all(|((declared, sort), arg)| {
            declared.sort == *sort || deep(|| self.contains(*sort, arg))
        })
    }
}

impl std::ops::Index<SortId> for Grammar {
    type Output = Sort;

    #[inline]
    fn index(&self, id: SortId) -> &Sort {
        &self.sorts[id.0 as usize]
    }
}
