//! Verilator and the C++ compiler, with a cache keyed by content.

use super::{Compiled, SimulationError, tuning};
use crate::files::{self, WriteError};
use crate::tools::{self, ToolError, Tools, VerilatorInstall};
use panelsmith_testbench::sim::{HARNESS, Sockets};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

const TIMEOUT: Duration = Duration::from_secs(900);
/// Each takes about half a megabyte.
const KEPT_MODELS: usize = 200;
/// More C++ than this comes from gates, on which `-O2` costs minutes more than it saves.
const NETLIST_BYTES: u64 = 5 << 20;
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Split, a block that writes three memories would test three flags at each edge instead of one.
const VERILATOR_FLAGS: &str = "--cc --top-module bench --Mdir obj -O3 --x-assign 0 --x-initial 0 \
    --no-timing --timescale-override 1fs/1fs --inline-mult 0 --output-split 0 \
    --output-split-cfuncs 12000 -fno-split -Wno-fatal -Wno-lint -Wno-style";
/// The design's own messages go to standard error, and its `$finish` to the harness. Vectors made
/// of single registers only stall on the stores that fill them.
const COMPILER_FLAGS: &str = "-std=c++17 -fPIC -fvisibility=hidden -fno-tree-vectorize -w -Iobj \
    -DVL_TIME_CONTEXT \
    -DVL_USER_FATAL -DVL_USER_STOP -DVL_USER_FINISH -DVL_PRINTF(...)=fprintf(stderr,__VA_ARGS__)";
/// It changes what is compiled, so it is part of the cache's key.
const TUNING: &str = include_str!("tuning.rs");
/// The header that declares the model's state.
const STATE: &str = "Vbench___024root.h";
const RUNTIME: &str = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";

/// A Verilog file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// A file name, without folders.
    pub name: String,
    /// Its content.
    pub text: String,
}

impl Source {
    /// `text` as the file `name`.
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self {
            name: name.to_owned(),
            text: text.into(),
        }
    }
}

/// Compiles `sources`, whose module `top` has `sockets`, or finds them in the cache.
pub fn compile(
    tools: &Tools,
    sockets: &Sockets,
    sources: &[Source],
    osc_hz: f64,
) -> Result<Compiled, SimulationError> {
    let job = Job::new(tools)?;
    let bench = [
        Source::new("panelsmith-bench.v", sockets.bench()),
        Source::new("panelsmith-models.v", Sockets::models()),
    ];
    let sources = [sources, &bench].concat();
    let texts = sources
        .iter()
        .flat_map(|source| [&*source.name, &source.text]);
    let library = job.cached("so", texts.chain([HARNESS, VERILATOR_FLAGS, TUNING]));
    if !reuse(&library) {
        eprintln!("Compiling the simulation");
        job.build(&sources, &library)?;
        prune(&job.cache);
    }
    Ok(Compiled { library, osc_hz })
}

struct Job<'a> {
    tools: &'a Tools,
    verilator: VerilatorInstall,
    cache: PathBuf,
    /// What identifies the tools.
    versions: String,
}

impl<'a> Job<'a> {
    fn new(tools: &'a Tools) -> Result<Self, SimulationError> {
        // Before the download, so that a missing compiler is reported at once.
        let compiler = tools::answer(tools.compiler()?.arg("--version"));
        let verilator = tools.verilator()?;
        let version = tools::answer(Command::new(&verilator.program).arg("--version"));
        let cache = tools.cache_folder().join("simulations");
        files::create_folder(&cache)?;
        Ok(Self {
            tools,
            verilator,
            cache,
            versions: format!("{compiler:?} {version:?} {:?}", processor_flags()),
        })
    }

