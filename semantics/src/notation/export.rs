//! Writes a language, with its ancestors and its included files, as one file that loads back the same.
//!
//! Declarations and rules keep their authors' text. What a child replaced or dropped is left out.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::lineage::VERSION;
use super::token::{Kind, lex};
use crate::language::{GuideStep, JudgmentId, Language, Patch, Phase, Place, Rule, SortId};

/// The text of one `.rules` file that defines `language`. `borrows` is the built-in language whose
/// primitives and front end it needs, if any.
pub fn export(language: &Language, borrows: Option<&str>) -> String {
    let mut writer = Writer {
        language,
        text: String::new(),
        setting: Default::default(),
        local: Vec::new(),
        equations: FxHashMap::default(),
    };
    writer.line(format_args!("version {VERSION}\nlanguage {}", language.name));
    borrows.into_iter().for_each(|name| writer.line(format_args!("borrows {name}")));
    writer.field("about", Some(&language.about).filter(|about| !about.is_empty()));
    writer.field("extension", language.extension.as_ref());
    writer.text.push('\n');
    for declaration in language.declarations.iter().filter(|own| own.local.is_empty()) {
        let text = writer.source(declaration.place);
        if ["judgment", "function", "context"].iter().any(|keyword| text.starts_with(keyword)) {
            writer.phase(declaration.phase);
        }
        writer.scope(declaration.place);
        writer.doc(&declaration.doc);
        writer.line(format_args!("{text}"));
    }
    for rule in &language.rules {
        writer.rule(rule, false);
    }
    writer.soundness();
    writer.hints();
    for patch in &language.patches {
        writer.patch(patch);
    }
    writer.text
}

struct Writer<'a> {
    language: &'a Language,
    text: String,
    /// The phase, source and section that the text so far leaves in force.
    setting: (Option<Phase>, &'a str, &'a str),
    /// The metavariables that it has given another sort, each with that sort's name.
    local: Vec<(&'a str, &'a str)>,
    /// How many unnamed equations of each function it holds.
    equations: FxHashMap<JudgmentId, usize>,
}

/// `text` as a string of the notation.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

