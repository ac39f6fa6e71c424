//! Finds the module on the pixel port among the user's files, and checks its ports.

use super::blame_source;
use crate::options::source::SourceArgs;
use anyhow::{bail, ensure};
use panelsmith::simulation::{Module, Source, Verilog};
use panelsmith::tools::Tools;
use panelsmith_constraints::Plan;
use panelsmith_hdl::PixelSource;
use panelsmith_panel::text::{self, printable};
use std::path::PathBuf;

const MAX_SOURCE_BYTES: usize = 16 << 20;
const PORTS: [&str; 6] = [
    "pixel_clk",
    "pixel_valid",
    "pixel_blanking",
    "pixel_x",
    "pixel_y",
    "pixel_rgb",
];

/// The copies get plain names of our own, so that they can clash with nothing.
pub fn read(paths: &[PathBuf]) -> anyhow::Result<Vec<Source>> {
    let read = |(n, path): (usize, &PathBuf)| {
        let content = text::decode(&text::read_limited(path, MAX_SOURCE_BYTES)?);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let extension = if path.extension().is_some_and(|end| end == "sv") {
            "sv"
        } else {
            "v"
        };
        let name = format!("source{n}-{stem:.60}.{extension}");
        Ok(Source::new(&name, content))
    };
    paths.iter().enumerate().map(read).collect()
}

pub fn find(args: &SourceArgs, copies: &[Source], plan: &Plan) -> anyhow::Result<PixelSource> {
    let tools = Tools::new()?;
    let verilog = Verilog::new(&tools, copies, &args.source);
    let modules = blame_source(verilog.modules())?;
    let module = choose(&modules, args.source_module.as_deref())?;
    let mode = &plan.target.mode;
    let mut values = vec![
        ("WIDTH", mode.hactive),
        ("HEIGHT", mode.vactive),
        ("PIXELS", plan.panel.link.width()),
    ];
    values.retain(|(name, _)| module.parameters.iter().any(|declared| declared == name));
    let source = PixelSource {
        module: module.name.parse()?,
        latency: args.latency,
        parameters: module.parameters.clone(),
    };
    check_ports(&blame_source(verilog.module(&module.name, &values))?, plan)?;
    Ok(source)
}

fn choose<'a>(modules: &'a [Module], name: Option<&str>) -> anyhow::Result<&'a Module> {
    let is_taken = |module: &&Module| ["top", "bench"].contains(&&*module.name);
    if let Some(taken) = modules.iter().find(is_taken) {
        bail!(
            "the module name {:?} is taken by the generated design; rename yours",
            taken.name
        );
    }
    let is_wanted = |module: &&Module| match name {
        Some(name) => module.name == name,
        None => module.ports.contains_key("pixel_rgb"),
    };
    match modules.iter().filter(is_wanted).collect::<Vec<_>>()[..] {
        [module] => Ok(module),
        ref candidates => {
            let names = modules.iter().take(20).map(|it| printable(&it.name));
            bail!(
                "{} of the modules in --source could be the pixel source, not 1 (found: {:?}); it \
                 needs the port pixel_rgb, and --source-module chooses it",
                candidates.len(),
                names.collect::<Vec<_>>()
            )
        }
    }
}

/// Verilog pads a narrow port with zeros, which would leave columns black without a word.
fn check_ports(module: &Module, plan: &Plan) -> anyhow::Result<()> {
    let name = printable(&module.name);
    for port in PORTS {
        ensure!(
            module.ports.contains_key(port),
            "the module {name} lacks the port {port}; docs/core.md lists the six that it needs"
        );
    }
    let (width, pixels) = (module.ports["pixel_rgb"], plan.panel.link.width());
    let needed = 24 * pixels;
    ensure!(
        width >= u64::from(needed),
        "pixel_rgb of the module {name} has {width} bits, narrower than the {needed} that this panel \
         needs: 24 for each of {pixels} pixels a clock; declare it [24*PIXELS-1:0], as docs/core.md shows"
    );
    let mode = &plan.target.mode;
    for (port, size) in [("pixel_x", mode.hactive), ("pixel_y", mode.vactive)] {
        let (width, needed) = (module.ports[port], size.next_power_of_two().ilog2());
        if width < u64::from(needed) {
            eprintln!(
                "warning: {port} of {name} has {width} bits, so it wraps; counting to {size} takes {needed}"
            );
        }
    }
    Ok(())
}
