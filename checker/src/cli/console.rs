//! The outside world of a program that is run from the command line.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{Read, Write};

use ponens_analysis::{Budget, Error};
use ponens_semantics::limit::Limit;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use super::output::Output;

/// So many writes are sent on at once, so that a program that then hangs has shown them.
const EAGER_WRITES: u64 = 1_000;

enum Stream {
    Closed,
    Reading(Box<dyn Read>, VecDeque<u8>),
    Writing(Box<dyn Write>),
}

/// What is printed when the rules report a milestone.
type Announcer<'a> = Box<dyn FnMut(&Term) -> Option<String> + 'a>;

/// Standard input, output and error as streams 0, 1 and 2, and files if they are allowed.
pub struct Console<'a> {
    /// Where stream 1 goes; with none, it is kept.
    out: Option<&'a mut Output>,
    kept: Vec<u8>,
    streams: Vec<Stream>,
    allow_files: bool,
    most: u64,
    written: u64,
    writes: u64,
    failure: Option<Error>,
    announcer: Option<Announcer<'a>>,
    /// Whether the announcer has had something to say.
    pub announced: bool,
}

impl<'a> Console<'a> {
    /// A console that writes to `out`, or keeps what is written.
    pub fn new(out: Option<&'a mut Output>, budget: &Budget, allow_files: bool) -> Console<'a> {
        let input = Stream::Reading(Box::new(std::io::stdin()), VecDeque::new());
        Console {
            out,
            kept: Vec::new(),
            streams: vec![input, Stream::Closed, Stream::Writing(Box::new(std::io::stderr()))],
            allow_files,
            most: budget.output,
            written: 0,
            writes: 0,
            failure: None,
            announcer: None,
            announced: false,
        }
    }

    /// Prints what `announcer` says of each milestone.
    pub fn announcing(self, announcer: impl FnMut(&Term) -> Option<String> + 'a) -> Self {
        Console { announcer: Some(Box::new(announcer)), ..self }
    }

    /// What was kept, or why the output could not be written.
    pub fn finish(self) -> Result<Vec<u8>, Error> {
        self.failure.map_or(Ok(self.kept), Err)
    }

    /// Stops the run if `written` failed; [`Console::finish`] then gives the true reason.
    fn stop_on(&mut self, written: Result<(), Error>) -> Result<(), Limit> {
        written.map_err(|error| {
            self.failure = Some(error).filter(|error| !matches!(error, Error::Limit(_)));
            Limit::Output(self.most)
        })
    }

    fn stream(&mut self, number: i64) -> Option<&mut Stream> {
        self.streams.get_mut(usize::try_from(number).ok()?)
    }
}

impl Host for Console<'_> {
    fn write(&mut self, stream: i64, bytes: &[u8]) -> Result<bool, Limit> {
        self.written += bytes.len() as u64;
        if self.written > self.most {
            return Err(Limit::Output(self.most));
        }
        if stream != 1 {
            let Some(Stream::Writing(to)) = self.stream(stream) else { return Ok(false) };
            return Ok(to.write_all(bytes).is_ok());
        }
        self.writes += 1;
        let written = match &mut self.out {
            Some(out) if self.writes < EAGER_WRITES => out.bytes(bytes).and_then(|()| out.flush()),
            Some(out) => out.bytes(bytes),
            None => {
                self.kept.extend_from_slice(bytes);
                Ok(())
            }
        };
        self.stop_on(written).map(|()| true)
    }

    fn read(&mut self, stream: i64, count: usize, consume: bool) -> Vec<u8> {
        if let Some(out) = &mut self.out {
            // A prompt is shown before its answer is awaited. A failure shows at the next write.
            let _ = out.flush();
        }
        let Some(Stream::Reading(from, ahead)) = self.stream(stream) else { return Vec::new() };
        let mut buffer = [0; 4096];
        while ahead.len() < count
            && let Ok(length @ 1..) = from.read(&mut buffer)
        {
            ahead.extend(&buffer[..length]);
        }
        let count = count.min(ahead.len());
        if consume {
            ahead.drain(..count).collect()
        } else {
            ahead.range(..count).copied().collect()
        }
    }

    fn open(&mut self, path: &[u8], for_writing: bool) -> Option<i64> {
        let path = String::from_utf8_lossy(path);
        if !self.allow_files {
            let note = format!("note: the program may not open {path}; --allow-files lets it\n");
            let _ = std::io::stderr().write_all(note.as_bytes());
            return None;
        }
        self.streams.push(match for_writing {
            true => Stream::Writing(Box::new(File::create(&*path).ok()?)),
            false => Stream::Reading(Box::new(File::open(&*path).ok()?), VecDeque::new()),
        });
        Some(self.streams.len() as i64 - 1)
    }

    fn close(&mut self, stream: i64) {
        if let Some(stream) = self.stream(stream) {
            *stream = Stream::Closed;
        }
    }

    fn milestone(&mut self, milestone: &Term) {
        let text = self.announcer.as_mut().and_then(|announcer| announcer(milestone));
        self.announced |= text.is_some();
        if let (Some(text), Some(out)) = (text.filter(|text| !text.is_empty()), &mut self.out) {
            let written = out.text(&text).and_then(|()| out.flush());
            let _ = self.stop_on(written);
        }
    }
}
