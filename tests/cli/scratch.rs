//! Running the binary in a folder of its own.

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Output, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Once};
use std::time::Duration;
use std::{env, fs, thread};
use tempfile::TempDir;

pub const OURO: &str = env!("CARGO_BIN_EXE_ouro");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub const OMEGA: &str = r"(\x. x x) (\x. x x)";
pub const SILENCE: &str = "def go x = go true  main = go true";
pub const COUNT: &str = "def go n = go (output n + 1)  main = go 0";
pub const ECHO: &str = "def go x = go (output input)  main = go 0";

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(OURO);
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    pub fn run_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        file.rewind().unwrap();
        Ran::of(self.command(arguments).stdin(file))
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        self.run(&[arguments, &["--json"]].concat()).json()
    }

    /// Runs a script in which `ouro` is the binary under test.
    pub fn shell(&self, script: &str) -> Ran {
        let folder = Path::new(OURO).parent().unwrap().display();
        let path = format!("{folder}:{}", env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("PATH", path).current_dir(self.0.path());
        Ran::of(shell.stdin(Stdio::null()))
    }

    /// Runs it after a line of shell that sets its limits.
    pub fn run_under(&self, limits: &str, arguments: &[&str]) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -c 0; {limits}; exec \"$0\" \"$@\""), OURO]);
        Ran::of(shell.args(arguments).current_dir(self.0.path()).stdin(Stdio::null()))
    }

    pub fn start(&self, arguments: &[&str]) -> Running {
        let mut command = self.command(arguments);
        Running::of(command.stdin(Stdio::piped()).stderr(Stdio::piped()))
    }
}

/// A process that has ended.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _watchdog = watchdog(&child);
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: status.code(), out, err }
    }

    /// The one object on the one line of standard output.
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.out.matches('\n').count(), 1, "{self:?}");
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    #[track_caller]
    pub fn assert(&self, code: i32, out: &str) -> &Ran {
        assert_eq!((self.code, self.out.as_str()), (Some(code), out), "{}", self.err);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Ran {
        assert!(self.err.contains(words), "{words:?} is not in {self:?}");
        self
    }
}

/// Turns a hang into a failure: kills the process unless this is dropped in good time.
fn watchdog(child: &Child) -> Sender<()> {
    let (pid, (sender, receiver)) = (Pid::from_child(child), mpsc::channel());
    thread::spawn(move || {
        if receiver.recv_timeout(Duration::from_secs(300)) == Err(RecvTimeoutError::Timeout) {
            _ = kill_process(pid, Signal::KILL);
        }
    });
    sender
}

/// A process that a test talks to. It is killed when dropped.
pub struct Running {
    child: Child,
    input: Option<ChildStdin>,
    output: Option<BufReader<ChildStdout>>,
    _watchdog: Sender<()>,
}

impl Running {
    pub fn of(command: &mut Command) -> Running {
        Running::with_its_own_output(command.stdout(Stdio::piped()))
    }

    pub fn with_its_own_output(command: &mut Command) -> Running {
        // A child inherits an ignored SIGINT, as in a background job, but never a handler.
        static HANDLE_SIGINT: Once = Once::new();
        HANDLE_SIGINT.call_once(|| {
            let always = Arc::new(true.into());
            signal_hook::flag::register_conditional_default(Signal::INT.as_raw(), always).unwrap();
        });
        let mut child = command.spawn().unwrap();
        let (input, output) = (child.stdin.take(), child.stdout.take().map(BufReader::new));
        Running { _watchdog: watchdog(&child), child, input, output }
    }

    pub fn send(&mut self, text: &str) {
        self.input.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub fn output(&mut self) -> &mut BufReader<ChildStdout> {
        self.output.as_mut().unwrap()
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        self.output().read_line(&mut line).unwrap();
        line
    }

    pub fn close_output(&mut self) {
        self.output = None;
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// The most memory that has been resident, in KiB.
    #[cfg(target_os = "linux")]
    pub fn peak_kib(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let field = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        field.split_whitespace().next().unwrap().parse().unwrap()
    }

    /// Waits for the end without reading anything.
    pub fn wait(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }

    /// Reads the rest. Standard input stays open.
    pub fn finish(mut self) -> Ran {
        let (mut out, mut err) = (String::new(), String::new());
        if let Some(output) = &mut self.output {
            output.read_to_string(&mut out).unwrap();
        }
        if let Some(errors) = &mut self.child.stderr {
            errors.read_to_string(&mut err).unwrap();
        }
        Ran { code: self.wait(), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The fields of `expected` that `found` does not have. An absent field counts as null, and
/// `values` may be in any order.
pub fn mismatches(found: &Value, expected: &serde_json::Map<String, Value>) -> Vec<String> {
    let normal = |field: &str, value: &Value| match value {
        Value::Array(items) if field == "values" => {
            let mut items = items.clone();
            items.sort_by_key(Value::to_string);
            items.into()
        }
        _ => value.clone(),
    };
    let differing = expected.iter().filter(|(f, value)| normal(f, &found[f]) != normal(f, value));
    differing.map(|(field, value)| format!("{field} is {}, not {value}", found[field])).collect()
}

#[track_caller]
pub fn assert_fields(found: &Value, expected: Value) {
    let faults = mismatches(found, expected.as_object().unwrap());
    assert!(faults.is_empty(), "{faults:?} in {:.500}", found.to_string());
}
