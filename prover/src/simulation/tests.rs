//! Bounds on the steps and the work of the search, a tenth or more above what it takes.

use super::*;

/// The mean steps and wall time over some seeds, and the last outcome.
fn simulate(digits: u32, cores: usize, stride: u32, runs: u64) -> (f64, f64, Outcome) {
    simulate_with(None, digits, cores, stride, runs)
}

fn simulate_with(
    gpu: Option<VirtualGpu>,
    digits: u32,
    cores: usize,
    stride: u32,
    runs: u64,
) -> (f64, f64, Outcome) {
    let run = |seed| {
        let backend = if Backend::named("avx2").is_some() {
            "avx2"
        } else {
            "gmp"
        }
        .into();
        Simulation {
            digits,
            cores,
            cores_a_rank: 16,
            backend,
            gpu,
            stride,
            seed,
        }
        .run()
        .unwrap()
    };
    let mut outcomes = Vec::from_iter((1..=runs).map(run));
    let mean = |field: fn(&Outcome) -> f64| outcomes.iter().map(field).sum::<f64>() / runs as f64;
    (
        mean(|o| o.steps as f64),
        mean(|o| o.wall_seconds),
        outcomes.pop().unwrap(),
    )
}

fn lacks_avx2() -> bool {
    let lacks = Backend::named("avx2").is_none();
    if lacks {
        ecpp_tests::skipped("the bounds are for the avx2 back end");
    }
    lacks
}

#[test]
fn a_seed_decides_everything() {
    let outcome = || format!("{:?}", simulate(300, 40, 1, 1).2);
    assert_eq!(outcome(), outcome());
}

#[test]
fn steps_and_work_stay_within_their_bounds() {
    if lacks_avx2() {
        return;
    }
    for (digits, cores, most_steps, most_seconds) in [
        (300, 1, 38.0, 0.32),
        (1000, 1, 102.0, 16.0),
        (1000, 2, 104.0, 8.2),
        (1000, 16, 108.0, 1.85),
    ] {
        let (steps, seconds, last) = simulate(digits, cores, 1, 6);
        assert!(
            steps < most_steps && seconds < most_seconds,
            "{digits}, {cores}: {steps}, {seconds}"
        );
        assert!(
            (0.7..1.3).contains(&(last.estimated_seconds / seconds)),
            "{last:?}"
        );
    }
}

#[test]
fn a_stride_changes_little() {
    let [(whole_steps, whole_time, _), (steps, time, _)] =
        [(1, 4), (4, 16)].map(|(stride, runs)| simulate(1000, 2, stride, runs));
    assert!(
        (0.85..1.15).contains(&(steps / whole_steps))
            && (0.85..1.15).contains(&(time / whole_time))
    );
}

#[test]
fn a_cluster_is_kept_busy_by_small_messages() {
    let (_, seconds, outcome) = simulate(5000, 64, 12, 1);
    assert!(
        outcome.busy_seconds.values().sum::<f64>() > 0.6 * 64.0 * seconds,
        "{outcome:?}"
    );
    assert!(
        outcome.largest_message_bytes < 1e6 && outcome.longest_unsaved_seconds < seconds / 2.0,
        "{outcome:?}"
    );
}
