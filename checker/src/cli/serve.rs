//! `serve`: starts the explorer, or answers one of its questions.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use ponens_analysis::Error;

use super::args::{Common, Format};
use super::output::Output;
use super::status::Status;
use crate::explorer::{self, Options, Server};

/// The flags of `serve`.
#[derive(Clone, Debug, clap::Args)]
pub struct ServeArgs {
    /// Languages (.rules files) and programs to offer beside the built-in ones
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The port on 127.0.0.1; 0 for any that is free [default: 7878 if it is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address without opening a browser
    #[arg(long)]
    no_open: bool,
    /// The most seconds that one request may take
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    request_seconds: u32,
    /// The most memory that one request may take, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 768)]
    request_memory: u64,
    /// Answer the one question on standard input, as the server's child
    #[arg(long, hide = true)]
    answer: bool,
}

/// Serves the explorer until the process is stopped.
pub fn command(args: &ServeArgs, flags: &Common, out: &mut Output) -> Result<Status, Error> {
    if args.answer {
        let answer = explorer::answer(std::io::stdin().lock(), flags.budget())?;
        return out.json_text(answer).map(|()| Status::Holds);
    }
    let server = Server::bind(&Options {
        language: flags.lang.as_deref(),
        files: &args.files,
        max_input: flags.max_input_bytes(),
        port: args.port,
        patience: Duration::from_secs(args.request_seconds.into()),
        memory: args.request_memory,
    })?;
    let address = server.address();
    match flags.format {
        Format::Json => out.json(&serde_json::json!({"address": address}))?,
        _ => out.text(&format!("The explorer is at {address} until you press Ctrl-C."))?,
    }
    out.flush()?;
    server.serve(|| {
        if !args.no_open && std::io::stdout().is_terminal() {
            open_browser(&address);
        }
    });
    Ok(Status::Holds)
}

fn open_browser(address: &str) {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(opener);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // The address has been printed, so there is nothing to add if this fails.
    let _ = command.status();
}
