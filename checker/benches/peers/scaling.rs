//! The same work at two sizes, and the tester on one core and on two.

use std::path::Path;

use crate::process::{Job, time};
use crate::{Options, Table};

struct Work {
    name: &'static str,
    /// The command, less its file.
    args: &'static str,
    suffix: &'static str,
    size: u64,
    /// The program of a size, with what it must print.
    program: fn(u64) -> (String, String),
}

fn each(count: u64, line: impl Fn(u64) -> String) -> String {
    (1..=count).map(line).collect()
}

fn pcf_depth(n: u64) -> (String, String) {
    (
        format!("(fix f : nat -> nat is λ (k : nat) ifz k {{z -> 0 | s(m) -> 1 + f(m)}})({n})"),
        n.to_string(),
    )
}

fn pcf_loop(n: u64) -> (String, String) {
    (
        format!("(fix f : nat -> nat is λ (k : nat) ifz k {{z -> 7 | s(m) -> f(m)}})({n})"),
        "7".into(),
    )
}

fn pcf_lets(n: u64) -> (String, String) {
    let lets = each(n, |i| format!("let x{i} be x{} + 1 in\n", i - 1));
    (format!("let x0 be 0 in\n{lets}x{n}"), n.to_string())
}

/// Builds a list of closures, and then calls each.
fn pfpl_list(n: u64) -> (String, String) {
    let make = "fix make : nat -> (nat -> nat) list is λ (k : nat) ifz k {z -> nil | s(m) -> cons(λ (x : nat) x + 1; make(m))}";
    let sum = "fix sum : (nat -> nat) list -> nat is λ (l : (nat -> nat) list) case l {nil -> 0 | cons(f; r) -> f(sum(r))}";
    (format!("({sum})(({make})({n}))"), n.to_string())
}

fn pfpl_raise(n: u64) -> (String, String) {
    let down = "fix f : nat -> nat is λ (k : nat) ifz k {z -> raise(a·7) | s(m) -> 1 + f(m)}";
    (format!("new a ~ nat in try ({down})({n}) ow x -> match x as a·n -> n ow 0"), "7".into())
}

