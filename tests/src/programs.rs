//! Running `prove`, `verify` and `verify-minimal`.

use std::env;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread;

/// The `prove` binary: `$ECPP_PROVE`, or the one built with the tests.
pub fn prove_path() -> PathBuf {
    locate("prove", "ECPP_PROVE")
}

/// The `verify` binary: `$ECPP_VERIFY`, or the one built with the tests.
pub fn verify_path() -> PathBuf {
    locate("verify", "ECPP_VERIFY")
}

/// A command that runs `prove`.
pub fn prove() -> Command {
    Command::new(prove_path())
}

/// A command that runs `verify`.
pub fn verify() -> Command {
    Command::new(verify_path())
}

/// A command that runs `$ECPP_VERIFY_MINIMAL`, or the `verify-minimal` built with the tests.
pub fn verify_minimal() -> Command {
    Command::new(locate("verify-minimal", "ECPP_VERIFY_MINIMAL"))
}

fn locate(program: &str, variable: &str) -> PathBuf {
    if let Some(path) = env::var_os(variable) {
        return path.into();
    }
    // Tests live in `<profile>/deps`, binaries in `<profile>`.
    let test = env::current_exe().expect("the test knows its own path");
    let profile = test.ancestors().nth(2).expect("a profile folder");
    let path = profile.join(format!("{program}{}", env::consts::EXE_SUFFIX));
    assert!(
        path.exists(),
        "{} is missing: run `scripts/test`, or set {variable}",
        path.display()
    );
    path
}

/// What a finished program left behind.
#[derive(Debug)]
pub struct Outcome {
    /// The exit status, or −1 after a signal.
    pub code: i32,
    /// Standard output.
    pub stdout: String,
    /// Standard error.
    pub stderr: String,
}

/// Runs a command to its end with empty standard input.
pub fn run(command: &mut Command) -> Outcome {
    run_with_input(command, b"")
}

/// Runs a command to its end with `input` on standard input.
pub fn run_with_input(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let input = input.as_ref();
    let spawned = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let mut stdin = child.stdin.take().expect("standard input is piped");
    let output = thread::scope(|scope| {
        // A program may exit without reading everything, so a failed write is no fault.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().expect("the program ends")
    });
    Outcome {
        code: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}
