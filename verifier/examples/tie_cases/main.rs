//! Prints the cases on which the kernel and its model in Coq must agree, as `tie_kernel` reads them:
//! seeded small claims, a few large ones, then the certificates that the arguments name.

mod seeded;

use std::error::Error;
use std::fs::File;
use std::path::Path;

use ecpp_kernel::{AnyClaim, Combined, Elliptic, NPlusOne, Natural};
use seeded::Seeded;

/// Just over 330 digits, the size of the largest forgery.
const MOST_BITS: usize = 1100;
/// A certificate up to this size is also tried with a step damaged, missing or out of place.
const MOST_BITS_TO_DAMAGE: usize = 350;

/// The least strong pseudoprimes to the first 1, 2, …, 7 and 11 prime bases.
const PSEUDOPRIMES: [u64; 8] = [
    2047,
    1_373_653,
    25_326_001,
    3_215_031_751,
    2_152_302_898_747,
    3_474_749_660_383,
    341_550_071_728_321,
    3_825_123_056_546_413_051,
];

/// A claim as it is printed: its kind and its numbers, of which n is the first.
#[derive(Clone)]
struct Row(&'static str, Vec<Natural>);

impl<C: Into<AnyClaim>> From<C> for Row {
    fn from(claim: C) -> Self {
        match claim.into() {
            AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q }) => {
                Self("elliptic", vec![n, a, x, y, s, q])
            }
            AnyClaim::Combined(Combined {
                n,
                minus,
                plus,
                lucas_p,
            }) => {
                let (kind, mut numbers) = match plus.is_empty() {
                    true => ("n-1", vec![n]),
                    false => ("combined", vec![n, lucas_p]),
                };
                numbers.extend(minus.into_iter().flat_map(|f| [f.q, f.witness]));
                numbers.extend(plus.into_iter().flat_map(|q| [q, 0.into()]));
                Self(kind, numbers)
            }
            AnyClaim::NPlusOne(NPlusOne {
                n,
                q,
                lucas_p,
                lucas_q,
            }) => Self("n+1", vec![n, q, lucas_p, lucas_q]),
            other => panic!("the model has no such claim: {other:?}"),
        }
    }
}

fn hex(number: &Natural) -> String {
    let limbs = number.limbs().iter().rev();
    limbs.fold("0".into(), |text, limb| text + &format!("{limb:016x}"))
}

fn print_case(label: &str, n: &Natural, rows: &[Row]) {
    let text = |Row(kind, numbers): &Row| {
        format!(
            ",{kind} {}",
            Vec::from_iter(numbers.iter().map(hex)).join(" ")
        )
    };
    let claims: String = rows.iter().map(text).collect();
    println!("{label},{}{claims}", hex(n));
}

/// Numbers with no claims, which are left to the Miller–Rabin test.
fn print_bare_numbers(seeded: &mut Seeded) {
    let random = (0..500).map(|i| seeded.below(u64::MAX >> (i % 50)) | 1);
    for n in (0..200).chain(PSEUDOPRIMES).chain(random) {
        print_case(&format!("bare-{n}"), &n.into(), &[]);
    }
    for i in 0..200 {
        let n = Natural::from(u64::MAX - 99) + &i.into();
        print_case(&format!("near-2^64-{i}"), &n, &[]);
    }
}

fn print_seeded_claims(seeded: &mut Seeded) {
    let print = |label: String, rows: &[Row]| print_case(&label, &rows[0].1[0], rows);
    for (i, row) in seeded::boundaries().into_iter().enumerate() {
        print(format!("boundary-{i}"), &[row]);
    }
    for i in 0..3000 {
        let mut rows = [seeded.claim()];
        print(format!("seeded-{i}"), &rows);
        seeded.damage(&mut rows);
        print(format!("damaged-{i}"), &rows);
    }
    for (i, rows) in seeded::large().iter().enumerate() {
        print(format!("large-{i}"), rows);
    }
    for i in 0..300 {
        let mut rows: Vec<_> = (0..2 + i % 14).map(|_| seeded.true_claim()).collect();
        print(format!("list-{i}"), &rows);
        seeded.damage(&mut rows);
        seeded.damage(&mut rows);
        print(format!("damaged-list-{i}"), &rows);
    }
}

fn print_certificate(path: &Path, seeded: &mut Seeded) -> Result<(), Box<dyn Error>> {
    let label = path.display().to_string();
    let file = File::open(path).map_err(|error| format!("{label}: {error}"))?;
    let read = ecpp_certificate_format::read(file).ok();
    let Some((n, claims)) = read.and_then(|(_, read)| ecpp_verifier::unchecked_any_claims(&read))
    else {
        eprintln!("left out, as it never reaches the kernel: {label}");
        return Ok(());
    };
    if n.bits() > MOST_BITS {
        eprintln!("left out, as it is too large: {label}");
        return Ok(());
    }
    let mut rows: Vec<_> = claims.into_iter().map(Row::from).collect();
    print_case(&label, &n, &rows);
    if n.bits() <= MOST_BITS_TO_DAMAGE && !rows.is_empty() {
        print_case(&format!("{label}-headless"), &n, &rows[1..]);
        rows.reverse();
        print_case(&format!("{label}-reversed"), &n, &rows);
        seeded.damage(&mut rows);
        print_case(&format!("{label}-damaged"), &n, &rows);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut seeded = Seeded::new();
    print_bare_numbers(&mut seeded);
    print_seeded_claims(&mut seeded);
    for path in std::env::args_os().skip(1) {
        print_certificate(path.as_ref(), &mut seeded)?;
    }
    Ok(())
}
