//! Runs a command to its end, and measures the whole process.

// The standard library does not report what a child used, so this file calls `wait4`.
#![allow(unsafe_code)]

use std::ffi::OsString;
use std::io::{Read, Seek};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// A command, with what it must do.
#[derive(Clone, Default)]
pub struct Job {
    pub words: Vec<OsString>,
    pub environment: Vec<(&'static str, &'static str)>,
    pub status: i32,
    /// Words that its output must hold, side by side.
    pub expected: String,
}

/// What one run cost.
pub struct Cost {
    /// By the wall clock.
    pub seconds: f64,
    /// User and system time, over all threads.
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    pub output: String,
}

/// A time, to about three digits.
pub fn time(seconds: f64) -> String {
    match seconds {
        ..0.1 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// The most output that is kept. A child's peak memory counts from what its parent holds.
const MOST_OUTPUT: u64 = 1 << 20;

impl Job {
    pub fn new(program: impl Into<OsString>, args: &[&str], expected: impl ToString) -> Job {
        let words = [program.into()].into_iter().chain(args.iter().map(OsString::from)).collect();
        Job { words, expected: expected.to_string(), ..Job::default() }
    }

    pub fn with(mut self, arg: impl Into<OsString>) -> Job {
        self.words.push(arg.into());
        self
    }

    /// The same job for another program.
    pub fn run_by(&self, program: impl Into<OsString>) -> Job {
        let mut job = self.clone();
        job.words[0] = program.into();
        job
    }

    /// The fastest of several runs, each of which must give the right result.
    pub fn fastest(&self, runs: u32) -> Result<Cost, String> {
        let mut best = self.once()?;
        for _ in 1..runs {
            best = std::cmp::min_by(best, self.once()?, |a, b| a.seconds.total_cmp(&b.seconds));
        }
        Ok(best)
    }

    /// One run, which must give the right result.
    pub fn once(&self) -> Result<Cost, String> {
        let name = self.words.join(" ".as_ref());
        let (status, cost) =
            self.spawn().map_err(|error| format!("{}: {error}", name.display()))?;
        let padded =
            |text: &str| format!(" {} ", text.split_whitespace().collect::<Vec<_>>().join(" "));
        if status != self.status
            || !(self.expected.is_empty() || padded(&cost.output).contains(&padded(&self.expected)))
        {
            return Err(format!(
                "`{}` should give {:?} and status {}, but gave {status}:\n{:.2000}",
                name.display(),
                self.expected,
                self.status,
                cost.output
            ));
        }
        Ok(cost)
    }

    fn spawn(&self) -> std::io::Result<(i32, Cost)> {
        let mut file = tempfile::tempfile()?;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).envs(self.environment.iter().copied());
        command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file.try_clone()?);
        let start = Instant::now();
        let Exit { status, cpu_seconds, peak_mib } = wait(command.spawn()?)?;
        let (seconds, mut output) = (start.elapsed().as_secs_f64(), Vec::new());
        file.rewind()?;
        file.take(MOST_OUTPUT).read_to_end(&mut output)?;
        Ok((
            status,
            Cost {
                seconds,
                cpu_seconds,
                peak_mib,
                output: String::from_utf8_lossy(&output).into_owned(),
            },
        ))
    }
}

/// What the system reports of a process that has ended.
struct Exit {
    status: i32,
    cpu_seconds: f64,
    peak_mib: f64,
}

#[cfg(unix)]
fn wait(child: Child) -> std::io::Result<Exit> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which all zeros is a valid value.
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    // SAFETY: `wait4` writes only through the two pointers, and both come from live exclusive references.
    let waited = unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) };
    if waited < 0 {
        return Err(std::io::Error::last_os_error());
    }
    let per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    let status = if libc::WIFEXITED(status) { libc::WEXITSTATUS(status) } else { -1 };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cpu_seconds = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Ok(Exit { status, cpu_seconds, peak_mib: usage.ru_maxrss as f64 / f64::from(per_mib) })
}

#[cfg(not(unix))]
fn wait(_: Child) -> std::io::Result<Exit> {
    Err(std::io::Error::other("peak memory and CPU time are measured only on Unix"))
}
