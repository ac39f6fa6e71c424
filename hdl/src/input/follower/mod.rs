//! Steering the panel's raster, so that it stays a few lines behind the source.
//!
//! Neither follower can leave the range that the plan has fitted into the panel's limits, whatever
//! the source does. Inside it they move the phase by a few percent of a frame at a time. That makes
//! up for a pause of the source, but is too slow for a new one. So each waits for the source once,
//! before the first frame of a power-up.

mod blanking;
mod rate;
mod trim;

pub use blanking::BlankingFollower;
pub use rate::RateFollower;
