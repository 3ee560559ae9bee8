//! Headless Chromium, driven over the DevTools protocol on a pipe, so that clicks are real input.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{installed, keep_sample};

const PATIENCE: Duration = Duration::from_secs(120);
const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
];

pub struct Browser {
    process: Child,
    /// Chromium's replies and events, in the order that it sent them.
    messages: Receiver<Value>,
    /// This holds Chromium's profile, and the pages that are opened.
    folder: TempDir,
    /// The session of the one tab, once that is open.
    session: Option<Value>,
    last_call_id: u64,
    has_loaded: bool,
}

fn spawn_chromium(chromium: &Path, folder: &Path) -> Child {
    // Chromium speaks on descriptors 3 and 4, which a shell can set up without unsafe code.
    let mut command = Command::new("sh");
    command
        .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null"#, "sh"])
        .arg(chromium)
        .args(FLAGS)
        .arg(format!("--user-data-dir={}", folder.join("profile").display()));
    // Chromium's sandbox can't start as root.
    let is_root = folder.metadata().unwrap().uid() == 0;
    if is_root {
        command.arg("--no-sandbox");
    }
    command
        .arg("about:blank")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// Reads messages on a thread of its own, so that a wait for one can time out. Each is JSON that ends in a zero byte.
fn read_messages(output: ChildStdout) -> Receiver<Value> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        for bytes in BufReader::new(output).split(0).map_while(Result::ok) {
            if let Ok(message) = serde_json::from_slice(&bytes)
                && sender.send(message).is_err()
            {
                break;
            }
        }
    });
    receiver
}

/// The code that Chromium needs for a key to have its usual effect. Scripts see other keys without one.
fn virtual_key_code(key: &str) -> u32 {
    match key {
        "Tab" => 9,
        "Enter" => 13,
        "End" => 35,
        "Home" => 36,
        "ArrowLeft" => 37,
        "ArrowDown" => 40,
        _ => 0,
    }
}

impl Browser {
    /// Starts Chromium with one empty tab, or gives `None` if it isn't installed.
    pub fn start() -> Option<Self> {
        let chromium = installed(&["chromium", "chromium-browser", "google-chrome"])?;
        let folder = tempfile::tempdir().unwrap();
        let mut process = spawn_chromium(&chromium, folder.path());
        let messages = read_messages(process.stdout.take().unwrap());
        let mut browser = Self {
            process,
            messages,
            folder,
            session: None,
            last_call_id: 0,
            has_loaded: false,
        };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached = browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.resize(1280, false);
        Some(browser)
    }

    /// Any script error, bad attribute or blocked request fails the test here.
    fn next_message(&mut self) -> Value {
        let message = self
            .messages
            .recv_timeout(PATIENCE)
            .expect("Chromium stopped answering");
        let is_error = message["method"] == "Runtime.exceptionThrown" || message["params"]["entry"]["level"] == "error";
        assert!(!is_error && message["error"].is_null(), "{message}");
        self.has_loaded |= message["method"] == "Page.loadEventFired";
        message
    }

    /// Sends a request, and waits for its result.
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_call_id += 1;
        let mut request = json!({ "id": self.last_call_id, "method": method, "params": params });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.next_message();
            if message["id"] == self.last_call_id {
                return message["result"].take();
            }
        }
    }

    /// Opens a page from a file, and waits until it has loaded.
    pub fn open(&mut self, name: &str, page: &str) {
        let file = format!("{name}.html");
        keep_sample(&file, page.as_bytes());
        let path = self.folder.path().join(file);
        std::fs::write(&path, page).unwrap();
        self.has_loaded = false;
        self.call("Page.navigate", json!({ "url": format!("file://{}", path.display()) }));
        while !self.has_loaded {
            self.next_message();
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let mut reply = self.call(
            "Runtime.evaluate",
            json!({ "expression": expression, "returnByValue": true }),
        );
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    /// The text of each visible element that matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let elements = format!("[...document.querySelectorAll({})]", json!(selector));
        let texts = self.evaluate(&format!(
            "{elements}.filter(e => e.checkVisibility()).map(e => e.textContent)"
        ));
        serde_json::from_value(texts).unwrap()
    }

    /// Scrolls to an element, and gives its middle.
    fn middle(&mut self, selector: &str) -> [f64; 2] {
        let middle = self.evaluate(&format!(
            "{{ const element = document.querySelector({}); element.scrollIntoView({{ block: 'center' }});
                const box = element.getBoundingClientRect(); [box.x + box.width / 2, box.y + box.height / 2] }}",
            json!(selector)
        ));
        serde_json::from_value(middle).unwrap()
    }

    fn mouse(&mut self, kind: &str, [x, y]: [f64; 2]) {
        self.call(
            "Input.dispatchMouseEvent",
            json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 }),
        );
    }

    /// Presses the mouse on the middle of an element, whatever may be covering it.
    pub fn click(&mut self, selector: &str) {
        self.drag(selector, [0.0; 2]);
    }

    pub fn drag(&mut self, selector: &str, [right, down]: [f64; 2]) {
        let [x, y] = self.middle(selector);
        self.mouse("mousePressed", [x, y]);
        if [right, down] != [0.0; 2] {
            self.mouse("mouseMoved", [x + right, y + down]);
        }
        self.mouse("mouseReleased", [x + right, y + down]);
    }

    /// Turns the wheel over an element, with Ctrl held.
    pub fn zoom_by_wheel(&mut self, selector: &str, delta: f64) {
        let [x, y] = self.middle(selector);
        let event = json!({ "type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": delta, "modifiers": 2 });
        self.call("Input.dispatchMouseEvent", event);
    }

    /// Moves two fingers on an element from one distance apart to another.
    pub fn pinch(&mut self, selector: &str, from: f64, to: f64) {
        let [x, y] = self.middle(selector);
        let fingers =
            |apart: f64| json!([{ "x": x - apart / 2.0, "y": y, "id": 0 }, { "x": x + apart / 2.0, "y": y, "id": 1 }]);
        let touches = [
            ("touchStart", fingers(from)),
            ("touchMove", fingers(to)),
            ("touchEnd", json!([])),
        ];
        for (kind, points) in touches {
            self.call(
                "Input.dispatchTouchEvent",
                json!({ "type": kind, "touchPoints": points }),
            );
        }
    }

    /// Gives an element the focus, and presses keys.
    pub fn press(&mut self, selector: &str, keys: &[&str]) {
        self.evaluate(&format!("document.querySelector({}).focus()", json!(selector)));
        for key in keys {
            let code = virtual_key_code(key);
            let text = if *key == "Enter" { "\r" } else { "" };
            for kind in ["keyDown", "keyUp"] {
                self.call(
                    "Input.dispatchKeyEvent",
                    json!({ "type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text }),
                );
            }
        }
    }

    pub fn resize(&mut self, width: u32, is_phone: bool) {
        let screen = json!({ "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": is_phone });
        self.call("Emulation.setDeviceMetricsOverride", screen);
        self.call("Emulation.setTouchEmulationEnabled", json!({ "enabled": is_phone }));
    }

    /// Lays the page out as on A4.
    pub fn look_as_printed(&mut self) {
        self.resize(718, false);
        self.call("Emulation.setEmulatedMedia", json!({ "media": "print" }));
    }

    pub fn wait_until(&mut self, expression: &str) {
        let started = std::time::Instant::now();
        while self.evaluate(expression) != true {
            assert!(started.elapsed() < PATIENCE, "never true: {expression}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Browser {
    /// Chromium ends, with its children, when its pipe closes. It is killed if it lingers.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        drop(self.process.kill());
        drop(self.process.wait());
    }
}
