//! The text of a built language, with the Rust call behind each part of it.
//!
//! A place in a [`Language`](crate::language::Language) is a span of one of its files. So each item is
//! written to a file of its own, which has the path of the Rust file and blank lines up to the call.

use std::sync::Arc;

use super::draft::Caller;
use crate::language::{Place, SourceFile};
use crate::mistake::Mistake;
use crate::notation::fault::Fault;
use crate::notation::resolve::Resolver;
use crate::term::Span;

#[derive(Default)]
pub(super) struct Listing {
    items: Vec<Item>,
}

struct Item {
    text: String,
    caller: Caller,
    /// The spans for which a call other than the item's answers. Of two equal ones, the first counts.
    callers: Vec<(Span, Caller)>,
}

/// A mistake about `culprit`, whose position is that of `caller`.
pub(super) fn mistake_at(
    caller: Caller,
    culprit: &str,
    message: String,
    help: Option<String>,
) -> Mistake {
    let margin = lines_before(caller) + &" ".repeat(caller.column().saturating_sub(1) as usize);
    let span = Span::new(margin.len(), margin.len() + culprit.len());
    let file = Arc::new(SourceFile { path: caller.file().to_owned(), text: margin + culprit });
    Mistake { file, span, message, help }
}

fn lines_before(caller: Caller) -> String {
    "\n".repeat(caller.line().saturating_sub(1) as usize)
}

impl Listing {
    /// Starts an item with `text`, and gives its place. The other methods write to the latest item.
    pub fn open(&mut self, caller: Caller, text: &str) -> Place {
        self.items.push(Item { text: lines_before(caller), caller, callers: Vec::new() });
        self.write(text)
    }

    /// Appends `text`, and gives its place.
    pub fn write(&mut self, text: &str) -> Place {
        let file = self.items.len() - 1;
        let all = &mut self.items[file].text;
        all.push_str(text);
        Place { file: file as u32, span: Span::new(all.len() - text.len(), all.len()) }
    }

    /// Appends `text`, whose mistakes are reported at `caller`.
    pub fn write_for(&mut self, caller: Caller, text: &str) -> Place {
        let place = self.write(text);
        self.attribute(place, caller)
    }

    /// The empty place where the next text goes.
    pub fn here(&mut self) -> Place {
        self.write("")
    }

    /// From `start` to the end of what is written.
    pub fn since(&mut self, start: Place) -> Place {
        crate::notation::token::between(start, self.here())
    }

    /// Has the mistakes within `place` reported at `caller`, unless a smaller place says otherwise.
    pub fn attribute(&mut self, place: Place, caller: Caller) -> Place {
        self.items[place.file as usize].callers.push((place.span, caller));
        place
    }

    pub fn files(&self) -> Vec<Arc<SourceFile>> {
        let file = |item: &Item| {
            Arc::new(SourceFile { path: item.caller.file().to_owned(), text: item.text.clone() })
        };
        self.items.iter().map(file).collect()
    }

    /// Puts faults into words, at their callers.
    pub fn report(&self, faults: Vec<Fault>, resolver: Option<&Resolver>) -> Vec<Mistake> {
        let files = self.files();
        self.relocate(crate::notation::report(faults, &files, resolver), &files)
    }

    /// Moves mistakes from their places in `files`, which [`Listing::files`] gave, to their callers.
    pub fn relocate(&self, mistakes: Vec<Mistake>, files: &[Arc<SourceFile>]) -> Vec<Mistake> {
        let relocate = |mistake: Mistake| {
            let Some(index) = files.iter().position(|file| Arc::ptr_eq(file, &mistake.file)) else {
                return mistake;
            };
            let (item, Mistake { span, message, help, .. }) = (&self.items[index], mistake);
            let around = item.callers.iter();
            let around =
                around.filter(|(part, _)| part.start <= span.start && span.end <= part.end);
            let nearest = around.min_by_key(|(part, _)| part.range().len());
            let culprit = item.text.get(span.range()).unwrap_or_default();
            mistake_at(nearest.map_or(item.caller, |part| part.1), culprit, message, help)
        };
        mistakes.into_iter().map(relocate).collect()
    }
}
