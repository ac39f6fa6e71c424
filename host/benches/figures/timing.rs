//! Times a command line three times, in turn with an older binary if there is one.

use anyhow::{Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Holds the path of the binary to compare with. scripts/benchmark sets it.
const BASELINE: &str = "PANELSMITH_BASELINE";
pub const OURS: &str = env!("CARGO_BIN_EXE_panelsmith");

pub struct Cost {
    pub wall: f64,
    /// User and system time, with that of the tools.
    pub cpu: f64,
    /// The peak of panelsmith's own process.
    pub mib: f64,
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn children_cpu() -> Result<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

/// Runs `binary` once, in `folder`.
pub fn timed(binary: &Path, line: &str, folder: &Path) -> Result<Cost> {
    // A release with no cache of builds has no such flag, and needs none.
    let help = Command::new(binary)
        .args(["build", "--help"])
        .output()?
        .stdout;
    let has_cache = String::from_utf8_lossy(&help).contains("--rebuild");
    let words = line
        .split(' ')
        .filter(|&word| has_cache || word != "--rebuild");
    let mut command = Command::new(binary);
    command
        .args(words)
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let (cpu, start, mut child, mut peak_kib) =
        (children_cpu()?, Instant::now(), command.spawn()?, 0.0);
    while child.try_wait()?.is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        peak_kib = peak.map_or(Ok(peak_kib), str::parse)?;
        std::thread::sleep(Duration::from_millis(5));
    }
    // The lengthened trace breaks rules at its seams, and is judged to the end all the same.
    ensure!(
        child.wait()?.success() || line.contains("long.vcd"),
        "`{} {line}` failed",
        binary.display()
    );
    Ok(Cost {
        wall: start.elapsed().as_secs_f64(),
        cpu: children_cpu()? - cpu,
        mib: peak_kib / 1024.0,
    })
}

/// Prints the medians of three runs of `line`. `prepare` is given the
/// binary and its new folder before each run.
pub fn compare(line: &str, note: &str, prepare: &dyn Fn(&Path, &Path) -> Result<()>) -> Result<()> {
    let baseline = std::env::var_os(BASELINE).map(PathBuf::from);
    let binaries: Vec<_> = [OURS.into()].into_iter().chain(baseline).collect();
    let mut runs: Vec<Vec<Cost>> = binaries.iter().map(|_| Vec::new()).collect();
    for _ in 0..3 {
        for (binary, runs) in binaries.iter().zip(&mut runs) {
            let folder = tempfile::tempdir()?;
            prepare(binary, folder.path())?;
            runs.push(timed(binary, line, folder.path())?);
        }
    }
    let medians = |runs: &[Cost]| {
        let of = |figure: fn(&Cost) -> f64| median(runs.iter().map(figure).collect());
        (
            of(|cost| cost.wall),
            of(|cost| cost.cpu),
            of(|cost| cost.mib),
        )
    };
    let (wall, cpu, mib) = medians(&runs[0]);
    println!("{line}{note}: {wall:.2} s, {cpu:.2} CPU-s, {mib:.0} MiB");
    if let Some((old_wall, old_cpu, old_mib)) = runs.get(1).map(|runs| medians(runs)) {
        println!(
            "  baseline {old_wall:.2} s, {old_cpu:.2} CPU-s, {old_mib:.0} MiB; ratio {:.2}, of CPU {:.2}",
            wall / old_wall,
            cpu / old_cpu
        );
    }
    Ok(())
}
