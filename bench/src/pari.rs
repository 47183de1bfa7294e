//! The rival, PARI/GP.
//!
//! Wall time is that of the one call, by gp's own clock, so that PARI is not charged with starting
//! up or reading its input. CPU time and memory are those of the whole process.

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::process::{Usage, measure};

#[derive(Serialize, Deserialize)]
pub struct Proof {
    pub usage: Usage,
    pub steps: u64,
    pub certificate_bytes: u64,
}

pub struct Pari {
    pub threads: usize,
}

impl Pari {
    pub fn prove(&self, n: &Integer) -> Result<Proof> {
        let summary = r#"y != 0, if(type(y) == "t_VEC", #y), #Str(y)"#;
        let (usage, [proved, steps, certificate_bytes]) =
            self.time(&n.to_string(), "primecert(x)", summary)?;
        ensure!(proved == 1, "primecert says that {n} is composite");
        Ok(Proof {
            usage,
            steps,
            certificate_bytes,
        })
    }

    /// One Baillie–PSW test, which n must pass.
    pub fn test(&self, n: &Integer) -> Result<Usage> {
        let (usage, [passed]) = self.time(&n.to_string(), "ispseudoprime(x)", "y")?;
        ensure!(passed == 1, "ispseudoprime says that it is composite");
        Ok(usage)
    }

    /// Proves several primes side by side.
    pub fn prove_all(&self, primes: &[Integer]) -> Result<Usage> {
        let (list, summary) = (format!("{primes:?}"), "#select(c -> c != 0, y)");
        let (usage, [proved]) = self.time(&list, "parapply(primecert, x)", summary)?;
        ensure!(proved == primes.len() as u64, "primecert found a composite");
        Ok(usage)
    }

    /// Checks a certificate for which [`is_plain_vector`] holds. A refusal is an error.
    pub fn check(&self, certificate: &str) -> Result<Usage> {
        ensure!(is_plain_vector(certificate), "not a PARI certificate");
        let one_line: String = certificate.split_whitespace().collect();
        let (usage, [valid]) = self.time(&one_line, "primecertisvalid(x)", "y")?;
        ensure!(valid == 1, "primecertisvalid refuses the certificate");
        Ok(usage)
    }

    /// The CPU seconds in which PARI accepts these steps, each in the form `[N, t, s, a, [x, y]]`.
    pub fn check_steps(&self, steps: &[String]) -> Result<f64> {
        let call = "getabstime(); q = apply(primecertisvalid_ecpp_worker, x)";
        let summary = "getabstime() - y, #select(q -> q > 1, q)";
        let (_, [milliseconds, count]) =
            self.time(&format!("[{}]", steps.join(",")), call, summary)?;
        ensure!(count == steps.len() as u64, "PARI refuses a step");
        Ok(milliseconds as f64 / 1000.0)
    }

    /// The CPU seconds for each bit of a scalar multiplication modulo n, over a stretch of `bits`.
    /// Each 257·P is eight doublings and an addition, as in PARI's widest sliding window.
    pub fn seconds_per_bit(&self, n: &Integer, bits: usize) -> Result<f64> {
        let input = format!("{n}; a = random(x); p = vector(3, i, random(x))");
        let rounds = bits.div_ceil(8);
        let call = format!("getabstime(); for(i = 1, {rounds}, p = FpJ_mul(p, 257, a, x))");
        let (_, [milliseconds]) = self.time(&input, &call, "getabstime() - y")?;
        Ok(milliseconds as f64 / 1000.0 / (8 * rounds) as f64)
    }

    /// Sets x to `input`, times y = `call`, and returns the numbers that `summary` lists.
    fn time<const N: usize>(
        &self,
        input: &str,
        call: &str,
        summary: &str,
    ) -> Result<(Usage, [u64; N])> {
        // An error ends the line that it is on, so a failed call prints no answer.
        let script = format!(
            "default(nbthreads, {});\ndefault(threadsize, \"2G\");\n\
             install(\"primecertisvalid_ecpp_worker\", \"G\");\ninstall(\"FpJ_mul\", \"GGGG\");\n\
             x = {input}; start = getwalltime(); y = {call}; \
             print([getwalltime() - start, [{summary}]])\n",
            self.threads
        );
        let mut gp = Command::new("gp");
        gp.args(["-q", "-f", "-s", "4G", "-D", "colors=no"]);
        let finished =
            measure(&mut gp, &script, None).context("PARI/GP (Debian's pari-gp) did not finish")?;
        let answer = serde_json::from_str::<(f64, Vec<u64>)>(&finished.stdout);
        let Ok((milliseconds, Ok(numbers))) = answer.map(|(time, list)| (time, list.try_into()))
        else {
            bail!("gp failed in {call}: {}", finished.stderr.trim());
        };
        let usage = Usage {
            wall_seconds: milliseconds / 1000.0,
            ..finished.usage
        };
        Ok((usage, numbers))
    }
}

/// Whether a text is only numbers and brackets. gp would run anything else as a program.
pub fn is_plain_vector(text: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_digit() || c.is_ascii_whitespace() || "[],-".contains(c);
    text.chars().all(is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARI: Pari = Pari { threads: 1 };

    #[test]
    fn a_true_certificate_passes_and_a_forged_one_does_not() {
        let valid = include_str!("../../tests/fixtures/generated/0060-digits-q-larger-than-n.gp");
        let forged = include_str!("../../tests/fixtures/forged/last-point-moved.gp");
        PARI.check(valid).unwrap();
        let error = PARI.check(forged).unwrap_err();
        assert!(error.to_string().contains("refuses"), "{error}");
    }

    #[test]
    fn a_composite_or_an_error_is_never_taken_for_a_timing() {
        assert_eq!(PARI.prove(&97.into()).unwrap().steps, 0);
        assert!(PARI.prove(&91.into()).is_err());
        assert!(PARI.prove_all(&[97.into(), 91.into()]).is_err());
        assert!(PARI.time::<1>("0", "1 / x", "y").is_err());
    }
}
