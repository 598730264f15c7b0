//! Every command that the README and the manual show in a `console` block prints what they show.
//!
//! A line `…` stands for any lines, and `…` within a line for any text. With `PONENS_BLESS=1` the
//! output of a command that has none shown is written into its page. A block marked `file=NAME` is
//! appended to that file, and a page that has one runs in an empty folder.

use std::path::PathBuf;

use crate::support::{blessing, command, files, finish, root};

/// The words of a command line, with quotes as a shell reads them.
pub fn words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in line.chars() {
        match (quote, character) {
            (None, ' ') => words.extend(word.take()),
            (None, '#') if word.is_none() => break,
            (None, '\'' | '"') => (quote, _) = (Some(character), word.get_or_insert_default()),
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.into_iter().chain(word).collect()
}

fn line_fits(shown: &str, line: &str) -> bool {
    match shown.split_once('…') {
        None => shown == line,
        Some((start, rest)) => line.strip_prefix(start).is_some_and(|line| {
            (0..=line.len()).any(|at| line.get(at..).is_some_and(|line| line_fits(rest, line)))
        }),
    }
}

fn fits(shown: &[&str], lines: &[&str]) -> bool {
    match shown {
        [] => lines.is_empty(),
        [first, rest @ ..] if first.trim() == "…" => {
            (0..=lines.len()).any(|at| fits(rest, &lines[at..]))
        }
        [first, rest @ ..] => {
            lines.first().is_some_and(|line| line_fits(first.trim_end(), line.trim_end()))
                && fits(rest, &lines[1..])
        }
    }
}

/// The file that the block opened by `line` is part of.
fn file_of<'a>(line: &&'a str) -> Option<&'a str> {
    Some(line.strip_prefix("```")?.split_once(" file=")?.1)
}

/// Runs the commands of one page; gives their number and what was wrong.
fn run_page(page: &PathBuf) -> (usize, Vec<String>) {
    let text = std::fs::read_to_string(page).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let (mut count, mut wrong, mut blessed, mut inside) = (0, Vec::new(), String::new(), false);
    let folder = lines.iter().find_map(file_of).map(|_| tempfile::tempdir().unwrap());
    let here = folder.as_ref().map_or_else(root, |folder| folder.path().to_owned());
    for (at, line) in lines.iter().enumerate() {
        blessed.extend([line, "\n"]);
        if let Some(name) = file_of(line) {
            let block = lines[at + 1..].iter().take_while(|line| !line.starts_with("```"));
            let path = here.join(name);
            let mut contents = std::fs::read_to_string(&path).unwrap_or_default();
            contents.extend(block.flat_map(|line| [line, "\n"]));
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        inside = if line.starts_with("```") { *line == "```console" } else { inside };
        let Some(given) = line.strip_prefix("$ ponens").filter(|_| inside) else { continue };
        let is_output = |line: &&&str| !line.starts_with("$ ") && !line.starts_with("```");
        let mut shown: Vec<&str> = lines[at + 1..].iter().take_while(is_output).copied().collect();
        while shown.pop_if(|line| line.is_empty()).is_some() {}
        let ran = finish(command().current_dir(&here).args(words(given)));
        let output = ran.stdout + &ran.stderr;
        count += 1;
        if shown.is_empty() && blessing() {
            blessed.push_str(&output);
        } else if !fits(&shown, &output.trim_end().lines().collect::<Vec<_>>()) {
            wrong.push(format!("{}:{}: {line}\nprints\n{output}", page.display(), at + 1));
        }
    }
    if blessing() && blessed != text {
        std::fs::write(page, blessed).unwrap();
    }
    (count, wrong)
}

#[test]
fn the_commands_shown_print_what_is_shown() {
    let docs = files(&root().join("docs"), ".md").into_iter().map(PathBuf::from);
    let only = std::env::var("PONENS_PAGE").unwrap_or_default();
    let pages = docs.chain([root().join("README.md")]);
    let pages = pages.filter(|page| page.to_string_lossy().contains(&only));
    let (counts, wrong): (Vec<usize>, Vec<_>) = pages.map(|page| run_page(&page)).unzip();
    assert!(counts.iter().sum::<usize>() > 0, "the manual shows no command");
    assert!(wrong.concat().is_empty(), "{}", wrong.concat().join("\n"));
}

#[test]
fn output_that_differs_from_what_is_shown_does_not_fit() {
    assert!(fits(&["a … d", "…", "z"], &["a b c d", "x", "y", "z"]));
    assert!(!fits(&["a … d", "…", "z"], &["a b c", "z"]));
    assert!(!fits(&["a"], &["a", "b"]));
    assert_eq!(words(r#" run -e 'a "b"' ''  # c"#), ["run", "-e", "a \"b\"", ""]);
}
