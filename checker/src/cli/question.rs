//! From the flags to what the analysis is asked: a session, a source, and options.

use std::path::Path;

use ponens_analysis::{
    DeriveOptions, Error, Launch, Session, SheetOptions, Source, TraceOptions, View,
};
use ponens_rules::catalog;
use ponens_semantics::language::Phase;

use super::args::{Common, DeriveArgs, Input, LaunchArgs, Part, RulesArgs, TraceArgs};
use super::limits::out_of_time;
use crate::files;

impl Common {
    /// Reads a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source, Error> {
        files::read(path, self.max_input_bytes())
    }

    /// Reads the input that the command line names.
    pub fn source(&self, input: &Input) -> Result<Source, Error> {
        match (&input.text, &input.file) {
            (Some(text), _) => Ok(Source::new("<text>", text.as_str())),
            (None, Some(path)) => self.read(path),
            (None, None) => Err(Error::Usage(
                "there is no input; give a file, - for standard input, or -e TEXT".to_owned(),
            )),
        }
    }

    /// The language called `name`, with the patches, limits and style of the flags.
    pub fn session(&self, name: &str) -> Result<Session, Error> {
        let mut session = Session::changed(catalog::load(name)?, &self.as_printed, &self.without)?;
        (session.budget, session.style) = (self.budget(), self.style());
        session.stop_when(out_of_time);
        Ok(session)
    }

    /// The input, with the language that `--lang` names or else the one for its suffix.
    pub fn open(&self, input: &Input) -> Result<(Session, Source), Error> {
        let source = self.source(input)?;
        let by_suffix = || catalog::default_for(Path::new(&source.name));
        let binary = || source.bytes.starts_with(b"\0asm").then_some("wasm");
        let name = self.lang.as_deref().or_else(by_suffix).or_else(binary).ok_or_else(|| {
            Error::Usage(format!(
                "cannot tell the language of {}; give --lang with a .rules file or one of: {}",
                source.name,
                catalog::names().join(", ")
            ))
        })?;
        Ok((self.session(name)?, source))
    }

    /// The language that a command is given as its argument, or else by `--lang`.
    pub fn named<'a>(&'a self, argument: Option<&'a str>) -> Result<&'a str, Error> {
        argument.or(self.lang.as_deref()).ok_or_else(|| {
            let names = catalog::names().join(", ");
            Error::Usage(format!("name a language: a .rules file, or one of {names}"))
        })
    }

    /// How a derivation is shown, with its `library` unfolded or not.
    pub fn view(&self, library: bool) -> View {
        let mut view = View::default();
        (view.library, view.ascii, view.full) = (library, self.ascii, self.full);
        view
    }
}

impl DeriveArgs {
    /// How its derivations are shown.
    pub fn view(&self, flags: &Common) -> View {
        let mut view = flags.view(self.library);
        view.all = self.all;
        view
    }
}

impl From<&LaunchArgs> for Launch {
    fn from(args: &LaunchArgs) -> Launch {
        let mut launch = Launch::default();
        (launch.invoke, launch.unchecked) = (args.invoke.clone(), args.unchecked);
        launch
    }
}

impl From<&DeriveArgs> for DeriveOptions {
    fn from(args: &DeriveArgs) -> DeriveOptions {
        let mut options = DeriveOptions::default();
        (options.evaluation, options.expanded) = (args.eval, args.expanded);
        options.launch = (&args.launch).into();
        options
    }
}

impl From<&TraceArgs> for TraceOptions {
    fn from(args: &TraceArgs) -> TraceOptions {
        let mut options = TraceOptions::default();
        (options.only, options.expanded) = (args.only.clone(), args.expanded);
        options.library = args.library;
        options
    }
}

impl From<&RulesArgs> for SheetOptions {
    fn from(args: &RulesArgs) -> SheetOptions {
        let mut options = SheetOptions::default();
        (options.only, options.expanded) = (args.only.clone(), args.expanded);
        options.phase = args.phase.map(|part| match part {
            Part::Static => Phase::Static,
            Part::Dynamic => Phase::Dynamic,
            Part::RuntimeTyping => Phase::RuntimeTyping,
        });
        options
    }
}
