//! `alphaleaf slurm`: a job array for the shards, and a merge job that waits for it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::json;

use super::{print_result, shell_word};
use crate::output::file::Output;
use crate::workdir::{Claim, Folder, Plan};

/// Write the Slurm jobs for a plan, and submit them
#[derive(Args)]
#[command(
    after_help = "Example:\n  alphaleaf slurm run --submit -- --partition=long --cpus-per-task=8 --time=4:00:00"
)]
pub struct Arguments {
    /// The folder made by `plan`
    dir: PathBuf,
    /// Submit the jobs with sbatch
    #[arg(long)]
    submit: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Options for sbatch. Both jobs get them, except that --array is for the shards alone
    #[arg(last = true, value_name = "SBATCH OPTIONS")]
    sbatch: Vec<String>,
}

fn utf8(path: &Path) -> Result<&str> {
    path.to_str()
        .with_context(|| format!("{}: the path is not UTF-8", path.display()))
}

/// The options for the merge job.
fn without_array(options: &[String]) -> Vec<String> {
    let (mut kept, mut options) = (Vec::new(), options.iter());
    while let Some(option) = options.next() {
        if option == "--array" || option == "-a" {
            options.next();
        } else if !option.starts_with("--array=") && !option.starts_with("-a") {
            kept.push(option.clone());
        }
    }
    kept
}

/// The names and texts of the scripts. Paths appear only as quoted shell words, never in `#SBATCH`
/// lines, whose quoting differs.
fn scripts(
    program: &str,
    folder: &str,
    shards: usize,
    options: &[String],
) -> [(&'static str, String); 3] {
    let (program, dir, jobs) = (
        shell_word(program),
        shell_word(folder),
        shell_word(&format!("{folder}/slurm")),
    );
    let threads = r#"--threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#;
    let work = format!(
        "#!/bin/sh\n#SBATCH --job-name=alphaleaf-work\n#SBATCH --array=0-{}\n#SBATCH --ntasks=1\n#SBATCH --requeue\n\
         exec {program} work {dir} --shard \"$SLURM_ARRAY_TASK_ID\" {threads}\n",
        shards - 1
    );
    let merge = format!(
        "#!/bin/sh\n#SBATCH --job-name=alphaleaf-merge\n#SBATCH --ntasks=1\n#SBATCH --kill-on-invalid-dep=yes\n\
         {program} merge {dir} {threads} > {jobs}/result.partial\nstatus=$?\n\
         [ $status -le 1 ] && mv {jobs}/result.partial {jobs}/result.txt\nexit $status\n"
    );
    // In a log's name Slurm expands % and drops backslashes, so a folder with one keeps Slurm's own names.
    let log = |name: &str| match folder.contains('\\') {
        true => String::new(),
        false => format!(
            " {}",
            shell_word(&format!(
                "--output={}/slurm/{name}",
                folder.replace('%', "%%")
            ))
        ),
    };
    let words = |options: &[String]| {
        options
            .iter()
            .map(|option| format!(" {}", shell_word(option)))
            .collect::<String>()
    };
    let submit = format!(
        r#"#!/bin/sh
# Submits both jobs and prints their numbers, or leaves neither in the queue.
array=$(sbatch --parsable{}{} {jobs}/work.sbatch) || exit
work=${{array%%;*}}
if merge=$(sbatch --parsable{}{} --dependency="afterok:$work" {jobs}/merge.sbatch); then
    echo "$work ${{merge%%;*}}"
    exit
fi
# After a semicolon, sbatch names the cluster.
set -- "$work"
[ "$array" = "$work" ] || set -- "--clusters=${{array#*;}}" "$work"
if scancel "$@"; then
    echo "The merge job was rejected, so the job array $work is cancelled." >&2
else
    echo "The merge job was rejected, and the job array $work is still queued. To cancel it: scancel $*" >&2
fi
exit 1
"#,
        log("work-%a.log"),
        words(options),
        log("merge.log"),
        words(&without_array(options)),
    );
    [
        ("work.sbatch", work),
        ("merge.sbatch", merge),
        ("submit.sh", submit),
    ]
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let folder = Folder::open(&arguments.dir, Claim::Look)?;
    let shards = Plan::read(&folder)?
        .context("the plan has vanished")?
        .header
        .shards;
    let (program, path) = (std::env::current_exe()?, folder.path.canonicalize()?);
    let jobs = path.join("slurm");
    std::fs::create_dir_all(&jobs).with_context(|| format!("{}: cannot write", jobs.display()))?;
    for (name, text) in scripts(utf8(&program)?, utf8(&path)?, shards, &arguments.sbatch) {
        Output::save(&jobs.join(name), text.as_bytes())?;
    }
    let (submit, result) = (jobs.join("submit.sh"), jobs.join("result.txt"));
    let mut object = json!({"shards": shards, "script": submit, "result": result, "submitted": arguments.submit});
    let first_line = if arguments.submit {
        let ran = Command::new("sh")
            .arg(&submit)
            .stderr(Stdio::inherit())
            .output()
            .context("cannot run sh")?;
        let printed = String::from_utf8_lossy(&ran.stdout);
        let numbers = printed
            .trim()
            .split_once(' ')
            .filter(|_| ran.status.success());
        ensure!(
            numbers.is_some(),
            "{}: sbatch did not accept both jobs",
            submit.display()
        );
        let (work, merge) = numbers.unwrap_or_default();
        (object["work_job"], object["merge_job"]) = (work.into(), merge.into());
        format!("Submitted the job array {work} and the merge job {merge}.")
    } else {
        format!(
            "Wrote the jobs. Submit them with --submit, or with:\n  sh {}",
            shell_word(utf8(&submit)?)
        )
    };
    print_result(
        arguments.json,
        &object,
        &format!(
            "{first_line}\nThe summary will be in {}.\n",
            result.display()
        ),
    )?;
    Ok(true)
}
