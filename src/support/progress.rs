//! Progress on standard error: a bar on a terminal, or lines for the Python package to show.

use std::io::Write;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle, WeakProgressBar};

const TICK: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Progress {
    bar: ProgressBar,
    is_watched: bool,
}

/// Whether the Python package started this process, and reads its standard error.
pub fn is_for_python() -> bool {
    std::env::var_os("ALPHALEAF_PROGRESS_LINES").is_some()
}

/// Ends when the bar does.
fn write_lines(bar: &WeakProgressBar) {
    while let Some(bar) = bar.upgrade() {
        let (stage, done) = (bar.message(), HumanCount(bar.position()));
        let line = match bar.length() {
            Some(total @ 1..) => format!("progress: {stage} {done}/{}\n", HumanCount(total)),
            _ => format!("progress: {stage} {done}\n"),
        };
        if !stage.is_empty() && !bar.is_finished() {
            let _ = std::io::stderr().write_all(line.as_bytes());
        }
        drop(bar);
        std::thread::sleep(TICK);
    }
}

impl Progress {
    pub fn hidden() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            is_watched: false,
        }
    }

    pub fn on_terminal() -> Self {
        let bar = ProgressBar::no_length();
        let has_lines = bar.is_hidden() && is_for_python();
        if has_lines {
            let bar = bar.downgrade();
            let _ = std::thread::Builder::new().spawn(move || write_lines(&bar));
        }
        Self {
            is_watched: has_lines || !bar.is_hidden(),
            bar,
        }
    }

    /// Starts counting from zero, towards `total` if that is known.
    pub fn stage(&self, name: &'static str, total: Option<u64>) {
        if !self.is_watched {
            return;
        }
        let template = match total {
            Some(_) => "{msg} {wide_bar} {human_pos}/{human_len}, {eta} left",
            None => "{msg} {spinner} {human_pos}",
        };
        self.bar
            .set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        self.bar.set_message(name);
        self.bar.set_length(total.unwrap_or(0));
        self.bar.reset();
        self.bar.enable_steady_tick(TICK);
    }

    pub fn advance(&self, count: usize) {
        self.bar.inc(count as u64);
    }

    /// Hides the bar while something else is written.
    pub fn suspend(&self, write: impl FnOnce()) {
        self.bar.suspend(write);
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}
