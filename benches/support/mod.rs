//! Timing whole runs of the release binary, and making their inputs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub struct Bench {
    folder: tempfile::TempDir,
    /// The names of the parts to run; none means all but the long ones.
    wanted: Vec<String>,
}

pub struct Measured {
    pub seconds: f64,
    /// The peak resident memory of alphaleaf itself, without any generator.
    pub megabytes: f64,
    pub result: Value,
}

impl Measured {
    pub fn microseconds_each(&self) -> f64 {
        self.seconds * 1e6 / self.result["candidates"].as_f64().unwrap()
    }
}

impl Bench {
    /// Works in a fresh folder with links to the `repository`, its `data` and `tests`, and to `shared`, the folder of other people's inputs
    /// that `ALPHALEAF_SHARED` names, by default the one beside the repository.
    pub fn new() -> Self {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
        let shared = std::env::var_os("ALPHALEAF_SHARED")
            .map_or(repository.join("../shared"), PathBuf::from);
        let folder = tempfile::tempdir().unwrap();
        for (target, name) in [
            (repository.join("data"), "data"),
            (repository.join("tests"), "tests"),
            (repository.into(), "repository"),
            (std::path::absolute(shared).unwrap(), "shared"),
        ] {
            std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
        }
        Self {
            folder,
            wanted: std::env::args()
                .skip(1)
                .filter(|word| !word.starts_with('-'))
                .collect(),
        }
    }

    /// Runs a part if it is wanted and its files exist. A name that starts with `long` must be asked for.
    pub fn part(&self, name: &str, needs: &[&str], run: fn(&Self)) {
        let is_wanted = if self.wanted.is_empty() {
            !name.starts_with("long")
        } else {
            self.wanted.iter().any(|wanted| wanted == name)
        };
        match needs.iter().find(|need| !self.path(need).exists()) {
            _ if !is_wanted => {}
            Some(need) => println!("\n{name}: skipped, for want of {need}"),
            None => {
                println!("\n{name}");
                run(self);
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn shell(&self, line: &str) -> String {
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(self.folder.path())
            .stderr(Stdio::inherit())
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// One run of `alphaleaf ARGUMENTS --json`, with the arguments as a shell would read them. After `0.1.0 `, it is of that release.
    pub fn run(&self, arguments: &str) -> Measured {
        let (binary, arguments) = match arguments.strip_prefix("0.1.0 ") {
            Some(rest) => ("./baseline/release/alphaleaf", rest),
            None => (env!("CARGO_BIN_EXE_alphaleaf"), arguments),
        };
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec \"$0\" {arguments} --json"), binary]);
        let start = Instant::now();
        let child = command
            .current_dir(self.folder.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let status = format!("/proc/{}/status", child.id());
        let watcher = std::thread::spawn(move || {
            let peak = || {
                std::fs::read_to_string(&status)
                    .ok()?
                    .split("VmHWM:")
                    .nth(1)?
                    .split_whitespace()
                    .next()?
                    .parse::<f64>()
                    .ok()
            };
            std::iter::from_fn(peak)
                .inspect(|_| std::thread::sleep(Duration::from_millis(10)))
                .fold(0.0, f64::max)
        });
        let output = child.wait_with_output().unwrap();
        let seconds = start.elapsed().as_secs_f64();
        let result = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{arguments}: {}", String::from_utf8_lossy(&output.stderr)));
        Measured {
            seconds,
            megabytes: watcher.join().unwrap() * 1024.0 / 1e6,
            result,
        }
    }

    /// The fastest of several runs of each command. They take turns, so that a slow spell of the
    /// machine does not fall on one alone.
    pub fn race<const N: usize>(&self, rounds: usize, commands: [String; N]) -> [Measured; N] {
        let mut best = commands.each_ref().map(|command| self.run(command));
        for _ in 1..rounds {
            for (best, command) in best.iter_mut().zip(&commands) {
                let next = self.run(command);
                if next.seconds < best.seconds {
                    *best = next;
                }
            }
        }
        best
    }
}

/// Writes the cyclic n-roots as `cyclic`, and for gfan as `cyclic.gfan`. It needs names of one length.
pub fn write_cyclic(bench: &Bench, n: usize) {
    let product = |first: usize, length: usize, between: &str| {
        Vec::from_iter((first..first + length).map(|k| format!("x{:02}", k % n))).join(between)
    };
    let sum = |length| Vec::from_iter((0..n).map(|first| product(first, length, "*"))).join("+");
    let equations = Vec::from_iter((1..n).map(sum).chain([product(0, n, "*") + "-1"]));
    let names = product(0, n, ",");
    let ours = format!("variables {names};\n{};\n", equations.join(";\n"));
    std::fs::write(bench.path("cyclic"), ours).unwrap();
    std::fs::write(
        bench.path("cyclic.gfan"),
        format!("Q[{names}]{{{}}}\n", equations.join(",")),
    )
    .unwrap();
}
