//! Writing results to standard output and diagnostics to standard error.

use std::io::{BufWriter, IsTerminal, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use ponens_analysis::render::text::{self, Sink, Writer};
use ponens_analysis::{Diagnostic, Error, Outcome, Style};
use ponens_semantics::limit::Limit;
use serde_json::Value;

use super::args::Common;
use super::status::Status;
use crate::files::reason;

static ANSWERED: AtomicBool = AtomicBool::new(false);

/// Whether the command has written its one JSON value.
pub fn has_answered() -> bool {
    ANSWERED.load(Ordering::Relaxed)
}

fn takes_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

impl Common {
    /// The style for standard output.
    pub fn style(&self) -> Style {
        let columns = || std::env::var("COLUMNS").ok()?.parse().ok();
        let terminal =
            || Some(usize::from(terminal_size::terminal_size_of(std::io::stdout())?.0.0));
        let width = self.width.or_else(columns).or_else(terminal).filter(|width| *width > 0);
        let mut style = Style::default();
        style.colour = takes_colour(&std::io::stdout());
        style.width = width.unwrap_or(style.width).clamp(20, 1 << 20);
        (style.ascii, style.full) = (self.ascii, self.full);
        style
    }
}

fn unwritten(error: std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::BrokenPipe => Error::Closed,
        _ => Error::Io(format!("cannot write the output: {}", reason(&error))),
    }
}

/// Standard output, within its limit.
pub struct Output {
    /// How its text is set.
    pub style: Style,
    stream: BufWriter<Stdout>,
    interactive: bool,
    most: u64,
    written: u64,
    /// Whether the last line has not been ended.
    open: bool,
}

impl Output {
    /// Standard output, as the flags ask for it.
    pub fn new(flags: &Common) -> Output {
        Output {
            style: flags.style(),
            stream: BufWriter::with_capacity(1 << 16, std::io::stdout()),
            interactive: std::io::stdout().is_terminal(),
            most: flags.budget().output,
            written: 0,
            open: false,
        }
    }

    /// Writes bytes as they are.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written += bytes.len() as u64;
        if self.written > self.most {
            return Err(Limit::Output(self.most).into());
        }
        self.open = bytes.last().map_or(self.open, |last| *last != b'\n');
        self.stream.write_all(bytes).map_err(unwritten)?;
        if self.interactive { self.flush() } else { Ok(()) }
    }

    /// Writes `text` on lines of its own.
    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        Writer::new(self.style, self).text(text)
    }

    /// Writes a heading, and an empty line.
    pub fn heading(&mut self, text: &str) -> Result<(), Error> {
        Writer::new(self.style, self).heading(text).and_then(|()| self.text(""))
    }

    /// Writes the one JSON value of a command.
    pub fn json(&mut self, value: &Value) -> Result<(), Error> {
        self.json_text(format!("{value:#}"))
    }

    /// Writes the one JSON value of a command, given as text: all of it or, past the limit, none.
    pub fn json_text(&mut self, mut text: String) -> Result<(), Error> {
        if self.style.ascii && !text.is_ascii() {
            let escape = |unit: u16| match u8::try_from(unit) {
                Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
                _ => format!("\\u{unit:04x}"),
            };
            text = text.encode_utf16().map(escape).collect();
        }
        text.push('\n');
        let _held = std::io::stdout().lock();
        self.bytes(text.as_bytes())?;
        ANSWERED.store(true, Ordering::Relaxed);
        self.flush()
    }

    /// Lifts the limit, so that reaching it can be reported.
    pub fn unlimit(&mut self) {
        self.most = u64::MAX;
    }

    /// Sends on what has been written.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.stream.flush().map_err(unwritten)
    }

    /// Writes a diagnostic to standard error, after whatever has gone to standard output.
    pub fn report(&mut self, diagnostic: &Diagnostic) {
        // A failure to write here shows at the next write, or at the end.
        let _ = self.flush();
        report(diagnostic, self.style);
    }

    /// Reports why a run was stuck or was stopped, if it was, and gives its exit status.
    pub fn conclude(&mut self, outcome: &Outcome) -> Status {
        outcome.diagnostic().iter().for_each(|diagnostic| self.report(diagnostic));
        outcome.into()
    }
}

impl Sink for Output {
    fn take(&mut self, lines: &str) -> Result<(), Error> {
        if self.open {
            self.bytes(b"\n")?;
        }
        self.bytes(lines.as_bytes())
    }
}

/// Writes a diagnostic to standard error.
pub fn report(diagnostic: &Diagnostic, mut style: Style) {
    style.colour = takes_colour(&std::io::stderr());
    let text = text::diagnostic(diagnostic, style);
    // There is nowhere left to say that this failed.
    let _ = std::io::stderr().write_all(text.as_bytes());
}
