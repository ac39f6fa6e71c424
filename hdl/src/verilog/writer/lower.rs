//! From rust-hdl's syntax tree to plain statements: loops are unrolled, links become assignments,
//! and a choice that elaboration has made is left out.

use super::hierarchy::Net;
use super::statement::{Expression, Statement, Token};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Else, VerilogExpression as Tree, VerilogLink, VerilogOp,
    VerilogOpUnary, VerilogStatement as Source,
};
use rust_hdl::prelude::{AtomKind, VerilogLiteral};
use std::collections::BTreeMap;

pub struct Lowering<'a> {
    /// The module's own signals, and its children's ports.
    nets: &'a BTreeMap<String, &'a Net>,
    loops: Vec<(String, usize)>,
    /// The struct fields that were named, with their offsets.
    pub fields: BTreeMap<String, usize>,
}

impl<'a> Lowering<'a> {
    pub fn new(nets: &'a BTreeMap<String, &'a Net>) -> Self {
        Self {
            nets,
            loops: Vec::new(),
            fields: BTreeMap::new(),
        }
    }

    pub fn block(&mut self, block: &[Source]) -> Vec<Statement> {
        block.iter().flat_map(|at| self.statement(at)).collect()
    }

    fn statement(&mut self, statement: &Source) -> Vec<Statement> {
        match statement {
            Source::Assignment(target, value) => vec![self.assign(target, Vec::new(), value)],
            Source::SliceAssignment {
                base,
                width,
                offset,
                replacement,
            } => {
                let select = self.select(base, *width, offset);
                vec![self.assign(base, select, replacement)]
            }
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
                        test: self.expression(&choice.test),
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
                    arms.push((vec![label], self.block(&arm.block)));
                }
                let test = self.expression(&choice.test);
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

    fn assign(&mut self, target: &Tree, select: Expression, value: &Tree) -> Statement {
        let Tree::Signal(target) = target else {
            unreachable!("only signals are assigned");
        };
        Statement::Assign {
            target: self.name(target),
            select,
            value: self.expression(value),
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

    fn label(&self, pattern: &str) -> Token {
        match pattern {
            "true" => text("1'b1"),
            "false" => text("1'b0"),
            _ if pattern.contains('$') => Token::Name(pattern.to_owned()),
            _ => text(&pattern.replace("0x", "'h").replace("0b", "'b")),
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
                    VerilogOp::Eq => Some((left == right).into()),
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
            _ => self.number(test).map(|value| value != 0),
        }
    }

    fn select(&mut self, base: &Tree, width: usize, offset: &Tree) -> Expression {
        let Some(low) = self.number(offset) else {
            let close = if width == 1 {
                text("]")
            } else {
                text(&format!(" +: {width}]"))
            };
            return [vec![text("[")], self.expression(offset), vec![close]].concat();
        };
        let field = match base {
            Tree::Signal(name) => self.nets.get(&self.name(name)),
            _ => None,
        };
        match (field.and_then(|net| net.field(low, width)), width) {
            (None, 1) => vec![text(&format!("[{low}]"))],
            (None, _) => vec![text(&format!("[{}:{low}]", low + width - 1))],
            (Some(field), _) => {
                self.fields.insert(field.clone(), low);
                self.select(base, width, &Tree::Signal(field))
            }
        }
    }

    fn expression(&mut self, tree: &Tree) -> Expression {
        match tree {
            Tree::Signal(name) => match self.number(tree) {
                Some(turn) => vec![text(&turn.to_string())],
                None => vec![Token::Name(self.name(name))],
            },
            Tree::Literal(value) => vec![text(&literal(value))],
            Tree::Cast(inner, bits) => {
                let ones = format!("{:x}", (1 << ((bits - 1) % 4 + 1)) - 1);
                let mask = format!(" & {bits}'h{ones}{})", "f".repeat((bits - 1) / 4));
                around("(", self.operand(inner), &mask)
            }
            Tree::Signed(inner) => around("$signed(", self.expression(inner), ")"),
            Tree::Unsigned(inner) => around("$unsigned(", self.expression(inner), ")"),
            Tree::Paren(inner) => around("(", self.expression(inner), ")"),
            Tree::Binary(left, operator, right) => {
                let [left, right] = [left, right].map(|side| match &**side {
                    // Rust binds these tighter than a comparison, and Verilog looser.
                    Tree::Binary(_, inner, _) if is_bitwise(inner) && !is_bitwise(operator) => {
                        self.operand(side)
                    }
                    _ => self.expression(side),
                });
                [left, vec![text(symbol(operator))], right].concat()
            }
            Tree::Unary(operator, inner) => {
                let symbol = match operator {
                    VerilogOpUnary::Not => "~",
                    VerilogOpUnary::Neg => "-",
                    VerilogOpUnary::All => "&",
                    VerilogOpUnary::Any => "|",
                    VerilogOpUnary::Xor => "^",
                };
                around(symbol, self.expression(inner), "")
            }
            Tree::Index(base, bit) => [self.expression(base), self.select(base, 1, bit)].concat(),
            Tree::Slice(base, width, offset) => {
                [self.expression(base), self.select(base, *width, offset)].concat()
            }
            Tree::IndexReplace(base, bit, level) => [
                around("(", self.operand(base), " & ~(1 << "),
                around("", self.operand(bit), ") | ("),
                around("(", self.expression(level), ") << "),
                around("", self.operand(bit), "))"),
            ]
            .concat(),
        }
    }

    fn operand(&mut self, tree: &Tree) -> Expression {
        match tree {
            Tree::Binary(..) => around("(", self.expression(tree), ")"),
            _ => self.expression(tree),
        }
    }
}

/// A plain number where Verilog's 32 bits hold it; else with its width.
fn literal(value: &VerilogLiteral) -> String {
    let sized = value.to_string();
    match u32::from_str_radix(&digits(value), 16) {
        Ok(small @ ..1024) if sized.starts_with("32'") => small.to_string(),
        _ => sized,
    }
}

/// In hexadecimal.
pub fn digits(value: &VerilogLiteral) -> String {
    let hex = format!("{value:x}");
    hex.split_once("'h").unwrap_or_default().1.to_owned()
}

fn text(text: &str) -> Token {
    Token::Text(text.to_owned())
}

fn around(before: &str, inner: Expression, after: &str) -> Expression {
    [vec![text(before)], inner, vec![text(after)]].concat()
}

fn is_bitwise(operator: &VerilogOp) -> bool {
    use VerilogOp::{BitAnd, BitOr, BitXor};
    matches!(operator, BitAnd | BitOr | BitXor)
}

fn symbol(operator: &VerilogOp) -> &'static str {
    match operator {
        VerilogOp::Add => " + ",
        VerilogOp::Sub => " - ",
        VerilogOp::Mul => " * ",
        VerilogOp::LogicalAnd => " && ",
        VerilogOp::LogicalOr => " || ",
        VerilogOp::BitXor => " ^ ",
        VerilogOp::BitAnd => " & ",
        VerilogOp::BitOr => " | ",
        VerilogOp::Shl => " << ",
        VerilogOp::Shr => " >> ",
        VerilogOp::Eq => " == ",
        VerilogOp::Lt => " < ",
        VerilogOp::Le => " <= ",
        VerilogOp::Ne => " != ",
        VerilogOp::Ge => " >= ",
        VerilogOp::Gt => " > ",
    }
}
