//! Where the power sequence meets the control logic and the transmitter. All of it is on the
//! oscillator.

use crate::contract::codes::{Fault, PowerRequest, PowerState};
use rust_hdl::prelude::*;

/// From the host, the button or a core's ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct PowerCommand {
    pub request: PowerRequest,
    /// Forgets the fault, and allows two new tries.
    pub clear_fault: bool,
    /// The PWM duty in percent.
    pub brightness: Bits<8>,
}

/// Back to the control logic.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct PowerStatus {
    pub state: PowerState,
    /// Latched.
    pub fault: Fault,
    /// Every clock is locked, and measured to run.
    pub clocks_good: bool,
    /// The transmitter sends video, on good clocks.
    pub video: bool,
    /// A strobe at the end of a probe.
    pub probed: bool,
    /// The brightness in percent, kept inside the panel's range.
    pub duty: Bits<8>,
}

/// From a transmitter.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LinkStatus {
    /// Its PHY has started from the locked PLL: the SERDES is locked, or the gears are in step.
    pub ready: bool,
    /// Frames leave the pads.
    pub video: bool,
    /// Why it has given up for this power-up.
    pub fault: Fault,
    /// The read of the panel's EDID is over.
    pub identified: bool,
    /// After its enable has fallen, the panel may not light again until it has had a power cycle.
    pub lights_once: bool,
}
