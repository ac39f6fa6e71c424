//! From rust-hdl's syntax tree to plain statements: loops are unrolled, links become assignments,
//! and a choice that elaboration has made is left out.

use super::hierarchy::{self, Net};
use super::statement::{Expression, Statement, Token};
use super::value::{Offset, Part, Value, text};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Else, VerilogExpression as Tree, VerilogLink, VerilogOp,
    VerilogOpUnary, VerilogStatement as Source,
};
use rust_hdl::prelude::{AtomKind, VerilogLiteral};
use std::collections::BTreeMap;

/// The width of a number that states none.
const INTEGER_BITS: usize = 32;

pub struct Lowering<'a> {
    /// The module's own signals, and its children's ports.
    nets: &'a BTreeMap<String, &'a Net>,
    /// The width of each variant of their enums.
    variants: BTreeMap<String, usize>,
    loops: Vec<(String, usize)>,
    /// The struct fields that were named, with their offsets.
    pub fields: BTreeMap<String, usize>,
}

impl<'a> Lowering<'a> {
    pub fn new(nets: &'a BTreeMap<String, &'a Net>) -> Self {
        let variants = nets
            .values()
            .flat_map(|net| hierarchy::variants(&net.descriptor));
        Self {
            nets,
            variants: variants.map(|(name, bits, _)| (name, bits)).collect(),
            loops: Vec::new(),
            fields: BTreeMap::new(),
        }
    }

    pub fn block(&mut self, block: &[Source]) -> Vec<Statement> {
        block.iter().flat_map(|at| self.statement(at)).collect()
    }

    fn statement(&mut self, statement: &Source) -> Vec<Statement> {
        match statement {
            Source::Assignment(target, value) => vec![self.assign(target, None, value)],
            Source::SliceAssignment {
                base,
                width,
                offset,
                replacement,
            } => vec![self.assign(base, Some((*width, offset)), replacement)],
            Source::If(choice) => {
                let otherwise = match &choice.otherwise {
                    Else::Block(block) => &block[..],
                    Else::Conditional(next) => std::slice::from_ref(&**next),
                    Else::None => &[],
                };
                match self.decided(&choice.test) {
                    Some(true) => self.block(&choice.then),
                    Some(false) => self.block(otherwise),
                    None => vec![Statement::If {
                        test: self.value(&choice.test).tested(1),
                        then: self.block(&choice.then),
                        otherwise: self.block(otherwise),
                    }],
                }
            }
            Source::Match(choice) => {
                let mut arms = Vec::new();
                for (n, arm) in choice.cases.iter().enumerate() {
                    // Rust's matches are exhaustive, so the last arm can take the spare codes.
                    let label = if n + 1 == choice.cases.len() {
                        text("default")
                    } else {
                        self.label(&arm.condition)
                    };
                    arms.push((label, self.block(&arm.block)));
                }
                let test = self.value(&choice.test).tested(INTEGER_BITS);
                vec![Statement::Case { test, arms }]
            }
            Source::Loop(repeat) => {
                let mut unrolled = Vec::new();
                for turn in repeat.from.as_usize()..repeat.to.as_usize() {
                    self.loops.push((repeat.index.clone(), turn));
                    unrolled.extend(self.block(&repeat.block));
                    self.loops.pop();
                }
                unrolled
            }
            Source::Link(links) => links.iter().filter_map(|link| self.link(link)).collect(),
            Source::Macro(block) => self.block(block),
            Source::Comment(_) => Vec::new(),
        }
    }

    fn assign(&mut self, target: &Tree, slice: Option<(usize, &Tree)>, value: &Tree) -> Statement {
        let target = self.part(target, slice);
        Statement::Assign {
            select: target.select(target.bits),
            value: self.value(value).assigned(target.bits),
            target: target.name,
        }
    }

    /// An interface lists all the signals that it can have; those that it lacks give nothing.
    fn link(&self, link: &VerilogLink) -> Option<Statement> {
        let (to, from, signal) = match link {
            VerilogLink::Forward(at) => (&at.other_name, &at.owner_name, &at.my_name),
            VerilogLink::Backward(at) => (&at.owner_name, &at.other_name, &at.my_name),
            VerilogLink::Bidirectional(_) => unreachable!("only pads are bidirectional"),
        };
        let [target, source] = [to, from].map(|end| self.name(&format!("{end}{signal}")));
        self.nets.contains_key(&target).then(|| Statement::Assign {
            target,
            select: Vec::new(),
            value: vec![Token::Name(source)],
        })
    }

    /// `lanes[i + 1]$d$next` is `lanes$3$d` in the turn where `i` is 2.
    fn name(&self, written: &str) -> String {
        let name = written.trim_start_matches('*').trim_end_matches("$next");
        let mut name = name.replace('.', "$");
        while let (Some(open), Some(close)) = (name.find('['), name.find(']')) {
            let mut turns = HashMapContext::new();
            for (variable, turn) in &self.loops {
                let set = turns.set_value(variable.clone(), (*turn as i64).into());
                set.expect("every turn is an integer");
            }
            let index = evalexpr::eval_int_with_context(&name[open + 1..close], &turns);
            let index = index.expect("an index holds only loop variables and numbers");
            name.replace_range(open..=close, &format!("${index}"));
        }
        name
    }

