//! The virtual eDP panel against a reference source, which shares no code with it.

mod aux_rules;
mod foreign;
mod habits;
mod junk;
mod link_rules;
mod planted;
mod quirks;
mod source;
mod streams;
mod traces;
mod training_rules;
mod whole_panel;
