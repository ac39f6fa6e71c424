//! The `--port` option.

/// The `--port` option.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub struct PortArg {
    /// The board's serial port [default: the one likely port]
    #[arg(long, value_name = "PATH", env = "PANELSMITH_PORT", global = true)]
    pub port: Option<std::ffi::OsString>,
}
