//! Runs a script. Validation, linking, instantiation and every step are the rules' work.

use std::collections::HashMap;

use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::JudgmentId;
use ponens_semantics::limit::{Limit, Limits};
use ponens_semantics::plan::Plan;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use super::directive::{self, Action, Command, Ending, Module};
use super::expected::Expected;
use crate::frontend::{Directive, ReadError, ReadErrorKind, Verdict};
use crate::wasm::show;
use crate::wasm::value::{items, parts};

/// The nesting of labels and frames at which `assert_exhaustion` counts the stack as exhausted.
const EXHAUSTED: u64 = 10_000;

/// A result, or the verdict that stopped the directive before it.
type Tried<T = Term> = Result<T, Verdict>;

/// Runs every directive of `text`. What the `spectest` functions print goes to `host`.
pub(crate) fn run(
    plan: &Plan,
    text: &str,
    limits: &Limits,
    host: &mut dyn Host,
) -> Result<Vec<Directive>, ReadError> {
    let grammar = &plan.language.grammar;
    let directives = directive::read(grammar, text)?;
    let empty = |name| grammar.record(name, []).unwrap_or(Term::EMPTY);
    let mut runner = Runner {
        plan,
        text,
        interpreter: Interpreter::new(plan),
        limits: *limits,
        host,
        store: empty("S"),
        frame: grammar.record("F", [("module", empty("moduleinst"))]).unwrap_or(Term::EMPTY),
        registered: HashMap::new(),
        definitions: Named::default(),
        instances: Named::default(),
    };
    runner.register_spectest();
    let report = |directive: &directive::Directive| Directive {
        kind: directive.keyword.to_owned(),
        span: directive.span,
        verdict: runner.command(&directive.command).err().unwrap_or(Verdict::Passed),
    };
    Ok(directives.iter().map(report).collect())
}

/// Modules or instances by name; the latest also without one.
#[derive(Default)]
struct Named(HashMap<Option<String>, Tried>);

impl Named {
    fn bind(&mut self, name: &Option<String>, result: &Tried) {
        let entry = result.clone().map_err(|verdict| match verdict {
            Verdict::Skipped(why) => Verdict::Skipped(format!("its module was skipped: {why}")),
            Verdict::Failed(_) => failed("its module failed"),
            limited => limited,
        });
        self.0.insert(name.clone(), entry.clone());
        self.0.insert(None, entry);
    }

    fn get(&self, name: &Option<String>) -> Tried {
        self.0.get(name).cloned().unwrap_or_else(|| match name {
            Some(name) => Err(failed(format!("there is no module {name}"))),
            None => Err(failed("there is no module yet")),
        })
    }
}

fn failed(reason: impl Into<String>) -> Verdict {
    Verdict::Failed(reason.into())
}

struct Runner<'a> {
    plan: &'a Plan,
    text: &'a str,
    interpreter: Interpreter<'a>,
    limits: Limits,
    host: &'a mut dyn Host,
    store: Term,
    /// The frame that every run starts in.
    frame: Term,
    registered: HashMap<Vec<u8>, Tried>,
    definitions: Named,
    instances: Named,
}

