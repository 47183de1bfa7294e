//! The grammar of expressions, compiled to postfix order.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | power
//! power   = postfix [ ("^" | "**") signed ]
//! postfix = atom [ "!" { "!" } | "#" ]
//! atom    = literal | "(" sum ")"
//! ```

use nom::branch::alt;
use nom::bytes::complete::{is_a, tag, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::terminated;
use nom::{Offset, Parser};

use super::literal::literal;
use super::{Instruction, Operation};
use crate::limits;
use crate::syntax::{Parsed, continuation, expect, fault, is_blank, unexpected};

pub(super) fn program(text: &str) -> Parsed<'_, Vec<Instruction>> {
    let mut compiler = Compiler {
        text,
        program: Vec::new(),
        operators: 0,
    };
    let (rest, ()) = gap(text)?;
    let (rest, ()) = compiler.sum(rest, 0)?;
    match rest.chars().next() {
        None => Ok((rest, compiler.program)),
        Some(')') => Err(fault(rest, "this `)` closes no bracket")),
        Some(_) => Err(unexpected(rest, "an operator")),
    }
}

/// Each rule starts at a token and takes the gap after its last one.
struct Compiler<'a> {
    text: &'a str,
    program: Vec<Instruction>,
    operators: usize,
}

type Rule<'a> = fn(&mut Compiler<'a>, &'a str, usize) -> Parsed<'a, ()>;

impl<'a> Compiler<'a> {
    fn sum(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        self.chain(input, depth, Self::product, additive)
    }

    fn product(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        self.chain(input, depth, Self::signed, multiplicative)
    }

    /// Operands with operators between them, grouped to the left.
    fn chain(
        &mut self,
        input: &'a str,
        depth: usize,
        operand: Rule<'a>,
        operator: fn(&str) -> Parsed<'_, Operation>,
    ) -> Parsed<'a, ()> {
        let (mut rest, ()) = operand(self, input, depth)?;
        while let Ok((right, operation)) = terminated(operator, gap).parse(rest) {
            let (after, ()) = operand(self, right, depth)?;
            self.emit(rest, operation)?;
            rest = after;
        }
        Ok((rest, ()))
    }

    /// Every recursion passes through here, so this is where the depth is bounded.
    fn signed(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        if depth > limits::NESTING {
            return Err(fault(
                input,
                limits::exceeded(limits::NESTING, "levels of nesting"),
            ));
        }
        let Ok((rest, sign)) = terminated(additive, gap).parse(input) else {
            return self.power(input, depth);
        };
        let (rest, ()) = self.signed(rest, depth + 1)?;
        if matches!(sign, Operation::Subtract) {
            self.emit(input, Operation::Negate)?;
        }
        Ok((rest, ()))
    }

    fn power(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        let (caret, ()) = self.postfix(input, depth)?;
        let Ok((exponent, _)) = (alt((tag("^"), tag("**"))), gap).parse(caret) else {
            return Ok((caret, ()));
        };
        let (rest, ()) = self.signed(exponent, depth + 1)?;
        self.emit(caret, Operation::Power)?;
        Ok((rest, ()))
    }

    fn postfix(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        let (mark, ()) = self.atom(input, depth)?;
        let factorial = is_a("!").map(|marks: &str| Operation::Factorial {
            stride: marks.len(),
        });
        let marks = alt((factorial, value(Operation::Primorial, tag("#"))));
        let (rest, operation) = opt(terminated(marks, gap)).parse(mark)?;
        if let Some(operation) = operation {
            self.emit(mark, operation)?;
        }
        // Programs disagree on what `n##` means.
        if rest.starts_with(['!', '#']) {
            return Err(fault(
                rest,
                "a second `!` or `#` is ambiguous: use brackets, as in `(5#)#`",
            ));
        }
        Ok((rest, ()))
    }

    fn atom(&mut self, input: &'a str, depth: usize) -> Parsed<'a, ()> {
        if let Ok((inside, _)) = (tag("("), gap).parse(input) {
            let (rest, ()) = self.sum(inside, depth + 1)?;
            return expect("an operator or `)`", (tag(")"), gap).map(drop))(rest);
        }
        let (rest, number) = expect("a number or `(`", literal)(input)?;
        let (operation, offset) = (Operation::Push(number), self.text.offset(input));
        self.program.push(Instruction { operation, offset });
        gap(rest)
    }

    /// Appends the operator that stands at `place`.
    fn emit(&mut self, place: &'a str, operation: Operation) -> Parsed<'a, ()> {
        self.operators += 1;
        if self.operators > limits::OPERATORS {
            return Err(fault(
                place,
                limits::exceeded(limits::OPERATORS, "operators"),
            ));
        }
        let offset = self.text.offset(place);
        self.program.push(Instruction { operation, offset });
        Ok((place, ()))
    }
}

fn additive(input: &str) -> Parsed<'_, Operation> {
    alt((
        value(Operation::Add, tag("+")),
        value(Operation::Subtract, one_of("-−")),
    ))
    .parse(input)
}

fn multiplicative(input: &str) -> Parsed<'_, Operation> {
    alt((
        value(Operation::Multiply, one_of("*×·")),
        value(Operation::Divide, tag("/")),
    ))
    .parse(input)
}

fn gap(input: &str) -> Parsed<'_, ()> {
    many0_count(alt((take_while1(is_blank), recognize(continuation))))
        .map(drop)
        .parse(input)
}
