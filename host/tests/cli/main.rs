//! Tests that run the `panelsmith` binary as a user would.

mod common;

mod adapter;
mod any_edp;
mod board;
mod check;
mod corpus;
mod dpcd;
mod flow;
mod gateware;
mod monitor_runs;
mod own_files;
mod panel;
mod plan;
mod tools;
mod usage;
mod wiring;
