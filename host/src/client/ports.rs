//! Finding the board's serial port.

use super::PortError;
use serialport::SerialPortType;
use std::fmt;
use std::path::{Path, PathBuf};

const FTDI: u16 = 0x0403;
const FT2232H: u16 = 0x6010;
const CP210X: (u16, u16) = (0x10c4, 0xea60);

/// Bridges with one port: FT232R, FT232H, FT231X, CP210x, CH340, CH9102, PL2303, and the DAPLink
/// of a Colorlight's extension board.
const PLAIN_BRIDGES: [(u16, u16); 8] = [
    (FTDI, 0x6001),
    (FTDI, 0x6014),
    (FTDI, 0x6015),
    CP210X,
    (0x1a86, 0x7523),
    (0x1a86, 0x55d4),
    (0x067b, 0x2303),
    (0x0d28, 0x0204),
];

/// Which USB device a port belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsbId {
    /// The vendor ID.
    pub vendor: u16,
    /// The product ID.
    pub product: u16,
    /// Which of the device's interfaces, from 0.
    pub interface: Option<u8>,
}

/// A serial port on USB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Its device file.
    pub path: PathBuf,
    /// Its device.
    pub id: UsbId,
    /// The name that the device gives itself.
    pub product: String,
}

impl Port {
    /// A CP2102 or CP2103 is reported to fail at 1 Mbaud, though its driver accepts that rate. The
    /// CP2102N and CP2104 have the same USB ID, so the port is still tried.
    pub fn may_fail_at_our_rate(&self) -> bool {
        (self.id.vendor, self.id.product) == CP210X
    }

    /// An FT2232H's first interface is the loader's; bytes sent there could upset the FPGA.
    fn is_likely(&self) -> bool {
        match (self.id.vendor, self.id.product) {
            (FTDI, FT2232H) => self.id.interface == Some(1),
            id => PLAIN_BRIDGES.contains(&id),
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let UsbId {
            vendor, product, ..
        } = self.id;
        let name = self.product.replace(char::is_control, "");
        write!(
            f,
            "{}  {vendor:04x}:{product:04x}  {name}",
            self.path.display()
        )?;
        if self.may_fail_at_our_rate() {
            write!(f, "  (a CP2102 or CP2103 may fail at 1 Mbaud)")?;
        }
        Ok(())
    }
}

/// The USB serial ports of this machine. None of them is opened.
pub fn list_ports() -> Vec<Port> {
    // Without that folder, as in some containers, the crate panics.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let found = serialport::available_ports().unwrap_or_default();
    let usb = found.into_iter().filter_map(|port| match port.port_type {
        SerialPortType::UsbPort(usb) => Some(Port {
            path: port.port_name.into(),
            id: UsbId {
                vendor: usb.vid,
                product: usb.pid,
                interface: usb.interface,
            },
            product: usb.product.unwrap_or_default(),
        }),
        _ => None,
    });
    let mut ports: Vec<_> = usb.collect();
    ports.sort_by(|a, b| a.path.cmp(&b.path));
    ports
}

/// The one port among `ports` that is likely a board's.
pub fn choose_port(ports: &[Port]) -> Result<&Port, PortError> {
    let likely: Vec<_> = ports.iter().filter(|port| port.is_likely()).collect();
    match likely[..] {
        [only] => Ok(only),
        [] => Err(PortError::NoneLikely(ports.to_vec())),
        _ => Err(PortError::Several(likely.into_iter().cloned().collect())),
    }
}
