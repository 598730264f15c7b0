//! `test`, `agree`, `gen` and `merge`, as a user runs them.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{self, Ran, ponens};

/// Runs a command whose arguments hold no spaces.
pub fn words(line: &str) -> Ran {
    ponens(&line.split(' ').collect::<Vec<_>>())
}

/// The JSON of a command that must end with `status`, without the time that it took.
pub fn report(line: &str, status: i32) -> Value {
    let ran = words(&format!("{line} --format json"));
    assert_eq!(ran.status, status, "{line}: {ran:#?}");
    let mut json = ran.json();
    json.as_object_mut().unwrap().remove("seconds");
    json
}

pub fn write(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).display().to_string()
}

#[test]
fn a_passing_report_counts_every_case_and_every_rule() {
    let passed = report("test pcf --cases 300", 0);
    assert_eq!((&passed["cases"], &passed["counterexample"]), (&300.into(), &Value::Null));
    assert_eq!(passed["coverage"]["uncovered"], serde_json::json!([]));
    let rules = report("rules pcf", 0)["rules"].as_array().unwrap().len();
    assert_eq!(passed["coverage"]["total"], rules);
    let outcomes = passed["outcomes"].as_object().unwrap();
    assert_eq!(outcomes.values().map(|count| count.as_u64().unwrap()).sum::<u64>(), 300);
    assert!(passed["steps"].as_u64().unwrap() > 1000 && outcomes.contains_key("limit"));
}

#[test]
fn random_modules_use_every_rule_of_the_text_on_legacy_exceptions() {
    let sheet = report("rules wasm-eh", 0);
    let rules = sheet["rules"].as_array().unwrap().iter();
    let cited = rules.filter(|rule| rule["source"].as_str().unwrap().starts_with("3rd proposal"));
    let names: Vec<&Value> = cited.map(|rule| &rule["name"]).collect();
    assert_eq!(names.len(), 28, "{names:?}");
    let passed = report("test wasm-eh --cases 500 --seed 1", 0);
    for name in names {
        let uses = passed["coverage"]["uses"][name.as_str().unwrap()].as_u64();
        assert!(uses.is_some_and(|uses| uses > 0), "{name} is never used");
    }
}

#[test]
fn without_any_one_reduction_of_pcf_a_small_program_is_stuck_under_run_too() {
    let rules = report("rules pcf", 0);
    let names =
        rules["rules"].as_array().unwrap().iter().map(|rule| rule["name"].as_str().unwrap());
    let reductions: Vec<&str> = names.filter(|name| name.starts_with("E-")).collect();
    assert_eq!(reductions.len(), 20);
    for rule in reductions {
        let found = &report(&format!("test pcf --without {rule} -j1"), 1)["counterexample"];
        assert_eq!(found["property"], "progress", "{rule}");
        assert!(found["size"].as_u64().unwrap() <= 16, "{found:#}");
        let program = found["program"].as_str().unwrap();
        let run = ["run", "--lang", "pcf", "--without", rule, "--format", "json", "-e", program];
        assert_eq!(ponens(&run).json()["outcome"], "stuck", "{rule}: {program}");
    }
}

#[test]
fn the_command_in_a_report_gives_the_same_counterexample() {
    let first = report("test stlc --as-printed bug-5 --seed 7", 1);
    let command = first["counterexample"]["command"].as_str().unwrap();
    let again = report(command.strip_prefix("ponens ").unwrap(), 1);
    assert_eq!(again["counterexample"], first["counterexample"]);
    assert_eq!((&again["cases"], &first["counterexample"]["rule"]), (&1.into(), &"R-Tl".into()));
}

#[test]
fn each_bug_of_the_redex_benchmark_is_found_and_shrunk() {
    use ponens::tester::{Settings, Subject, test};
    for (model, bug) in
        ["stlc", "poly-stlc", "stlc-sub"].iter().flat_map(|own| (1..=9).map(move |n| (own, n)))
    {
        let subject = Subject::load(model).unwrap().as_printed(&format!("bug-{bug}")).unwrap();
        let only = (*model == "stlc-sub" && bug <= 5).then(|| "substitution".to_owned());
        let properties = only.into_iter().collect();
        let settings = Settings { cases: Some(20_000), jobs: 1, properties, ..Settings::default() };
        let found = test(&subject, &settings).unwrap().counterexample;
        assert!(found.as_ref().is_some_and(|found| found.size <= 40), "{model} {bug}: {found:#?}");
    }
}

#[test]
fn the_jobs_change_nothing_whether_a_run_passes_or_fails() {
    for (line, status) in [
        ("test pfpl --cases 150 --seed 3", 0),
        ("test sml --cases 30", 0),
        ("test stlc --as-printed bug-5", 1),
        ("agree pfpl pfpl-hdlr --cases 100", 0),
    ] {
        assert_eq!(report(&format!("{line} -j1"), status), report(&format!("{line} -j3"), status));
    }
    assert_ne!(
        report("test pcf --cases 50 --seed 1", 0)["steps"],
        report("test pcf --cases 50", 0)["steps"]
    );
}

