//! Guesses the cycle of code that a run follows, by looking some steps ahead along one path.

use super::engine::Engine;
use super::execute::Progress;
use super::path::Path;
use super::work::Doubt;

/// A look that took no more work than this is cheap to repeat.
const CHEAP: u64 = 2000;

/// What a path did up to and in one step.
struct Stride {
    /// Where it decided to go, and where it came to.
    route: Vec<u32>,
    /// The frames that waited at the least, and at its end.
    shallowest: usize,
    depth: usize,
}

pub(super) struct Lookahead {
    path: Path,
    strides: Vec<Stride>,
    /// How many of them came before its first fork.
    certain: usize,
    work: u64,
}

impl Lookahead {
    pub fn new(path: Path) -> Lookahead {
        Lookahead { path, strides: Vec::new(), certain: 0, work: 0 }
    }

    /// Whether it has met only one way to go.
    pub fn is_certain(&self) -> bool {
        self.path.forks == 0
    }

    /// Looks so many steps ahead, or as far as it can. It fails if the run surely meets a doubt.
    pub fn extend(&mut self, engine: &mut Engine, steps: usize) -> Result<(), Doubt> {
        let before = engine.work.spent();
        let outcome = (self.strides.len()..steps).try_for_each(|_| self.stride(engine));
        self.work += engine.work.spent() - before;
        match outcome {
            Ok(()) | Err(Doubt::Spent) => {}
            Err(doubt) if self.is_certain() => return Err(doubt),
            // The run itself may not come this way.
            Err(_) => self.strides.truncate(self.certain),
        }
        Ok(())
    }

    fn stride(&mut self, engine: &mut Engine) -> Result<(), Doubt> {
        let path = &mut self.path;
        path.shallowest = path.waiting.len();
        let progress = engine.advance(path);
        engine.forked.clear();
        engine.guards.clear();
        match progress? {
            Progress::Returned(_) => return Err(Doubt::Returns),
            Progress::Impossible => return Err(Doubt::Unfit),
            Progress::Stepped | Progress::Looped | Progress::Called => {}
        }
        let mut route = std::mem::take(&mut path.trail.decisions);
        route.push(path.running.pc);
        self.certain += usize::from(path.forks == 0);
        self.strides.push(Stride { route, shallowest: path.shallowest, depth: path.waiting.len() });
        Ok(())
    }

    /// The steps that lead to a frame which lasts, and the steps in a turn from there.
    pub fn cycle(&self) -> Option<(u64, u64)> {
        let (length, count) = (self.period()?, self.strides.len());
        let mut shallowest = usize::MAX;
        // A late start lets the values settle, but a long way there costs more than that is worth.
        let earliest = if self.is_certain() && self.work <= CHEAP { count - 2 * length } else { 0 };
        let mut lead = None;
        for (index, stride) in self.strides.iter().enumerate().skip(earliest).rev() {
            if let Some(later) = self.strides.get(index + length) {
                if later.route != stride.route {
                    break;
                }
                if stride.depth <= shallowest {
                    lead = Some(index as u64 + 1);
                }
            }
            shallowest = shallowest.min(stride.shallowest);
        }
        Some((lead?, length as u64))
    }

    /// The period of the longest final stretch that has two turns, by Knuth, Morris and Pratt.
    fn period(&self) -> Option<usize> {
        let routes: Vec<_> = self.strides.iter().rev().map(|stride| &stride.route).collect();
        let (mut borders, mut period) = (vec![0; routes.len()], None);
        for end in 1..routes.len() {
            let mut border = borders[end - 1];
            while border > 0 && routes[end] != routes[border] {
                border = borders[border - 1];
            }
            borders[end] = border + usize::from(routes[end] == routes[border]);
            if 2 * borders[end] > end && 2 * end >= routes.len() {
                period = Some(end + 1 - borders[end]);
            }
        }
        period
    }
}
