//! Running a test script.

use std::sync::Arc;

use ponens_rules::frontend::Directive;
use ponens_semantics::language::SourceFile;
use ponens_semantics::primitives::Host;

use crate::error::Error;
use crate::session::{Budget, Session, Source};

/// A test script that has been run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// Its text.
    pub file: Arc<SourceFile>,
    /// What came of each directive.
    pub directives: Vec<Directive>,
}

impl Session {
    /// Runs every directive of `source`; `None` if the language has no test scripts.
    pub fn run_script(
        &self,
        source: &Source,
        host: &mut dyn Host,
    ) -> Result<Option<Script>, Error> {
        let limits = self.budget.limits(Budget::RUN);
        let run =
            |text: &str| self.frontend.run_script(&self.plan, text, &limits, host).transpose();
        let (file, directives) = self.completed(|| source.parse(run))??;
        Ok(directives.map(|directives| Script { file, directives }))
    }
}
