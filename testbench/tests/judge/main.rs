//! The judge against a reference source that shares nothing with it.

mod bench;
mod dump;
mod source;
mod vcd_text;
mod verdicts;

mod bad_input;
mod ddc;
mod diagnosis;
mod foreign;
mod fst;
mod layers;
mod lookalikes;
mod lvds;
mod names;
mod patterns;
mod planted;
mod power;
mod properties;
mod report;
mod tmds;
mod tools;
mod traces;
mod unnamed;
