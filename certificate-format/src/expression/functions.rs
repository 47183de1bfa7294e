//! The functions of an expression, under the names that other programs give them.

use super::constants::Constant;

/// U and V are the Lucas sequences with parameters P and Q. Fibonacci's has P = 1 and Q = −1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    /// 2^n − 1
    Mersenne,
    /// (10^n − 1)/9
    Repunit,
    /// Φₙ(x)
    Cyclotomic,
    U,
    V,
    PrimitiveU,
    PrimitiveV,
    Binomial,
    /// ⌊k/d⌋, or ⌊kc/d⌋ with a constant c. The grammar has its spellings.
    Floor(Option<Constant>),
    NthPrime,
    NextPrime,
}

/// Each name with its arguments. Letter case does not matter.
const SPELLINGS: [(&str, &str, Function); 25] = [
    ("M", "n", Function::Mersenne),
    ("mersenne", "n", Function::Mersenne),
    ("R", "n", Function::Repunit),
    ("repunit", "n", Function::Repunit),
    ("Phi", "n,x", Function::Cyclotomic),
    ("Φ", "n,x", Function::Cyclotomic),
    ("polcyclo", "n,x", Function::Cyclotomic),
    ("cyclotomic", "n,x", Function::Cyclotomic),
    ("I", "n", Function::U),
    ("fib", "n", Function::U),
    ("fibonacci", "n", Function::U),
    ("lucasU", "P,Q,n", Function::U),
    ("L", "n", Function::V),
    ("lucas", "n", Function::V),
    ("lucasL", "n", Function::V),
    ("lucasV", "P,Q,n", Function::V),
    ("primU", "n", Function::PrimitiveU),
    ("primU", "P,Q,n", Function::PrimitiveU),
    ("primV", "n", Function::PrimitiveV),
    ("primV", "P,Q,n", Function::PrimitiveV),
    ("C", "n,k", Function::Binomial),
    ("binomial", "n,k", Function::Binomial),
    ("prime", "n", Function::NthPrime),
    ("nextprime", "n", Function::NextPrime),
    ("next_prime", "n", Function::NextPrime),
];

/// The names on which programs disagree, and what to write for each meaning.
const AMBIGUOUS: [(&str, &str); 4] = [
    (
        "F",
        "`fibonacci(n)` for a Fibonacci number, or `2^(2^n)+1` for a Fermat number",
    ),
    (
        "U",
        "`fibonacci(n)` for a Fibonacci number, `primU(n)` for its primitive part, \
         or `lucasU(P,Q,n)`",
    ),
    (
        "V",
        "`lucas(n)` for a Lucas number, `primV(n)` for its primitive part, or `lucasV(P,Q,n)`",
    ),
    (
        "p",
        "`prime(n)` for the nth prime, or the digits of a partition number \
         (`numbpart(n)` in PARI/GP prints them)",
    ),
];

/// Our name for what PFGW means by an ambiguous one.
pub(super) fn in_pfgw(name: &str) -> Option<&'static str> {
    match name {
        "F" | "f" => Some("fibonacci"),
        "P" | "p" => Some("prime"),
        _ => None,
    }
}

fn spellings(name: &str) -> impl Iterator<Item = &(&str, &str, Function)> {
    let all = SPELLINGS.iter();
    all.filter(move |(known, ..)| known.eq_ignore_ascii_case(name))
}

/// Why no function goes by this name, if none does.
pub(super) fn refusal(name: &str) -> Option<String> {
    let mut ambiguous = AMBIGUOUS.iter();
    if let Some((_, advice)) = ambiguous.find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Some(format!("programs disagree about `{name}`: write {advice}"));
    }
    spellings(name).next().is_none().then(|| {
        format!(
            "unknown function {}: there are M, R, Phi, fibonacci, lucas, lucasU, lucasV, primU, \
             primV, binomial, floor, prime and nextprime",
            crate::syntax::quote(name)
        )
    })
}

/// Whether this is a function's name, even an ambiguous one.
pub(super) fn is_name(name: &str) -> bool {
    let is_ambiguous = |(known, _): &(&str, &str)| known.eq_ignore_ascii_case(name);
    spellings(name).next().is_some() || AMBIGUOUS.iter().any(is_ambiguous)
}

/// The function of this name and number of arguments.
pub(super) fn find(name: &str, arguments: usize) -> Result<Function, String> {
    let fitting = spellings(name).find(|(_, form, _)| form.split(',').count() == arguments);
    fitting.map(|&(.., function)| function).ok_or_else(|| {
        let forms = spellings(name).map(|(name, form, _)| format!("`{name}({form})`"));
        format!(
            "wrong number of arguments: write {}, with no commas inside a number",
            forms.collect::<Vec<_>>().join(" or ")
        )
    })
}
