//! The explorer's server keeps its guards, and its page works in a browser.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{binary, command, finish, ponens, root, skip, tool};

pub struct Server {
    process: Child,
    /// `127.0.0.1:PORT`
    host: String,
}

impl Server {
    pub fn start(flags: &[&str]) -> Server {
        let mut command = command();
        command.args(["serve", "--port", "0", "--format", "json"]).args(flags);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let output = serde_json::Deserializer::from_reader(process.stdout.take().unwrap());
        let started: Value = output.into_iter().next().unwrap().unwrap();
        let address = started["address"].as_str().unwrap();
        Server { process, host: address["http://".len()..].trim_end_matches('/').to_owned() }
    }

    /// The status and the body of the response to `request`, in which HOST is the server's own.
    pub fn send(&self, request: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.replace("HOST", &self.host).as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), body.to_owned())
    }

    pub fn post(&self, headers: &str, body: &str) -> (u16, String) {
        let length = body.len();
        self.send(&format!("POST /ask HTTP/1.1\r\n{headers}Content-Length: {length}\r\n\r\n{body}"))
    }

    fn ask(&self, question: Value) -> Value {
        serde_json::from_str(&self.post(USUAL, &question.to_string()).1).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

pub const USUAL: &str = "Host: HOST\r\nContent-Type: application/json\r\n";
const QUESTION: &str = r#"{"ask": "trace", "language": "pcf", "program": "1 + 2"}"#;

#[test]
fn it_answers_only_its_own_page_on_loopback() {
    let server = Server::start(&[]);
    assert!(server.host.starts_with("127.0.0.1:"));
    assert_eq!(server.send("GET / HTTP/1.1\r\nHost: HOST\r\n\r\n").0, 200);
    let (status, answer) = server.post(&format!("{USUAL}Origin: http://HOST\r\n"), QUESTION);
    assert!(status == 200 && answer.contains("value 3"), "{answer}");

    let port = server.host.rsplit(':').next().unwrap();
    for host in [&format!("Host: school.example:{port}\r\n"), "Host: localhost\r\n", ""] {
        assert_eq!(server.send(&format!("GET / HTTP/1.1\r\n{host}\r\n")).0, 403, "{host}");
    }
    for origin in ["http://school.example", "null", "https://HOST", "http://HOST.example"] {
        assert_eq!(
            server.post(&format!("{USUAL}Origin: {origin}\r\n"), QUESTION).0,
            403,
            "{origin}"
        );
    }
    assert_eq!(server.post("Host: HOST\r\nContent-Type: text/plain\r\n", QUESTION).0, 415);
    assert_eq!(server.send("OPTIONS /ask HTTP/1.1\r\nHost: HOST\r\n\r\n").0, 405);
}

#[test]
fn a_malformed_or_oversized_request_is_refused_and_the_next_is_served() {
    let server = Server::start(&[]);
    assert_eq!(server.post(USUAL, &" ".repeat(300_000)).0, 413);
    let endless = format!("POST /ask HTTP/1.1\r\n{USUAL}Content-Length: {}\r\n\r\n", u64::MAX);
    assert_eq!(server.send(&endless).0, 413);
    assert_eq!(server.send(&format!("GET / HTTP/1.1\r\nX: {}", "x".repeat(20_000))).0, 431);
    assert_eq!(server.send(&format!("POST /ask HTTP/1.1\r\n{USUAL}\r\n")).0, 411);
    assert_eq!(server.send("hello\r\n\r\n").0, 400);
    assert_eq!(server.post(USUAL, "{").0, 400);
    assert_eq!(server.post(USUAL, QUESTION).0, 200);
}

#[test]
fn neither_a_request_nor_a_program_reaches_a_file() {
    let (server, folder) = (Server::start(&[]), tempfile::tempdir().unwrap());
    assert_eq!(server.send("GET /../Cargo.toml HTTP/1.1\r\nHost: HOST\r\n\r\n").0, 404);
    let rules = folder.path().join("mine.rules");
    std::fs::write(&rules, "language mine extends pcf").unwrap();
    let named = json!({"ask": "rules", "language": rules});
    let beside = json!({"ask": "test", "language": "pcf", "beside": rules});
    for question in [named, beside] {
        assert_eq!(server.post(USUAL, &question.to_string()).0, 404);
    }

    let file = folder.path().join("written");
    let program = format!("val _ = open_out {:?};", file.display().to_string());
    let answer = server.ask(json!({"ask": "trace", "language": "sml90", "program": program}));
    assert_eq!(answer["outcome"], "exception", "{answer}");
    assert!(!file.exists());
    ponens(&["run", "--lang", "sml90", "--allow-files", "-e", &program]);
    assert!(file.exists(), "the program does write the file where it may");
}

#[test]
fn a_request_is_stopped_at_the_limits_of_time_and_memory() {
    // Minutes of work that reaches no other limit: a type of 65,536 leaves, instantiated again and again.
    let large = format!("val f = fn x => (x, x); {}", "val f = fn x => f (f x); ".repeat(4));
    let slow = large + &"val f = fn x => f x; ".repeat(10_000);
    let question = json!({"ask": "derive", "language": "sml", "program": slow});
    let limits: [(&[&str], &str); 2] = [
        (&["--request-seconds=1", "--request-memory=8000"], "limit of 1 s"),
        (&["--request-memory=1"], "limit of 1 MiB"),
    ];
    for (flags, limit) in limits {
        let server = Server::start(flags);
        let answer = server.ask(question.clone());
        assert!(answer["problem"]["text"].as_str().unwrap().contains(limit), "{answer}");
        assert_eq!(server.send("GET / HTTP/1.1\r\nHost: HOST\r\n\r\n").0, 200);
    }
}

#[test]
fn a_port_in_use_is_an_error() {
    let server = Server::start(&[]);
    let second = ponens(&["serve", "--port", server.host.rsplit(':').next().unwrap()]);
    assert!(second.status == 2 && second.stderr.contains("cannot listen"), "{second:#?}");
}

#[test]
fn every_feature_works_in_a_browser() {
    let (Some(node), Some(chromium)) = (tool("node"), tool("chromium")) else { return };
    let web = root().join("checker/web");
    if !web.join("node_modules/playwright-core").exists() {
        skip::<()>("playwright-core (npm ci in checker/web)");
        return;
    }
    let mut command = Command::new(node);
    command.arg("tests/explorer.js").current_dir(web);
    let ran = finish(command.env("PONENS", binary()).env("CHROMIUM", chromium));
    assert_eq!(ran.status, 0, "{}{}", ran.stdout, ran.stderr);
}
