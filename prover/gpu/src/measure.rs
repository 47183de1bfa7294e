//! A new kernel's first work: a test that also gives its pace.

use std::sync::Arc;
use std::time::Instant;

use rug::Integer;

use crate::opencl::{Program, Session};
use crate::pace::Pace;
use crate::power::{Loaded, Modulus, Operand, SmallPower};

/// Each of the two figures is taken over about so many seconds.
const SAMPLE: f64 = 0.01;
/// The numbers on each unit of a full device.
const CROWD: usize = 8;
/// A launch starts with two transforms of its own, and a square has seven.
const START: f64 = 2.0 / 7.0;

pub(crate) fn measure(
    session: &mut Session,
    program: &Arc<Program>,
    units: usize,
) -> Result<Pace, String> {
    let shape = program.layout.shape;
    // The powers of a large prime have no pattern, and no factor in common with R.
    let n = Integer::from(Integer::u_pow_u(1_000_000_007, shape.most_bits() / 30));
    let modulus = Modulus::new(&n, shape).expect("the order of 2 is too large for R");
    let mut power = SmallPower {
        base: 2,
        exponent: 1.into(),
        modulus: n,
    };
    let modulus = Arc::new(modulus);
    let mut time_a_square = |numbers: usize| {
        let mut bits = 4;
        loop {
            power.exponent = (Integer::from(5) << bits) / 7;
            let operand = Operand::new(&power, Arc::clone(&modulus)).expect("2 is small");
            let mut loaded = Loaded::new(session, program, &vec![&operand; numbers])?;
            // The first launch may wait for the compiler, or for the numbers to be copied.
            loaded.advance(0)?;
            let start = Instant::now();
            loaded.advance(bits)?;
            let seconds = start.elapsed().as_secs_f64();
            if (loaded.answers()?.iter()).any(|answer| operand.value(answer, shape).is_err()) {
                return Err("it computes wrongly".to_owned());
            }
            if seconds >= SAMPLE {
                return Ok(seconds / (f64::from(bits) + START));
            }
            bits *= (1.5 * SAMPLE / seconds).clamp(2.0, 16.0) as u32;
        }
    };
    // The crowd goes first, to bring the card's clock up.
    let rate = (CROWD * units) as f64 / time_a_square(CROWD * units)?;
    let latency = time_a_square(units)?;
    Ok(Pace {
        latency,
        rate,
        units,
    })
}
