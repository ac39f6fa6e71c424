//! Loading a board with openFPGALoader.

use super::LoadArgs;
use super::power_down::{History, power_down};
use crate::exit::WithStatus;
use anyhow::{Context, anyhow, bail};
use panelsmith::tools::{self, Tools};
use panelsmith_constraints::{Board, Family};
use panelsmith_panel::text::{printable, source_name};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const PROGRAM: &str = "openFPGALoader";
/// Writing a large flash chip takes minutes.
const TIMEOUT: Duration = Duration::from_secs(600);
const PROTECTED: &str = "block protection is set";
const UNKNOWN_BOARD: &str = "cannot find board";
/// Messages that mean failure, and after which the loader may still end with status 0.
const FAILURES: [&str; 7] = [
    PROTECTED,
    UNKNOWN_BOARD,
    "disable protection failed",
    "Read ID failed",
    "Verification failed",
    "JTAG init failed",
    "Error: Failed to",
];

/// openFPGALoader, and its name for the board.
pub struct Loader {
    program: PathBuf,
    name: String,
    board: Board,
    log: PathBuf,
    pub history: History,
}

impl Loader {
    pub fn find(board: &Board) -> anyhow::Result<Self> {
        let name = board.loader.clone().with_context(|| {
            format!(
                "the board {} has no `loader`; put its name from `{PROGRAM} --list-boards` in the \
                 board file",
                board.name
            )
        })?;
        let program = tools::find(PROGRAM).with_context(|| {
            format!(
                "{PROGRAM} is not on PATH; install it (Debian, Ubuntu: apt install openfpgaloader)"
            )
        });
        let cache = Tools::new()?.cache_folder().to_owned();
        Ok(Self {
            program: program.or_tool_failed()?,
            name,
            board: board.clone(),
            log: cache.join("loader.log"),
            history: History::of(board, &cache).or_tool_failed()?,
        })
    }

    /// Powers the panel down and loads the board. Returns whether the first was done.
    pub fn load(&self, bitstream: &Path, args: &LoadArgs) -> anyhow::Result<bool> {
        let powered_down = match power_down(&args.port, &self.history) {
            Err(error) if args.force => {
                eprintln!("warning: the panel was not powered down: {error:#}");
                false
            }
            Err(error) => {
                let way = match self.board.has_button() {
                    true => "you have turned it off with the board's button",
                    false => "you have turned it off with `panelsmith power off --port PORT`",
                };
                return Err(anyhow!(
                    "{error:#}\nNothing was loaded: the panel may be on, and a load would cut its \
                     power out of order. Mend this; or pass --force, once the panel is dark or {way}."
                ))
                .or_tool_failed();
            }
            Ok(done) => done,
        };
        eprintln!("Loading {}", source_name(bitstream));
        // An absolute path cannot pass for an option.
        self.run(&std::path::absolute(bitstream)?, args)
            .or_tool_failed()?;
        Ok(powered_down)
    }

    fn run(&self, bitstream: &Path, args: &LoadArgs) -> anyhow::Result<()> {
        let mut command = Command::new(&self.program);
        command.args(["-b", &self.name, if args.flash { "-f" } else { "-m" }]);
        if args.flash && args.unprotect_flash {
            command.arg("--unprotect-flash");
        }
        let ended = tools::run(PROGRAM, command.arg(bitstream), &self.log, TIMEOUT);
        let log = std::fs::read(&self.log).with_context(|| source_name(&self.log));
        let log =
            log.map(|log| String::from_utf8_lossy(&log).replace(&*bitstream.to_string_lossy(), ""));
        if let Err(error) = ended {
            bail!("{error}{}", self.advice(&log.unwrap_or_default()));
        }
        let log = log?;
        if let Some(line) = log.split(['\n', '\r']).find(|line| reports_failure(line)) {
            bail!(
                "the board was not loaded: {PROGRAM} says \"{:.200}\"; its log is {}{}",
                printable(line.trim()),
                source_name(&self.log),
                self.advice(&log)
            );
        }
        Ok(self.history.note_load()?)
    }

    /// The next step after a failed load, on a line of its own, if one is known.
    fn advice(&self, log: &str) -> String {
        if log.contains(PROTECTED) {
            "\nThe board's flash is write-protected. To overwrite what it holds, add --unprotect-flash."
                .to_owned()
        } else if log.contains(UNKNOWN_BOARD) {
            let name = &self.name;
            match self.board.loader_version() {
                Some(version) => format!("\nThe name {name} needs {PROGRAM} {version} or later."),
                None => format!(
                    "\nSet the board file's `loader` to a name from `{PROGRAM} --list-boards`."
                ),
            }
        } else if self.board.device.family == Family::Ice40 {
            "\nAn iCE40 board's jumpers choose between its SRAM and its flash: set them for the \
             SRAM, or set them for the flash and pass --flash."
                .to_owned()
        } else {
            String::new()
        }
    }
}

/// openFPGALoader ends with status 0 after several failures, as when an iCE40's CDONE stays low
/// (its `src/ice40.cpp`). It then ends the step's line with "Fail" or "FAIL". Other lines with that
/// word may be harmless: it says "failed" twice as it falls back from CMSIS-DAP v2 to HID.
fn reports_failure(line: &str) -> bool {
    let last_word = line.split_whitespace().next_back();
    matches!(last_word, Some("Fail" | "FAIL"))
        || line.contains("FAIL: ")
        || FAILURES.iter().any(|message| line.contains(message))
}