fn shard(folder: &Path, line: &str, shard: &str) -> String {
    let ran = words(&format!("{line} --shard {shard} --format json"));
    write(folder, &format!("{}.json", fastrand::u64(..)), &ran.stdout)
}

#[test]
fn merged_shards_equal_the_whole_run() {
    let folder = tempfile::tempdir().unwrap();
    for (line, status) in
        [("test pfpl --cases 100", 0), ("mutate pcf --only E-ifz* --cases 100", 0)]
    {
        let shards = ["2/3", "0/3", "1/3"].map(|own| shard(folder.path(), line, own));
        assert_eq!(report(&format!("merge {}", shards.join(" ")), status), report(line, status));
    }
    let line = "test stlc --as-printed bug-5";
    let shards = ["1/2", "2/2"].map(|own| shard(folder.path(), line, own));
    let merged = report(&format!("merge {}", shards.join(" ")), 1);
    assert_eq!(merged["counterexample"]["rule"], "R-Tl");
    assert_eq!(merged["counterexample"], report(line, 1)["counterexample"]);
}

#[test]
fn merge_refuses_what_would_miscount_and_says_when_shards_are_missing() {
    let folder = tempfile::tempdir().unwrap();
    let of = |line, own| shard(folder.path(), line, own);
    let first = of("test pcf --cases 40", "1/2");
    for (other, reason) in [
        (first.clone(), "already counted"),
        (of("test pcf --cases 40 --seed 5", "2/2"), "`seed` is 5"),
        (of("test pcf --cases 40", "2/3"), "one of 3 shards"),
        (of("test stlc --cases 40", "2/2"), "`languages`"),
        (write(folder.path(), "cut.json", "{\"version\": 1,"), "not JSON"),
        (write(folder.path(), "other.json", "[1]"), "not a report"),
    ] {
        let ran = ponens(&["merge", &first, &other]);
        assert!(ran.status == 2 && ran.stderr.contains(reason), "{reason}: {ran:#?}");
    }
    assert!(ponens(&["merge", &first]).stdout.contains("only 1 of 2"));
}

#[test]
fn the_manuals_campaign_under_gnu_parallel_equals_one_run() {
    let Some(_) = support::tool("parallel") else { return };
    let manual = std::fs::read_to_string(support::root().join("docs/testing.md")).unwrap();
    let block = manual.split("```sh\n").find(|block| block.starts_with("parallel")).unwrap();
    let script = block.split("```").next().unwrap().replace("1000000", "200");
    let folder = tempfile::tempdir().unwrap();
    let binaries = support::binary().parent().unwrap().display().to_string();
    let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    let ran = support::finish(shell.args(["-ec", &script]).env("PATH", path).current_dir(&folder));
    let untimed = |text: &str| text.split("  search").next().unwrap().to_owned();
    assert!(ran.status == 0 && untimed(&ran.stdout).contains("in 200 cases"), "{ran:#?}");
    assert_eq!(untimed(&ran.stdout), untimed(&words("test pfpl --cases 200 --seed 1").stdout));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_gives_a_report_that_is_not_a_pass() {
    let mut command = support::command();
    let line = ["test", "pcf", "--seconds", "100", "--format", "json"];
    let mut child = command.args(line).stdout(Stdio::piped()).spawn().unwrap();
    let catches_it = || {
        let status = std::fs::File::open(format!("/proc/{}/status", child.id())).unwrap();
        let mut lines = BufReader::new(status).lines().map_while(Result::ok);
        let caught =
            lines.find_map(|line| u64::from_str_radix(line.strip_prefix("SigCgt:\t")?, 16).ok());
        caught.unwrap() & 2 != 0
    };
    while !catches_it() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    support::finish(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]));
    let json: Value = serde_json::from_reader(child.stdout.take().unwrap()).unwrap();
    assert_eq!(
        (child.wait().unwrap().code(), &json["verdict"]),
        (Some(130), &"interrupted".into())
    );
}

#[test]
fn a_run_that_tested_nothing_is_no_pass() {
    let but = |kept: &str| {
        let all = ["num", "succ", "add", "sub", "mul", "ifz", "lam", "app", "fix", "let"];
        let dropped = all.iter().filter(|rule| !kept.split(' ').any(|own| own == **rule));
        dropped.map(|rule| format!(" --without T-{rule}")).collect::<String>()
    };
    for (kept, verdict, status) in
        [("", "no-programs", 1), ("num lam", "only-values", 1), ("fix", "only-limits", 3)]
    {
        assert_eq!(
            report(&format!("test pcf --cases 20{}", but(kept)), status)["verdict"],
            verdict
        );
    }
}

#[test]
fn a_look_up_in_a_conclusion_wastes_no_programs() {
    let passed = report("test examples/languages/shift.rules --cases 300", 0);
    assert!(passed["discarded"].as_u64().unwrap() < 30, "{passed:#}");
    assert!(passed["coverage"]["uses"]["T-var"].as_u64().unwrap() > 100, "{passed:#}");
}

