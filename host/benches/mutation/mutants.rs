//! One netlist that holds every mutant, and a switch to choose between them.

use crate::bench::{Design, quick, yosys};
use anyhow::{Context, Error, Result, ensure};
use panelsmith::simulation::Source;
use panelsmith_constraints::Plan;
use tempfile::TempDir;

const SWITCH: &str = "PANELSMITH_MUTANT";
const FLATTEN: &str = "read_verilog -defer top.v; hierarchy -top top$logic; proc; flatten -noscopeinfo; \
    opt -full -nodffe -nosdff; wreduce; opt -nodffe -nosdff; memory_collect; write_rtlil flat.il";

pub struct Mutant {
    /// The path of the instance that it lies in.
    pub block: String,
    pub description: String,
}

/// Mutant 0 is the original. The choice holds for instances that start from now on.
pub fn select(mutant: usize) {
    // SAFETY: no other thread is running.
    unsafe { std::env::set_var(SWITCH, mutant.to_string()) }
}

/// The mutants lie in the instances whose path has `block` in it.
pub fn build(plan: Plan, block: &str, count: usize, seed: u32) -> Result<(Design, Vec<Mutant>)> {
    let top = panelsmith_hdl::generate(&plan, &quick())?;
    let list = format!(
        "{FLATTEN}; mutate -list {} -seed {seed} -o list.ys c:*{block}* t:$mem* %d",
        2 * count
    );
    let folder = yosys(&[("top.v", &top)], &list).map_err(Error::msg)?;
    let (flat, list) = (read(&folder, "flat.il")?, read(&folder, "list.ys")?);
    // A switch in a clock line would upset the original too.
    let candidates: Vec<_> = list
        .lines()
        .filter(|line| !line.contains("-port CLK"))
        .collect();

    // A switch that synthesis can drop sits on a spare or constant bit, which is in no bitstream.
    let live = apply(
        &flat,
        &candidates,
        "techmap; opt -full; rmports; select -write out i:*",
    )?;
    let is_live = |(number, _): &(usize, &str)| {
        live.lines()
            .any(|port| port.ends_with(&format!("/mutant{number}")))
    };
    let commands: Vec<_> = (1..)
        .zip(candidates)
        .filter(is_live)
        .map(|(_, command)| command)
        .take(count)
        .collect();
    ensure!(
        commands.len() == count,
        "the netlist has too few places to mutate"
    );

    let mutated = apply(
        &flat,
        &commands,
        "opt_clean -purge; write_verilog -noattr out",
    )?;
    let switches: String = (1..=count)
        .map(|n| format!(".mutant{n}(mutant == {n}), "))
        .collect();
    let shell = top.split_inclusive("endmodule").next().context("no shell")?.replace(
        "top$logic gates (",
        &format!(
            "reg [15:0] mutant;\ninitial mutant = $c16(\"std::atoi(std::getenv(\\\"{SWITCH}\\\"))\");\n\
             \\top$logic gates ({switches}"
        ),
    );
    let sources = [
        Source::new("shell.v", shell),
        Source::new("mutated.v", mutated),
    ];
    let lines: Vec<_> = top.lines().collect();
    let mutants = commands
        .iter()
        .map(|command| describe(command, &lines))
        .collect();
    Ok((Design::from_sources(plan, &sources), mutants))
}

fn read(folder: &TempDir, name: &str) -> Result<String> {
    Ok(std::fs::read_to_string(folder.path().join(name))?)
}

/// Gives each mutation an input `mutantN`, and returns the file `out` that `then` writes.
fn apply(flat: &str, commands: &[&str], then: &str) -> Result<String> {
    let switched =
        |(number, command): (usize, &&str)| format!("{command} -ctrl mutant{number} 1 1\n");
    let script: String = (1..).zip(commands).map(switched).collect();
    let files = [("flat.il", flat), ("mutate.ys", &script)];
    let folder = yosys(
        &files,
        &format!("read_rtlil flat.il; script mutate.ys; {then}"),
    );
    read(&folder.map_err(Error::msg)?, "out")
}

fn describe(command: &str, verilog: &[&str]) -> Mutant {
    let words: Vec<_> = command.split(' ').collect();
    let option = |name: &str| {
        words
            .windows(2)
            .find(|pair| pair[0] == name)
            .map_or("", |pair| pair[1])
    };
    let path = option("-cell").strip_prefix("$flatten").unwrap_or_default();
    let block = path
        .split(".$")
        .next()
        .unwrap_or_default()
        .replace('\\', "");
    // Instances and declarations are listed as sources too.
    let source = |word: &&str| {
        let line: usize = word
            .strip_prefix("top.v:")?
            .split('.')
            .next()?
            .parse()
            .ok()?;
        Some(verilog.get(line.checked_sub(1)?)?.trim())
            .filter(|code| code.contains('=') || code.starts_with("if"))
    };
    let code = words.iter().find_map(source).unwrap_or_default();
    let description = format!(
        "{} of {}[{}] ({}) in {block} at `{code:.90}`",
        option("-mode"),
        option("-port"),
        option("-portbit"),
        option("-wire")
    );
    Mutant { block, description }
}
