//! The edge between a running program and the outside world.

use crate::limit::Limit;
use crate::term::Term;

/// Streams of bytes, by number. Stream 0 is standard input and stream 1 standard output.
pub trait Host {
    /// Appends to a stream; false if it is not open for writing.
    fn write(&mut self, stream: i64, bytes: &[u8]) -> Result<bool, Limit>;

    /// Up to `count` bytes of a stream, fewer only at its end. They stay there unless `consume`.
    fn read(&mut self, _stream: i64, _count: usize, _consume: bool) -> Vec<u8> {
        Vec::new()
    }

    /// Opens a file; `None` if it cannot or may not be opened.
    fn open(&mut self, _path: &[u8], _for_writing: bool) -> Option<i64> {
        None
    }

    /// Closes a stream.
    fn close(&mut self, _stream: i64) {}

    /// Hears that the run has reached a point worth reporting, such as the end of a declaration.
    fn milestone(&mut self, _reached: &Term) {}
}

/// A host with no input and no files, which keeps what is written.
#[derive(Clone, Debug, Default)]
pub struct Captured {
    /// What has gone to standard output.
    pub output: Vec<u8>,
}

impl Captured {
    const MOST: usize = 16 << 20;
}

impl Host for Captured {
    fn write(&mut self, stream: i64, bytes: &[u8]) -> Result<bool, Limit> {
        if self.output.len() + bytes.len() > Captured::MOST {
            return Err(Limit::Output(Captured::MOST as u64));
        }
        if stream == 1 {
            self.output.extend_from_slice(bytes);
        }
        Ok(stream == 1)
    }
}
