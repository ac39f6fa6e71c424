//! Expressions, written so that every operand has exactly the width of its use.
//!
//! rust-hdl's syntax tree has no types. Its literals are 32 bits wide, and it leaves the rest to
//! Verilog, which widens every operand of an expression to the widest (IEEE 1364-2005, 5.4). That
//! width is the `context` here. The low bits of a sum, a product or a bitwise result depend only on
//! the low bits of the operands, so most expressions can be narrowed with no change of meaning.

use super::statement::{Expression, Token};
use rust_hdl::prelude::ast::{VerilogOp as Op, VerilogOpUnary as Unary};

pub enum Value {
    Number {
        value: u64,
        bits: usize,
    },
    Signal(Part),
    /// The low bits, with zeros above them.
    Cast(Box<Value>, usize),
    Unary(Unary, Box<Value>),
    Binary(Box<Value>, Op, Box<Value>),
}

/// Neighbouring bits of a signal or a constant.
pub struct Part {
    pub name: String,
    /// The width of the whole signal.
    pub whole: usize,
    pub low: Offset,
    pub bits: usize,
}

pub enum Offset {
    Fixed(usize),
    /// A field's name, or an index that varies.
    Written(Expression),
}

impl Part {
    /// What follows the name to select the low `bits` of this part.
    pub fn select(&self, bits: usize) -> Expression {
        match (&self.low, bits) {
            (Offset::Fixed(0), _) if bits == self.whole => Vec::new(),
            (Offset::Fixed(low), 1) => text(format!("[{low}]")),
            (Offset::Fixed(low), _) => text(format!("[{}:{low}]", low + bits - 1)),
            (Offset::Written(low), 1) => around("[", low.clone(), "]"),
            (Offset::Written(low), _) => around("[", low.clone(), &format!(" +: {bits}]")),
        }
    }
}

/// An expression, and its outermost operator if that has two operands.
struct Written(Expression, Option<Op>);

impl Value {
    /// As it is assigned to something of `bits`.
    pub fn assigned(&self, bits: usize) -> Expression {
        self.write(bits, bits.max(self.bits())).0
    }

    /// As an index into something of `whole` bits.
    pub fn index(&self, whole: usize) -> Expression {
        self.write(rust_hdl::prelude::clog2(whole), self.bits()).0
    }

    /// As a test, among labels of `context` bits.
    pub fn tested(&self, context: usize) -> Expression {
        let context = context.max(self.bits());
        self.write(self.needs(context), context).0
    }

    /// The width that Verilog gives it by itself.
    fn bits(&self) -> usize {
        match self {
            Self::Number { bits, .. } | Self::Signal(Part { bits, .. }) => *bits,
            Self::Cast(inner, bits) => inner.bits().max(*bits),
            Self::Unary(Unary::Not | Unary::Neg, inner) => inner.bits(),
            Self::Binary(left, Op::Shl | Op::Shr, _) => left.bits(),
            Self::Binary(left, operator, right) if !is_test(operator) => {
                left.bits().max(right.bits())
            }
            _ => 1,
        }
    }

    /// How many of its low bits can be other than zero.
    fn needs(&self, context: usize) -> usize {
        let bound = match self {
            Self::Number { value, .. } => value.max(&1).ilog2() as usize + 1,
            Self::Signal(part) => part.bits,
            Self::Cast(inner, bits) => inner.needs(context).min(*bits),
            Self::Unary(Unary::Not | Unary::Neg, _) => context,
            Self::Binary(left, operator, right) if !is_test(operator) => {
                let [first, second] = [left, right].map(|side| side.needs(context));
                match (operator, &**right) {
                    (Op::Add, _) => first.max(second) + 1,
                    (Op::Mul, _) => first + second,
                    (Op::BitAnd | Op::BitOr | Op::BitXor, _) => first.max(second),
                    (Op::Shl, Self::Number { value, .. }) => first + *value as usize,
                    (Op::Shr, _) => first,
                    _ => context,
                }
            }
            _ => 1,
        };
        bound.min(context)
    }