    fn label(&self, pattern: &str) -> Expression {
        match pattern {
            _ if pattern.contains('$') => vec![Token::Name(pattern.to_owned())],
            _ => text(pattern.replace("0x", "'h").replace("0b", "'b")),
        }
    }

    /// The value of an expression of literals and loop variables.
    fn number(&self, tree: &Tree) -> Option<usize> {
        match tree {
            Tree::Literal(literal) => usize::from_str_radix(&digits(literal), 16).ok(),
            Tree::Signal(name) => Some(self.loops.iter().rfind(|at| at.0 == *name)?.1),
            Tree::Paren(inner) => self.number(inner),
            Tree::Binary(left, operator, right) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                match operator {
                    VerilogOp::Add => Some(left + right),
                    VerilogOp::Sub => left.checked_sub(right),
                    VerilogOp::Mul => Some(left * right),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The outcome of a test that reads only constants.
    fn decided(&self, test: &Tree) -> Option<bool> {
        match test {
            Tree::Signal(name) => {
                let net = self.nets.get(&self.name(name))?;
                (net.kind == AtomKind::Constant).then(|| digits(&net.value) != "0")
            }
            Tree::Unary(VerilogOpUnary::Not, inner) => self.decided(inner).map(|level| !level),
            Tree::Binary(left, VerilogOp::LogicalAnd, _) => {
                self.decided(left).filter(|level| !level)
            }
            Tree::Binary(left, operator, right) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                match operator {
                    VerilogOp::Eq => Some(left == right),
                    VerilogOp::Le => Some(left <= right),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// A signal, a constant or an enum's variant; or the `slice` of it with that width and offset.
    fn part(&mut self, base: &Tree, slice: Option<(usize, &Tree)>) -> Part {
        let Tree::Signal(name) = base else {
            unreachable!("Verilog selects bits only from a signal");
        };
        let name = self.name(name);
        let net = self.nets.get(&name).copied();
        let whole = net.map_or_else(|| self.variant_bits(&name), |net| net.width);
        let (bits, low) = match slice.map(|(bits, offset)| (bits, offset, self.number(offset))) {
            None => (whole, Offset::Fixed(0)),
            Some((bits, offset, None)) => (bits, Offset::Written(self.value(offset).index(whole))),
            Some((bits, _, Some(low))) => match net.and_then(|net| net.field(low, bits)) {
                None => (bits, Offset::Fixed(low)),
                Some(field) => {
                    self.fields.insert(field.clone(), low);
                    (bits, Offset::Written(vec![Token::Name(field)]))
                }
            },
        };
        Part {
            name,
            whole,
            low,
            bits,
        }
    }

    fn variant_bits(&self, name: &str) -> usize {
        let known = self.variants.get(name);
        *known.unwrap_or_else(|| panic!("{name} is no signal, nor a value of a signal's enum"))
    }

    fn value(&mut self, tree: &Tree) -> Value {
        let integer = |value: usize| Value::Number {
            value: value as u64,
            bits: INTEGER_BITS,
        };
        match (tree, self.number(tree)) {
            (Tree::Literal(literal), Some(value)) => {
                let bits = literal
                    .to_string()
                    .split('\'')
                    .next()
                    .and_then(|bits| bits.parse().ok());
                Value::Number {
                    value: value as u64,
                    bits: bits.expect("a literal states its width"),
                }
            }
            (Tree::Paren(inner), _) => self.value(inner),
            (Tree::Binary(left, operator, right), None) => {
                Value::Binary(self.boxed(left), operator.clone(), self.boxed(right))
            }
            (_, Some(value)) => integer(value),
            (Tree::Signal(_), _) => Value::Signal(self.part(tree, None)),
            (Tree::Index(base, bit), _) => Value::Signal(self.part(base, Some((1, bit)))),
            (Tree::Slice(base, bits, low), _) => Value::Signal(self.part(base, Some((*bits, low)))),
            (Tree::Cast(inner, bits), _) => Value::Cast(self.boxed(inner), *bits),
            (Tree::Unary(operator, inner), _) => Value::Unary(operator.clone(), self.boxed(inner)),
            (Tree::IndexReplace(base, bit, level), _) => {
                let mask = Value::Binary(integer(1).into(), VerilogOp::Shl, self.boxed(bit));
                let others = Value::Unary(VerilogOpUnary::Not, mask.into());
                let kept = Value::Binary(self.boxed(base), VerilogOp::BitAnd, others.into());
                let set = Value::Binary(self.boxed(level), VerilogOp::Shl, self.boxed(bit));
                Value::Binary(kept.into(), VerilogOp::BitOr, set.into())
            }
            _ => unreachable!("the gateware has no signed numbers, and no literal over 64 bits"),
        }
    }

    fn boxed(&mut self, tree: &Tree) -> Box<Value> {
        Box::new(self.value(tree))
    }
}

/// In hexadecimal.
pub fn digits(value: &VerilogLiteral) -> String {
    let hex = format!("{value:x}");
    hex.split_once("'h").unwrap_or_default().1.to_owned()
}
