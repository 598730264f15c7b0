//! A host that can give its answers again, so that a step is derived a second time without reading or
//! writing twice.

use std::collections::VecDeque;

use crate::limit::Limit;
use crate::primitives::Host;
use crate::term::Term;

/// What a host answered, in order. As a host, it gives those answers and does nothing.
#[derive(Clone, Default)]
pub(super) struct Answers {
    written: VecDeque<bool>,
    read: VecDeque<Vec<u8>>,
    opened: VecDeque<Option<i64>>,
}

impl Host for Answers {
    fn write(&mut self, _stream: i64, _bytes: &[u8]) -> Result<bool, Limit> {
        Ok(self.written.pop_front().unwrap_or(true))
    }

    fn read(&mut self, _stream: i64, _count: usize, _consume: bool) -> Vec<u8> {
        self.read.pop_front().unwrap_or_default()
    }

    fn open(&mut self, _path: &[u8], _for_writing: bool) -> Option<i64> {
        self.opened.pop_front().flatten()
    }
}

/// Passes everything on to a host, and keeps its answers.
pub(super) struct Recorder<'h> {
    pub(super) host: &'h mut dyn Host,
    pub(super) answers: Answers,
}

impl Host for Recorder<'_> {
    fn write(&mut self, stream: i64, bytes: &[u8]) -> Result<bool, Limit> {
        self.host.write(stream, bytes).inspect(|written| self.answers.written.push_back(*written))
    }

    fn read(&mut self, stream: i64, count: usize, consume: bool) -> Vec<u8> {
        let bytes = self.host.read(stream, count, consume);
        self.answers.read.push_back(bytes.clone());
        bytes
    }

    fn open(&mut self, path: &[u8], for_writing: bool) -> Option<i64> {
        let stream = self.host.open(path, for_writing);
        self.answers.opened.push_back(stream);
        stream
    }

    fn close(&mut self, stream: i64) {
        self.host.close(stream);
    }

    fn milestone(&mut self, reached: &Term) {
        self.host.milestone(reached);
    }
}