    /// Its low `bits`.
    fn write(&self, bits: usize, context: usize) -> Written {
        let widened = |own: usize| {
            let zeros = format!("{{{}, ", number(0, bits - own));
            Written(
                around(&zeros, self.write(own, context).operand(), "}"),
                None,
            )
        };
        match self {
            _ if bits > context => widened(context),
            Self::Number { value, .. } => Written(text(number(*value, bits)), None),
            Self::Signal(Part { bits: own, .. }) | Self::Cast(_, own) if bits > *own => {
                widened(*own)
            }
            Self::Signal(part) => {
                let name = vec![Token::Name(part.name.clone())];
                Written([name, part.select(bits)].concat(), None)
            }
            Self::Cast(inner, _) => inner.write(bits, context),
            Self::Unary(Unary::Not, inner) => inner.write(bits, context).after("~"),
            Self::Unary(Unary::Neg, inner) => inner.write(bits, context).after("-"),
            Self::Binary(left, operator, right) if !is_test(operator) => {
                assert!(
                    !matches!(operator, Op::Shr) || left.needs(context) <= bits,
                    "Verilog cannot cut the result of `>>`: put it in a signal, and cut that"
                );
                let right = match (operator, &**right) {
                    (Op::Shl | Op::Shr, Self::Number { value, .. }) => Written(text(value), None),
                    (Op::Shl | Op::Shr, _) => right.write(right.needs(right.bits()), right.bits()),
                    _ => right.write(bits, context),
                };
                left.write(bits, context).joined(operator, right)
            }
            _ if bits > 1 => widened(1),
            Self::Unary(reduction, inner) => {
                let symbol = match reduction {
                    Unary::All => "&",
                    Unary::Any => "|",
                    _ => "^",
                };
                inner.write(inner.bits(), inner.bits()).after(symbol)
            }
            Self::Binary(left, operator, right) => {
                let context = left.bits().max(right.bits());
                let bits = left.needs(context).max(right.needs(context));
                let [left, right] = [left, right].map(|side| side.write(bits, context));
                left.joined(operator, right)
            }
        }
    }
}

impl Written {
    fn operand(self) -> Expression {
        match self.1 {
            Some(_) => around("(", self.0, ")"),
            None => self.0,
        }
    }

    fn after(self, symbol: &str) -> Self {
        let unary = matches!(&self.0[0], Token::Text(first) if first.starts_with(['~', '-', '&', '|', '^']));
        match unary {
            true => Self(around(&format!("{symbol}("), self.0, ")"), None),
            false => Self(around(symbol, self.operand(), ""), None),
        }
    }

    /// Brackets are left out only where nobody has to look up the precedence.
    fn joined(self, operator: &Op, right: Self) -> Self {
        let side = |side: Self, is_left: bool| {
            let plain = side.1.as_ref().is_some_and(|inner| match operator {
                _ if symbol(inner) == symbol(operator) => {
                    is_left && !is_test(inner) || is_logical(inner)
                }
                Op::LogicalAnd | Op::LogicalOr => is_test(inner) && !is_logical(inner),
                _ => is_test(operator) && matches!(inner, Op::Add | Op::Sub | Op::Mul),
            });
            if plain { side.0 } else { side.operand() }
        };
        let parts = [side(self, true), text(symbol(operator)), side(right, false)];
        Self(parts.concat(), Some(operator.clone()))
    }
}

/// The low `bits` of `value`, as a literal.
fn number(value: u64, bits: usize) -> String {
    match value & u64::MAX >> 64usize.saturating_sub(bits) {
        value if bits == 1 => format!("1'b{value}"),
        value @ ..1024 => format!("{bits}'d{value}"),
        value => format!("{bits}'h{value:x}"),
    }
}

pub fn text(text: impl ToString) -> Expression {
    vec![Token::Text(text.to_string())]
}

fn around(before: &str, inner: Expression, after: &str) -> Expression {
    [text(before), inner, text(after)].concat()
}

fn is_logical(operator: &Op) -> bool {
    matches!(operator, Op::LogicalAnd | Op::LogicalOr)
}

/// Whether its result is true or false.
fn is_test(operator: &Op) -> bool {
    is_logical(operator)
        || matches!(
            operator,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge
        )
}

fn symbol(operator: &Op) -> &'static str {
    match operator {
        Op::Add => " + ",
        Op::Sub => " - ",
        Op::Mul => " * ",
        Op::LogicalAnd => " && ",
        Op::LogicalOr => " || ",
        Op::BitXor => " ^ ",
        Op::BitAnd => " & ",
        Op::BitOr => " | ",
        Op::Shl => " << ",
        Op::Shr => " >> ",
        Op::Eq => " == ",
        Op::Lt => " < ",
        Op::Le => " <= ",
        Op::Ne => " != ",
        Op::Ge => " >= ",
        Op::Gt => " > ",
    }
}
