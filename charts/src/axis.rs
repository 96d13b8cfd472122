//! Scales and their ticks.

/// Maps the counts from 0 to some end onto the range from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    end: u64,
    log: bool,
}

impl Axis {
    /// An axis that ends at `end`, or at 1 if that is 0.
    pub fn new(end: u64, log: bool) -> Axis {
        Axis { end: end.max(1), log }
    }

    pub fn end(self) -> u64 {
        self.end
    }

    /// How far along `count` lies. On a logarithmic axis, 0 takes the place of one half.
    pub fn place(self, count: u64) -> f64 {
        let scaled = |count: u64| match count as f64 {
            count if self.log => (2.0 * count).max(1.0).ln(),
            count => count,
        };
        scaled(count.min(self.end)) / scaled(self.end)
    }

    /// Round counts along it, in order, with about `gaps` gaps at most between them.
    pub fn ticks(self, gaps: u64) -> Vec<u64> {
        let powers = (0..=u64::MAX.ilog10()).map(|exponent| 10u64.pow(exponent));
        let round =
            powers.clone().flat_map(|power| [1, 2, 5].map(|lead| power.saturating_mul(lead)));
        let within = |&tick: &u64| tick <= self.end;
        if !self.log {
            let gap = round.clone().find(|gap| self.end / gap <= gaps).unwrap_or(self.end);
            (0..=self.end / gap).map(|index| index * gap).collect()
        } else if round.clone().take_while(within).count() as u64 <= gaps {
            std::iter::once(0).chain(round.take_while(within)).collect()
        } else {
            let stride = u64::from(self.end.ilog10()).div_ceil(gaps).max(1);
            // On a long axis 0 is too close to 1 to be told apart.
            let zero = (self.place(1) > 0.05).then_some(0);
            zero.into_iter().chain(powers.take_while(within).step_by(stride as usize)).collect()
        }
    }
}

/// A count with commas between its thousands.
pub fn grouped(count: u64) -> String {
    let mut text = count.to_string();
    for place in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// A tick's count, exactly but short: `200k`, `1.5M`.
pub fn short(count: u64) -> String {
    let thousands = count.max(1).ilog10() / 3;
    let unit = 1000u64.pow(thousands);
    if thousands == 0 || !count.is_multiple_of(unit / 100) {
        return grouped(count);
    }
    let suffix = ["k", "M", "G", "T", "P", "E"][thousands as usize - 1];
    format!("{}{suffix}", (count / (unit / 100)) as f64 / 100.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_few() {
        assert_eq!(Axis::new(1_000_002, false).ticks(4), [0, 500_000, 1_000_000]);
        assert_eq!(Axis::new(0, false).ticks(6), [0, 1]);
        assert_eq!(Axis::new(12, true).ticks(6), [0, 1, 2, 5, 10]);
        assert_eq!(Axis::new(20_000, true).ticks(6), [0, 1, 10, 100, 1000, 10_000]);
        for log in [false, true] {
            let axis = Axis::new(u64::MAX, log);
            assert!((2..=7).contains(&axis.ticks(6).len()));
            assert_eq!((axis.place(0), axis.place(u64::MAX)), (0.0, 1.0));
        }
    }

    #[test]
    fn short_counts_stay_exact() {
        let counts = [0, 999, 200_000, 1_500_000, 1_000_002, 10u64.pow(19)];
        assert_eq!(counts.map(short), ["0", "999", "200k", "1.5M", "1,000,002", "10E"]);
    }
}
