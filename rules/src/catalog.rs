//! Finds languages: the built-in ones by name, and users' by the path of their `.rules` file.

use std::fmt;
use std::path::{Path, PathBuf};

use ponens_semantics::concrete::{Reader, SyntaxError};
use ponens_semantics::language::{Language, Place};
use ponens_semantics::mistake::Mistake;
use ponens_semantics::notation::{self, Files, Parent};
use ponens_semantics::print::Printer;
use ponens_semantics::source;
use ponens_semantics::term::Term;

use crate::frontend::{Family, Frontend, ReadError, ReadErrorKind};

static FAMILIES: [&Family; 6] = [
    &crate::pcf::FAMILY,
    &crate::pfpl::FAMILY,
    &crate::sml::FAMILY,
    &crate::sml_steps::FAMILY,
    &crate::wasm::FAMILY,
    &crate::redex::FAMILY,
];

/// What the path of a built-in file starts with.
const BUILT_IN: &str = "<built-in>/";

/// A language with the reader and writer of its programs.
#[derive(Clone)]
pub struct Loaded {
    /// Its rules.
    pub language: Language,
    /// How its programs are read and written.
    pub frontend: &'static dyn Frontend,
}

/// Why a language could not be loaded.
#[derive(Clone, Debug)]
pub enum LoadError {
    /// No built-in language has this name.
    Unknown {
        /// The name asked for.
        name: String,
        /// A built-in name that is close to it.
        suggestion: Option<&'static str>,
    },
    /// Its main file cannot be read.
    Unreadable {
        /// The file.
        path: String,
        /// Why not.
        reason: String,
    },
    /// Its rules have mistakes.
    Mistakes(Vec<Mistake>),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LoadError::Unknown { name, suggestion: Some(other) } => {
                write!(f, "there is no language called `{name}`; did you mean `{other}`?")
            }
            LoadError::Unknown { name, suggestion: None } => write!(
                f,
                "there is no language called `{name}`; give the path of a `.rules` file, or one of: {}",
                names().join(", ")
            ),
            LoadError::Unreadable { path, reason } => write!(f, "cannot read {path}: {reason}"),
            LoadError::Mistakes(mistakes) => {
                let lines: Vec<String> = mistakes.iter().map(Mistake::to_string).collect();
                f.write_str(&lines.join("\n"))
            }
        }
    }
}

impl std::error::Error for LoadError {}

/// The names of the built-in languages.
pub fn names() -> Vec<&'static str> {
    FAMILIES.iter().flat_map(|family| family.languages).map(|(name, _)| *name).collect()
}

/// Loads a built-in language by its name, or a user's by a path on disk that ends in `.rules`.
pub fn load(name_or_path: &str) -> Result<Loaded, LoadError> {
    load_from(name_or_path, &Catalog)
}

/// The same, reading every file through `files`. To offer files of your own beside the built-in ones,
/// pass on to [`BuiltIn`] what you do not have.
pub fn load_from(name_or_path: &str, files: &dyn Files) -> Result<Loaded, LoadError> {
    let main = if has_suffix(Path::new(name_or_path), "rules") {
        Parent { path: name_or_path.to_owned(), primitives: &[] }
    } else {
        files.language(name_or_path).ok_or_else(|| LoadError::Unknown {
            name: name_or_path.to_owned(),
            suggestion: notation::closest(name_or_path, files.languages()),
        })?
    };
    let text = (files.read(&main.path))
        .map_err(|reason| LoadError::Unreadable { path: main.path.clone(), reason })?;
    let language = notation::load(&main.path, &text, files, main.primitives);
    Ok(Loaded::new(language.map_err(LoadError::Mistakes)?))
}

/// Loads a language from `text`, as if that were the file at `path`.
pub fn load_text(path: &str, text: &str) -> Result<Loaded, LoadError> {
    Ok(Loaded::new(notation::load(path, text, &Catalog, &[]).map_err(LoadError::Mistakes)?))
}

/// The built-in language that reads the program at `path` when none is named: the first whose
/// `extension` is the file's.
pub fn default_for(path: &Path) -> Option<&'static str> {
    let declares = |name: &&str| {
        let text = BuiltIn.language(name).and_then(|main| BuiltIn.read(&main.path).ok());
        notation::declared_extensions(&text.unwrap_or_default()).any(|own| has_suffix(path, own))
    };
    names().into_iter().find(declares)
}

fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(suffix))
}

