//! The library gives typed answers, and stops when its hook says so.

use std::cell::Cell;
use std::rc::Rc;

use ponens_analysis::{
    Bound, Entry, Error, Explanation, Launch, Outcome, Program, Reached, Sealed, Session, Source,
    TraceOptions,
};

fn program(session: &Session, text: &str) -> Program {
    session.program(&Source::new("program", text)).unwrap()
}

#[test]
fn an_ill_typed_program_names_the_premise_that_fails() {
    let pcf = Session::load("pcf").unwrap();
    let Err(Error::IllTyped(why)) = pcf.check(&program(&pcf, "1 + (λ (x : nat) x)")) else {
        panic!()
    };
    let Some(Explanation::IllTyped(finding)) = why.explanation else { panic!() };
    assert_eq!((finding.rule.as_deref(), finding.premise), (Some("T-add"), Some(2)));
    assert!(finding.facts.contains(&("found", "nat → nat".to_owned())), "{finding:?}");
}

#[test]
fn a_stuck_program_names_its_redex_and_the_rule_that_nearly_applies() {
    let (pcf, mut launch) = (Session::load("pcf").unwrap(), Launch::default());
    launch.unchecked = true;
    let (outcome, steps) =
        pcf.start(&program(&pcf, "s((1 + 2)(4))"), &launch).unwrap().run(&mut Sealed);
    let Outcome::Stuck(why) = outcome else { panic!("{outcome}") };
    let Some(Explanation::Stuck { redex, nearly, .. }) = why.explanation else { panic!() };
    assert_eq!((steps, &*redex, nearly[0].rule.as_deref()), (1, "3(4)", Some("E-app")));
}

#[test]
fn a_trace_gives_each_step_with_its_rule() {
    let (pcf, mut steps) = (Session::load("pcf").unwrap(), Vec::new());
    let started = pcf.start(&program(&pcf, "(λ (x : nat) x + 1)(2)"), &Launch::default()).unwrap();
    let trace = started.trace(&TraceOptions::default()).unwrap();
    let end = trace.follow(&mut Sealed, &mut |entry| {
        let Entry::Step(step) = entry else { panic!("PCF runs by small steps") };
        steps.push(format!("{}: {}", step.rule, trace.state(&trace.printer(), &step.after, None)));
        Ok(())
    });
    assert_eq!(steps, ["E-app: 2 + 1", "E-add: 3"]);
    assert_eq!(end.unwrap().outcome.to_string(), "3");
}

/// Gives `session` a hook that stops a question once the count that it returns has run down.
fn countdown(session: &mut Session) -> Rc<Cell<u32>> {
    let left = Rc::new(Cell::new(u32::MAX));
    let seen = left.clone();
    session.stop_when(move || {
        seen.set(seen.get().saturating_sub(1));
        (seen.get() == 0).then(|| Reached::new("time is up", Bound::Time))
    });
    left
}

#[test]
fn the_hook_ends_an_endless_run_with_its_own_limit() {
    for (language, endless) in [
        ("pcf", "(fix f : nat → nat is λ (n : nat) f(n + 1))(0)"),
        ("sml", "fun f n = f (not n); val _ : int = f true"),
    ] {
        let mut session = Session::load(language).unwrap();
        (session.budget.fuel, session.budget.nodes) = (Some(u64::MAX), u64::MAX);
        let left = countdown(&mut session);
        let started = session.start(&program(&session, endless), &Launch::default()).unwrap();
        let trace = started.trace(&TraceOptions::default()).unwrap();
        for way in ["run", "derive", "trace"] {
            left.set(2);
            let outcome = match way {
                "run" => started.run(&mut Sealed).0,
                "derive" => started.derive(&mut Sealed).1,
                _ => trace.follow(&mut Sealed, &mut |_| Ok(())).unwrap().outcome,
            };
            let Outcome::Limit(reached) = outcome else { panic!("{language}, {way}: {outcome}") };
            assert_eq!(reached.bound, Some(Bound::Time), "{language}, {way}: {reached}");
        }
    }
}

#[test]
fn a_check_that_the_hook_stops_is_a_limit_and_not_ill_typed() {
    let mut pcf = Session::load("pcf").unwrap();
    let long = program(&pcf, &vec!["1"; 150_000].join(" + "));
    assert!(pcf.check(&long).is_ok());
    countdown(&mut pcf).set(1);
    let Err(Error::Limit(reached)) = pcf.check(&long) else { panic!("it was not stopped") };
    assert_eq!(reached.to_string(), "time is up; --max-seconds raises it");
}