impl<'a> Writer<'a> {
    fn line(&mut self, line: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    fn field(&mut self, keyword: &str, text: Option<&String>) {
        text.into_iter().for_each(|text| self.line(format_args!("{keyword} {}", quoted(text))));
    }

    fn doc(&mut self, doc: &str) {
        doc.lines().for_each(|line| self.line(format_args!("/// {line}")));
    }

    /// The text at `place`, moved to the margin.
    fn source(&self, place: Place) -> String {
        let file = &self.language.files[place.file as usize].text;
        let margin = file[..place.span.start as usize].rsplit('\n').next().unwrap_or_default();
        let margin = if margin.trim().is_empty() { margin } else { "" };
        file[place.span.range()].replace(&format!("\n{margin}"), "\n")
    }

    fn phase(&mut self, phase: Phase) {
        if self.setting.0.replace(phase) != Some(phase) {
            self.line(format_args!("\nphase {}", super::lineage::PHASES[phase as usize].0));
        }
    }

    /// Gives the metavariables the sorts that they have at `place`.
    fn scope(&mut self, place: Place) {
        let mut wanted: Vec<(&str, &str)> = Vec::new();
        let language = self.language;
        let before = |own: Place| own.file == place.file && own.span.start < place.span.start;
        for declaration in language.declarations.iter().filter(|own| before(own.place)) {
            let text = &language.files[place.file as usize].text[declaration.place.span.range()];
            for name in &declaration.local {
                wanted.retain(|own| own.0 != name.as_str());
                let sort = text.rsplit(':').next().unwrap_or_default().trim();
                wanted.extend((sort != name.as_str()).then_some((name.as_str(), sort)));
            }
        }
        let old = std::mem::replace(&mut self.local, wanted.clone());
        for (name, _) in old.iter().filter(|old| wanted.iter().all(|own| own.0 != old.0)) {
            if language.grammar.sort(name).is_some() {
                self.line(format_args!("metavariable {name} : {name}"));
            }
        }
        for (name, sort) in wanted.iter().filter(|own| !old.contains(own)) {
            self.line(format_args!("metavariable {name} : {sort}"));
        }
    }

    fn rule(&mut self, rule: &'a Rule, in_patch: bool) {
        self.phase(rule.phase);
        if !in_patch && std::mem::replace(&mut self.setting.1, &rule.source) != rule.source {
            self.field("\nsource", Some(&rule.source));
        }
        if std::mem::replace(&mut self.setting.2, &rule.section) != rule.section {
            self.field("\nsection", Some(&rule.section));
        }
        self.scope(rule.place);
        let text = self.headed(rule, in_patch);
        // Without a blank line, an equation would be a premise of the rule under it.
        let gap = if rule.inline { "" } else { "\n" };
        if !self.text.ends_with("\n\n") {
            self.text.push_str(gap);
        }
        self.doc(&rule.doc);
        self.line(format_args!("{text}{gap}"));
    }

    /// The text of `rule`, with a heading that suits its new place.
    fn headed(&mut self, rule: &Rule, in_patch: bool) -> String {
        let text = self.source(rule.place);
        let tokens = lex(&text, 0, 0, &mut Vec::new());
        let heading = match rule.inline {
            true => tokens
                .get(1)
                .filter(|name| tokens[0].is("rule") && name.kind == Kind::Text)
                .map(|_| 0),
            false => tokens.iter().position(|token| token.kind == Kind::Bar),
        };
        let exists = |name: &str| self.language.rule(name).is_some();
        let mut attributes = String::new();
        if in_patch && exists(&rule.name) {
            attributes.push_str(" replaces");
        }
        let Some(heading) = heading else {
            let judgment = rule.conclusion.judgment;
            let count = self.equations.entry(judgment).or_default();
            if !in_patch && rule.name == format!("{}-{}", self.language[judgment].name, *count + 1)
            {
                *count += 1;
                return text;
            }
            return format!("rule {}{attributes}: {text}", quoted(&rule.name));
        };
        let mut end = heading + 2;
        while let Some(word) = tokens.get(end) {
            let has_text = tokens.get(end + 1).is_some_and(|next| next.kind == Kind::Text);
            end += match word.written {
                "replaces" | "arrests" => 1,
                "before" | "source" | "departs" if has_text => 2,
                _ => break,
            };
        }
        let before = rule.before.as_ref().filter(|other| in_patch && exists(other));
        let source = Some(&rule.source).filter(|source| in_patch && !source.is_empty());
        attributes.push_str(if rule.arrests { " arrests" } else { "" });
        for (keyword, text) in
            [("before", before), ("source", source), ("departs", rule.departs.as_ref())]
        {
            attributes.extend(text.map(|text| format!(" {keyword} {}", quoted(text))));
        }
        let [from, to] = [heading + 1, end - 1].map(|index| tokens[index].place.span.end as usize);
        format!("{}{attributes}{}", &text[..from], &text[to..])
    }

    /// The sort, by a name that no `metavariable` item has taken.
    fn sort(&self, sort: SortId) -> String {
        let is_free =
            |name: &&crate::term::Symbol| self.local.iter().all(|own| own.0 != name.as_str());
        let grammar = &self.language.grammar;
        grammar[sort]
            .metavariables
            .iter()
            .find(is_free)
            .map_or_else(|| grammar.describe(sort), ToString::to_string)
    }

    fn soundness(&mut self) {
        let (language, statement) = (self.language, &self.language.soundness);
        let store_typing = statement.store_typing.as_ref().map(|first| first.place);
        self.scope(store_typing.unwrap_or_default());
        self.text.push_str("\nsoundness {\n");
        for (line, judgment) in [
            ("program", statement.program),
            ("start", statement.start),
            ("step", statement.step),
            ("evaluate", statement.evaluate),
            ("final", statement.finished),
            ("state", statement.state),
            ("result", statement.result),
            ("generate", statement.generate),
            ("observe", statement.observe),
        ] {
            let Some(judgment) = judgment else { continue };
            let first = store_typing
                .filter(|_| line == "state")
                .map(|place| format!(" from {}", self.source(place)));
            self.line(format_args!(
                "  {line:8} {}{}",
                language[judgment].name,
                first.unwrap_or_default()
            ));
        }
        self.text.push_str(if statement.deterministic { "  deterministic\n" } else { "" });
        for sort in &statement.equivariant {
            self.line(format_args!("  equivariant {}", self.sort(*sort)));
        }
        for (name, judgment) in &statement.properties {
            self.line(format_args!("  property {} {}", quoted(name), language[*judgment].name));
        }
        self.text.push_str("}\n");
    }

    /// Adds a line to a `generation` block in which the metavariables are as at `place`.
    fn hint(&mut self, place: Option<Place>, line: impl FnOnce(&Self) -> String) {
        place.into_iter().for_each(|place| self.scope(place));
        let opened = self.text.rfind("\ngeneration {\n");
        let is_last = opened
            .is_some_and(|at| self.text[at..].find("\n}\n") == Some(self.text.len() - at - 3));
        match is_last {
            true => self.text.truncate(self.text.len() - 2),
            false => self.text.push_str("\ngeneration {\n"),
        }
        let line = line(self).replace('\n', "\n    ");
        self.line(format_args!("  {line}\n}}"));
    }

    fn hints(&mut self) {
        let (language, hints) = (self.language, &self.language.hints);
        let patched = || language.patches.iter().flat_map(|patch| &patch.rules);
        let exists =
            |name: &str| language.rule(name).is_some() || patched().any(|rule| rule.name == name);
        if let Some((least, most)) = hints.size {
            self.hint(None, |_| format!("size {least} {most}"));
        }
        for (name, weight) in hints.weights.iter().filter(|own| exists(&own.0)) {
            let closing =
                weight.closing.map(|closing| format!(" closing {closing}")).unwrap_or_default();
            self.hint(None, |_| format!("weight {} {}{closing}", quoted(name), weight.open));
        }
        for (sort, least, most) in &hints.lengths {
            self.hint(None, |own| format!("length {} {least} {most}", own.sort(*sort)));
        }
        for (sort, terms) in &hints.pools {
            let all: Vec<String> = terms.iter().map(|term| self.source(term.place)).collect();
            self.hint(terms.first().map(|term| term.place), |own| {
                format!("pool {} = {}", own.sort(*sort), all.join(", "))
            });
        }
        for (name, steps) in hints.guides.iter().filter(|own| exists(&own.0)) {
            let mut place = None;
            let step = |step: &GuideStep| match step {
                GuideStep::Own(index) => (index + 1).to_string(),
                GuideStep::Extra(premise) => self.source(*place.insert(premise.place)),
            };
            let all: Vec<String> = steps.iter().map(step).collect();
            self.hint(place, |_| format!("guide {}: {}", quoted(name), all.join(", ")));
        }
    }

    fn patch(&mut self, patch: &'a Patch) {
        let outside = std::mem::take(&mut self.text);
        self.setting = Default::default();
        self.field("source", Some(&patch.source).filter(|source| !source.is_empty()));
        self.field("summary", Some(&patch.summary).filter(|summary| !summary.is_empty()));
        patch.breaks.iter().for_each(|property| self.line(format_args!("breaks {property}")));
        if !patch.found_by.is_empty() {
            self.line(format_args!("found_by {}", patch.found_by.join(" ")));
        }
        self.field("witness", patch.witness.as_ref());
        self.field("fixed", patch.fixed.as_ref());
        let is_gone = |name: &&String| patch.rules.iter().all(|rule| rule.name != **name);
        for name in
            patch.drops.iter().filter(|name| self.language.rule(name).is_some()).filter(is_gone)
        {
            self.field("drop", Some(name));
        }
        patch.rules.iter().for_each(|rule| self.rule(rule, true));
        let inside = std::mem::replace(&mut self.text, outside);
        self.line(format_args!(
            "\n{} {} {{",
            if patch.erratum { "erratum" } else { "variant" },
            patch.id
        ));
        for line in inside.trim().lines() {
            self.line(format_args!("{}{line}", if line.is_empty() { "" } else { "  " }));
        }
        self.text.push_str("}\n");
    }
}
