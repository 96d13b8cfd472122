//! One program's chart as text, drawn in Braille characters of 2 by 4 dots.

use crate::axis::{Axis, grouped};
use crate::series::{Axes, Series};

const COLUMNS: usize = 60;
const ROWS: usize = 6;
/// The width of the sizes beside the chart, unless they need more.
const MARGIN: usize = 11;
const BLANK_BRAILLE: u32 = 0x2800;
/// The bit of each dot, by its row and column within a character.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// The lines of a chart. Each column is filled from its lowest size to its highest.
pub fn terminal(series: &Series, Axes { log, log_across, .. }: Axes) -> String {
    let (steps, sizes) = (Axis::new(series.last_step(), log_across), Axis::new(series.peak(), log));
    let place = |step, size| {
        let across = (steps.place(step) * (2 * COLUMNS - 1) as f64).round();
        (across, (1.0 - sizes.place(size)) * (4 * ROWS - 1) as f64)
    };
    let columns = series.columns(steps, 2 * COLUMNS);
    let fills = columns.iter().map(|it| (place(it.step, it.low), place(it.step, it.high)));
    // Columns that overlap are joined already; others are joined by their nearest ends.
    let joins = columns.iter().zip(columns.iter().skip(1)).map(|(left, right)| {
        let from = right.high.clamp(left.low, left.high);
        (place(left.step, from), place(right.step, from.clamp(right.low, right.high)))
    });
    let mut cells = [[0u8; COLUMNS]; ROWS];
    for (from, to) in fills.chain(joins) {
        let dots = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
        for dot in 0..=dots as usize {
            let between = |from: f64, to: f64| (from + (to - from) * dot as f64 / dots).round();
            let (x, y) = (between(from.0, to.0) as usize, between(from.1, to.1) as usize);
            cells[y / 4][x / 2] |= DOTS[y % 4][x % 2];
        }
    }

    let top = grouped(sizes.end());
    let margin = MARGIN.max(top.len());
    let mut text = String::new();
    for (index, row) in cells.iter().enumerate() {
        let (label, edge) = match index {
            0 => (top.as_str(), '┤'),
            _ if index == ROWS - 1 => ("0", '┤'),
            _ if log && index == ROWS / 2 - 1 => ("log", '│'),
            _ => ("", '│'),
        };
        let row: String = row.iter().map(|&dots| character(dots)).collect();
        text += &format!("{label:>margin$} {edge}{}\n", row.trim_end());
    }
    let end =
        format!("{}step {}", if log_across { "log scale, to " } else { "" }, grouped(steps.end()));
    text += &format!("{:margin$} └{}\n", "", "─".repeat(COLUMNS));
    text + &format!("{:margin$}  0{end:>width$}\n", "", width = COLUMNS - 1)
}

fn character(dots: u8) -> char {
    char::from_u32(BLANK_BRAILLE + u32::from(dots)).filter(|_| dots != 0).unwrap_or(' ')
}
