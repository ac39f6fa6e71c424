//! Asks Verilator for the modules in a user's Verilog, with their parameters and ports.

use super::compile::verilate;
use super::{SimulationError, Source};
use crate::cache::{Entry, Key};
use crate::files::WriteError;
use crate::tools::{ToolError, Tools};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const TREE: &str = "tree.json";
/// A module that is missing may be a vendor's primitive, which only synthesis knows.
const FLAGS: &str = "--json-only --json-only-output tree.json --no-timing -Wno-fatal -Wno-lint \
    -Wno-style -Wno-MODMISSING";

/// A Verilog module, seen from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// Its name.
    pub name: String,
    /// The parameters that an instance can set.
    pub parameters: Vec<String>,
    /// The bits of each port.
    pub ports: BTreeMap<String, u64>,
}

/// Verilog files to ask about.
#[derive(Debug)]
pub struct Verilog<'a> {
    tools: &'a Tools,
    sources: &'a [Source],
    originals: &'a [PathBuf],
}

impl<'a> Verilog<'a> {
    /// `sources` may include files that lie beside their `originals`.
    pub fn new(tools: &'a Tools, sources: &'a [Source], originals: &'a [PathBuf]) -> Self {
        Self {
            tools,
            sources,
            originals,
        }
    }

    /// Every module, in the order of their names.
    pub fn modules(&self) -> Result<Vec<Module>, SimulationError> {
        let mut modules = self.elaborate(Vec::new())?;
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|a, b| a.name == b.name);
        Ok(modules)
    }

    /// The module `name`, with these `values` for its parameters.
    pub fn module(&self, name: &str, values: &[(&str, u32)]) -> Result<Module, SimulationError> {
        let mut flags = vec!["--top-module".into(), name.into()];
        let values = values
            .iter()
            .map(|(name, value)| format!("-G{name}={value}"));
        flags.extend(values.map(OsString::from));
        let mut modules = self.elaborate(flags)?.into_iter();
        let found = modules.find(|module| module.name == name);
        found.ok_or_else(|| unreadable(format!("it lacks the module {name}")))
    }

    fn elaborate(&self, mut flags: Vec<OsString>) -> Result<Vec<Module>, SimulationError> {
        flags.extend(FLAGS.split_whitespace().map(OsString::from));
        for path in self.originals.iter().flat_map(std::path::absolute) {
            let mut flag = OsString::from("-I");
            flag.push(path.parent().unwrap_or(&path));
            flags.push(flag);
        }
        let verilator = self.tools.verilator()?;
        // The answer takes milliseconds and is never reused, but a failure's log must stay.
        let key = Key::default().with(format!("{:?} {flags:?}", self.sources));
        let mut modules = Vec::new();
        Entry::open(self.tools, "modules", key)?.make(|folder| {
            verilate(&verilator, folder, self.sources, flags)?;
            modules = read(&folder.join(TREE))?;
            Ok::<_, SimulationError>(Vec::new())
        })?;
        Ok(modules)
    }
}

fn unreadable(cause: String) -> SimulationError {
    SimulationError::Tool(ToolError::Setting(format!(
        "cannot read Verilator's list of modules: {cause}; unset PANELSMITH_TOOLS to use the pinned Verilator"
    )))
}

/// The part of a node of Verilator's syntax tree that is needed here.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Node {
    #[serde(rename = "type")]
    kind: String,
    orig_name: String,
    addr: String,
    direction: Option<String>,
    is_g_param: bool,
    dtypep: String,
    ref_d_typep: Option<String>,
    #[serde(alias = "declRange")]
    range: Option<String>,
    membersp: Vec<Node>,
}