/// The nearest built-in language that `language` is, extends or borrows from, with its family.
fn built_in_of(language: &Language) -> Option<(&'static str, &'static Family)> {
    let find = |wanted: &dyn Fn(&str, &str) -> bool| {
        FAMILIES.iter().find_map(|&family| {
            Some((family.languages.iter().find(|(name, path)| wanted(name, path))?.0, family))
        })
    };
    let mut paths = language.files.iter().filter_map(|file| file.path.strip_prefix(BUILT_IN));
    (paths.find_map(|own| find(&|_, path| path == own)))
        .or_else(|| find(&|name, _| language.borrows.as_deref() == Some(name)))
}

/// The text of one `.rules` file that loads back as `language`.
pub fn export(language: &Language) -> String {
    let needs = |family: &Family| family.frontend.is_some() || !family.primitives.is_empty();
    notation::export(language, built_in_of(language).filter(|own| needs(own.1)).map(|own| own.0))
}

impl Loaded {
    /// Pairs a language with the front end of the nearest built-in language that it has to do with.
    ///
    /// Such a front end knows nothing of the constructors that a user declares. If the family has no
    /// primitives, and so no notation but its templates, those read the user's programs.
    pub fn new(language: Language) -> Loaded {
        let is_own = |place: Place| !language.files[place.file as usize].path.starts_with(BUILT_IN);
        let constructors = language.grammar.constructors().iter();
        let declares =
            constructors.map(|own| own.place).any(|own| own != Place::default() && is_own(own));
        let frontend: &dyn Frontend = match built_in_of(&language).map(|own| own.1) {
            Some(Family { frontend: Some(_), primitives: [], .. }) if declares => &Templates,
            Some(Family { frontend: Some(frontend), .. }) => *frontend,
            _ => &Templates,
        };
        Loaded { language, frontend }
    }
}

/// The built-in files alone.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn;

impl Files for BuiltIn {
    fn read(&self, path: &str) -> Result<String, String> {
        let mut files = FAMILIES.iter().flat_map(|family| family.files);
        let file = files.find(|file| path.strip_prefix(BUILT_IN) == Some(file.path));
        file.map(|file| file.text.to_owned()).ok_or_else(|| "no such file is built in".to_owned())
    }

    fn language(&self, name: &str) -> Option<Parent> {
        FAMILIES.iter().find_map(|family| {
            let (_, path) = family.languages.iter().find(|(own, _)| *own == name)?;
            Some(Parent { path: format!("{BUILT_IN}{path}"), primitives: family.primitives })
        })
    }

    fn languages(&self) -> Vec<&'static str> {
        names()
    }
}

/// The built-in files, and the file system.
pub struct Catalog;

impl Files for Catalog {
    fn read(&self, path: &str) -> Result<String, String> {
        let on_disk = match (path.strip_prefix(BUILT_IN), source_tree()) {
            (None, _) => PathBuf::from(path),
            (Some(inner), Some(tree)) => tree.join(inner),
            (Some(_), None) => return BuiltIn.read(path),
        };
        let bytes = std::fs::read(on_disk).map_err(|error| error.to_string())?;
        source::decode(&bytes).map_err(|error| error.to_string())
    }

    fn language(&self, name: &str) -> Option<Parent> {
        BuiltIn.language(name)
    }

    fn languages(&self) -> Vec<&'static str> {
        names()
    }
}

/// Where the built-in files are read from, if not from the binary, so that editing them needs no
/// rebuild.
fn source_tree() -> Option<PathBuf> {
    let own = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"));
    let named = std::env::var_os("PONENS_RULES_DIR").filter(|tree| !tree.is_empty());
    named
        .map(PathBuf::from)
        .or_else(|| (cfg!(debug_assertions) && own.is_dir()).then(|| own.into()))
}

/// The front end of a language that has none of its own: programs are read and written in the
/// notation that its grammar declares.
pub struct Templates;

impl Frontend for Templates {
    fn read(&self, language: &Language, text: &str) -> Result<Term, ReadError> {
        // What the reader of its parent takes, such as sugar that no template shows, it takes too.
        let inherited = |error| {
            let program =
                built_in_of(language).and_then(|own| own.1.frontend?.read(language, text).ok());
            program.filter(|program| language.grammar.declares(program)).ok_or(error)
        };
        Reader::new(language).program(text).or_else(inherited).map_err(
            |SyntaxError { message, span, limit }| {
                let kind = if limit { ReadErrorKind::Limit } else { ReadErrorKind::Syntax };
                ReadError { message, span, kind }
            },
        )
    }

    fn write(&self, language: &Language, program: &Term) -> String {
        Printer::new(language).most(usize::MAX).term(program).to_string()
    }
}
