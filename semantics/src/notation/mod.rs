//! The rule notation: from `.rules` files to a [`Language`].
//!
//! Loading takes two passes. The declarations of the language and of all its ancestors make one
//! grammar; then every rule is read against it, so that a parent's rules see what a child adds.
//!
//! [`Builder`] makes a language from Rust values instead, under the same checks.

mod assemble;
mod attribute;
mod blocks;
pub mod builder;
mod conclusion;
mod constructors;
mod cursor;
mod export;
mod fault;
mod judgments;
mod layout;
mod lineage;
mod operator;
mod premise;
mod resolve;
mod sorts;
mod statement;
mod syntax;
mod template;
mod token;
mod tree;

use std::sync::Arc;

use self::assemble::Assembly;
pub use self::builder::Builder;
pub use self::export::export;
use self::fault::{Fault, Problem};
use self::resolve::Resolver;
pub(crate) use self::token::{SPELLINGS, unescape};
use crate::language::{Language, SourceFile};
use crate::mistake::Mistake;
use crate::primitives::Primitive;

/// A language that others may extend by name.
pub struct Parent {
    /// The path of its main file.
    pub path: String,
    /// The primitives that it adds to the kernel's.
    pub primitives: &'static [Primitive],
}

/// Where the loader finds what a file names.
pub trait Files {
    /// The text of the file at `path`, or why it cannot be read.
    fn read(&self, path: &str) -> Result<String, String>;

    /// The built-in language called `name`.
    fn language(&self, _name: &str) -> Option<Parent> {
        None
    }

    /// The names of the built-in languages.
    fn languages(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

/// No files: for a language that is one text.
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _path: &str) -> Result<String, String> {
        Err("this language is defined without files".to_owned())
    }
}

/// Loads the language whose main file, at `path`, holds `text`.
pub fn load(
    path: &str,
    text: &str,
    files: &dyn Files,
    primitives: &'static [Primitive],
) -> Result<Language, Vec<Mistake>> {
    let lineage = lineage::read(path, text, files, primitives);
    let lineage::Lineage {
        files,
        primitives,
        borrows,
        declarations,
        layers,
        mut faults,
        incomplete,
    } = lineage;
    if incomplete {
        return Err(report(faults, &files, None));
    }
    let before = faults.len();
    let (mut sorts, mut infixes) = syntax::declare(&declarations, &mut faults);
    let declared = judgments::declare(&declarations, &mut sorts, &mut infixes, &mut faults);
    // Rules read against faulty declarations would only repeat those faults.
    if faults.len() > before {
        return Err(report(faults, &files, None));
    }
    let mut ancestors: Vec<String> = layers.iter().rev().map(|layer| layer.name.clone()).collect();
    let about = layers.last().map(|layer| layer.about.clone()).unwrap_or_default();
    let extension = layers.iter().rev().find_map(|layer| layer.extension.clone());
    let assembly = Assembly::new(Resolver::new(sorts, declared, infixes, &primitives), layers);
    faults.extend(assembly.faults);
    if !faults.is_empty() {
        return Err(report(faults, &files, Some(&assembly.resolver)));
    }
    Ok(Language {
        name: ancestors.remove(0),
        ancestors,
        about,
        extension,
        files,
        borrows,
        declarations: Arc::new(declarations.iter().map(lineage::Declaration::kept).collect()),
        grammar: Arc::new(assembly.resolver.sorts.finish()),
        judgments: Arc::new(assembly.resolver.judgments),
        primitives,
        rules: assembly.rules,
        soundness: assembly.soundness,
        hints: Arc::new(assembly.hints),
        patches: assembly.patches,
    })
}

/// Puts faults into words, in the order of their places.
fn report(
    mut faults: Vec<Fault>,
    files: &[Arc<SourceFile>],
    resolver: Option<&Resolver>,
) -> Vec<Mistake> {
    const MOST: usize = 200;
    faults.sort_by_key(|fault| (fault.place.file, fault.place.span.start));
    faults.dedup_by_key(|fault| fault.place);
    faults.truncate(MOST);
    let describe =
        |sort| resolver.map(|resolver| resolver.sorts.grammar.describe(sort)).unwrap_or_default();
    let mistake = |mut fault: Fault| {
        let file = files[fault.place.file as usize].clone();
        let text = match file.text.get(fault.place.span.range()) {
            Some(text) if text.chars().count() <= 50 && !text.contains('\n') => format!("`{text}`"),
            _ => "this".to_owned(),
        };
        let message = match fault.problem.clone() {
            Problem::Said(message) => message.into_owned(),
            Problem::Unexpected => {
                let habit = || fault::habit(text.trim_matches('`')).map(str::to_owned);
                fault.help = fault.help.take().or_else(habit);
                format!("{text} is not expected here")
            }
            Problem::Mismatch { found, expected } => {
                format!(
                    "{text} is of sort `{}`, but `{}` is expected here",
                    describe(found),
                    describe(expected)
                )
            }
            Problem::Unfit { what, expected } => {
                format!("{text} is {what}, but the sort `{}` is expected here", describe(expected))
            }
            Problem::Undeclared(word) => {
                fault =
                    fault.suggest(word.as_str(), resolver.into_iter().flat_map(Resolver::words));
                format!("`{word}` is not a declared metavariable, constructor or function")
            }
        };
        Mistake { file, span: fault.place.span, message, help: fault.help }
    };
    faults.into_iter().map(mistake).collect()
}

/// Defines a language in Rust source, giving what [`load`] gives. Mistakes are reported at their
/// lines of the Rust file, for which the string must open on the line of the macro's name.
///
/// ```
/// let language = ponens_semantics::rules!(r#"
///     language parity
///     syntax n ::= z | s(n)
///     judgment even "n even"
///
///     rule "zero": z even
///
///     n even
///     ------------ "plus-two"
///     s(s(n)) even
/// "#);
/// assert_eq!(language.unwrap().rules.len(), 2);
/// ```
///
/// After the string may come a [`Files`], to find parents and included files, and then the
/// language's own primitives.
#[macro_export]
macro_rules! rules {
    ($text:expr $(,)?) => {
        $crate::rules!($text, &$crate::notation::NoFiles)
    };
    ($text:expr, $files:expr $(,)?) => {
        $crate::rules!($text, $files, &[])
    };
    ($text:expr, $files:expr, $primitives:expr $(,)?) => {
        $crate::notation::load(
            file!(),
            &("\n".repeat(line!() as usize - 1) + $text),
            $files,
            $primitives,
        )
    };
}

/// The suffixes that the main file of a language declares for its programs.
pub fn declared_extensions(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.strip_prefix("extension ")?.split('"').nth(1))
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let best = candidates.into_iter().map(|other| (distance(other), other)).min()?;
    (best.0 <= (name.chars().count() + 1) / 3).then_some(best.1)
}
