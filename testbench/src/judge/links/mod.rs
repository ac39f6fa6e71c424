//! The decoders. Each turns the levels on its wires into frames or bytes, and judges their coding.

pub(crate) mod ddc;
pub(crate) mod edp;
pub mod i2c;
pub(crate) mod lvds;
pub(crate) mod tmds;
