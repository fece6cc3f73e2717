//! Timing one process, and ending it if it overstays.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::Result;

const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub(super) struct Finished {
    /// Its standard output, or why there is none to trust.
    pub(super) output: std::result::Result<String, String>,
    pub(super) seconds: f64,
    /// The high-water mark of its resident memory at the last look. Linux alone reports it.
    pub(super) peak_kib: Option<u64>,
}

/// Runs `command` with its errors in the file `log`. It has ended when its output closes.
pub(super) fn time(command: &mut Command, patience: Duration, log: &Path) -> Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(File::create(log)?);
    let started = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("{command:?}: {error}"))?;
    let ((sender, receiver), mut pipe) = (mpsc::channel(), child.stdout.take().ok_or("no pipe")?);
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let read = pipe.read_to_end(&mut bytes);
        drop(sender.send((read.map(|_| bytes), started.elapsed())));
    });
    let mut peak_kib = None;
    while started.elapsed() < patience {
        if let Ok((bytes, elapsed)) = receiver.recv_timeout(POLL_INTERVAL) {
            let status = child.wait()?;
            let output = if status.success() {
                Ok(String::from_utf8_lossy(&bytes?).into_owned())
            } else {
                let errors = String::from_utf8_lossy(&fs::read(log)?).into_owned();
                Err(format!("{status}; {}", errors.lines().last().unwrap_or_default()))
            };
            return Ok(Finished { output, seconds: elapsed.as_secs_f64(), peak_kib });
        }
        peak_kib = peak_kib.max(high_water_mark(child.id()));
    }
    child.kill()?;
    child.wait()?;
    let output = Err("killed, long after its time limit".into());
    Ok(Finished { output, seconds: started.elapsed().as_secs_f64(), peak_kib })
}

fn high_water_mark(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
