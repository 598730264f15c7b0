//! The commands of each release keep their flags, their exit statuses and the fields of their JSON.

use crate::manual::words;
use crate::support::{command, finish, ponens};
use crate::transcript::{recorded, releases, replay, shape};

/// Each flag that the help of `command` lists, as one argument: `--eval`, `--width=1`, `--layout=bars`.
fn listed_flags(command: &[&str]) -> Vec<String> {
    let mut flags = Vec::new();
    let help = ponens(&[command, &["-h"]].concat()).stdout;
    for line in help.lines().map(str::trim).filter(|line| line.starts_with(['-', '<'])) {
        let usage = line.split("  ").next().unwrap_or_default();
        let choices =
            line.split_once("[possible values: ").map(|(_, rest)| rest.trim_end_matches(']'));
        let values: Vec<&str> = match choices {
            Some(choices) => choices.split(", ").collect(),
            None if usage.ends_with("<I/N>") => vec!["1/2"],
            None => vec!["1"],
        };
        if usage.starts_with('<') && choices.is_some() {
            flags.extend(values.iter().map(|&value| value.to_owned()));
        }
        for name in usage.split([' ', ',']).filter(|word| word.starts_with('-')) {
            match usage.contains('<') {
                true => flags.extend(values.iter().map(|value| format!("{name}={value}"))),
                false => flags.push(name.to_owned()),
            }
        }
    }
    flags
}

/// A line `*` with the flags of every command, then a line for each command with its own.
fn record_flags() -> String {
    let mut common = listed_flags(&[]);
    common.retain(|flag| flag != "-V" && flag != "--version");
    let help = ponens(&["-h"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let lines = names.filter(|name| *name != "help").map(|name| {
        let own = listed_flags(&[name]).into_iter().filter(|flag| !common.contains(flag));
        own.fold(name.to_owned(), |line, flag| line + " " + &flag) + "\n"
    });
    format!("* {}\n{}", common.join(" "), lines.collect::<String>())
}

/// The arguments before `--help` are parsed, and the command is not run.
fn accepts(command: &str, flag: &str) -> bool {
    ponens(&[command, flag, "--help"]).status == 0
}

#[test]
fn every_released_command_accepts_its_released_flags() {
    for release in releases() {
        let record = recorded(&release, "flags.txt", record_flags);
        let lines: Vec<Vec<&str>> = record.lines().map(|line| line.split(' ').collect()).collect();
        let (common, commands) = lines.split_first().unwrap();
        assert!(common[0] == "*" && !commands.is_empty(), "{record}");
        for line in commands {
            for flag in line[1..].iter().chain(&common[1..]) {
                assert!(accepts(line[0], flag), "ponens {} {flag}", line[0]);
            }
        }
    }
    for args in [&["-V"][..], &["--version"], &["help"], &["help", "run"]] {
        assert_eq!(ponens(args).status, 0, "{args:?}");
    }
}

#[test]
fn a_flag_that_is_missing_or_takes_other_values_is_not_accepted() {
    for flag in ["--absent", "--layout=absent", "--layout", "--eval=1"] {
        assert!(!accepts("derive", flag), "{flag}");
    }
    assert!(!accepts("absent", "--ascii") && !accepts("completions", "absent"));
}

#[test]
fn every_released_command_keeps_its_status_and_its_json_fields() {
    for release in releases() {
        replay(&release, "commands.txt", |line| {
            let located = |word: String| word.replace("RELEASE", release.to_str().unwrap());
            let args: Vec<String> = words(line).into_iter().map(located).collect();
            let run = |format: &[&str]| {
                let empty = tempfile::tempdir().unwrap();
                finish(command().current_dir(&empty).args(&args).args(format))
            };
            let (text, json) = (run(&[]), run(&["--format", "json"]));
            let status = format!("status: {} as text, {} as JSON", text.status, json.status);
            let fields = serde_json::from_str(&json.stdout).map(|json| shape(&json));
            [vec![status], fields.unwrap_or_default()].concat()
        });
    }
}

#[test]
fn the_main_command_of_the_readme_prints_what_it_did() {
    let ran = ponens(&["show", "--lang", "wasm-eh", "examples/wasm-eh/delegate.wat"]);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    for release in releases() {
        assert_eq!(ran.stdout, recorded(&release, "show.txt", || ran.stdout.clone()));
    }
}
