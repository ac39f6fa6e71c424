//! Arguments that several subcommands share.

pub mod any_edp;
pub mod board;
mod connector;
pub mod dpcd;
pub mod flow;
pub mod image;
pub mod input;
pub mod panel;
pub mod panel_name;
pub mod panel_source;
pub mod port;
pub mod send;
pub mod source;
