//! The Verilog of a design, with the user's pixel source if there is one.

mod pixel_source;

use crate::exit::WithStatus;
use crate::options::source::SourceArgs;
use anyhow::Context;
use panelsmith::simulation::{Compiled, SimulationError, Source};
use panelsmith::tools::Tools;
use panelsmith_constraints::Plan;
use panelsmith_files::Folder;
use panelsmith_hdl::{GenerateError, Options};
use std::path::PathBuf;

/// top.v, then the user's files.
pub struct Gateware {
    pub sources: Vec<Source>,
}

impl Gateware {
    /// Generates the design, with `options` for all that `own` does not set.
    pub fn new(plan: &Plan, own: &SourceArgs, mut options: Options) -> anyhow::Result<Self> {
        let copies = pixel_source::read(&own.source)?;
        options.spare_block_rams = own.spare_rams;
        if !copies.is_empty() {
            options.source = Some(pixel_source::find(own, &copies, plan)?);
        }
        let top = generated(panelsmith_hdl::generate(plan, &options))?;
        Ok(Self {
            sources: [vec![Source::new("top.v", top)], copies].concat(),
        })
    }

    pub fn compile(&self, plan: &Plan) -> anyhow::Result<Compiled> {
        let compiled = Compiled::new(&Tools::new()?, plan, &self.sources);
        match self.sources.len() {
            1 => compiled.or_tool_failed(),
            _ => blame_source(compiled),
        }
    }
}

/// Verilog that Verilator refuses is bad input; any other failure is a tool's.
fn blame_source<T>(result: Result<T, SimulationError>) -> anyhow::Result<T> {
    match result {
        Err(SimulationError::Verilog(_)) => result.context("the pixel source does not compile"),
        other => other.or_tool_failed(),
    }
}

/// A mode that cannot be sent is a misfit; the rest is bad input.
pub fn generated(result: Result<String, GenerateError>) -> anyhow::Result<String> {
    match result {
        Err(GenerateError::Schedule(_)) => result.or_failed(),
        other => Ok(other?),
    }
}

/// Writes all of `files` into `folder` or none, and returns their paths.
pub fn save(files: &[Source], folder: &Folder) -> anyhow::Result<Vec<PathBuf>> {
    let stage = folder.stage()?;
    for file in files {
        stage.write(&file.name, file.text.as_bytes())?;
    }
    stage.commit()?;
    let path = |file: &Source| folder.path().join(&file.name);
    Ok(files.iter().map(path).collect())
}
