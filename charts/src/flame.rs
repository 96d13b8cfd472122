//! A flame graph, as a static SVG whose boxes have tooltips.

use crate::axis::grouped;
use crate::font::Font;
use crate::svg::escape;
use ouro_fallible::{TryPush, require, try_collect, try_write};

const WIDTH: f32 = 1200.0;
const PADDING: f32 = 24.0;
const HEADING: f32 = 52.0;
const ROW: f32 = 20.0;
const TEXT: f32 = 12.0;
const INSET: f32 = 4.0;
/// A narrower box could not be seen, and is left out.
const LEAST_WIDTH: f32 = 0.25;
/// Light enough for dark text.
const COLOURS: [u32; 7] = [0xF6A55C, 0xF8C56B, 0xF29072, 0xEFD778, 0xF7B68A, 0xE9A94A, 0xF5A9A0];

/// Functions, outermost first, and the steps taken under them.
pub type Stack<'a> = (Vec<&'a str>, u64);

/// The stacks that share their first `depth + 1` functions.
struct Bar<'a> {
    name: &'a str,
    depth: usize,
    start: u64,
    steps: u64,
}

pub fn draw(title: &str, stacks: &mut [Stack], font: &Font) -> String {
    let total: u64 = stacks.iter().map(|stack| stack.1).sum();
    let scale = |steps: u64| (WIDTH - 2.0 * PADDING) * (steps as f64 / total.max(1) as f64) as f32;
    let bars = bars(stacks, |bar| scale(bar.steps) >= LEAST_WIDTH);
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let height = HEADING + ROW * rows as f32 + PADDING;
    let (title, mut svg) = (escape(&font.fit(title, 17.0, WIDTH - 2.0 * PADDING)), String::new());
    try_write(
        &mut svg,
        format_args!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img">
<title>{title}</title>
<rect width="100%" height="100%" fill="#ffffff"/>
<g font-family="'DejaVu Sans', Verdana, sans-serif" font-size="{TEXT}" fill="#1f2328">
<text x="{PADDING}" y="36" font-size="17">{title}</text>
"##
        ),
    );
    for Bar { name, depth, start, steps } in bars {
        // The escaped copies of a name cannot be refused.
        require(1024 + 32 * name.len());
        let (x, y) = (PADDING + scale(start), height - PADDING - ROW * (depth + 1) as f32);
        let (width, share) = (scale(steps), 100.0 * steps as f64 / total as f64);
        let hash = name.bytes().fold(0usize, |hash, byte| (hash * 31 + usize::from(byte)) % 1009);
        let plural = if steps == 1 { "" } else { "s" };
        try_write(
            &mut svg,
            format_args!(
                "<g><title>{}: {} step{plural}, {share:.1}%</title><rect x=\"{x:.2}\" y=\"{y}\" \
                 width=\"{:.2}\" height=\"{}\" fill=\"#{:06x}\"/>",
                escape(name),
                grouped(steps),
                (width - 1.0).max(width / 2.0),
                ROW - 1.0,
                COLOURS[hash % COLOURS.len()]
            ),
        );
        if let Some(label) = label(name, share, width - 2.0 * INSET, font) {
            let (x, y, label) = (x + INSET, y + 14.0, escape(&label));
            try_write(&mut svg, format_args!("<text x=\"{x:.1}\" y=\"{y}\">{label}</text>"));
        }
        try_write(&mut svg, "</g>\n");
    }
    try_write(&mut svg, "</g>\n</svg>\n");
    svg
}

/// Merges the stacks, side by side in the order of their names.
fn bars<'a>(stacks: &mut [Stack<'a>], is_wanted: impl Fn(&Bar) -> bool) -> Vec<Bar<'a>> {
    stacks.sort_unstable();
    let (mut closed, mut open, mut start) = (Vec::new(), Vec::<Bar>::new(), 0);
    for (names, steps) in &*stacks {
        let shared = open.iter().zip(names).take_while(|(bar, name)| bar.name == **name).count();
        closed.try_extend(open.drain(shared..).filter(&is_wanted));
        let new = names.iter().enumerate().skip(shared);
        open.try_extend(new.map(|(depth, name)| Bar { name, depth, start, steps: 0 }));
        open.iter_mut().for_each(|bar| bar.steps += steps);
        start += steps;
    }
    try_collect(closed.into_iter().chain(open.into_iter().filter(&is_wanted)))
}

/// The name and its share, or as much of the name as fits.
fn label(name: &str, share: f64, room: f32, font: &Font) -> Option<String> {
    let mut whole = [format!("{name} ({share:.1}%)"), name.into()].into_iter();
    whole.find(|text| font.width(text, TEXT) <= room).or_else(|| {
        let mut left = room - font.width("…", TEXT);
        let fits = |&character: &char| {
            left -= font.glyph(character, TEXT).1;
            left >= 0.0
        };
        let start: String = name.chars().take_while(fits).collect();
        (!start.is_empty()).then(|| start + "…")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacks_with_one_start_share_its_bars() {
        let mut stacks = [(vec!["m", "b"], 5), (vec!["m"], 1), (vec!["m", "a", "b"], 2)];
        let bars = bars(&mut stacks, |_| true);
        let found = bars.iter().map(|bar| (bar.name, bar.depth, bar.start, bar.steps));
        assert!(found.eq([("a", 1, 1, 2), ("b", 2, 1, 2), ("m", 0, 0, 8), ("b", 1, 3, 5)]));
    }
}
