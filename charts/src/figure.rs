//! Lays a figure out as lines and texts, which SVG and PNG then draw alike.

use crate::axis::{Axis, grouped, short};
use crate::font::Font;
use crate::series::{Axes, Column, Series};
use std::ops::Range;

pub type Point = (f32, f32);
/// Red, green and blue, as `0xRRGGBB`.
pub type Colour = u32;

pub const WIDTH: f32 = 840.0;
const PADDING: f32 = 24.0;
const PLOT_HEIGHT: f32 = 300.0;
const TEXT: f32 = 13.0;
const LINE_HEIGHT: f32 = 21.0;
/// From the middle of a digit down to its baseline.
const HALF_DIGIT: f32 = 4.5;
/// The legend lists this many series, and counts the rest.
const MAX_LEGEND: usize = 40;

/// A series is drawn in this many columns, each about a pixel wide.
const COLUMNS: usize = 720;
/// Shading that is no taller than this would hide behind its line.
const LEAST_SHADE: f32 = 2.0;

const INK: Colour = 0x1F2328;
const FAINT_INK: Colour = 0x59636E;
const GRID: Colour = 0xE3E6EA;
/// Told apart with any kind of colour vision; further series repeat them with dashes.
const COLOURS: [Colour; 7] = [0xD55E00, 0x0072B2, 0x009E73, 0xB8609A, 0xC98A00, 0x3C9BD0, 0x444444];
const DASHES: [&[f32]; 3] = [&[], &[8.0, 6.0], &[1.0, 5.0]];

/// The part of a text that lies at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
    /// The lengths of dashes and gaps in turn; none for a solid line.
    pub dashes: &'static [f32],
}

/// A line with round ends, so that one of no length is a dot.
pub struct Line {
    pub points: Vec<Point>,
    pub pen: Pen,
}

pub struct Text {
    pub text: String,
    /// A point on its baseline.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f32,
    pub colour: Colour,
}

/// Lines, then texts, on white; y counts downwards.
pub struct Figure {
    pub title: String,
    pub height: f32,
    pub lines: Vec<Line>,
    pub texts: Vec<Text>,
}

/// Where the data goes.
struct Plot {
    across: Range<f32>,
    down: Range<f32>,
    steps: Axis,
    sizes: Axis,
}

impl Plot {
    fn x(&self, step: u64) -> f32 {
        self.across.start + (self.across.end - self.across.start) * self.steps.place(step) as f32
    }

    fn y(&self, size: u64) -> f32 {
        self.down.end - PLOT_HEIGHT * self.sizes.place(size) as f32
    }
}

fn pen_of(series: usize) -> Pen {
    let dashes = DASHES[series / COLOURS.len() % DASHES.len()];
    Pen { colour: COLOURS[series % COLOURS.len()], width: 2.25, dashes }
}

impl Figure {
    pub fn new(series: &[Series], axes: Axes, font: &Font) -> Figure {
        let Axes { quantity, input, log, log_across } = axes;
        let across = input.unwrap_or("step");
        let title = match (log, log_across) {
            (false, false) => format!("{quantity} by {across}"),
            (true, false) => format!("{quantity} by {across}, on a logarithmic scale"),
            (false, true) => format!("{quantity} by {across}, on a logarithmic axis across"),
            (true, true) => format!("{quantity} by {across}, on logarithmic scales"),
        };
        let mut figure = Figure { title, height: 0.0, lines: Vec::new(), texts: Vec::new() };
        figure.text(figure.title.clone(), (PADDING, PADDING + 12.0), Anchor::Start, INK).size =
            17.0;
        let top = figure.legend(series, PADDING + 42.0, font) + 12.0;

        let steps = Axis::new(series.iter().map(Series::last_step).max().unwrap_or(0), log_across);
        let sizes = Axis::new(series.iter().map(Series::peak).max().unwrap_or(0), log);
        let curves: Vec<_> = series.iter().map(|series| series.columns(steps, COLUMNS)).collect();
        let ends = || curves.iter().filter_map(|columns| columns.last());
        let widest = |labels: Vec<String>| {
            labels.iter().map(|label| font.width(label, TEXT)).fold(0.0, f32::max)
        };
        let left = PADDING + widest(sizes.ticks(8).into_iter().map(short).collect()) + 10.0;
        let right = WIDTH - PADDING - widest(ends().map(|end| grouped(end.high)).collect()) - 10.0;
        let plot = Plot { across: left..right, down: top..top + PLOT_HEIGHT, steps, sizes };
        figure.axes(&plot, input.unwrap_or("steps"));
        figure.shades(&curves, &plot);
        figure.curves(&curves, &plot, input.is_some());
        figure.height = plot.down.end + 52.0 + PADDING;
        figure
    }

    fn text(&mut self, text: String, at: Point, anchor: Anchor, colour: Colour) -> &mut Text {
        self.texts.push_mut(Text { text, at, anchor, size: TEXT, colour })
    }

    fn line(&mut self, from: Point, to: Point, pen: Pen) {
        self.lines.push(Line { points: vec![from, to], pen });
    }

