//! The calls that declare sorts and constructors.

use std::panic::Location;

use super::draft::{self, Alternative, Attribute, Form, Metavariable, Shape, push};
use super::{Builder, Expression};
use crate::language::Associativity;
use crate::term::Symbol;

/// A constructor. [`of`](Self::of) applies it, and the other methods add to its declaration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ConstructorHandle<'b> {
    builder: &'b Builder,
    index: usize,
}

/// The grammar. Wherever a sort is wanted, any of its metavariables names it.
impl Builder {
    /// Declares a sort of terms, and gives its metavariable. Its alternatives come from
    /// [`constructor`](Self::constructor), [`constant`](Self::constant) and [`include`](Self::include).
    #[track_caller]
    pub fn sort(&self, metavariable: &str) -> Expression<'_> {
        self.add_sort(metavariable, Shape::Union(Vec::new()))
    }

    /// Declares a sort of identifiers, and gives its metavariable.
    #[track_caller]
    pub fn names(&self, metavariable: &str) -> Expression<'_> {
        self.add_sort(metavariable, Shape::Names)
    }

    /// Declares a metavariable for integers.
    #[track_caller]
    pub fn integers(&self, metavariable: &str) -> Expression<'_> {
        self.add_sort(metavariable, Shape::Integers)
    }

    /// Declares a sort of finite maps, and gives its metavariable. `entry` says how one entry prints, as
    /// in `b.map("Γ", x, t, "x : τ")`.
    #[track_caller]
    pub fn map<'b>(
        &'b self,
        metavariable: &str,
        key: Expression<'b>,
        value: Expression<'b>,
        entry: &str,
    ) -> Expression<'b> {
        let shape = match (self.metavariable(key), self.metavariable(value)) {
            (Some(key), Some(value)) => Shape::Map { key, value, entry: entry.to_owned() },
            _ => Shape::Union(Vec::new()),
        };
        self.add_sort(metavariable, shape)
    }

    /// Declares another metavariable of `sort`, such as `y` beside `x`.
    #[track_caller]
    pub fn alias<'b>(&'b self, sort: Expression<'b>, metavariable: &str) -> Expression<'b> {
        let Some(Metavariable { sort, .. }) = self.metavariable(sort) else { return sort };
        let name = Symbol::new(metavariable);
        self.draft.borrow_mut().sorts[sort].names.push((name, Location::caller()));
        self.expression(Form::Metavariable(Metavariable { name, sort }))
    }

    /// Lets static rules leave the metavariables of `sort` to unification, as the rule for an
    /// unannotated `λx. e` does with the type of `x`.
    #[track_caller]
    pub fn inferred(&self, sort: Expression<'_>) {
        if let Some(Metavariable { sort, .. }) = self.metavariable(sort) {
            self.draft.borrow_mut().sorts[sort].inferred = true;
        }
    }

    /// Adds a constructor to `sort`. Its parameters are metavariables, which give the sorts of its
    /// arguments and name them for [`prints`](ConstructorHandle::prints) and
    /// [`binds`](ConstructorHandle::binds).
    #[track_caller]
    pub fn constructor<'b>(
        &'b self,
        sort: Expression<'b>,
        name: &str,
        parameters: impl IntoIterator<Item = Expression<'b>>,
    ) -> ConstructorHandle<'b> {
        let parameters = self.metavariables_at(&self.indices(parameters));
        let constructor =
            draft::Constructor { name: Symbol::new(name), parameters, attributes: Vec::new() };
        let index = push(&mut self.draft.borrow_mut().constructors, constructor);
        self.add_alternatives(sort, vec![Alternative::Constructor(index)]);
        ConstructorHandle { builder: self, index }
    }

    /// Adds to `sort` a constructor without arguments, which prints as its name, and gives that term.
    #[track_caller]
    pub fn constant<'b>(&'b self, sort: Expression<'b>, name: &str) -> Expression<'b> {
        self.constructor(sort, name, []).of([])
    }

    /// Adds to `sort` terms that other sorts have. Each alternative is a constructor applied to
    /// metavariables, or a metavariable for all of its sort. This makes values a subsort of terms:
    /// `b.include(v, [lam.of([x, t, e]), pair.of([v, v])])`.
    #[track_caller]
    pub fn include<'b>(
        &'b self,
        sort: Expression<'b>,
        alternatives: impl IntoIterator<Item = Expression<'b>>,
    ) {
        let mut included = Vec::new();
        for index in self.indices(alternatives) {
            let form = self.draft.borrow().expressions[index].form.clone();
            match form {
                Form::Metavariable(other) => included.push(Alternative::Sort(other)),
                Form::Apply(name, args) => {
                    included.push(Alternative::Narrowed(name, self.metavariables_at(&args)));
                }
                _ => self.misuse("an alternative is a metavariable, or a constructor over some"),
            }
        }
        self.add_alternatives(sort, included);
    }

    #[track_caller]
    fn add_sort(&self, metavariable: &str, shape: Shape) -> Expression<'_> {
        let name = Symbol::new(metavariable);
        let sort = draft::Sort { names: vec![(name, Location::caller())], shape, inferred: false };
        let sort = push(&mut self.draft.borrow_mut().sorts, sort);
        self.expression(Form::Metavariable(Metavariable { name, sort }))
    }

    #[track_caller]
    fn add_alternatives(&self, sort: Expression<'_>, alternatives: Vec<Alternative>) {
        let Some(Metavariable { name, sort }) = self.metavariable(sort) else { return };
        if let Shape::Union(all) = &mut self.draft.borrow_mut().sorts[sort].shape {
            return all.extend(alternatives.into_iter().zip(std::iter::repeat(Location::caller())));
        }
        self.misuse(format!("`{name}` is not a sort of terms, so nothing can be added to it"));
    }

    #[track_caller]
    fn metavariables_at(&self, indices: &[usize]) -> Vec<Metavariable> {
        let mut all = Vec::new();
        for index in indices {
            all.extend(self.metavariable_at(*index));
        }
        all
    }
}