impl Runner<'_> {
    fn judgment(&self, name: &str) -> Tried<JudgmentId> {
        let judgment = self.plan.language.judgment(name);
        let missing = || failed(format!("the language has no judgment `{name}`"));
        judgment.ok_or_else(missing)
    }

    /// The outputs of a judgment; `None` if it has no derivation.
    fn derive<const N: usize>(&mut self, name: &str, inputs: &[Term]) -> Tried<Option<[Term; N]>> {
        let relation = self.judgment(name)?.into();
        self.interpreter.solver.limits = self.limits;
        // A remembered result would keep an old store alive.
        self.interpreter.solver.forget();
        let solution = (self.interpreter)
            .derive_with(relation, inputs, Record::Nothing, self.host)
            .map_err(Verdict::Limited)?;
        let unfit = |_| failed(format!("the judgment `{name}` does not have {N} outputs"));
        solution.map(|solution| solution.outputs.try_into().map_err(unfit)).transpose()
    }

    fn register_spectest(&mut self) {
        let inputs = [self.store.clone()];
        let instance = self.derive("spectest", &inputs).and_then(|outputs| {
            let [store, instance] = outputs.ok_or_else(|| failed("no rule makes `spectest`"))?;
            self.store = store;
            Ok(instance)
        });
        self.registered.insert(b"spectest".to_vec(), instance);
    }

    fn command(&mut self, command: &Command) -> Tried<()> {
        match command {
            Command::Module(module) => {
                let valid = self.valid(module);
                self.definitions.bind(&module.name, &valid);
                if module.definition { valid.map(drop) } else { self.define(&module.name, valid) }
            }
            Command::Instance { name, definition } => {
                self.define(name, self.definitions.get(definition))
            }
            Command::Register { name, instance } => {
                let instance = self.instances.get(instance);
                self.registered.insert(name.as_text().unwrap_or_default().into(), instance.clone());
                instance.map(drop)
            }
            Command::Assert(action, Ending::Exhaustion) => {
                let limits = Limits { depth: self.limits.depth.min(EXHAUSTED), ..self.limits };
                match self.action(action, limits) {
                    Err(Verdict::Limited(Limit::Depth(_))) => Ok(()),
                    outcome => Err(mismatch(&Ending::Exhaustion, &outcome?)),
                }
            }
            Command::Assert(action, ending) => expect(ending, &self.action(action, self.limits)?),
            Command::Invalid(module) => match self.is_valid(&self.term(module)?)? {
                true => Err(failed("the typing rules accept the module")),
                false => Ok(()),
            },
            Command::Malformed(module) => match &module.term {
                Ok(_) => Err(failed("the module is well-formed")),
                Err(error) if error.kind == ReadErrorKind::Syntax => Ok(()),
                // Bytes that only a proposal outside the language gives a meaning are malformed.
                Err(error) if error.kind == ReadErrorKind::Unsupported && module.binary => Ok(()),
                Err(error) => Err(self.refusal(error)),
            },
            Command::Unlinkable(module) => {
                let module = self.valid(module)?;
                self.link(&module)?.map_or(Ok(()), |_| Err(failed("the module links")))
            }
            Command::Unsupported(error) => Err(self.refusal(error)),
        }
    }

    fn line(&self, offset: u32) -> usize {
        1 + self.text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count()
    }

    fn refusal(&self, error: &ReadError) -> Verdict {
        let message = &error.message;
        match error.kind {
            ReadErrorKind::Unsupported => Verdict::Skipped(message.clone()),
            ReadErrorKind::Limit => failed(message),
            ReadErrorKind::Syntax => {
                let line = self.line(error.span.start);
                failed(format!("the module is malformed, at line {line}: {message}"))
            }
        }
    }

    fn term(&self, module: &Module) -> Tried {
        module.term.clone().map_err(|error| self.refusal(&error))
    }

    fn is_valid(&mut self, module: &Term) -> Tried<bool> {
        let (relation, inputs) = (self.judgment("module_ok")?.into(), std::slice::from_ref(module));
        self.interpreter.solver.limits = self.limits;
        let solution = self.interpreter.derive(relation, inputs, Record::Nothing);
        Ok(solution.map_err(Verdict::Limited)?.is_some())
    }

    fn valid(&mut self, module: &Module) -> Tried {
        let term = self.term(module)?;
        match self.is_valid(&term)? {
            true => Ok(term),
            false => Err(failed("the typing rules reject the module; `ponens check` says why")),
        }
    }

    /// The external values for a module's imports; `None` if it is unlinkable.
    fn link(&mut self, module: &Term) -> Tried<Option<Term>> {
        let imports = self.plan.language.grammar.field(module, "imports");
        let mut registry = Vec::new();
        for name in imports.into_iter().flat_map(items).filter_map(|im| parts(im).1.first()) {
            if let Some(instance) = self.registered.get(name.as_text().unwrap_or_default()) {
                registry.push((name.clone(), instance.clone()?));
            }
        }
        let inputs = [self.store.clone(), Term::map(registry), module.clone()];
        Ok(self.derive("link", &inputs)?.map(|[externals]| externals))
    }

    /// The instance of a valid module, and the outcome of its segments and start function.
    fn instantiate(&mut self, module: Term, limits: Limits) -> Tried<(Term, Term)> {
        let unlinkable = || failed("an import of the module is missing, or has another type");
        let externals = self.link(&module)?.ok_or_else(unlinkable)?;
        let outputs = self.derive("instantiate", &[self.store.clone(), module, externals])?;
        let [store, instance, code] =
            outputs.ok_or_else(|| failed("no rule instantiates the module"))?;
        self.store = store;
        Ok((instance, self.execute(code, limits)?))
    }

    fn define(&mut self, name: &Option<String>, module: Tried) -> Tried<()> {
        let instance = module.and_then(|module| {
            let (instance, outcome) = self.instantiate(module, self.limits)?;
            expect(&Ending::Values(None), &outcome).map(|()| instance)
        });
        self.instances.bind(name, &instance);
        instance.map(drop)
    }

    /// The outcome of an action.
    fn action(&mut self, action: &Action, limits: Limits) -> Tried {
        let name = |export: &Term| show::string(export.as_text().unwrap_or_default());
        match action {
            Action::Instantiate(module) => {
                let module = self.valid(module)?;
                Ok(self.instantiate(module, limits)?.1)
            }
            Action::Invoke { instance, export, args } => {
                let instance = self.instances.get(instance)?;
                let inputs = [self.store.clone(), instance, export.clone(), args.clone()];
                let [code] = self.derive("call_export", &inputs)?.ok_or_else(|| {
                    let (name, args) = (name(export), show::values(args).unwrap_or_default());
                    failed(format!("the module exports no function {name} that takes [{args}]"))
                })?;
                drop(inputs);
                self.execute(code, limits)
            }
            Action::Get { instance, export } => {
                let inputs = [self.store.clone(), self.instances.get(instance)?, export.clone()];
                let missing = || failed(format!("the module exports no global {}", name(export)));
                let value = self.derive::<1>("get_export", &inputs)?.ok_or_else(missing)?;
                Ok(Term::node("value", [Term::node("results", [Term::seq(value)])]))
            }
        }
    }

    /// Runs `code` to its outcome. The store keeps what was done to it, however the run ends.
    fn execute(&mut self, code: Term, limits: Limits) -> Tried {
        let step = self.judgment("step")?;
        let store = std::mem::replace(&mut self.store, Term::EMPTY);
        self.interpreter.solver.limits = limits;
        let mut run = self.interpreter.run(step, vec![store, self.frame.clone(), code]);
        let ended = run.finish(self.host);
        let (state, steps) = (run.state(), run.steps());
        drop(run);
        self.store = state[0].clone();
        ended.map_err(Verdict::Limited)?;
        let stuck = || failed(format!("the run is stuck after {steps} steps"));
        self.derive("finished", &state)?.map(|[outcome]| outcome).ok_or_else(stuck)
    }
}

