//! The floor of a quotient, or of a multiple of π or e.
//!
//! ```text
//! floor    = open factor { "*" factor | constant } [ "/" signed ] close
//! factor   = signed | constant
//! constant = "pi" | "π" | "e" | "exp(1)"
//! ```
//!
//! There is at most one constant. The RFCs write `[2^1918 pi]`, and square brackets need one.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case};
use nom::character::complete::satisfy;
use nom::combinator::{not, value};
use nom::sequence::terminated;

use super::{Compiler, Context};
use crate::expression::Operation;
use crate::expression::constants::Constant;
use crate::expression::functions::Function;
use crate::expression::signs::{gap, multiplicative};
use crate::syntax::{Parsed, fault, quote, starts_in_any_case, unexpected};

const BRACKETS: [(&str, &str); 5] = [
    ("floor(", ")"),
    ("floor[", "]"),
    ("⌊", "⌋"),
    ("\\lfloor", "\\rfloor"),
    ("[", "]"),
];

pub(super) const ADVICE: &str =
    "`Pi` and `e` are read only as one factor under `floor`, as in `floor(2^100*Pi)+49`";

pub(super) fn constant(input: &str) -> Parsed<'_, Constant> {
    let pi = alt((tag_no_case("pi"), tag("π"), tag("\\pi")));
    let e = alt((tag_no_case("exp(1)"), tag_no_case("e")));
    let name = alt((value(Constant::Pi, pi), value(Constant::E, e)));
    let end = not(satisfy(|c| c.is_alphanumeric() || c == '('));
    terminated(name, (end, gap)).parse(input)
}

impl<'a> Compiler<'a> {
    /// Compiles the floor at `input`, if one opens there.
    pub(super) fn floor(&mut self, input: &'a str, context: Context) -> Option<Parsed<'a, ()>> {
        let opens = |(open, _): &(&str, &str)| starts_in_any_case(input, open);
        let brackets = BRACKETS.into_iter().find(opens)?;
        Some(self.between(input, brackets, context.bracketed()))
    }

    fn between(
        &mut self,
        input: &'a str,
        (open, close): (&str, &str),
        context: Context,
    ) -> Parsed<'a, ()> {
        let (mut rest, ()) = gap(&input[open.len()..])?;
        let mut found = None;
        self.push_digits(input, "1", rest)?;
        loop {
            if let (None, Ok((after, constant))) = (found, constant(rest)) {
                (rest, found) = (after, Some(constant));
            } else {
                (rest, ()) = self.signed(rest, context)?;
                self.emit(input, Operation::Multiply)?;
            }
            match multiplicative(rest) {
                Ok((next, Operation::Multiply)) => rest = next,
                _ if constant(rest).is_ok() => {}
                _ => break,
            }
        }
        (rest, ()) = match multiplicative(rest) {
            Ok((divisor, Operation::Divide)) => self.signed(divisor, context)?,
            _ => self.push_digits(input, "1", rest)?,
        };
        let Some(after) = rest.strip_prefix(close) else {
            return Err(unexpected(
                rest,
                &format!("`{close}` after the product under the floor"),
            ));
        };
        if open == "[" && found.is_none() {
            let found = quote(&input[..input.len() - after.len()]);
            let cause = format!("expected a number or `(`, found {found}");
            return Err(fault(input, cause));
        }
        self.emit(input, Operation::Call(Function::Floor(found), 2))?;
        gap(after)
    }
}