    /// Gives the baseline that would come next.
    fn legend(&mut self, series: &[Series], mut y: f32, font: &Font) -> f32 {
        let (listed, others) = series.split_at(series.len().min(MAX_LEGEND));
        let names: Vec<_> =
            listed.iter().map(|series| font.fit(&series.name, TEXT, 300.0)).collect();
        let start = PADDING + 34.0;
        let notes = start + names.iter().map(|name| font.width(name, TEXT)).fold(0.0, f32::max);
        for (index, (series, name)) in listed.iter().zip(names).enumerate() {
            self.line(
                (PADDING + 1.0, y - HALF_DIGIT),
                (start - 10.0, y - HALF_DIGIT),
                pen_of(index),
            );
            self.text(name, (start, y), Anchor::Start, INK);
            self.text(series.note.clone(), (notes + 18.0, y), Anchor::Start, FAINT_INK);
            y += LINE_HEIGHT;
        }
        if !others.is_empty() {
            self.text(format!("and {} more", others.len()), (start, y), Anchor::Start, FAINT_INK);
            y += LINE_HEIGHT;
        }
        y
    }

    fn axes(&mut self, plot: &Plot, across: &str) {
        let Range { start: left, end: right } = plot.across;
        let grid = Pen { colour: GRID, width: 1.0, dashes: &[] };
        for size in plot.sizes.ticks(8) {
            let y = plot.y(size);
            self.line((left, y), (right, y), grid);
            self.text(short(size), (left - 10.0, y + HALF_DIGIT), Anchor::End, FAINT_INK);
        }
        // The axis stands off from size 0, so that it hides no line that stays low.
        let (y, rule) = (plot.down.end + 10.0, Pen { colour: FAINT_INK, ..grid });
        self.line((left, y), (right, y), rule);
        for step in plot.steps.ticks(9) {
            let x = plot.x(step);
            self.line((x, y), (x, y + 5.0), rule);
            self.text(short(step), (x, y + 21.0), Anchor::Middle, FAINT_INK);
        }
        self.text(across.into(), ((left + right) / 2.0, y + 44.0), Anchor::Middle, FAINT_INK);
    }

    /// Tints each column from its line down to its lowest size.
    fn shades(&mut self, curves: &[Vec<Column>], plot: &Plot) {
        let is_tall = |it: &Column| plot.y(it.low) - plot.y(it.high) > LEAST_SHADE;
        for (index, columns) in curves.iter().enumerate() {
            let channels = pen_of(index).colour.to_be_bytes().map(|it| 255 - (255 - it) / 4);
            let colour = Colour::from_be_bytes(channels) & 0xFF_FFFF;
            for run in columns.split(|column| !is_tall(column)).filter(|run| !run.is_empty()) {
                // The way from one column to the next lies under the line.
                let stroke = |it: &Column| {
                    [it.high, it.low, it.high].map(|size| (plot.x(it.step), plot.y(size)))
                };
                let points = run.iter().flat_map(stroke).collect();
                self.lines.push(Line { points, pen: Pen { colour, width: 2.0, dashes: &[] } });
            }
        }
    }

    /// Draws each series up to a dot. One that reaches the right edge has its last size beside it,
    /// unless another's is in the way.
    fn curves(&mut self, curves: &[Vec<Column>], plot: &Plot, marks_points: bool) {
        let mut taken: Vec<f32> = Vec::new();
        for (index, columns) in curves.iter().enumerate() {
            let Some(last) = columns.last() else { continue };
            let (pen, end) = (pen_of(index), (plot.x(last.step), plot.y(last.high)));
            let points = columns.iter().map(|column| (plot.x(column.step), plot.y(column.high)));
            self.lines.push(Line { points: without_straights(points.clone()), pen });
            for dot in points.skip(if marks_points { 0 } else { columns.len() - 1 }) {
                self.line(dot, dot, Pen { width: 7.0, dashes: &[], ..pen });
            }
            if last.step == plot.steps.end() && taken.iter().all(|y| (y - end.1).abs() >= TEXT) {
                taken.push(end.1);
                let at = (end.0 + 10.0, end.1 + HALF_DIGIT);
                self.text(grouped(last.high), at, Anchor::Start, pen.colour);
            }
        }
    }
}

/// Leaves out the points that a straight line from left to right passes anyway.
fn without_straights(points: impl Iterator<Item = Point>) -> Vec<Point> {
    const TOLERANCE: f32 = 0.1;
    let mut kept: Vec<Point> = Vec::new();
    // The slopes from the last point but one that pass near every point since.
    let mut slopes = 0.0..0.0;
    for (x, y) in points {
        let near = |from: Point| {
            (y - TOLERANCE - from.1) / (x - from.0)..(y + TOLERANCE - from.1) / (x - from.0)
        };
        match kept[..] {
            [.., from, _] if slopes.contains(&((y - from.1) / (x - from.0))) => {
                slopes = near(from).start.max(slopes.start)..near(from).end.min(slopes.end);
                kept.pop();
            }
            [.., from] if x > from.0 => slopes = near(from),
            _ => slopes = 0.0..0.0,
        }
        kept.push((x, y));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_corners_are_kept() {
        let roof = (0..=200u8).map(|x| (f32::from(x), f32::from(x.abs_diff(120))));
        assert_eq!(without_straights(roof), [(0.0, 120.0), (120.0, 0.0), (200.0, 80.0)]);
        let spike = [(0.0, 0.0), (0.0, 9.0), (0.0, 1.0), (5.0, 1.0)];
        assert_eq!(without_straights(spike.into_iter()), spike);
    }
}