fn wasm_recursion(n: u64, bottom: &str) -> String {
    format!(
        "(module (tag $e (param i32))
           (func $f (param i32) (result i32)
             (if (result i32) (local.get 0)
               (then (i32.add (i32.const 1) (call $f (i32.sub (local.get 0) (i32.const 1)))))
               (else {bottom})))
           (func (export \"main\") (result i32) (try (result i32) (do (call $f (i32.const {n}))) (catch $e))))"
    )
}

fn wasm_main(before: &str, body: &str, result: u64) -> (String, String) {
    (
        format!("(module {before} (func (export \"main\") (result i32) (local i32 i32) {body}))"),
        format!("i32:{result}"),
    )
}

fn wasm_loop(n: u64) -> (String, String) {
    let turn = "(local.tee 0 (i32.add (local.get 0) (i32.const 1)))";
    let store = "(i32.store (i32.const 8) (local.get 0))";
    wasm_main(
        "(memory 1)",
        &format!("(loop {store} (br_if 0 (i32.lt_u {turn} (i32.const {n})))) (local.get 0)"),
        n,
    )
}

fn wasm_functions(n: u64) -> (String, String) {
    let functions = each(n, |i| {
        format!("(func $f{i} (result i32) (i32.add (i32.const 1) (call $f{})))\n", i - 1)
    });
    wasm_main(
        &format!("(func $f0 (result i32) (i32.const 0)) {functions}"),
        &format!("(call $f{n})"),
        n,
    )
}

fn wasm_body(n: u64) -> (String, String) {
    let body = each(n, |_| "(block (local.set 0 (i32.add (local.get 0) (i32.const 1))))\n".into());
    wasm_main("", &format!("{body} (local.get 0)"), n)
}

fn sml_printing(declarations: &str, result: &str, expected: u64) -> (String, String) {
    (
        format!("{declarations}\nval _ = print (Int.toString ({result}) ^ \"\\n\")"),
        expected.to_string(),
    )
}

fn sml_declarations(n: u64) -> (String, String) {
    let functions = each(n, |i| format!("fun f{i} x = f{} x + 1\n", i - 1));
    sml_printing(&format!("fun f0 (x : int) = x\n{functions}"), &format!("f{n} 0"), n)
}

fn sml_body(n: u64) -> (String, String) {
    let bindings = each(n, |i| format!("val x{i} = x{} + 1\n", i - 1));
    sml_printing(&format!("fun f x0 = let\n{bindings}in x{n} end"), "f 0", n)
}

/// A balanced sum of `n` ones.
fn sum(n: u64) -> String {
    if n == 1 { "1".into() } else { format!("({} + {})", sum(n / 2), sum(n - n / 2)) }
}

fn works() -> Vec<Work> {
    let work = |name, args, suffix, size, program| Work { name, args, suffix, size, program };
    let (wasm, structural) = ("run --lang wasm-eh", "run --lang pfpl-structural");
    vec![
        work("pcf recursion depth", "run", "pcf", 10_000, pcf_depth as fn(_) -> _),
        work("pcf loop", "run", "pcf", 100_000, pcf_loop),
        work("pcf declarations", "run", "pcf", 1_000, pcf_lets),
        work("pcf printed derivation", "derive", "pcf", 2_000, |n| (sum(n), "nat".into())),
        work("pfpl recursion depth", "run", "pfpl", 10_000, pcf_depth),
        work("pfpl loop", "run", "pfpl", 100_000, pcf_loop),
        work("pfpl list of closures", "run", "pfpl", 10_000, pfpl_list),
        work("pfpl-structural list of closures", structural, "pfpl", 10_000, pfpl_list),
        work("pfpl-structural raise depth", structural, "pfpl", 10_000, pfpl_raise),
        work("wasm recursion depth", wasm, "wat", 10_000, |n| {
            (wasm_recursion(n, "(i32.const 0)"), format!("i32:{n}"))
        }),
        work("wasm throw depth", wasm, "wat", 10_000, |n| {
            (wasm_recursion(n, "(throw $e (i32.const 7))"), "i32:7".into())
        }),
        work("wasm loop", wasm, "wat", 100_000, wasm_loop),
        work("wasm functions", wasm, "wat", 1_000, wasm_functions),
        work("wasm function length", wasm, "wat", 2_000, wasm_body),
        work("sml recursion depth", "run --quiet", "sml", 10_000, |n| {
            sml_printing("fun f 0 = 0 | f n = 1 + f (n - 1)", &format!("f {n}"), n)
        }),
        work("sml while", "run --quiet", "sml", 100_000, |n| {
            sml_printing(&format!("val i = ref 0 val _ = while !i < {n} do i := !i + 1"), "!i", n)
        }),
        work("sml declarations", "run --quiet", "sml", 500, sml_declarations),
        work("sml function length", "run --quiet", "sml", 500, sml_body),
    ]
}

/// One row: a command at two sizes, or with two numbers of threads.
pub struct Comparison {
    pub name: &'static str,
    pub sizes: [u64; 2],
    pub jobs: [Job; 2],
}

/// The rows that `options` asks for. Their programs are written to `folder`.
pub fn comparisons(options: &Options, folder: &Path) -> std::io::Result<Vec<Comparison>> {
    let mut comparisons = Vec::new();
    for work in works().into_iter().filter(|work| options.wants(work.name)) {
        let job = |size| {
            let file = folder.join(format!("{} {size}.{}", work.name, work.suffix));
            let (text, expected) = (work.program)(size);
            let args: Vec<_> = work.args.split(' ').collect();
            std::fs::write(&file, text)
                .map(|()| Job::new(&options.ponens, &args, expected).with(file))
        };
        let sizes = [1, 10].map(|times| work.size / options.divide * times);
        let jobs = [job(sizes[0])?, job(sizes[1])?];
        comparisons.push(Comparison { name: work.name, sizes, jobs });
    }
    let name = "jobs of test wasm-eh";
    if options.wants(name) {
        let args =
            ["test", "wasm-eh", "--cases", "1000", "--seed", "1", "--format", "json", "--jobs"];
        let campaign = Job::new(&options.ponens, &args, "\"counterexample\": null");
        let sizes = [1, 2];
        let jobs = sizes.map(|threads| campaign.clone().with(threads.to_string()));
        comparisons.push(Comparison { name, sizes, jobs });
    }
    Ok(comparisons)
}

pub fn run(options: &Options, folder: &Path) -> Result<Table, String> {
    let columns = &[
        ("Work", 32),
        ("Sizes", 15),
        ("Times", 17),
        ("Time ratio", 10),
        ("MiB", 9),
        ("Memory ratio", 0),
    ];
    let mut table = Table::new("scaling", columns);
    for Comparison { name, sizes, jobs } in
        comparisons(options, folder).map_err(|error| error.to_string())?
    {
        let (small, large) = (jobs[0].fastest(options.runs)?, jobs[1].fastest(options.runs)?);
        table.push(vec![
            name.to_owned(),
            format!("{}, {}", sizes[0], sizes[1]),
            format!("{}, {}", time(small.seconds), time(large.seconds)),
            format!("{:.2}", large.seconds / small.seconds),
            format!("{:.0}, {:.0}", small.peak_mib, large.peak_mib),
            format!("{:.2}", large.peak_mib / small.peak_mib),
        ]);
    }
    Ok(table)
}
