//! `panelsmith dpcd`

use crate::connection::Connection;
use crate::exit::{Outcome, Verdict};
use crate::options::port::PortArg;
use anyhow::ensure;
use panelsmith::client::DPCD_BYTES;

const MAX_COUNT: u32 = 4096;
const ROW: usize = 16;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith dpcd read 0 16           the receiver's capabilities
  panelsmith dpcd read 0x202 6        the lanes' status
  panelsmith dpcd write 600h 1

Numbers are decimal, or hex as 0x202 or 202h. A panel that is off gets VDD for a read.
After a fault the start is tried again, and the access is made where it fails.")]
pub struct Args {
    #[command(subcommand)]
    access: Access,
    #[command(flatten)]
    port: PortArg,
}

#[derive(clap::Subcommand)]
enum Access {
    /// Print bytes in hex
    Read {
        /// Of the first byte
        #[arg(value_parser = number::<{ DPCD_BYTES - 1 }>)]
        address: u32,
        /// How many bytes
        #[arg(default_value_t = 1, value_parser = number::<MAX_COUNT>)]
        count: u32,
    },
    /// Write bytes to successive addresses
    Write {
        /// Of the first byte
        #[arg(value_parser = number::<{ DPCD_BYTES - 1 }>)]
        address: u32,
        /// The values
        #[arg(value_name = "BYTE", required = true, value_parser = number::<0xff>)]
        bytes: Vec<u32>,
    },
}

fn number<const MOST: u32>(text: &str) -> Result<u32, String> {
    let text = text.to_ascii_lowercase();
    let parsed = match text.strip_prefix("0x").or(text.strip_suffix('h')) {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        // 00202 is copied from a table in hex, and must not pass for decimal.
        None => text
            .parse()
            .ok()
            .filter(|&value| value < 10 || !text.starts_with('0')),
    };
    parsed.filter(|&value| value <= MOST).ok_or(format!(
        "give a number up to {MOST:#x}: in hex as 0x1f or 1fh, or in decimal without a leading zero"
    ))
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (start, count) = match &args.access {
        Access::Read { address, count } => (*address, *count),
        Access::Write { address, bytes } => (*address, bytes.len() as u32),
    };
    ensure!(count > 0, "the count is 0; give 1 to {MAX_COUNT}");
    ensure!(
        start + count <= DPCD_BYTES,
        "{count} bytes from {start:#x} pass the DPCD's last address, {:#x}; give fewer",
        DPCD_BYTES - 1
    );
    let bytes: Vec<u8> = args.port.drive(|board| {
        let access = |board: &mut Connection, address: u32| match &args.access {
            Access::Read { .. } => board.dpcd_read(address),
            Access::Write { bytes, .. } => {
                let byte = bytes[(address - start) as usize] as u8;
                board.dpcd_write(address, byte).map(|()| byte)
            }
        };
        // A panel that is woken for a write would forget it at once.
        board.with_dpcd(matches!(args.access, Access::Read { .. }), |board| {
            (start..start + count)
                .map(|address| access(board, address))
                .collect()
        })
    })?;
    if json {
        println!(
            "{}",
            serde_json::json!({ "address": start, "bytes": bytes })
        );
        return Ok(Verdict::Good);
    }
    for (address, row) in (start..).step_by(ROW).zip(bytes.chunks(ROW)) {
        let row: String = row.iter().map(|byte| format!(" {byte:02x}")).collect();
        println!("{address:05x}h:{row}");
    }
    Ok(Verdict::Good)
}
