//! Finding a language's rules and patches by name, and changing it by them.

use ponens_semantics::language::Language;

use crate::prose::suggestion;

/// The message for a rule that `language` does not have.
pub(crate) fn no_such_rule(language: &Language, name: &str) -> String {
    let hint = suggestion(name, language.rules.iter().map(|rule| rule.name.as_str()));
    let hint = hint.unwrap_or_else(|| format!("; `ponens rules {}` lists them", language.name));
    format!("{} has no rule called `{name}`{hint}", language.name)
}

/// Applies the erratum or variant called `id`.
pub(crate) fn apply_patch(language: &mut Language, id: &str) -> Result<(), String> {
    let Some(patch) = language.patch(id).cloned() else {
        let hint = suggestion(id, language.patches.iter().map(|patch| patch.id.as_str()));
        let hint = hint.unwrap_or_else(|| "; `ponens errata` lists them".to_owned());
        return Err(format!("{} has no erratum or variant `{id}`{hint}", language.name));
    };
    if !patch.can_run() {
        return Err(format!("`{id}` is a misprint that cannot be run"));
    }
    language.apply(&patch);
    Ok(())
}

/// Whether `text` is `pattern`, in which `*` stands for any text.
pub(crate) fn matches(pattern: &str, text: &str) -> bool {
    let mut parts = pattern.split('*');
    let rest = parts.next().and_then(|first| text.strip_prefix(first));
    let Some(last) = parts.next_back() else { return rest == Some("") };
    let after = |rest: Option<_>, part| str::split_once(rest?, part).map(|(_, after)| after);
    parts.fold(rest, after).is_some_and(|rest| rest.ends_with(last))
}

/// The rules' names that any of `patterns` matches. A pattern that matches none is an error.
pub(crate) fn rules_matching(
    language: &Language,
    patterns: &[String],
) -> Result<Vec<String>, String> {
    let mut names = Vec::new();
    for given in patterns {
        let whole = language.rule(given).map(|_| vec![given.as_str()]);
        for pattern in whole.unwrap_or_else(|| given.split(',').collect()) {
            let before = names.len();
            let all = language.rules.iter().map(|rule| &rule.name);
            names.extend(all.filter(|name| matches(pattern, name)).cloned());
            if names.len() == before {
                return Err(no_such_rule(language, pattern));
            }
        }
    }
    Ok(names)
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text_and_the_rest_must_match_whole() {
        for (pattern, text) in
            [("T-app", "T-app"), ("T-*", "T-"), ("*-1", "E-add-1"), ("a*b*c", "abbc")]
        {
            assert!(matches(pattern, text), "{pattern} {text}");
        }
        for (pattern, text) in
            [("T-app", "T-app2"), ("T-*", "E-T-"), ("a*a", "a"), ("a*b*c", "acb")]
        {
            assert!(!matches(pattern, text), "{pattern} {text}");
        }
    }
}
