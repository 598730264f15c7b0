//! Reads the lines of the blocks `soundness` and `generation`.

use super::assemble::{Assembly, missing};
use super::attribute;
use super::cursor::Cursor;
use super::fault::{Fault, Parsed, count};
use super::token::{Kind, Token, extent, outer};
use crate::language::{GuideStep, JudgmentId, Place, Shape, SortId, Soundness, Weight};
use crate::term::Symbol;

const LINES: [&str; 13] = [
    "program",
    "start",
    "step",
    "evaluate",
    "final",
    "state",
    "result",
    "generate",
    "observe",
    "deterministic",
    "equivariant",
    "property",
    "without",
];

/// The lines that take one another's place.
pub(super) const RIVALS: [(&str, &str); 4] =
    [("step", "evaluate"), ("evaluate", "step"), ("state", "result"), ("result", "state")];

const HINTS: [&str; 5] = ["size", "weight", "pool", "length", "guide"];

/// The part of the statement that the line `word` fills with a judgment.
fn role<'a>(soundness: &'a mut Soundness, word: &str) -> Option<&'a mut Option<JudgmentId>> {
    Some(match word {
        "program" => &mut soundness.program,
        "start" => &mut soundness.start,
        "step" => &mut soundness.step,
        "evaluate" => &mut soundness.evaluate,
        "final" => &mut soundness.finished,
        "state" => &mut soundness.state,
        "result" => &mut soundness.result,
        "generate" => &mut soundness.generate,
        "observe" => &mut soundness.observe,
        _ => return None,
    })
}

impl Assembly {
    pub(super) fn soundness_statement(&mut self, lines: &[Vec<Token>]) {
        for (word, displaced) in RIVALS {
            if lines.iter().any(|line| line[0].is(word)) {
                self.withdraw(displaced);
            }
        }
        for line in lines {
            let mut cursor = Cursor::new(line, line[0].place);
            while cursor.peek().is_some() {
                if let Err(fault) = self.soundness_line(&mut cursor) {
                    self.faults.push(fault);
                    break;
                }
            }
        }
    }

    /// Checks that the judgments of the whole statement, inherited lines too, agree on what a state is.
    pub(super) fn check_soundness_statement(&mut self) {
        if self.faults.is_empty() {
            let lines = std::mem::take(&mut self.roles);
            let misfits: Vec<_> =
                lines.into_iter().filter_map(|(word, at)| self.misfit(word, at)).collect();
            self.faults.extend(misfits);
        }
    }

    /// The fault, if the judgment of the line `word` does not take the states of the dynamics.
    fn misfit(&mut self, word: &str, place: Place) -> Option<Fault> {
        let id = (*role(&mut self.soundness, word)?)?;
        let (judgment, (inputs, outputs)) = (self.resolver.judgment(id).name, self.modes(id));
        let (parts, results) = self.modes(self.soundness.step.or(self.soundness.evaluate)?);
        let stores = usize::from(self.soundness.store_typing.is_some());
        let (has, needs, noun, meaning) = match word {
            "start" => (outputs, parts, "output", "the parts of the first state"),
            "final" => (inputs, results, "input", "the parts of a state or of a result"),
            "state" if stores > 0 => {
                (inputs, parts + 2, "input", "the state's parts, the type and a store typing")
            }
            "state" => (inputs, parts + 1, "input", "the state's parts and the type"),
            "result" => (inputs, results + 1, "input", "the result and the type"),
            _ => return None,
        };
        let message = format!(
            "`{word}` needs a judgment with {} ({meaning}), but `{judgment}` has {has}",
            count(needs, noun)
        );
        let fault = (has != needs).then(|| Fault::new(place, message))?;
        Some(match word {
            "state" | "result" if outputs > stores => fault.help(
                "the type is given to it: declare a judgment such as \"e ok τ\", with a rule that types `e`",
            ),
            _ => fault,
        })
    }

    /// The numbers of a judgment's inputs and outputs.
    fn modes(&self, judgment: JudgmentId) -> (usize, usize) {
        let declared = self.resolver.judgment(judgment);
        let inputs = declared.inputs().len();
        (inputs, declared.positions.len() - inputs)
    }

    fn withdraw(&mut self, word: &str) {
        match word {
            "deterministic" => self.soundness.deterministic = false,
            "equivariant" => self.soundness.equivariant.clear(),
            "property" => self.soundness.properties.clear(),
            "state" => (self.soundness.state, self.soundness.store_typing) = (None, None),
            _ => role(&mut self.soundness, word).into_iter().for_each(|role| *role = None),
        }
    }

