//! Numbers, lists and paragraphs as messages write them.

use ponens_semantics::notation::closest;

/// The width at which running text is broken.
const WIDTH: usize = 96;

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 case`, `2 cases`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// `text` with `by` spaces before each line, and a newline after it.
pub fn indented(text: &str, by: usize) -> String {
    let line = |line: &str| format!("{}\n", format!("{:by$}{line}", "").trim_end());
    text.trim_end().lines().map(line).collect()
}

/// `text` broken at spaces, as lines that follow `lead`.
pub fn hanging(lead: &str, text: &str) -> String {
    let margin = lead.chars().count();
    let (mut lines, mut column) = (lead.to_owned(), margin);
    for word in text.split_whitespace() {
        let width = word.chars().count();
        if column > margin && column + 1 + width > WIDTH {
            lines += &format!("\n{:margin$}", "");
            column = margin;
        }
        if column > margin {
            lines.push(' ');
            column += 1;
        }
        lines += word;
        column += width;
    }
    lines + "\n"
}

/// `word` as a POSIX shell reads it.
pub fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./+".contains(c)) && !word.is_empty() {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// `; did you mean …?`, if one of `candidates` is close to `name`.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(name, candidates).map(|other| format!("; did you mean `{other}`?"))
}
