//! Puts a question to a new process of this binary, within bounds of time, memory and output.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use ponens_analysis::Error;
use serde::Deserialize;

use super::http::Response;
use super::question::{Kind, Question, problem};
use crate::files::reason;

/// The most children at once.
const MAX_CHILDREN: usize = 4;
/// The largest answer, in MiB.
const MAX_OUTPUT: u64 = 32;
/// A test stops after so many cases or seconds, whichever comes first.
const TEST_CASES: u32 = 10_000;
const TEST_SECONDS: u64 = 8;

pub(super) struct Children {
    program: PathBuf,
    patience: Duration,
    /// In MiB.
    memory: u64,
    running: Mutex<usize>,
    ended: Condvar,
}

/// How any command reports that it could not do its work.
#[derive(Deserialize)]
struct Failure {
    error: Message,
}

#[derive(Deserialize)]
struct Message {
    message: String,
}

impl Children {
    pub fn new(patience: Duration, memory: u64) -> Result<Children, Error> {
        let program = std::env::current_exe()
            .map_err(|error| Error::Io(format!("cannot find this program: {}", reason(&error))))?;
        Ok(Children { program, patience, memory, running: Mutex::new(0), ended: Condvar::new() })
    }

    /// The answer to `question`, of which `body` is the text.
    pub fn ask(&self, question: &Question, body: &[u8]) -> Response {
        let deadline = Instant::now() + self.patience;
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.ended.wait_timeout_while(running, self.patience, |n| *n >= MAX_CHILDREN);
        match waited.unwrap_or_else(PoisonError::into_inner) {
            (_, wait) if wait.timed_out() => {
                return Response::refusal("503 Service Unavailable", "The server is busy.");
            }
            (mut running, _) => *running += 1,
        }
        let output = run(self.command(question), body, deadline);
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.ended.notify_one();

        let stopped = |text: &str| Response::json("200 OK", problem("No answer", text, None));
        match output {
            Ok(Some(output)) if output.is_empty() => stopped("The work ended without a result."),
            Ok(Some(output)) => match serde_json::from_slice::<Failure>(&output) {
                Ok(failure) => {
                    stopped(&failure.error.message.replace("--max-memory", "--request-memory"))
                }
                Err(_) => Response::json("200 OK", output),
            },
            Ok(None) => {
                let seconds = self.patience.as_secs();
                stopped(&format!(
                    "the work reached the limit of {seconds} s; --request-seconds raises it"
                ))
            }
            Err(error) => Response::refusal("500 Internal Server Error", &reason(&error)),
        }
    }

    fn command(&self, question: &Question) -> Command {
        let mut command = Command::new(&self.program);
        if question.ask == Kind::Test {
            let seconds = TEST_SECONDS.min(self.patience.as_secs().div_ceil(2));
            command.arg(if question.beside.is_some() { "agree" } else { "test" });
            command.args([format!("--cases={TEST_CASES}"), format!("--seconds={seconds}")]);
            command.args(question.without.iter().map(|rule| format!("--without={rule}")));
            command.args(question.printed.iter().map(|id| format!("--as-printed={id}")));
        } else {
            command.args(["serve", "--answer"]);
        }
        command.args(["--format=json", "--max-nodes=20000"]);
        command
            .args([format!("--max-memory={}", self.memory), format!("--max-output={MAX_OUTPUT}")]);
        if question.ask == Kind::Test {
            command.arg("--").args(question.languages());
        }
        command
    }
}

/// What `command` writes when it is given `input`; `None` if it has not finished by `deadline`.
fn run(mut command: Command, input: &[u8], deadline: Instant) -> std::io::Result<Option<Vec<u8>>> {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (stdin, stdout) = (child.stdin.take(), child.stdout.take());
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        // A child that has no use for its input closes it, which is no fault.
        scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input)));
        scope.spawn(move || {
            let mut output = Vec::new();
            let read =
                stdout.map(|stdout| stdout.take((MAX_OUTPUT + 1) << 20).read_to_end(&mut output));
            sender.send(read.transpose().map(|_| output))
        });
        let output = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        child.kill().and_then(|()| child.wait())?;
        output.ok().transpose()
    })
}
