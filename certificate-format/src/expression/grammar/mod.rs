//! The grammar of expressions, compiled to postfix order.
//!
//! ```text
//! sum     = product ( "<<" signed | { ("+" | "-") product } )
//! product = signed { ("*" | "/" | "%") signed }
//! signed  = ("+" | "-") signed | power
//! power   = postfix [ ("^" | "**") signed | superscript ]
//! postfix = atom [ "!" { "!" } | ("!" | "!!") digits | "#" ]
//! atom    = literal [ "e" digits ] | "(" sum ")" | "{" sum "}"
//!         | name "(" sum { "," sum } ")" | letter index | floor
//! ```

mod floor;

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{is_a, tag, take_while1};
use nom::character::complete::{digit1, one_of};
use nom::combinator::{opt, recognize, verify};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded};
use nom::{Offset, Parser};

use super::literal::{Literal, literal};
use super::signs::{
    SUBSCRIPTS, SUPERSCRIPTS, additive, gap, multiplicative, raising, small_digits,
};
use super::{Dialect, Instruction, Operation, functions, hexadecimal};
use crate::limits;
use crate::number::Radix;
use crate::syntax::{Parsed, expect, fault, quote, unexpected};

const SHIFT_ADVICE: &str =
    "programs disagree on how tightly `<<` binds: use brackets, as in `(1<<127)-1`";

/// The parts of an [`Expression`](super::Expression).
#[derive(Default)]
pub(super) struct Compiled {
    pub(super) program: Vec<Instruction>,
    pub(super) notices: Vec<String>,
    pub(super) respellings: Vec<(Range<usize>, String)>,
    /// The offsets of n in a formula.
    pub(super) variables: Vec<usize>,
}

pub(super) fn compile(text: &str, dialect: Dialect) -> Parsed<'_, Compiled> {
    let mut compiler = Compiler {
        text,
        dialect,
        operators: 0,
        output: Compiled::default(),
    };
    let (start, ()) = gap(text)?;
    let (rest, ()) = match hexadecimal::dump(start)? {
        (rest, Some(number)) => {
            compiler.respell(start, rest, format!("{:#X}", number.number));
            compiler.push(start, number, rest)?
        }
        (_, None) => compiler.sum(start, Context::default())?,
    };
    let advice = match rest.chars().next() {
        None => return Ok((rest, compiler.output)),
        Some(bracket @ (')' | '}')) => {
            return Err(fault(rest, format!("this `{bracket}` closes no bracket")));
        }
        Some('n') if dialect == Dialect::Formula => "write `*` for a product",
        Some('(' | '{') => "write `*` for a product",
        Some('.') => {
            "write whole numbers with no points, as `15e2` for 1.5e3, and `*` for a product"
        }
        Some(_) => return Err(unexpected(rest, "an operator")),
    };
    let found = quote(rest.lines().next().unwrap_or(rest));
    let cause = format!("expected an operator, found {found}: {advice}");
    Err(fault(rest, cause))
}

/// Each rule starts at a token and takes the gap after its last one.
struct Compiler<'a> {
    text: &'a str,
    dialect: Dialect,
    operators: usize,
    output: Compiled,
}

/// What a rule stands inside.
#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    /// Among a function's arguments, where a comma never separates digits.
    in_call: bool,
    /// In an exponent, with no bracket since its `^`.
    in_exponent: bool,
}

impl Context {
    fn deeper(self) -> Self {
        let depth = self.depth + 1;
        Self { depth, ..self }
    }

    fn bracketed(self) -> Self {
        Self {
            in_exponent: false,
            ..self.deeper()
        }
    }
}

impl<'a> Compiler<'a> {
    fn sum(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        let (mut rest, ()) = self.product(input, context)?;
        if let Ok((count, _)) = (tag("<<"), gap).parse(rest) {
            let (after, ()) = self.signed(count, context)?;
            if alt((additive, multiplicative)).parse(after).is_ok() {
                return Err(fault(rest, SHIFT_ADVICE));
            }
            self.emit(rest, Operation::Shift)?;
            rest = after;
        }
        while let Ok((right, operation)) = additive(rest) {
            let (after, ()) = self.product(right, context)?;
            self.emit(rest, operation)?;
            rest = after;
        }
        if rest.starts_with("<<") {
            return Err(fault(rest, SHIFT_ADVICE));
        }
        Ok((rest, ()))
    }

    fn product(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        let (mut rest, ()) = self.signed(input, context)?;
        while let Ok((right, operation)) = multiplicative(rest).or_else(|_| self.dot(rest)) {
            let (after, ()) = self.signed(right, context)?;
            self.emit(rest, operation)?;
            rest = after;
        }
        Ok((rest, ()))
    }

