//! Averages, percentiles and the fit of a power law. An empty sample gives NaN, which the tables
//! show as a dash.

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = sorted(values);
    let ends = values.len().saturating_sub(1) / 2;
    mean(values[ends..values.len() - ends].iter().copied())
}

/// The least value that `percent` in a hundred of the values do not exceed.
pub fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let values = sorted(values);
    let rank = (values.len() * percent).div_ceil(100).max(1);
    values.get(rank - 1).copied().unwrap_or(f64::NAN)
}

pub fn minimum(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 0)
}

pub fn maximum(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 100)
}

/// The standard deviation of the mean.
pub fn standard_error(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    let variance = mean(values.iter().map(|value| (value - centre).powi(2)));
    (variance / (values.len() as f64 - 1.0)).sqrt()
}

/// The k of y = c·x^k, by least squares on the logarithms. It takes two different x.
pub fn fitted_exponent(points: &[(f64, f64)]) -> Option<f64> {
    points.iter().find(|(x, _)| *x != points[0].0)?;
    let logs = || points.iter().map(|(x, y)| (x.ln(), y.ln()));
    let centre = mean(logs().map(|(x, _)| x));
    let covariance = mean(logs().map(|(x, y)| (x - centre) * y));
    let variance = mean(logs().map(|(x, _)| (x - centre).powi(2)));
    Some(covariance / variance)
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages() {
        assert_eq!(mean([1.0, 2.0, 9.0]), 4.0);
        assert_eq!(median([5.0]), 5.0);
        assert_eq!(median([9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), 3.0);
        assert_eq!(standard_error(&[1.0, 5.0]), 2.0);
    }

    #[test]
    fn percentiles_go_by_nearest_rank() {
        let up_to = |last: u32| (1..=last).rev().map(f64::from);
        assert_eq!(percentile(up_to(300), 99), 297.0);
        assert_eq!(percentile(up_to(20), 99), 20.0);
        assert_eq!((minimum(up_to(7)), maximum(up_to(7))), (1.0, 7.0));
    }

    #[test]
    fn too_small_a_sample_has_no_statistics() {
        let results = [mean([]), median([]), maximum([]), standard_error(&[1.0])];
        assert!(results.iter().all(|result| result.is_nan()));
        assert_eq!(fitted_exponent(&[]), None);
        assert_eq!(fitted_exponent(&[(500.0, 1.0), (500.0, 2.0)]), None);
    }

    #[test]
    fn the_fit_recovers_a_power_law_through_even_scatter() {
        let law = |x: f64, scatter: f64| (x, 3e-11 * x.powf(3.7) * scatter);
        let points = [500.0, 1000.0, 5000.0].map(|x| [law(x, 2.0), law(x, 0.5)]);
        let exponent = fitted_exponent(points.as_flattened()).unwrap();
        assert!((exponent - 3.7).abs() < 1e-9, "{exponent}");
    }
}