#[test]
fn a_users_slips_break_the_property_that_they_should() {
    let folder = tempfile::tempdir().unwrap();
    for (rules, property) in [
        ("rule \"E-left\": add(num(n_1), num(n_2)) |-> num(n_1)", "determinism"),
        ("rule \"E-let\" replaces: let(x, v, e) |-> e", "preservation"),
        ("rule \"start\" replaces: e starts succ(e)", "preservation"),
        ("rule \"start\" replaces: v starts v", "progress"),
        (
            "judgment small \"e small\"\nrule \"small\": e small   if e != mul(_, _)\n\
             soundness {\n  property \"no-products\" small\n}",
            "no-products",
        ),
    ] {
        let file = write(
            folder.path(),
            "slip.rules",
            &format!("language slip extends pcf\nphase dynamic\n{rules}\n"),
        );
        let found = &report(&format!("test {file} -j1"), 1)["counterexample"];
        assert!(found["property"] == property && found["size"].as_u64().unwrap() <= 8, "{found:#}");
    }
}

#[test]
fn an_order_on_symbols_breaks_equivariance_and_nothing_else() {
    let found = &report("test pfpl-cmp --cases 5000", 1)["counterexample"];
    assert_eq!(found["property"], "equivariance");
    assert!(
        found["program"].as_str().unwrap().contains("cmp(")
            && found["size"].as_u64().unwrap() <= 12
    );
    let others = report("test pfpl-cmp --cases 200 --property progress --property preservation", 0);
    assert_eq!(others["cases"], 200);
}

#[test]
fn agree_tells_a_different_result_and_a_stuck_side_from_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let child = |name, rules: &str| {
        write(folder.path(), name, &format!("language own extends pcf\nphase dynamic\n{rules}\n"))
    };
    let same =
        child("same.rules", "rule \"E-mul\" replaces: mul(num(n_1), num(n_2)) |-> num(n_2 * n_1)");
    assert_eq!(report(&format!("agree pcf {same} --cases 200"), 0)["cases"], 200);
    let other =
        child("other.rules", "rule \"E-mul\" replaces: mul(num(n_1), num(n_2)) |-> num(n_1 + n_2)");
    for file in [other, child("stuck.rules", "drop \"E-mul\"")] {
        let found = &report(&format!("agree pcf {file}"), 1)["counterexample"];
        assert!(found["property"] == "agreement" && found["size"] == 3, "{found:#}");
    }
}

#[test]
fn gen_writes_programs_that_run_and_overwrites_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("gen pcf --cases 12 --out {}", folder.path().display());
    let files = report(&line, 0)["files"].as_array().unwrap().clone();
    assert_eq!(support::files(folder.path(), ".pcf"), files);
    for file in &files {
        assert_eq!(ponens(&["run", file.as_str().unwrap()]).status, 0, "{file}");
    }
    let last = files[11].as_str().unwrap();
    let generated = std::fs::read_to_string(last).unwrap();
    std::fs::write(last, "mine").unwrap();
    std::fs::remove_file(files[0].as_str().unwrap()).unwrap();
    assert!(words(&line).stderr.contains("--force"));
    assert_eq!(support::files(folder.path(), ".pcf").len(), 11);
    assert_eq!(std::fs::read_to_string(last).unwrap(), "mine");
    assert_eq!(words(&format!("{line} --force --shard 2/2")).status, 0);
    assert_eq!(std::fs::read_to_string(last).unwrap(), generated);
}

#[test]
fn what_makes_no_sense_is_refused_by_name() {
    for (line, message) in [
        ("test pfc", "did you mean `pcf`"),
        ("test pcf --without E-ap", "did you mean `E-app`"),
        ("test pcf --property equivariance", "does not claim `equivariance`"),
        ("test pcf --shard 3/2", "I at most N"),
        ("test pcf --cases 0", "--cases"),
        ("test pcf --seconds nan", "seconds above 0"),
        ("agree pcf pfpl --as-printed nothing", "`nothing`"),
        ("mutate pcf --only X*", "`X*`"),
        ("mutate pcf --without E-app", "before any is mutated"),
        ("errata shallow-trow", "did you mean `shallow-throw`"),
    ] {
        let ran = words(line);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{line}: {ran:#?}");
    }
}

/// The shell's limit on the size of a file makes every write fail, as a full disk would.
#[cfg(unix)]
#[test]
fn a_program_that_cannot_be_written_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("case-000001.pcf");
    std::fs::write(&old, "kept").unwrap();
    let script = r#"trap '' XFSZ; ulimit -f 0; exec "$0" gen pcf --cases 1 --force --out "$1""#;
    let mut shell = std::process::Command::new("sh");
    let ran = crate::support::finish(
        shell.args(["-c", script]).arg(crate::support::binary()).arg(folder.path()),
    );
    assert!(ran.status == 2 && ran.stderr.contains("cannot write"), "{ran:#?}");
    assert_eq!(std::fs::read_to_string(&old).unwrap(), "kept");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
