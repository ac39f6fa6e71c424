//! Verilator and the C++ compiler.

use super::{Compiled, SimulationError, tuning};
use crate::cache::{Entry, Key};
use crate::files::{self, WriteError};
use crate::tools::{self, ToolError, Tools, VerilatorInstall};
use panelsmith_testbench::sim::{HARNESS, Sockets};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(900);
/// More C++ than this comes from gates, on which `-O2` costs minutes more than it saves.
const NETLIST_BYTES: u64 = 5 << 20;
const CACHE: &str = "simulations";
const LIBRARY: &str = "model.so";
/// Why the model is slow, or nothing if it is not.
const REMARK: &str = "remark.txt";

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
    let mut key = job
        .key
        .clone()
        .with(HARNESS)
        .with(VERILATOR_FLAGS)
        .with(TUNING);
    for source in &sources {
        key = key.with_verilog(&source.name, &source.text);
    }
    let entry = Entry::open(tools, CACHE, key)?;
    if entry.files().is_none() {
        eprintln!("Compiling the simulation");
        entry.make(|folder| job.build(folder, &sources))?;
    }
    let remark = std::fs::read_to_string(entry.path().join(REMARK));
    eprint!("{}", remark.unwrap_or_default());
    let library = entry.path().join(LIBRARY);
    Ok(Compiled { library, osc_hz })
}

struct Job<'a> {
    tools: &'a Tools,
    verilator: VerilatorInstall,
    /// It covers the tools and the compiler's flags.
    key: Key,
}

impl<'a> Job<'a> {
    fn new(tools: &'a Tools) -> Result<Self, SimulationError> {
        // Before the download, so that a missing compiler is reported at once.
        let mut compiler = tools.compiler()?;
        let compiler_version = tools::answer(compiler.arg("--version"));
        let verilator = tools.verilator()?;
        let version = tools::answer(Command::new(&verilator.program).arg("--version"));
        let (own_flags, processor) = (compiler.get_args(), processor_flags());
        let key = Key::default()
            .with(format!("{compiler_version:?} {version:?}"))
            .with(format!("{own_flags:?} {COMPILER_FLAGS} {processor:?}"));
        Ok(Self {
            tools,
            verilator,
            key,
        })
    }

    /// Returns the names of the results in `folder`.
    fn build(&self, folder: &Path, sources: &[Source]) -> Result<Vec<String>, SimulationError> {
        let runtime = std::thread::scope(|scope| {
            let runtime = scope.spawn(|| self.runtime());
            self.translate(folder, sources)?;
            let slow = scope.spawn(|| self.object(folder, "slow", "-O0"));
            let level = if generated_bytes(folder) > NETLIST_BYTES {
                "-Og"
            } else {
                "-O2"
            };
            self.object(folder, "fast", level)?;
            slow.join().expect("no panic")?;
            runtime.join().expect("no panic")
        })?;
        let mut link = self.tools.compiler()?;
        link.args(["-shared", "-pthread", "-o", LIBRARY, "fast.o", "slow.o"])
            .arg(runtime);
        run("the linker", &mut link, folder, "link.log")?;
        Ok([LIBRARY, REMARK].map(String::from).into())
    }

    /// Leaves the generated code in fast.cpp and slow.cpp.
    fn translate(&self, folder: &Path, sources: &[Source]) -> Result<(), SimulationError> {
        let flags = VERILATOR_FLAGS.split_whitespace();
        verilate(&self.verilator, folder, sources, flags)?;
        let generated = std::fs::read_dir(folder.join("obj")).map_err(WriteError::at(folder))?;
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
            std::fs::read_to_string(&path).map_err(WriteError::at(&path))
        };
        // Vbench.cpp only hands the ports on.
        let logic = fast.iter().filter(|name| *name != "Vbench.cpp");
        let logic: String = logic.map(|name| read(name)).collect::<Result<_, _>>()?;
        let header = read(STATE)?;
        files::write(
            &folder.join("obj").join(STATE),
            tuning::stagger_memories(&header),
        )?;
        let plain = tuning::plain_clocks(&header, &logic);
        files::write(&folder.join(REMARK), plain.remark())?;
        Ok(files::write(
            &folder.join("fast.cpp"),
            include(fast) + &plain.macros + HARNESS,
        )?)
    }

    /// Verilator's own library, which all models share.
    fn runtime(&self) -> Result<PathBuf, SimulationError> {
        let entry = Entry::open(self.tools, CACHE, self.key.clone().with(RUNTIME))?;
        if entry.files().is_none() {
            entry.make(|folder| {
                files::write(&folder.join("runtime.cpp"), RUNTIME)?;
                self.object(folder, "runtime", "-O1")?;
                Ok::<_, SimulationError>(vec!["runtime.o".to_owned()])
            })?;
        }
        Ok(entry.path().join("runtime.o"))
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

/// Runs Verilator in `folder`, on copies of `sources`.
pub(super) fn verilate(
    verilator: &VerilatorInstall,
    folder: &Path,
    sources: &[Source],
    flags: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Result<(), SimulationError> {
    let mut command = Command::new(&verilator.program);
    command.env("VERILATOR_ROOT", &verilator.root).args(flags);
    for source in sources {
        files::write(&folder.join(&source.name), &source.text)?;
        command.arg(format!("./{}", source.name));
    }
    run("verilator", &mut command, folder, "verilator.log").map_err(|error| match error {
        ToolError::Failed { .. } => SimulationError::Verilog(error),
        other => other.into(),
    })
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