impl<'b> ConstructorHandle<'b> {
    /// The constructor applied to `args`.
    #[track_caller]
    pub fn of(self, args: impl IntoIterator<Item = Expression<'b>>) -> Expression<'b> {
        let name = self.builder.draft.borrow().constructors[self.index].name;
        self.builder.expression(Form::Apply(name, self.builder.indices(args)))
    }

    /// Says how it prints and how programs write it. The holes of `template` are spelt as the
    /// parameters are: `"λx:τ. e"`, `"e_1 + e_2"`.
    #[track_caller]
    pub fn prints(self, template: &str) -> Self {
        self.attribute(Attribute::Prints(template.to_owned()))
    }

    /// Gives it a precedence, where higher binds tighter, and makes it group to the left.
    #[track_caller]
    pub fn left(self, precedence: u8) -> Self {
        self.attribute(Attribute::Precedence(precedence, Associativity::Left))
    }

    /// Gives it a precedence and makes it group to the right. `right(0)` suits a binder whose body
    /// reaches as far as it can.
    #[track_caller]
    pub fn right(self, precedence: u8) -> Self {
        self.attribute(Attribute::Precedence(precedence, Associativity::Right))
    }

    /// Gives it a precedence, and lets it group to neither side.
    #[track_caller]
    pub fn non_associative(self, precedence: u8) -> Self {
        self.attribute(Attribute::Precedence(precedence, Associativity::None))
    }

    /// Makes it an occurrence of the name that it holds, which substitution replaces.
    #[track_caller]
    pub fn variable(self) -> Self {
        self.attribute(Attribute::Variable)
    }

    /// Binds the parameter `name` in the parameter `scope`. Call it again for further names or scopes.
    #[track_caller]
    pub fn binds(self, name: Expression<'b>, scope: Expression<'b>) -> Self {
        match (self.builder.metavariable(name), self.builder.metavariable(scope)) {
            (Some(name), Some(scope)) => {
                self.attribute(Attribute::Binds { name: name.name, scope: scope.name })
            }
            _ => self,
        }
    }

    #[track_caller]
    fn attribute(self, attribute: Attribute) -> Self {
        let constructors = &mut self.builder.draft.borrow_mut().constructors;
        constructors[self.index].attributes.push((attribute, Location::caller()));
        self
    }
}
