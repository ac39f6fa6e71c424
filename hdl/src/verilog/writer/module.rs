//! One block as one module.

use super::hierarchy::{self, Net, Node};
use super::lower::{self, Lowering};
use super::statement::{self, Printer, Statement, Token};
use crate::verilog::text::{instance, range};
use rust_hdl::prelude::{AtomKind, Verilog};
use std::collections::{BTreeMap, BTreeSet};

/// `node` from its list of ports to `endmodule`. `kinds` names the module of each child that is
/// no register.
pub fn text(node: &Node, kinds: &[String]) -> String {
    let module = Module::new(node);
    let ports: Vec<_> = node.ports().map(|port| module.port(port)).collect();
    let sections = match &node.code {
        // A memory, in rust-hdl's own words.
        Verilog::Custom(code) => {
            let lines = code.lines().filter(|line| !line.trim().is_empty());
            vec![lines.map(|line| format!("    {line}\n")).collect()]
        }
        _ => vec![
            module.constants(),
            module.declarations(),
            module.instances(kinds),
            module.combinational(),
            module.clocked(),
        ],
    };
    let sections: Vec<String> = sections.into_iter().filter(|at| !at.is_empty()).collect();
    format!(
        "(\n{}\n);\n{}endmodule\n",
        ports.join(",\n"),
        sections.join("\n")
    )
}

struct Module<'a> {
    node: &'a Node,
    /// Its own signals, and its children's ports as `child$port`.
    nets: BTreeMap<String, &'a Net>,
    fields: BTreeMap<String, usize>,
    /// Without the assignments that `aliases` replace, or that nothing reads.
    logic: Vec<Statement>,
    /// Ports of children that are only another name for a signal.
    aliases: BTreeMap<String, String>,
    /// What reaches an output or a child.
    live: BTreeSet<String>,
    /// The logic of each signal that is not written in a clocked block.
    drivers: Vec<(String, Vec<Statement>)>,
    names: BTreeMap<String, String>,
}

impl<'a> Module<'a> {
    fn new(node: &'a Node) -> Self {
        let own = node.nets.iter().map(|net| (net.name.clone(), net));
        let nets = own.chain(node.children.iter().flat_map(stubs)).collect();
        let mut lowering = Lowering::new(&nets);
        let logic = match &node.code {
            Verilog::Combinatorial(block) => statement::without_overwritten(lowering.block(block)),
            _ => Vec::new(),
        };
        let mut module = Self {
            node,
            fields: lowering.fields,
            nets,
            logic,
            aliases: BTreeMap::new(),
            live: BTreeSet::new(),
            drivers: Vec::new(),
            names: BTreeMap::new(),
        };
        module.find_aliases();
        module.drop_unused();
        module.choose_names();
        module
    }

    fn children(&self, registers: bool) -> impl Iterator<Item = &'a Node> + use<'a> {
        let children = self.node.children.iter();
        children.filter(move |child| child.is_register == registers)
    }