    fn soundness_line(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let keyword = |cursor: &mut Cursor| match LINES.iter().find(|word| cursor.eat(word)) {
            Some(word) => Ok(*word),
            None => Err(attribute::unknown(cursor, "a line of the soundness statement", &LINES)),
        };
        match keyword(cursor)? {
            "deterministic" => self.soundness.deterministic = true,
            "equivariant" => loop {
                let sort = self.resolver.sorts.parameter(cursor)?.sort;
                if *self.resolver.sorts.grammar.shape(sort) != Shape::Name {
                    return Err(Fault::new(cursor.last, "`equivariant` takes a sort of names"));
                }
                self.soundness.equivariant.retain(|other| *other != sort);
                self.soundness.equivariant.push(sort);
                if !cursor.eat(",") {
                    break;
                }
            },
            "property" => {
                let name = cursor.quoted("the property's name")?.string();
                let judgment = self.judgment_for("property", cursor)?;
                self.soundness.properties.retain(|other| other.0 != name);
                self.soundness.properties.push((name, judgment));
            }
            "without" => match keyword(cursor)? {
                "property" if cursor.at_kind(Kind::Text) => {
                    let name = cursor.take(1)[0].string();
                    self.soundness.properties.retain(|other| other.0 != name);
                }
                word => self.withdraw(word),
            },
            word => {
                let judgment = self.judgment_for(word, cursor)?;
                self.assign(word, judgment, cursor.last);
                if word == "state" && cursor.eat("from") {
                    let declared = self.resolver.judgment(judgment);
                    let output = declared.outputs.iter().position(|output| *output);
                    let sort = output.map_or(SortId::ANY, |index| declared.positions[index].sort);
                    self.soundness.store_typing = Some(self.resolver.expression(*cursor, sort)?.it);
                    cursor.take_rest();
                }
            }
        }
        Ok(())
    }

    /// Makes `judgment`, named at `place`, that of the line `word`.
    pub(super) fn assign(&mut self, word: &'static str, judgment: JudgmentId, place: Place) {
        self.withdraw(word);
        self.roles.retain(|(own, _)| *own != word);
        self.roles.push((word, place));
        role(&mut self.soundness, word).into_iter().for_each(|role| *role = Some(judgment));
    }

    /// Reads the name of a judgment that has the positions that the line `word` needs.
    fn judgment_for(&mut self, word: &str, cursor: &mut Cursor) -> Parsed<JudgmentId> {
        let (name, place) = cursor.phrase("a judgment's name")?;
        let Some(&id) = self.resolver.by_name.get(&Symbol::new(&name)) else {
            let names = self.resolver.judgments.iter().map(|judgment| judgment.name.as_str());
            return Err(Fault::new(place, format!("there is no judgment called `{name}`"))
                .suggest(&name, names));
        };
        self.check_modes(word, id, place)?;
        Ok(id)
    }

    /// Checks that the judgment `id` has the inputs and outputs that the line `word` needs.
    pub(super) fn check_modes(&self, word: &str, id: JudgmentId, place: Place) -> Parsed<()> {
        let (name, (inputs, outputs)) = (self.resolver.judgment(id).name, self.modes(id));
        let needs = match word {
            "program" | "generate" | "observe" if (inputs, outputs) != (1, 1) => {
                "one input and one output"
            }
            "start" | "property" if inputs != 1 => "one input, the program",
            "step" if inputs != outputs => "as many outputs as inputs",
            "final" if outputs != 1 => "one output, the outcome",
            _ => return Ok(()),
        };
        let (inputs, outputs) = (count(inputs, "input"), count(outputs, "output"));
        Err(Fault::new(
            place,
            format!(
                "`{word}` needs a judgment with {needs}, but `{name}` has {inputs} and {outputs}"
            ),
        ))
    }

    pub(super) fn generation_hints(&mut self, lines: &[Vec<Token>]) {
        // An inherited guide may count premises that a replacement does not have.
        let rules = &self.rules;
        self.hints.guides.retain(|(name, steps)| {
            let premises =
                rules.iter().find(|rule| rule.name == *name).map_or(0, |rule| rule.premises.len());
            steps.iter().all(|step| !matches!(step, GuideStep::Own(index) if *index >= premises))
        });
        for line in lines {
            let outcome = self.hint(Cursor::new(line, line[0].place));
            self.faults.extend(outcome.err());
        }
    }