/// What kind of ending an outcome is, and the term that says more.
fn classify(outcome: &Term) -> (&'static str, Option<&Term>) {
    match parts(outcome) {
        (_, [answer]) => (parts(answer).0, Some(answer)),
        (kind, _) => (kind, None),
    }
}

fn expect(ending: &Ending, outcome: &Term) -> Tried<()> {
    let holds = match (ending, classify(outcome)) {
        (Ending::Values(Some(expected)), ("results", Some(answer))) => {
            let values: Vec<_> = parts(answer).1.iter().flat_map(items).collect();
            values.len() == expected.len() && expected.iter().zip(values).all(|(e, v)| e.admits(v))
        }
        (Ending::Values(None), ("results", _))
        | (Ending::Trap, ("trap", _))
        | (Ending::Exception, ("uncaught", _))
        | (Ending::Suspension, ("unhandled", _)) => true,
        _ => false,
    };
    if holds { Ok(()) } else { Err(mismatch(ending, outcome)) }
}

fn mismatch(ending: &Ending, outcome: &Term) -> Verdict {
    let or_none = |values: String| if values.is_empty() { "no values".to_owned() } else { values };
    let expected = match ending {
        Ending::Values(None) => "a normal end".to_owned(),
        Ending::Values(Some(values)) => {
            or_none(values.iter().map(Expected::describe).collect::<Vec<_>>().join(" "))
        }
        Ending::Trap => "a trap".to_owned(),
        Ending::Exception => "an uncaught exception".to_owned(),
        Ending::Suspension => "an unhandled suspension".to_owned(),
        Ending::Exhaustion => "the stack to be exhausted".to_owned(),
    };
    let shown = |form, answer| show::show(form, answer).unwrap_or_default();
    let found = match classify(outcome) {
        ("results", Some(answer)) => or_none(shown("results", answer)),
        ("uncaught", Some(answer)) => {
            format!("an uncaught exception, {}", shown("uncaught", answer))
        }
        (_, Some(answer)) => format!("an {}", shown("uncaught", answer)),
        (kind, None) => format!("a {kind}"),
    };
    failed(format!("expected {expected}, found {found}"))
}
