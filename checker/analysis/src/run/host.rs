//! Hosts that touch nothing outside the process.

use ponens_semantics::limit::Limit;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use crate::session::Budget;

/// A host with no input and no files. It accepts standard output and standard error, and keeps neither.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sealed;

impl Host for Sealed {
    fn write(&mut self, stream: i64, _bytes: &[u8]) -> Result<bool, Limit> {
        Ok(matches!(stream, 1 | 2))
    }
}

/// Keeps a program's standard output, to be shown beside its steps, and leaves the rest to another host.
pub(crate) struct Transcript<'h> {
    host: &'h mut dyn Host,
    kept: Vec<u8>,
    written: u64,
    most: u64,
}

impl<'h> Transcript<'h> {
    pub fn new(host: &'h mut dyn Host, budget: &Budget) -> Transcript<'h> {
        Transcript { host, kept: Vec::new(), written: 0, most: budget.output }
    }

    /// What has been written since this was last asked.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.kept)
    }
}

impl Host for Transcript<'_> {
    fn write(&mut self, stream: i64, bytes: &[u8]) -> Result<bool, Limit> {
        self.written += bytes.len() as u64;
        if self.written > self.most {
            return Err(Limit::Output(self.most));
        } else if stream != 1 {
            return self.host.write(stream, bytes);
        }
        self.kept.extend_from_slice(bytes);
        Ok(true)
    }

    fn read(&mut self, stream: i64, count: usize, consume: bool) -> Vec<u8> {
        self.host.read(stream, count, consume)
    }

    fn open(&mut self, path: &[u8], for_writing: bool) -> Option<i64> {
        self.host.open(path, for_writing)
    }

    fn close(&mut self, stream: i64) {
        self.host.close(stream);
    }

    fn milestone(&mut self, reached: &Term) {
        self.host.milestone(reached);
    }
}
