//! Compiles only while the libraries keep the public API of each release. Nothing here is run.
//!
//! The example `record_api` writes one module for each release, in terms of what is defined here.

#![allow(unused, deprecated, non_snake_case, clippy::all)]

/// A `T` that no other type coerces to, as `&String` does to `&str`.
type Exactly<T> = [T; 1];

/// A value as an [`Exactly`]. The binding hides the expected type from the expression.
macro_rules! exactly {
    ($value:expr) => {{
        let value = [$value];
        value
    }};
}

/// Calls a method both by its path and on its receiver.
macro_rules! method {
    (<$owner:ty>::$name:ident($receiver:ident $(, $argument:expr)*)) => {
        exactly!(if any() {
            <$owner>::$name($receiver $(, $argument)*)
        } else {
            $receiver.$name($($argument),*)
        })
    };
}

/// Each variable is a reference to exactly this type.
macro_rules! typed {
    ($($variable:ident: $ty:ty),*) => {{
        $(let _: Exactly<&$ty> = exactly!($variable);)*
    }};
}

/// The variants cast to 0, 1, 2 and so on.
macro_rules! numbered {
    ($ty:ty: $($variant:ident),*) => {
        const _: () = {
            let mut number = 0;
            $(assert!(<$ty>::$variant as isize == number, "the variants are in another order");
            number += 1;)*
        };
    };
}

/// A type that is hidden, or is from a crate that this one does not depend on.
macro_rules! unnamed {
    () => {
        _
    };
}

const fn any<T>() -> T {
    panic!("the checks are compiled and never run")
}

/// What rustdoc's JSON does not describe: the forms of the macros, and a type that has no public path.
fn beyond_rustdoc(items: ponens_semantics::term::Seq<'_>) {
    use ponens_semantics::language::Language;
    use ponens_semantics::mistake::Mistake;
    use ponens_semantics::notation::NoFiles;
    use ponens_semantics::term::{Symbol, Term};
    use ponens_semantics::{rules, symbol};

    let _: [Result<Language, Vec<Mistake>>; 3] =
        [rules!(""), rules!("", &NoFiles), rules!("", &NoFiles, &[])];
    let _: Symbol = symbol!("app");
    let _: &dyn ExactSizeIterator<Item = &Term> = &items.iter().clone();
}

#[rustfmt::skip]
#[path = "1cafc88/api.rs"]
mod release_1cafc88;
