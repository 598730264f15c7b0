//! Derivations that people write, and exercises.

use ponens::analysis::homework::{Blank, Checker, FaultKind, Paper, Report, Topic, Verdict};
use ponens::analysis::{Session, Source};

use crate::support::{ponens, root};

fn compile(name: &str) -> Session {
    let path = root().join(name).display().to_string();
    Session::load(if name.ends_with(".rules") { &path } else { name }).unwrap()
}

fn check(checker: &mut Checker, text: &str) -> Report {
    let paper = Paper::read(&Source::new("answer.txt", text)).unwrap();
    checker.check(&paper, None).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn each_kind_of_wrong_step_is_explained() {
    use FaultKind::*;
    let session = compile("pcf");
    let mut checker = Checker::new(&session);
    for (text, line, kind, message) in [
        (
            "⊢ 1 : nat by T-var",
            1,
            WrongRule,
            "T-var concludes `Γ ⊢ x : τ`, which `1` does not fit; this step follows by T-num",
        ),
        ("⊢ 1 : nat by T-nun", 1, WrongRule, "pcf has no rule T-nun; did you mean T-num?"),
        ("⊢ 1 : nat by E-add", 1, WrongRule, "which is another judgment"),
        (
            "⊢ 1 + 2 : nat by T-add\n ⊢ 2 : nat by T-num",
            1,
            MissingPremise,
            "T-add needs `Γ ⊢ e₁ : nat`",
        ),
        (
            "⊢ 1 : nat by T-num\n ⊢ 2 : nat by T-num",
            1,
            ExtraPremise,
            "no use for the premise on line 2",
        ),
        (
            "⊢ s(1) : nat by T-succ\n ⊢ 2 : nat by T-num",
            1,
            Metavariable,
            "`e` cannot be both `1` (in the conclusion) and `2` (in the premise on line 2)",
        ),
        ("y : nat ⊢ x : nat by T-var", 1, SideCondition, "needs `Γ(x) = τ`, which does not hold"),
        ("1 + 2 ↦ 4 by E-add", 1, Mismatch, "is `3` here, but the conclusion has `4`"),
        ("(λ (x : nat) x)(1) ↦ 2 by E-app", 1, Mismatch, "is `1` here, but the conclusion has `2`"),
        ("(λ (x : nat) x)(1 + 2) ↦ 1 + 2 by E-app", 1, WrongRule, "needs a term of sort `v`"),
        ("1 + 2 ↦ 3 by E-add\ns(4) ↦ 5 by E-succ", 2, Chain, "the one on line 1 ends in `3`"),
        ("prove ⊢ 2 : ?\n⊢ 1 : nat by T-num", 2, Goal, "not what was to be proved"),
        ("prove ⊢ x : ?\nx : nat ⊢ x : nat by T-var", 2, Goal, "not what was to be proved"),
        (
            "prove s(s(1)) ↦ ?\nsteps 2\ns(s(1)) ↦ s(2) by E-succ-1\n s(1) ↦ 2 by E-succ",
            3,
            Goal,
            "to be 2, not 1",
        ),
        ("prove ⊢ 1 : ?", 1, Goal, "no derivation"),
        ("⊢ 1 : ? by T-num", 1, Blank, "to be filled in"),
        ("⊢ 1 + : nat by T-add", 1, Syntax, "expected a term of sort `e`, found `:`"),
        ("⊢ 1 : nat", 1, Syntax, "names no rule"),
    ] {
        let faults = check(&mut checker, text).faults;
        let fits = matches!(&faults[..], [only] if (only.line, only.kind) == (line, kind) && only.message.contains(message));
        assert!(fits, "{text}\n{faults:#?}");
    }
}

/// The rule chooses a fresh name, so its result is compared only after all its goals have been met.
#[test]
fn a_wrong_result_is_explained_when_it_waits_for_the_step_to_choose_a_name() {
    let session = compile("pfpl-structural");
    let step = |ty| format!("ν {{}} {{new a ~ nat in 1}} ↦ ν {{a ↦ {ty}}} {{1}} by E-new");
    let [right, wrong] =
        ["nat", "unit"].map(|ty| check(&mut Checker::new(&session), &step(ty)).faults);
    assert_eq!(right, []);
    assert_eq!((wrong.len(), wrong[0].kind), (1, FaultKind::Mismatch));
    assert!(
        wrong[0].message.ends_with("is `{a ↦ nat}` here, but the conclusion has `{a ↦ unit}`"),
        "{wrong:?}"
    );
}

#[test]
fn a_right_derivation_may_be_written_in_many_ways() {
    let session = compile("pcf");
    let mut checker = Checker::new(&session);
    for text in [
        "|- 1 + 2 : nat by t-add\n\t{} |- 2 : nat by (T-num)  // in any order\n\t∅ ⊢ (1) : nat by \"T-num\"",
        "⊢\u{a0}1 − 2 \\\n    : nat\u{a0}by T–sub\n  ⊢ 1 : nat by T-num\n\n  ⊢ 2 : nat by T-num",
        "(λ (x : nat) λ (y : nat) x)(1) ↦ λ (w : nat) 1 by E-app",
    ] {
        let report = check(&mut checker, text);
        assert_eq!(report.faults, [], "{text}");
        assert!(report.steps > 0 && report.correct_steps == report.steps);
    }
}

/// `answer` with one step spoilt, and that step's line.
fn spoil(answer: &str, rules: &[&str], random: &mut fastrand::Rng) -> (String, usize) {
    let mut lines: Vec<String> = answer.lines().map(str::to_owned).collect();
    let steps: Vec<usize> = (0..lines.len()).filter(|&at| lines[at].contains("   by ")).collect();
    let at = steps[random.usize(..steps.len())];
    let (judgment, rule) =
        lines[at].rsplit_once("   by ").map(|(a, b)| (a.to_owned(), b.to_owned())).unwrap();
    let depth = |line: &str| line.len() - line.trim_start().len();
    let own = depth(&judgment);
    let others =
        steps.iter().map(|&other| lines[other].rsplit_once("   by ").unwrap().0.trim().to_owned());
    let others: Vec<String> = others.filter(|other| other != judgment.trim()).collect();
    match random.u8(..4) {
        // Its first premise is lost.
        0 if lines.get(at + 1).is_some_and(|next| depth(next) > own) => {
            let under = lines[at + 2..].iter().take_while(|line| depth(line) > own + 2).count();
            lines.drain(at + 1..at + 2 + under);
        }
        // It concludes what another step does.
        1 if !others.is_empty() => {
            lines[at] =
                format!("{}{}   by {rule}", " ".repeat(own), others[random.usize(..others.len())]);
        }
        // One of its numbers is another.
        2 if judgment.contains(" 1 ") => {
            lines[at] = format!("{}   by {rule}", judgment.replacen(" 1 ", " 41 ", 1))
        }
        _ => {
            let other = std::iter::repeat_with(|| rules[random.usize(..rules.len())])
                .find(|other| *other != rule);
            lines[at] = format!("{judgment}   by {}", other.unwrap());
        }
    }
    (lines.join("\n"), at + 1)
}

#[test]
fn a_thousand_answers_are_accepted_and_each_spoilt_step_is_named() {
    let languages = [
        ("pcf", 300),
        ("pfpl", 200),
        ("pfpl-shallow", 100),
        ("pfpl-structural", 100),
        ("pfpl-hdlr", 50),
        ("pfpl-cmp", 50),
        ("examples/languages/system-f.rules", 100),
        ("examples/languages/subtyping.rules", 100),
    ];
    let mut wrong = Vec::new();
    for (name, count) in languages {
        let session = compile(name);
        let mut checker = Checker::new(&session);
        let rules: Vec<&str> =
            session.language().rules.iter().map(|rule| rule.name.as_str()).collect();
        let set = session.set_exercises(|setter| {
            for seed in 0..count {
                let topic = if seed % 2 == 0 { Topic::Typing } else { Topic::Steps };
                let exercise = setter.exercise(seed, topic, 8)?;
                let answer = exercise.text(name, &[], seed % 8 > 5);
                let report = check(&mut checker, &answer);
                if report.verdict() != Verdict::Correct || report.correct_steps != exercise.size() {
                    wrong.push(format!("{answer}{:?}", report.faults));
                    continue;
                }
                let (spoilt, line) = spoil(&answer, &rules, &mut fastrand::Rng::with_seed(seed));
                let faults = check(&mut checker, &spoilt).faults;
                if !faults.iter().any(|fault| fault.line == line || fault.related.contains(&line)) {
                    wrong.push(format!("line {line} is spoilt:\n{spoilt}\n{faults:?}"));
                }
                if seed < 10 {
                    let problem = check(
                        &mut checker,
                        &exercise.text(name, &[Blank::Rules, Blank::Results], false),
                    );
                    assert!(
                        problem.correct_steps == 0
                            && problem.faults.iter().all(|own| own.kind == FaultKind::Blank)
                    );
                }
            }
            Ok(())
        });
        set.unwrap_or_else(|error| panic!("{name}: {error}"));
    }
    assert!(
        wrong.is_empty(),
        "{} are wrong:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(30)].join("\n\n")
    );
}

#[test]
fn a_folder_is_marked_against_the_exercise_that_was_set() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    assert_eq!(
        ponens(&["exercise", "pcf", "--seed", "1", "--cases", "2", "--out", &path("set")]).status,
        0
    );
    assert_eq!(ponens(&["exercise", "pcf", "--seed", "1", "--out", &path("set")]).status, 2);
    let answer =
        |seed: u32| std::fs::read_to_string(path(&format!("set/answer-{seed}.txt"))).unwrap();
    let utf16 = format!("\u{feff}{}", answer(1).replace('\n', "\r\n"));
    std::fs::create_dir_all(path("in/c")).unwrap();
    for (name, bytes) in [
        ("in/=a.txt", answer(1).replace("language pcf", "language mine.rules").into_bytes()),
        ("in/b.txt", answer(2).into_bytes()),
        ("in/c/week 1.TXT", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("in/d.pdf", b"%PDF-1.7".to_vec()),
    ] {
        std::fs::write(path(name), bytes).unwrap();
    }
    let mark = |format: &str| {
        let args = ["verify", ".", "--exercise", "../set/exercise-1.txt", "--format", format];
        crate::support::finish(crate::support::command().current_dir(path("in")).args(args))
    };
    let (json, csv) = (mark("json"), mark("csv"));
    let submissions = json.json()["submissions"].as_array().unwrap().clone();
    let verdicts: Vec<&str> =
        submissions.iter().map(|own| own["verdict"].as_str().unwrap()).collect();
    assert_eq!((json.status, verdicts), (1, vec!["correct", "wrong", "correct", "unreadable"]));
    assert_eq!(submissions[1]["faults"][0]["kind"], "goal");
    assert_eq!(csv.stdout.lines().count(), 5);
    let alone = ["verify", "--lang", "pcf", "--format", "csv", "--", "=a.txt"];
    let alone =
        crate::support::finish(crate::support::command().current_dir(path("in")).args(alone));
    assert!(alone.stdout.lines().nth(1).unwrap().starts_with("'=a.txt,correct,"), "{alone:?}");
}

#[test]
fn the_example_derivations_have_their_verdicts() {
    for (name, status) in [("typing", 0), ("steps", 0), ("mistakes", 1)] {
        let ran = ponens(&["verify", &format!("examples/homework/{name}.txt")]);
        assert_eq!(ran.status, status, "{ran:#?}");
    }
}
