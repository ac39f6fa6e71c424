//! Tests of the generated gateware in Verilator, against the virtual panel.

mod bench;
mod scenarios;

mod captures;
mod clocks;
mod core;
mod equivalence;
mod icarus;
mod monitor;
mod netlist;
mod own_testbench;
mod proofs;
mod text;
mod variants;