    /// PFGW's sign for a product. In `2.5` and `2.5e3` it is a decimal point for all that.
    fn dot(&mut self, input: &'a str) -> Parsed<'a, Operation> {
        let is_point = || {
            let digits = input.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit());
            let is_alone =
                digits.trim().is_empty() && !self.text.contains(['^', '#', '!', '(', '+', '-']);
            is_alone || decimal_exponent(digits).is_ok()
        };
        let is_product = |_: &str| self.dialect == Dialect::Pfgw && !is_point();
        let (rest, _) = verify(tag("."), is_product).parse(input)?;
        self.respell(input, rest, "*".into());
        gap(rest).map(|(rest, ())| (rest, Operation::Multiply))
    }

    /// Asks for brackets where the file's program would group to the left, and we to the right.
    fn tower(&mut self, place: &'a str, form: &str, left: &str, right: &str) -> Parsed<'a, ()> {
        let program = match self.dialect {
            Dialect::Primo if form.contains('!') => return Ok((place, ())),
            Dialect::Primo => "Primo",
            Dialect::Pfgw => "PFGW",
            Dialect::Common => {
                let notice = format!("read `{form}` as `{right}`; PFGW means `{left}` by it");
                if !self.output.notices.contains(&notice) {
                    self.output.notices.push(notice);
                }
                return Ok((place, ()));
            }
            Dialect::Typed | Dialect::Formula => return Ok((place, ())),
        };
        let cause = format!(
            "{program} reads `{form}` as `{left}`, and other programs as `{right}`: write the brackets"
        );
        Err(fault(place, cause))
    }

    /// Every recursion passes through here, so this is where the depth is bounded.
    fn signed(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        if context.depth > limits::NESTING {
            let cause = limits::exceeded(limits::NESTING, "levels of nesting");
            return Err(fault(input, cause));
        }
        let Ok((rest, sign)) = additive(input) else {
            return self.power(input, context);
        };
        let (rest, ()) = self.signed(rest, context.deeper())?;
        if matches!(sign, Operation::Subtract) {
            self.emit(input, Operation::Negate)?;
        }
        Ok((rest, ()))
    }

    fn power(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        let (caret, ()) = self.postfix(input, context)?;
        let (rest, ()) = if let Ok((rest, digits)) = small_digits(caret, SUPERSCRIPTS) {
            self.push_digits(caret, &digits, rest)?
        } else if let Ok((exponent, ())) = raising(caret) {
            if context.in_exponent {
                self.tower(caret, "a^b^c", "(a^b)^c", "a^(b^c)")?;
            }
            let raised = Context {
                in_exponent: true,
                ..context.deeper()
            };
            self.signed(exponent, raised)?
        } else {
            return Ok((caret, ()));
        };
        self.emit(caret, Operation::Power)?;
        Ok((rest, ()))
    }

    fn postfix(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        let (mark, ()) = self.atom(input, context)?;
        let (rest, operation) = match mark.strip_prefix('#') {
            Some(rest) => (rest, Operation::Primorial),
            None if mark.starts_with('!') => factorial(mark)?,
            None => return Ok((mark, ())),
        };
        if context.in_exponent && mark[..mark.offset(rest)].ends_with(char::is_numeric) {
            self.tower(mark, "a^b!k", "(a^b)!k", "a^(b!k)")?;
        }
        self.emit(mark, operation)?;
        let (rest, ()) = gap(rest)?;
        // Programs disagree on what `n##` means.
        if rest.starts_with(['!', '#']) {
            let cause = "a second `!` or `#` is ambiguous: use brackets, as in `(5#)#`";
            return Err(fault(rest, cause));
        }
        Ok((rest, ()))
    }

    fn atom(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        for (open, close, wanted) in [
            ("(", ")", "an operator or `)`"),
            ("{", "}", "an operator or `}`"),
        ] {
            if let Ok((inside, _)) = (tag(open), gap).parse(input) {
                let (rest, ()) = self.sum(inside, context.bracketed())?;
                return expect(wanted, (tag(close), gap).map(drop))(rest);
            }
        }
        if let Some(outcome) = self.floor(input, context) {
            return outcome;
        }
        if floor::constant(input).is_ok() {
            return Err(fault(input, floor::ADVICE));
        }
        if let Ok((rest, name)) = name(input) {
            if self.dialect == Dialect::Formula && name.eq_ignore_ascii_case("n") {
                self.output.variables.push(self.text.offset(input));
                return self.push_digits(input, "0", rest);
            }
            if let Ok((inside, _)) = (gap, tag("("), gap).parse(rest) {
                return self.call(name, inside, context);
            }
            if rest.starts_with('[') && functions::is_name(name) {
                return Err(fault(rest, "write the arguments in round brackets"));
            }
            if let Ok((rest, index)) = index(rest)
                && name.len() == 1
                && functions::is_name(name)
            {
                refuse_unless_known(name)?;
                let (rest, ()) = self.push_digits(input, &index, rest)?;
                self.emit_call(name, name, 1)?;
                return Ok((rest, ()));
            }
        }
        self.number(input, context)
    }

    /// The arguments of the function `name`, which start at `inside`.
    fn call(&mut self, name: &'a str, inside: &'a str, context: Context) -> Parsed<'a, ()> {
        let meant = functions::in_pfgw(name).filter(|_| self.dialect == Dialect::Pfgw);
        match meant {
            Some(meant) => self.respell(name, &name[name.len()..], meant.into()),
            None => refuse_unless_known(name)?.1,
        }
        let context = Context {
            in_call: true,
            ..context.bracketed()
        };
        let (mut rest, ()) = self.sum(inside, context)?;
        let mut arguments = 1;
        // No function has more than three, so a fourth is enough to refuse the call.
        while let (..=3, Ok((next, _))) = (arguments, (tag(","), gap).parse(rest)) {
            (rest, ()) = self.sum(next, context)?;
            arguments += 1;
        }
        self.emit_call(name, meant.unwrap_or(name), arguments)?;
        expect("an operator or `)`", (tag(")"), gap).map(drop))(rest)
    }

