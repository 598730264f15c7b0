//! What is built into the binary beside the languages: the examples, and the scripts of a handout.

use std::path::Path;

/// Each example's path under `examples`, and its contents.
pub static EXAMPLES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The example at `examples/…`, so that the manual's commands work outside a checkout.
pub fn example_at(path: &Path) -> Option<&'static [u8]> {
    let inner = path.strip_prefix(".").unwrap_or(path).strip_prefix("examples").ok()?;
    EXAMPLES.iter().find(|(name, _)| Path::new(name) == inner).map(|(_, contents)| *contents)
}

/// The modules that draw a handout, each after those that it imports.
const MODULES: [&str; 5] = [
    include_str!("../web/dom.js"),
    include_str!("../web/sheet.js"),
    include_str!("../web/proof.js"),
    include_str!("../web/trace.js"),
    include_str!("../web/handout.js"),
];
/// The style sheet of the explorer and of handouts.
pub const STYLE: &str = include_str!("../web/style.css");

/// The modules that draw a handout, as one script.
pub fn handout_script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    (lines.filter(|line| !line.starts_with("import ")))
        .flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"])
        .collect()
}
