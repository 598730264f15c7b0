//! The explorer's server. It holds the page and passes each question to a child process,
//! which it can stop, so that no program can take the server's time or memory.

mod child;
mod http;
mod question;
mod site;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::time::Duration;

use ponens_analysis::Error;

use crate::files::reason;
pub use question::answer;
use site::Site;

/// The port tried first. A shared address works only where the port is the same.
const USUAL_PORT: u16 = 7878;
/// How many connections are served at once; more wait their turn.
const CONNECTIONS: usize = 32;

/// What a server offers, and its limits.
pub struct Options<'a> {
    /// The language to offer first.
    pub language: Option<&'a str>,
    /// Languages and programs to offer beside the built-in ones.
    pub files: &'a [PathBuf],
    /// The most bytes of one of those programs.
    pub max_input: u64,
    /// The port, if not the usual or any that is free.
    pub port: Option<u16>,
    /// How long one request may take.
    pub patience: Duration,
    /// The memory that one request may take, in MiB.
    pub memory: u64,
}

/// A server that has its port.
pub struct Server {
    site: Site,
    listener: TcpListener,
    port: u16,
}

impl Server {
    /// Reads the files to offer, and listens on 127.0.0.1.
    pub fn bind(options: &Options) -> Result<Server, Error> {
        let site = Site::new(options)?;
        let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let listener = match options.port {
            Some(port) => bind(port),
            None => bind(USUAL_PORT).or_else(|_| bind(0)),
        };
        let listening = listener.and_then(|listener| Ok((listener.local_addr()?.port(), listener)));
        let (port, listener) = listening.map_err(|error| {
            let port = options.port.unwrap_or(USUAL_PORT);
            Error::Io(format!("cannot listen on port {port}: {}", reason(&error)))
        })?;
        Ok(Server { site, listener, port })
    }

    /// Where a browser finds it.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Answers requests until the process is stopped, and calls `started` once it is doing so.
    pub fn serve(&self, started: impl FnOnce()) {
        std::thread::scope(|scope| {
            for _ in 0..CONNECTIONS {
                scope.spawn(|| {
                    for stream in self.listener.incoming().flatten() {
                        http::exchange(stream, self.port, |request| self.site.respond(request));
                    }
                });
            }
            started();
        });
    }
}
