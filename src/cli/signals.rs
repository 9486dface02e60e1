//! Interruptions, and limits that would otherwise kill the process without a word.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::{note, shell_word};
use crate::support::progress::is_for_python;

/// Turns a write beyond the file size limit into an ordinary error.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());
}

/// Ends this process soon after the Python that started it, however that ends: its end of standard error is then closed.
pub fn end_with_python() {
    const PULSE: Duration = Duration::from_millis(200);
    let watch = || {
        std::thread::sleep(PULSE);
        while std::io::stderr().write_all(b"progress:\n").is_ok() {
            std::thread::sleep(PULSE);
        }
        std::process::exit(128 + SIGTERM);
    };
    if is_for_python() {
        let _ = std::thread::Builder::new().spawn(watch);
    }
}

/// On Ctrl-C or termination, says how to go on and exits as the signal would have. Nothing needs
/// cleaning up: unfinished files have no name, or are overwritten on resuming.
pub fn say_how_to_resume(work_dir: Option<&Path>) {
    let message = match work_dir {
        Some(folder) => {
            let command: Vec<String> = std::env::args_os()
                .map(|word| shell_word(&word.to_string_lossy()))
                .collect();
            format!(
                "Finished work is kept in {}. To resume, run the same command again:\n  {}",
                folder.display(),
                command.join(" ")
            )
        }
        None => "Nothing was saved; with --work-dir DIR a run can resume.".into(),
    };
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else {
        return;
    };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            note(&format!("\nInterrupted. {message}"));
            std::process::exit(128 + signal);
        }
    });
}
