//! Estimates of growth, by least squares.

/// The straight line that best fits some points.
pub(crate) struct Line {
    pub slope: f64,
    /// The share of the points' variance that the line leaves unexplained.
    unexplained: f64,
}

impl Line {
    /// Points that all lie at one x, or at one y, give a level line.
    pub fn through(points: impl Iterator<Item = (f64, f64)>) -> Line {
        // Welford's updates, which lose nothing when the points lie close together.
        let [mut count, mut mean_x, mut mean_y, mut xx, mut xy, mut yy] = [0.0; 6];
        for (x, y) in points {
            let (dx, dy) = (x - mean_x, y - mean_y);
            count += 1.0;
            mean_x += dx / count;
            mean_y += dy / count;
            xx += dx * (x - mean_x);
            xy += dx * (y - mean_y);
            yy += dy * (y - mean_y);
        }
        if xx == 0.0 || yy == 0.0 {
            return Line { slope: 0.0, unexplained: 0.0 };
        }
        Line { slope: xy / xx, unexplained: (1.0 - xy * xy / (xx * yy)).max(0.0) }
    }
}

/// More digits than three would pass for precision that an estimate lacks.
pub(crate) fn rounded(estimate: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (estimate * 1000.0).round() / 1000.0 + 0.0
}

/// How a cost seems to grow with an input n. It is an estimate from measurements, and no proof.
///
/// ```
/// use ouro::analysis::Complexity;
///
/// let squares: Vec<_> = (1..=10).map(|n| (n, (3 * n * n) as f64)).collect();
/// assert_eq!(Complexity::fit(&squares), Some(Complexity::Polynomial { exponent: 2.0 }));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Complexity {
    /// It does not change.
    Constant,
    /// As log n.
    Logarithmic,
    /// As n to a power.
    Polynomial {
        /// The power.
        exponent: f64,
    },
    /// As a number to the power n.
    Exponential {
        /// The number.
        base: f64,
    },
}

impl Complexity {
    /// The growth that best fits the later half of the costs, where fixed costs matter least. They
    /// come with their inputs, in rising order. It takes three whose inputs are above 0.
    pub fn fit(costs: &[(u64, f64)]) -> Option<Complexity> {
        let costs = &costs[costs.partition_point(|&(n, _)| n == 0)..];
        let late = &costs[(costs.len() / 2).min(costs.len().saturating_sub(4))..];
        if late.len() >= 3 && late.iter().all(|&(_, cost)| cost == late[0].1) {
            return Some(Complexity::Constant);
        }
        let points = || late.iter().map(|&(n, cost)| (n as f64, cost)).filter(|it| it.1 > 0.0);
        points().nth(2)?;
        let power = Line::through(points().map(|(n, cost)| (n.ln(), cost.ln())));
        let exponential = Line::through(points().map(|(n, cost)| (n, cost.ln())));
        let logarithmic = Line::through(points().map(|(n, cost)| (n.ln(), cost)));
        // A polynomial with a large constant term bends as an exponential does, so a low power is
        // given up only for a much better fit.
        let margin = if power.slope > 6.0 { 1.0 } else { 4.0 };
        let beats_power = |other: &Line| other.unexplained * margin < power.unexplained;
        Some(match rounded(power.slope) {
            -0.02..=0.02 => Complexity::Constant,
            0.0..0.5 if beats_power(&logarithmic) => Complexity::Logarithmic,
            2.0.. if beats_power(&exponential) => {
                Complexity::Exponential { base: rounded(exponential.slope.exp()) }
            }
            exponent => Complexity::Polynomial { exponent },
        })
    }

    /// `constant`, `logarithmic`, `polynomial` or `exponential`.
    pub fn name(&self) -> &'static str {
        match self {
            Complexity::Constant => "constant",
            Complexity::Logarithmic => "logarithmic",
            Complexity::Polynomial { .. } => "polynomial",
            Complexity::Exponential { .. } => "exponential",
        }
    }
}

impl std::fmt::Display for Complexity {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Complexity::Constant => f.write_str("constant"),
            Complexity::Logarithmic => f.write_str("log n"),
            Complexity::Polynomial { exponent } => write!(f, "n^{exponent:.2}"),
            Complexity::Exponential { base } => write!(f, "{base}^n"),
        }
    }
}