    fn number(&mut self, input: &'a str, context: Context) -> Parsed<'a, ()> {
        let digits = |input| literal(input, !context.in_call);
        let (mark, number) = expect("a number or `(`", digits)(input)?;
        let written = &input[..input.offset(mark)];
        if number.notice.is_some() || written.contains('\n') {
            let is_kept = |c: &char| c.is_ascii_alphanumeric() || *c == '$';
            self.respell(input, mark, written.chars().filter(is_kept).collect());
        }
        let (rest, ()) = self.push(input, number, mark)?;
        let Ok((rest, exponent)) = decimal_exponent(mark) else {
            return Ok((rest, ()));
        };
        self.push_digits(mark, "10", rest)?;
        let (rest, ()) = self.push_digits(mark, exponent, rest)?;
        self.emit(mark, Operation::Power)?;
        self.emit(mark, Operation::Multiply)?;
        Ok((rest, ()))
    }

    fn respell(&mut self, start: &str, end: &str, spelling: String) {
        let part = self.text.offset(start)..self.text.offset(end);
        self.output.respellings.push((part, spelling));
    }

    /// Appends the number that stands at `place`, and takes the gap at `rest`.
    fn push(&mut self, place: &'a str, literal: Literal, rest: &'a str) -> Parsed<'a, ()> {
        let (operation, offset) = (Operation::Push(literal.number), self.text.offset(place));
        self.output.program.push(Instruction { operation, offset });
        self.output.notices.extend(literal.notice);
        gap(rest)
    }

    fn push_digits(&mut self, place: &'a str, digits: &str, rest: &'a str) -> Parsed<'a, ()> {
        let number = Radix::Decimal.parse(digits);
        let number = number.map_err(|cause| fault(place, cause))?;
        self.push(place, Literal::plain(number), rest)
    }

    fn emit_call(&mut self, place: &'a str, name: &str, arguments: usize) -> Parsed<'a, ()> {
        let function = functions::find(name, arguments).map_err(|cause| fault(place, cause))?;
        self.emit(place, Operation::Call(function, arguments))
    }

    /// Appends the operator that stands at `place`.
    fn emit(&mut self, place: &'a str, operation: Operation) -> Parsed<'a, ()> {
        self.operators += 1;
        if self.operators > limits::OPERATORS {
            let cause = limits::exceeded(limits::OPERATORS, "operators");
            return Err(fault(place, cause));
        }
        let offset = self.text.offset(place);
        self.output.program.push(Instruction { operation, offset });
        Ok((place, ()))
    }
}

/// `!`, `!!`, `!!!`, …, or with the stride in digits: `!7` (PFGW, Primo 3) and `!!7` (Primo 4).
fn factorial(input: &str) -> Parsed<'_, Operation> {
    let (rest, (marks, digits)) = (is_a("!"), opt(digit1)).parse(input)?;
    let stride = match digits.map(str::parse) {
        None => marks.len(),
        Some(Ok(stride @ 1..)) if marks.len() <= 2 => stride,
        Some(_) => {
            return Err(fault(
                input,
                "write a multifactorial as `n!k`, with k from 1",
            ));
        }
    };
    Ok((rest, Operation::Factorial { stride }))
}

/// The `e100` of `1e100`.
fn decimal_exponent(input: &str) -> Parsed<'_, &str> {
    preceded((one_of("eE"), opt(tag("+"))), digit1).parse(input)
}

fn name(input: &str) -> Parsed<'_, &str> {
    recognize(separated_list1(tag("_"), take_while1(char::is_alphabetic))).parse(input)
}

/// What follows the letter in `M127`, `M_127`, `M_{127}` and `M₁₂₇`.
fn index(input: &str) -> Parsed<'_, String> {
    let braced = delimited(tag("_{"), digit1, tag("}"));
    let plain = alt((braced, preceded(opt(tag("_")), digit1))).map(String::from);
    alt((plain, |input| small_digits(input, SUBSCRIPTS))).parse(input)
}

fn refuse_unless_known(name: &str) -> Parsed<'_, ()> {
    functions::refusal(name).map_or(Ok((name, ())), |cause| Err(fault(name, cause)))
}