    fn cached<'t>(&'t self, extension: &str, texts: impl Iterator<Item = &'t str>) -> PathBuf {
        let mut hash = Sha256::new();
        for text in texts.chain([&*self.versions, COMPILER_FLAGS]) {
            hash.update(text.len().to_le_bytes());
            hash.update(text);
        }
        self.cache
            .join(format!("{:.32x}.{extension}", hash.finalize()))
    }

    /// Works in a folder of its own, and renames the results into place, so that concurrent
    /// and interrupted runs do no harm. A failure leaves the folder, for its logs.
    fn build(&self, sources: &[Source], library: &Path) -> Result<(), SimulationError> {
        let folder = tempfile::Builder::new()
            .prefix("build-")
            .tempdir_in(&self.cache);
        let folder = folder.map_err(cannot_write(&self.cache))?.keep();
        let runtime = self.cached("o", [RUNTIME].into_iter());
        std::thread::scope(|scope| {
            let runtime = scope.spawn(|| self.runtime(&folder, &runtime));
            self.translate(&folder, sources)?;
            let slow = scope.spawn(|| self.object(&folder, "slow", "-O0"));
            let level = if generated_bytes(&folder) > NETLIST_BYTES {
                "-Og"
            } else {
                "-O2"
            };
            self.object(&folder, "fast", level)?;
            [runtime, slow]
                .into_iter()
                .try_for_each(|job| job.join().expect("no panic"))
        })?;
        let mut link = self.tools.compiler()?;
        link.args(["-shared", "-pthread", "-o", "model.so", "fast.o", "slow.o"])
            .arg(&runtime);
        run("the linker", &mut link, &folder, "link.log")?;
        std::fs::rename(folder.join("model.so"), library).map_err(cannot_write(library))?;
        Ok(std::fs::remove_dir_all(&folder).map_err(cannot_write(&folder))?)
    }

    /// Leaves the generated code in fast.cpp and slow.cpp.
    fn translate(&self, folder: &Path, sources: &[Source]) -> Result<(), SimulationError> {
        let mut command = Command::new(&self.verilator.program);
        command
            .env("VERILATOR_ROOT", &self.verilator.root)
            .args(VERILATOR_FLAGS.split_whitespace());
        for source in sources {
            files::write(&folder.join(&source.name), &source.text)?;
            command.arg(format!("./{}", source.name));
        }
        run("verilator", &mut command, folder, "verilator.log").map_err(|error| match error {
            ToolError::Failed { .. } => SimulationError::Verilog(error),
            other => other.into(),
        })?;
        let generated = std::fs::read_dir(folder.join("obj")).map_err(cannot_write(folder))?;
        let names = generated
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        let (slow, fast): (Vec<_>, Vec<_>) = names
            .filter(|name| name.ends_with(".cpp"))
            .partition(|name| name.ends_with("Slow.cpp"));
        let include = |names: Vec<String>| -> String {
            names
                .iter()
                .map(|name| format!("#include \"{name}\"\n"))
                .collect()
        };
        files::write(&folder.join("slow.cpp"), include(slow))?;
        let read = |name: &str| {
            let path = folder.join("obj").join(name);
            std::fs::read_to_string(&path).map_err(cannot_write(&path))
        };
        // Vbench.cpp only hands the ports on.
        let logic = fast.iter().filter(|name| *name != "Vbench.cpp");
        let logic: String = logic.map(|name| read(name)).collect::<Result<_, _>>()?;
        let header = read(STATE)?;
        files::write(
            &folder.join("obj").join(STATE),
            tuning::stagger_memories(&header),
        )?;
        let plain = tuning::plain_clocks(&header, &logic).unwrap_or_default();
        Ok(files::write(
            &folder.join("fast.cpp"),
            include(fast) + &plain + HARNESS,
        )?)
    }

    fn runtime(&self, folder: &Path, cached: &Path) -> Result<(), SimulationError> {
        if reuse(cached) {
            return Ok(());
        }
        files::write(&folder.join("runtime.cpp"), RUNTIME)?;
        self.object(folder, "runtime", "-O1")?;
        Ok(std::fs::rename(folder.join("runtime.o"), cached).map_err(cannot_write(cached))?)
    }

    fn object(&self, folder: &Path, name: &str, level: &str) -> Result<(), SimulationError> {
        let include = self.verilator.root.join("include");
        let mut command = self.tools.compiler()?;
        command.args(COMPILER_FLAGS.split_whitespace());
        command
            .arg("-I")
            .arg(include.join("vltstd"))
            .arg("-I")
            .arg(include);
        command.args(processor_flags());
        command.args([level, "-c", &format!("{name}.cpp")]);
        Ok(run(
            "the C++ compiler",
            &mut command,
            folder,
            &format!("{name}.log"),
        )?)
    }
}

/// A CRC or a scrambler is mostly parities, which are one instruction where there is POPCNT.
fn processor_flags() -> &'static [&'static str] {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("bmi2") {
        return &["-mpopcnt", "-mbmi", "-mbmi2"];
    }
    &[]
}

/// Whether the cache holds `path`, which then counts as just used.
fn reuse(path: &Path) -> bool {
    std::fs::File::open(path)
        .map(|file| file.set_modified(SystemTime::now()))
        .is_ok()
}

fn generated_bytes(folder: &Path) -> u64 {
    let entries = std::fs::read_dir(folder.join("obj"))
        .into_iter()
        .flatten()
        .flatten();
    entries
        .filter_map(|entry| Some(entry.metadata().ok()?.len()))
        .sum()
}

fn run(name: &str, command: &mut Command, folder: &Path, log: &str) -> Result<(), ToolError> {
    tools::run(
        name,
        command.current_dir(folder),
        &folder.join(log),
        TIMEOUT,
    )
}

fn cannot_write(path: &Path) -> impl FnOnce(std::io::Error) -> WriteError {
    move |cause| WriteError {
        path: path.to_owned(),
        cause,
    }
}

/// Drops the models used longest ago, and the folders of failed builds. It is only tidying, so
/// a file that will not go is left.
fn prune(cache: &Path) {
    for (rank, (age, path)) in files::by_age(cache).into_iter().enumerate() {
        if path.is_dir() && age > ABANDONED_AFTER {
            std::fs::remove_dir_all(path).ok();
        } else if rank >= KEPT_MODELS {
            std::fs::remove_file(path).ok();
        }
    }
}
