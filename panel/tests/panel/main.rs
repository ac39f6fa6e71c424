//! Tests of the panel crate through its public API.

mod common;

mod backlights;
mod builtin;
mod connectors;
mod corpus;
mod doubts;
mod dpcd;
mod dumps;
mod edid;
mod evidence;
mod infer;
mod pasted;
mod profile;
mod properties;
mod tables;
mod text;
mod timings;