    fn registers(&self) -> impl Iterator<Item = &'a Node> {
        self.children(true)
            .filter(|register| self.live.contains(&format!("{}$q", register.name)))
    }

    fn logic_of(&self, signal: &str) -> Vec<Statement> {
        statement::only(&self.logic, &|target, _| target == signal)
    }

    /// The one signal that `signal` always equals.
    fn copied(&self, signal: &str) -> Option<String> {
        match &self.logic_of(signal)[..] {
            [Statement::Assign { select, value, .. }] if select.is_empty() => match &value[..] {
                [Token::Name(source)] => Some(source.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    fn find_aliases(&mut self) {
        let mut replaced = BTreeSet::new();
        let blocks: BTreeMap<_, _> = self.children(false).flat_map(stubs).collect();
        let clocks = self.children(true).map(|at| format!("{}$clock", at.name));
        for input in blocks.keys().cloned().chain(clocks) {
            if let Some(source) = self.copied(&input) {
                replaced.insert(input.clone());
                self.aliases.insert(input, source);
            }
        }
        for port in self.node.ports() {
            let source = self.copied(&port.name);
            let source = source.filter(|at| blocks.contains_key(at));
            if let Some(source) = source.filter(|at| !self.aliases.contains_key(at)) {
                replaced.insert(port.name.clone());
                self.aliases.insert(source, port.name.clone());
            }
        }
        self.logic = statement::only(&self.logic, &|target, _| !replaced.contains(target));
    }

    fn resolved<'n>(&'n self, name: &'n str) -> &'n str {
        self.aliases.get(name).map_or(name, |at| self.resolved(at))
    }

    fn drop_unused(&mut self) {
        let inputs = self.children(false).flat_map(stubs);
        let inputs = inputs.filter(|(_, net)| net.kind == AtomKind::InputParameter);
        let ports = self.node.ports().map(|port| port.name.clone());
        let mut pending: Vec<_> = ports.chain(inputs.map(|(name, _)| name)).collect();
        while let Some(name) = pending.pop() {
            let name = self.resolved(&name).to_owned();
            if !self.live.insert(name.clone()) {
                continue;
            }
            pending.extend(statement::reads(&self.logic_of(&name)));
            // A register's `d` becomes a signal only if some logic reads it.
            if let Some(register) = self.register_named(&name, "$q") {
                pending.extend(statement::reads(&self.logic_of(&format!("{register}$d"))));
                pending.push(format!("{register}$clock"));
            }
        }
        let signals = statement::targets(&self.logic).into_iter();
        let signals = signals.filter(|signal| self.live.contains(signal));
        self.drivers = signals.map(|at| (at.clone(), self.logic_of(&at))).collect();
    }

    fn register_named<'n>(&self, name: &'n str, port: &str) -> Option<&'n str> {
        let known = |register: &&str| self.children(true).any(|at| at.name == *register);
        name.strip_suffix(port).filter(known)
    }

    /// `$` becomes `_`. Ports choose first, and a name that is taken gains another `_`.
    fn choose_names(&mut self) {
        let ports = self.node.ports().map(|port| port.name.clone());
        let mut taken: BTreeSet<_> = self.children(false).map(|at| at.name.clone()).collect();
        for name in ports.chain(self.live.clone()) {
            let register = self.register_named(&name, "$q").map(str::to_owned);
            let next = self.register_named(&name, "$d");
            let plain = register.or(next.map(|register| format!("{register}_next")));
            let mut plain = plain.unwrap_or(name.clone()).replace('$', "_");
            self.names.entry(name).or_insert_with(|| {
                while !taken.insert(plain.clone()) {
                    plain.push('_');
                }
                plain
            });
        }
    }

    /// Empty for an output of a child that nothing reads.
    fn name(&self, name: &str) -> String {
        let chosen = self.names.get(self.resolved(name));
        chosen.cloned().unwrap_or_default()
    }

    /// `reg` or `wire`, with the width.
    fn kind(&self, name: &str) -> String {
        let net = self.nets[name];
        let procedural = self.register_named(name, "$q").is_some()
            || self
                .drivers
                .iter()
                .any(|at| at.0 == name && !is_flat(&at.1))
            || matches!(self.node.code, Verilog::Custom(_))
                && net.kind == AtomKind::OutputParameter;
        let kind = if procedural { "reg" } else { "wire" };
        format!("{kind} {}", range(net.width as u32))
    }

    fn port(&self, port: &Net) -> String {
        let input = port.kind == AtomKind::InputParameter;
        let direction = if input { "input" } else { "output" };
        let name = &port.name;
        format!("    {direction} {}{}", self.kind(name), self.name(name))
    }

    fn constants(&self) -> String {
        let mut values = Vec::new();
        for net in self.nets.values() {
            let variants = hierarchy::variants(&net.descriptor).into_iter();
            values.extend(variants.map(|(name, bits, code)| (name, format!("{bits}'d{code}"))));
        }
        let fields = self.fields.iter();
        values.extend(fields.map(|(name, offset)| (name.clone(), offset.to_string())));
        let constants = self.node.nets.iter();
        let constants = constants.filter(|net| net.kind == AtomKind::Constant);
        values.extend(constants.map(|net| (net.name.clone(), constant(net))));
        let mut unseen = self.live.clone();
        values.retain(|(name, _)| unseen.remove(name));
        let line = |(name, value): (String, String)| {
            format!("    localparam {} = {value};\n", self.name(&name))
        };
        values.into_iter().map(line).collect()
    }

    fn declarations(&self) -> String {
        let locals = self.node.nets.iter();
        let locals = locals.filter(|net| net.kind == AtomKind::LocalSignal);
        let inner = self.node.children.iter().flat_map(stubs);
        let names = locals
            .map(|net| net.name.clone())
            .chain(inner.map(|at| at.0));
        let line = |name: String| format!("    {}{};\n", self.kind(&name), self.name(&name));
        let used = names.filter(|name| self.live.contains(name));
        used.map(line).collect()
    }

    fn instances(&self, kinds: &[String]) -> String {
        let write = |(child, kind): (&Node, &String)| {
            let bind =
                |(stub, port): (String, &Net)| (port.name.replace('$', "_"), self.name(&stub));
            let ports = stubs(child).map(bind).collect();
            instance(kind, &child.name, &Vec::new(), &ports)
        };
        self.children(false).zip(kinds).map(write).collect()
    }

    fn combinational(&self) -> String {
        let printer = Printer {
            name: &|name| self.name(name),
            operator: "=",
        };
        let assign = |statement| format!("    assign {}\n", printer.statement(statement, "    "));
        let mut text = String::new();
        for (_, logic) in &self.drivers {
            if is_flat(logic) {
                text.extend(logic.iter().map(assign));
            } else {
                text += &format!("    always @* {}\n", printer.bracketed(logic, "    "));
            }
        }
        text
    }

    /// `initial` and not an initialiser, which would not wake an `always @*` in SystemVerilog.
    fn clocked(&self) -> String {
        let mut starts = String::new();
        let mut domains: BTreeMap<String, (BTreeSet<String>, Vec<Statement>)> = BTreeMap::new();
        for register in self.registers() {
            let [d, q, clock] = ["d", "q", "clock"].map(|port| format!("{}${port}", register.name));
            let start = constant(self.nets[&q]);
            starts += &format!("    initial {} = {start};\n", self.name(&q));
            let (inputs, copies) = domains.entry(self.name(&clock)).or_default();
            if self.live.contains(&d) {
                copies.push(Statement::Assign {
                    target: q,
                    select: Vec::new(),
                    value: vec![Token::Name(d)],
                });
            } else {
                inputs.insert(d);
            }
        }
        let printer = Printer {
            name: &|name| match self.register_named(name, "$d") {
                Some(register) if !self.live.contains(name) => self.name(&format!("{register}$q")),
                _ => self.name(name),
            },
            operator: "<=",
        };
        let block = |(clock, (inputs, copies)): (String, (BTreeSet<String>, Vec<Statement>))| {
            let logic = statement::only(&self.logic, &|target, _| inputs.contains(target));
            let logic = [without_holds(logic), copies].concat();
            let logic = printer.bracketed(&logic, "    ");
            format!("    always @(posedge {clock}) {logic}\n")
        };
        starts + &domains.into_iter().map(block).collect::<String>()
    }
}

/// A child's ports, as its parent calls them.
fn stubs(child: &Node) -> impl Iterator<Item = (String, &Net)> {
    let named = |port: &'_ Net| format!("{}${}", child.name, port.name);
    child.ports().map(move |port| (named(port), port))
}

fn constant(net: &Net) -> String {
    match u64::from_str_radix(&lower::digits(&net.value), 16) {
        Ok(value) => format!("{}'d{value}", net.width),
        Err(_) => net.value.to_string(),
    }
}

/// Whether continuous assignments can say it: no conditions, and no bit assigned twice.
fn is_flat(logic: &[Statement]) -> bool {
    let alone = logic.len() == 1;
    let plain = |at: &Statement| matches!(at, Statement::Assign { select, .. } if alone || !select.is_empty());
    logic.iter().all(plain)
}

/// A register keeps its value by itself, so an opening `d = q` says nothing.
fn without_holds(mut logic: Vec<Statement>) -> Vec<Statement> {
    let mut assigned = BTreeSet::new();
    logic.retain(|statement| {
        let hold = matches!(statement, Statement::Assign { target, select, value }
            if select.is_empty()
                && !assigned.contains(target)
                && *value == [Token::Name(format!("{}q", &target[..target.len() - 1]))]);
        assigned.extend(statement::targets(std::slice::from_ref(statement)));
        !hold
    });
    logic
}
