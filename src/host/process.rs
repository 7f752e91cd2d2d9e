//! One run of another program, such as an SMT solver.

use std::ffi::OsStr;
use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A program, and what it is given.
pub struct Invocation<'a> {
    /// Its path, or a name to look for on `PATH`.
    pub program: &'a OsStr,
    /// Its arguments.
    pub arguments: &'a [String],
    /// Its standard input.
    pub input: &'a [u8],
    /// No more than this many bytes of its output are read.
    pub max_output: u64,
}

/// How a program ended.
pub struct Exit {
    /// Its exit status, unless a signal ended it.
    pub code: Option<i32>,
    /// The exit status or the signal, in words.
    pub description: String,
    /// Its standard output.
    pub output: Vec<u8>,
}

/// Runs it as a child process. Files stand in for pipes, so a child that stops reading or writing blocks nothing.
pub(super) fn run(invocation: &Invocation, must_stop: &dyn Fn() -> bool) -> io::Result<Option<Exit>> {
    let (mut input, mut output) = (tempfile::tempfile()?, tempfile::tempfile()?);
    input.write_all(invocation.input)?;
    input.rewind()?;
    let mut child = Command::new(invocation.program)
        .args(invocation.arguments)
        .stdin(input)
        .stdout(output.try_clone()?)
        .stderr(Stdio::null())
        .spawn()?;
    let start = Instant::now();
    let status = loop {
        match child.try_wait() {
            Ok(Some(status)) => break status,
            Ok(None) if !must_stop() => {
                std::thread::sleep(start.elapsed().min(Duration::from_millis(200)) / 8)
            }
            _ => {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
        }
    };
    let mut bytes = Vec::new();
    output.rewind()?;
    output.take(invocation.max_output).read_to_end(&mut bytes)?;
    Ok(Some(Exit { code: status.code(), description: status.to_string(), output: bytes }))
}
