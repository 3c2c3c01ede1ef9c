//! The debugger's web server: the page, its state, and its commands.
//!
//! Commands evaluate expressions, so only the user's own browser may send them. The server listens on loopback alone,
//! every path starts with a secret, `Host` must be its own against DNS rebinding, and so must `Origin`.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use graphwright_core::sync::lock;

const LONGEST_REQUEST: u64 = 64 << 10;
const MOST_CONNECTIONS: usize = 64;
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a request for a new state is held before the page has to ask again.
const LONGEST_POLL: Duration = Duration::from_secs(25);

#[derive(Default)]
struct Exchange {
    version: u64,
    state: Arc<str>,
    is_running: bool,
    is_closed: bool,
    commands: VecDeque<String>,
    /// Requests for the state that have not been answered yet.
    polls: usize,
}

struct Shared {
    page: String,
    socket: SocketAddr,
    token: String,
    exchange: Mutex<Exchange>,
    changed: Condvar,
    pause: AtomicBool,
}

/// 128 random bits from the operating system, in hexadecimal.
fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

pub struct Server(Arc<Shared>);

impl Server {
    #[expect(clippy::disallowed_methods, reason = "the other thread touches no values")]
    pub fn start(page: String) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let exchange = Mutex::new(Exchange { state: "null".into(), ..Exchange::default() });
        let socket = listener.local_addr()?;
        let token = secret()?;
        let shared = Arc::new(Shared { page, socket, token, exchange, changed: Condvar::new(), pause: false.into() });
        let own = Arc::clone(&shared);
        std::thread::Builder::new().spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !lock(&own.exchange).is_closed) {
                let own = Arc::clone(&own);
                if Arc::strong_count(&own) < MOST_CONNECTIONS {
                    // A browser that goes away is nobody's error.
                    let _ = std::thread::Builder::new().spawn(move || own.serve(&stream));
                }
            }
        })?;
        Ok(Self(shared))
    }

    pub fn address(&self) -> String {
        format!("http://{}/{}/", self.0.socket, self.0.token)
    }

    pub fn publish(&self, state: String) {
        self.0.pause.store(false, Ordering::Relaxed);
        self.0.update(|exchange| {
            (exchange.state, exchange.is_running, exchange.version) = (state.into(), false, exchange.version + 1)
        });
    }

    pub fn resume(&self) {
        self.0.update(|exchange| (exchange.is_running, exchange.version) = (true, exchange.version + 1));
    }

    pub fn is_asked_to_pause(&self) -> bool {
        self.0.pause.load(Ordering::Relaxed)
    }

    /// `None` once the user `gives_up`.
    pub fn await_command(&self, gives_up: impl Fn() -> bool) -> Option<String> {
        let mut exchange = lock(&self.0.exchange);
        while exchange.commands.is_empty() && !gives_up() {
            exchange = self
                .0
                .changed
                .wait_timeout(exchange, Duration::from_millis(100))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        exchange.commands.pop_front()
    }
}

impl Drop for Server {
    /// Gives the page a moment to hear of the end, and wakes the listener so that it sees it too.
    fn drop(&mut self) {
        std::thread::sleep(Duration::from_millis(100));
        self.0.update(|exchange| (exchange.is_closed, exchange.version) = (true, exchange.version + 1));
        drop(
            self.0
                .changed
                .wait_timeout_while(lock(&self.0.exchange), Duration::from_secs(1), |exchange| exchange.polls > 0),
        );
        let _ = TcpStream::connect_timeout(&self.0.socket, Duration::from_secs(1));
    }
}

impl Shared {
    fn update(&self, change: impl FnOnce(&mut Exchange)) {
        change(&mut lock(&self.exchange));
        self.changed.notify_all();
    }

    fn serve(&self, stream: &TcpStream) -> io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let mut request = BufReader::new(stream.take(LONGEST_REQUEST));
        let head: Vec<_> = request.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| {
            let pairs = head.iter().skip(1).filter_map(|line| line.split_once(':'));
            pairs.into_iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
        };
        let mut body = Vec::new();
        request
            .take(header("content-length").and_then(|length| length.parse().ok()).unwrap_or(0))
            .read_to_end(&mut body)?;

        let mut words = head.first().into_iter().flat_map(|line| line.split(' '));
        let (method, target) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let (token, path) = target.trim_start_matches('/').split_once('/').unwrap_or_default();
        // In constant time.
        let differences = token.bytes().zip(self.token.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        let is_own_origin =
            header("origin").map_or(method == "GET", |origin| origin == format!("http://{}", self.socket));
        if token.len() != self.token.len()
            || differences != 0
            || !is_own_origin
            || header("host") != Some(&self.socket.to_string())
        {
            return respond(stream, "403 Forbidden", "text/plain", "Open the address that the debugger has printed.\n");
        }
        match (method, path.split_once("?after=").unwrap_or((path, ""))) {
            ("GET", ("", _)) => respond(stream, "200 OK", "text/html", &self.page),
            ("GET", ("state", seen)) => self.send_state(stream, seen.parse().ok()),
            ("POST", ("command", _)) => {
                self.update(|exchange| exchange.commands.push_back(String::from_utf8_lossy(&body).into_owned()));
                respond(stream, "200 OK", "text/plain", "")
            }
            ("POST", ("pause", _)) => {
                self.pause.store(true, Ordering::Relaxed);
                respond(stream, "200 OK", "text/plain", "")
            }
            _ => respond(stream, "404 Not Found", "text/plain", "There is no such page.\n"),
        }
    }

    /// Waits until the state is another than the one that the page has `seen`.
    fn send_state(&self, stream: &TcpStream, seen: Option<u64>) -> io::Result<()> {
        self.update(|exchange| exchange.polls += 1);
        let waited = self
            .changed
            .wait_timeout_while(lock(&self.exchange), LONGEST_POLL, |exchange| Some(exchange.version) == seen);
        let json = {
            let Exchange { version, state, is_running, is_closed, .. } =
                &*waited.unwrap_or_else(PoisonError::into_inner).0;
            let state = if *is_running && seen.is_some() { "null" } else { state };
            format!("{{\"version\":{version},\"running\":{is_running},\"closed\":{is_closed},\"state\":{state}}}")
        };
        let sent = respond(stream, "200 OK", "application/json", &json);
        self.update(|exchange| exchange.polls -= 1);
        sent
    }
}

fn respond(mut stream: &TcpStream, status: &str, kind: &str, body: &str) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\nConnection: close\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\nReferrer-Policy: same-origin\r\n\r\n",
        body.len()
    );
    stream.write_all((head + body).as_bytes())
}