#[derive(Deserialize)]
struct Netlist {
    modulesp: Vec<Scope>,
    miscsp: Vec<Scope>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Scope {
    #[serde(rename = "type")]
    kind: String,
    orig_name: String,
    #[serde(alias = "stmtsp", alias = "typesp")]
    nodes: Vec<Node>,
}

fn read(path: &Path) -> Result<Vec<Module>, SimulationError> {
    let tree = std::fs::read(path).map_err(WriteError::at(path))?;
    let tree: Netlist = serde_json::from_str(&String::from_utf8_lossy(&tree))
        .map_err(|cause| unreadable(cause.to_string()))?;
    let types = tree.miscsp.iter().flat_map(|table| &table.nodes);
    let types = Types(types.map(|node| (&*node.addr, node)).collect());
    let module = |scope: &Scope| {
        let is_port = |node: &&Node| node.direction.as_ref().is_some_and(|way| way != "NONE");
        let port = |node: &Node| (decode(&node.orig_name), types.bits(&node.dtypep));
        let parameters = scope.nodes.iter().filter(|node| node.is_g_param);
        Module {
            name: decode(&scope.orig_name),
            parameters: parameters.map(|node| decode(&node.orig_name)).collect(),
            ports: scope.nodes.iter().filter(is_port).map(port).collect(),
        }
    };
    let modules = tree.modulesp.iter().filter(|scope| scope.kind == "MODULE");
    Ok(modules.map(module).collect())
}

/// Verilator writes a character that C++ would not take as `__0` and two hex digits.
fn decode(name: &str) -> String {
    let mut parts = name.split("__0");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |name, part| {
        let code = part
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok());
        match code {
            Some(code) => format!("{name}{}{}", char::from(code), &part[2..]),
            None => format!("{name}__0{part}"),
        }
    })
}

/// Data types, by their addresses in the tree.
struct Types<'a>(BTreeMap<&'a str, &'a Node>);

impl Types<'_> {
    fn bits(&self, address: &str) -> u64 {
        let Some(node) = self.0.get(address) else {
            return 1;
        };
        let members = node.membersp.iter().map(|member| self.bits(&member.dtypep));
        let element = match (&*node.kind, &node.ref_d_typep) {
            ("STRUCTDTYPE", _) => members.sum(),
            ("UNIONDTYPE", _) => members.max().unwrap_or(0),
            (_, Some(inner)) => self.bits(inner),
            _ => 1,
        };
        element.saturating_mul(node.range.as_deref().and_then(length).unwrap_or(1))
    }
}

/// Of a range such as `23:0` or `[0:1]`.
fn length(range: &str) -> Option<u64> {
    let (left, right) = range.trim_matches(['[', ']']).split_once(':')?;
    Some(left.parse::<i64>().ok()?.abs_diff(right.parse().ok()?) + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_worked_out_for_any_declaration() {
        let text = "`define BITS 18
            typedef struct packed { logic [7:0] r, g, b; } colour;
            module inner__part #(parameter W = 1) (); MULT18X18D unknown (); endmodule
            module outer #(parameter PIXELS = 1, W = 1 << 5) (
                input clock, output [0:`BITS-1] macro, output [W-1:0] shifted,
                output logic [1:0][23:0] array, output colour [PIXELS-1:0] structs);
                localparam HEIGHT = 3; /* module none; */
                initial $display(\"größe\\t\\001\");
                inner__part #(4) a (); inner__part #(5) b ();
            endmodule";
        let (tools, sources) = (Tools::new().unwrap(), [Source::new("a.sv", text)]);
        let verilog = Verilog::new(&tools, &sources, &[]);
        let modules = verilog.modules().unwrap();
        let names: Vec<_> = modules.iter().map(|module| &module.name).collect();
        assert_eq!(names, ["inner__part", "outer"]);
        assert_eq!(modules[1].parameters, ["PIXELS", "W"]);
        let ports = verilog.module("outer", &[("PIXELS", 4)]).unwrap().ports;
        let widths = ["clock", "macro", "shifted", "array", "structs"].map(|port| ports[port]);
        assert_eq!(widths, [1, 18, 32, 48, 96]);
    }
}
