//! From the arguments to a plan.

mod any_edp;

pub use any_edp::plan_alone;
