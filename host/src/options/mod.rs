//! Arguments that several subcommands share.

pub mod any_edp;
pub mod board;
pub mod flow;
pub mod input;
pub mod panel;
pub mod panel_source;
pub mod port;
pub mod send;
pub mod source;
