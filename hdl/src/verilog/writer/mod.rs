//! Writes rust-hdl blocks as the Verilog that a person would: registers inside their module, in
//! clocked blocks, and nothing declared that is not used.
//!
//! rust-hdl's own writer makes a module of every flip-flop, and one `always @*` of all the logic,
//! which is long to read and slow to simulate. This one takes the same syntax tree. As in
//! rust-hdl's simulator, a signal that is read has the value that it is given last.

mod hierarchy;
mod lower;
mod module;
mod statement;
#[cfg(test)]
mod tests;
mod value;

use hierarchy::Node;
use rust_hdl::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The modules of `design`, each written once. The root is `{name}$logic`, and a block inside is
/// `{name}$path$to$block`, or `{name}$shared$block` if equal blocks stand at several paths. In the
/// names of ports, `_` joins an interface to its signals and a vector to an index.
pub fn modules(mut design: impl Block, name: &str) -> String {
    design.connect_all();
    check_all(&design).expect("every signal has one driver, and there is no logic loop");
    let mut definitions = Vec::new();
    let root = write(&Node::of(&design), name, &mut definitions);

    let mut names = Vec::new();
    for definition in &definitions {
        let stem = match &definition.paths[..] {
            [only] => only.clone(),
            paths => format!("{name}$shared${}", commonest_instance(paths)),
        };
        let mut numbered = (1..).map(|n| format!("{stem}${n}"));
        let free = Some(stem.clone()).filter(|stem| !names.contains(stem));
        names.extend(free.or_else(|| numbered.find(|at| !names.contains(at))));
    }
    let named = |text: &str| -> String {
        let pieces = text.split(MARK).enumerate();
        let piece = |(n, piece): (usize, &str)| match piece.parse::<usize>() {
            Ok(index) if n % 2 == 1 => names[index].clone(),
            _ => piece.to_owned(),
        };
        pieces.map(piece).collect()
    };
    let inner: BTreeMap<_, _> = names.iter().zip(&definitions).collect();
    let inner = inner
        .into_iter()
        .map(|(name, at)| format!("\nmodule {name} {}", named(&at.text)));
    format!(
        "module {name}$logic {}{}",
        named(&root),
        inner.collect::<String>()
    )
}

/// Until all paths are known, an instance names its module by its index between two of these.
const MARK: char = '\0';

struct Definition {
    /// Where its instances are, without their indices in vectors.
    paths: Vec<String>,
    text: String,
}

/// A module without its name. Those inside it join `definitions`, unless an equal one is there.
fn write(node: &Node, path: &str, definitions: &mut Vec<Definition>) -> String {
    let mut kinds = Vec::new();
    for child in node.children.iter().filter(|child| !child.is_register) {
        let instance = child.name.split('$').next().unwrap_or_default();
        let path = format!("{path}${instance}");
        let text = write(child, &path, definitions);
        let known = definitions.iter().position(|at| at.text == text);
        let index = known.unwrap_or(definitions.len());
        if known.is_none() {
            definitions.push(Definition {
                paths: Vec::new(),
                text,
            });
        }
        if !definitions[index].paths.contains(&path) {
            definitions[index].paths.push(path);
        }
        kinds.push(format!("{MARK}{index}{MARK}"));
    }
    module::text(node, &kinds)
}

/// The last step that most of `paths` share; the shortest, if there is a tie.
fn commonest_instance(paths: &[String]) -> &str {
    let steps = || paths.iter().filter_map(|path| path.rsplit('$').next());
    let rank = |step: &&str| (Reverse(steps().filter(|at| at == step).count()), step.len());
    steps().min_by_key(rank).unwrap_or_default()
}
