//! The argument of `--sweep`: `1..100`, `0..1000:50`, `n=1..1e6:x10`, `1,5,20`.

use crate::cli::{flags, numbers};

const MOST_VALUES: usize = 1000;
/// A range that names no stride is cut into about this many gaps.
const USUAL_GAPS: u64 = 10;

/// What a sweep varies, and over which values.
#[derive(Clone)]
pub struct Range {
    /// The variable to set; without one, the value is the first input.
    pub variable: Option<String>,
    /// In rising order. There is one at least.
    pub values: Vec<u64>,
    pub is_geometric: bool,
}

impl Range {
    pub fn parse(text: &str) -> Result<Range, String> {
        let (variable, text) = match text.split_once('=') {
            Some((name, rest)) if numbers::trim(name) == "input" => (None, rest),
            Some((name, rest)) => (Some(flags::preset(&format!("{name}=0"))?.0), rest),
            None => (None, text),
        };
        let (values, is_geometric) = match text.split_once("..") {
            Some((first, rest)) => series(first, rest)?,
            None => (list(text)?, false),
        };
        if values.len() > MOST_VALUES {
            return Err("that is more than 1,000 values; take a longer stride".into());
        }
        Ok(Range { variable, values, is_geometric })
    }

    pub fn largest(&self) -> u64 {
        self.values[self.values.len() - 1]
    }

    pub fn name(&self) -> &str {
        self.variable.as_deref().unwrap_or("input")
    }
}

fn list(text: &str) -> Result<Vec<u64>, String> {
    let values = text.split(',').map(numbers::count).collect::<Result<Vec<_>, _>>();
    let advice = "write a range such as 1..100, 0..1000:50 or 1..1e6:x10, or rising values: 1,5,20";
    values.ok().filter(|it| it.len() > 1 && it.is_sorted_by(|a, b| a < b)).ok_or(advice.into())
}

/// The values from `first` that `rest`, as in `100:5`, describes, and whether they are geometric.
fn series(first: &str, rest: &str) -> Result<(Vec<u64>, bool), String> {
    let (last, stride) = rest.split_once(':').map_or((rest, None), |(a, b)| (a, Some(b)));
    let end = |which, text| numbers::count(text).map_err(|cause| format!("its {which}: {cause}"));
    let (first, last) = (end("start", first)?, end("end", last)?);
    if first > last {
        return Err("its start lies past its end".into());
    }
    let up_to_last = |next: &dyn Fn(u64) -> Option<u64>| -> Vec<u64> {
        let values = std::iter::successors(Some(first), |&value| next(value));
        values.take_while(|&value| value <= last).take(MOST_VALUES + 1).collect()
    };
    let Some(stride) = stride.map(numbers::trim) else {
        let stride = (last - first).div_ceil(USUAL_GAPS).max(1);
        let next = |value: u64| (value / stride * stride).saturating_add(stride).min(last);
        return Ok((up_to_last(&|value| (value < last).then(|| next(value))), false));
    };
    let Some(factor) = stride.strip_prefix(['x', 'X', '*', '×']) else {
        let stride = numbers::positive(stride).map_err(|cause| format!("its stride: {cause}"))?;
        return Ok((up_to_last(&|value| value.checked_add(stride)), false));
    };
    let factor = numbers::trim(factor).parse::<f64>().ok().filter(|&it| it > 1.0 && it < 1e19);
    let factor = factor.ok_or("its factor must be a number above 1, as in x2 or x1.5")?;
    if first == 0 {
        return Err("a range with a factor cannot start at 0".into());
    }
    let next = |value: u64| {
        let fraction = (value as f64 * factor.fract()).round() as u64;
        let product = value.checked_mul(factor as u64)?.checked_add(fraction)?;
        Some(product.max(value.checked_add(1)?))
    };
    Ok((up_to_last(&next), true))
}