    fn hint(&mut self, mut cursor: Cursor) -> Parsed<()> {
        if cursor.eat("size") {
            self.hints.size = Some(range(&mut cursor)?);
        } else if cursor.eat("weight") {
            let mut names = vec![self.rule_name(&mut cursor)?];
            while cursor.at_kind(Kind::Text) {
                names.push(self.rule_name(&mut cursor)?);
            }
            let open = cursor.number("a weight")?;
            let closing = cursor.eat("closing").then(|| cursor.number("a weight")).transpose()?;
            self.hints
                .weights
                .extend(names.into_iter().map(|name| (name, Weight { open, closing })));
        } else if cursor.eat("pool") {
            let sort = self.resolver.sorts.parameter(&mut cursor)?.sort;
            cursor.expect("=")?;
            if cursor.peek().is_none() {
                return Err(cursor.expected("a term"));
            }
            let terms = cursor
                .split(",")
                .into_iter()
                .map(|term| Ok(self.resolver.expression(term, sort)?.it));
            self.hints.pools.push((sort, terms.collect::<Parsed<_>>()?));
        } else if cursor.eat("length") {
            let sort = self.resolver.sorts.parameter(&mut cursor)?.sort;
            let (least, most) = range(&mut cursor)?;
            self.hints.lengths.push((sort, least, most));
        } else if cursor.eat("guide") {
            let name = self.rule_name(&mut cursor)?;
            cursor.expect(":")?;
            match self.guide(&name, &mut cursor) {
                Ok(steps) => self.hints.guides.push((name, steps)),
                Err(fault) => self.pending.entry(name).or_default().push(fault),
            }
            return Ok(());
        } else {
            return Err(attribute::unknown(&cursor, "a hint", &HINTS));
        }
        cursor.finish()
    }

    fn rule_name(&self, cursor: &mut Cursor) -> Parsed<String> {
        let token = cursor.quoted("a rule's name")?;
        let name = token.string();
        let in_patch =
            || self.patches.iter().flat_map(|patch| &patch.rules).any(|rule| rule.name == name);
        if self.names.contains_key(&name) || in_patch() {
            return Ok(name);
        }
        Err(missing(&name, token.place, &self.names))
    }

    fn guide(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<Vec<GuideStep>> {
        let premises =
            self.rules.iter().find(|rule| rule.name == name).map(|rule| rule.premises.len());
        let mut steps = Vec::new();
        while steps.is_empty() || cursor.eat(",") {
            let tokens = cursor.rest;
            let mut ends = outer(tokens).filter(|&at| tokens[at].is(",")).chain([tokens.len()]);
            let mut end = ends
                .next()
                .filter(|end| *end > 0)
                .ok_or_else(|| cursor.expected("a premise or its number"))?;
            if end == 1 && cursor.at_kind(Kind::Number) {
                let number: usize = cursor.number("a premise's number")?;
                if number == 0 || premises.is_some_and(|premises| number > premises) {
                    let has = count(premises.unwrap_or(0), "premise");
                    return Err(Fault::new(
                        cursor.last,
                        format!("\"{name}\" has {has}, counted from 1"),
                    ));
                }
                if steps
                    .iter()
                    .any(|step| matches!(step, GuideStep::Own(own) if *own == number - 1))
                {
                    return Err(Fault::new(extent(&tokens[..1]), "this premise is named twice"));
                }
                steps.push(GuideStep::Own(number - 1));
                continue;
            }
            // A premise may hold commas of its own.
            let mut premise = self.resolver.premise(&tokens[..end], 0);
            for further in ends.take(4) {
                if premise.is_err()
                    && let Ok(longer) = self.resolver.premise(&tokens[..further], 0)
                {
                    (premise, end) = (Ok(longer), further);
                }
            }
            steps.push(GuideStep::Extra(premise?));
            cursor.take(end);
        }
        Ok(steps)
    }
}

fn range(cursor: &mut Cursor) -> Parsed<(u32, u32)> {
    let (least, most) = (cursor.number("the least")?, cursor.number("the greatest")?);
    if least > most {
        return Err(Fault::new(cursor.last, "the least comes first, then the greatest"));
    }
    Ok((least, most))
}
