//! A figure as PNG.

use crate::figure::{Anchor, Colour, Figure, Line, Text, WIDTH};
use crate::font::Font;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

/// Pixels to a unit of the layout, so that it is sharp on dense screens.
const DENSITY: f32 = 2.0;

pub fn write(figure: &Figure, font: &Font) -> Result<Vec<u8>, String> {
    let (width, height) = ((WIDTH * DENSITY) as u32, (figure.height * DENSITY) as u32);
    // Four bytes a pixel, for the picture and for the copy that is encoded, and some to spare.
    ouro_fallible::require(10 * width as usize * height as usize);
    let mut pixmap = Pixmap::new(width, height).ok_or("the figure is too large")?;
    pixmap.fill(Color::WHITE);
    figure.lines.iter().for_each(|line| draw_line(&mut pixmap, line));
    figure.texts.iter().for_each(|text| draw_text(&mut pixmap, text, font));
    pixmap.encode_png().map_err(|error| error.to_string())
}

fn paint(colour: Colour) -> Paint<'static> {
    let [_, red, green, blue] = colour.to_be_bytes();
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn draw_line(pixmap: &mut Pixmap, Line { points, pen }: &Line) {
    let mut path = PathBuilder::new();
    for &(x, y) in points {
        if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
    }
    let Some(path) = path.finish() else { return };
    let stroke = Stroke {
        width: pen.width,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(pen.dashes.to_vec(), 0.0),
        ..Stroke::default()
    };
    let scale = Transform::from_scale(DENSITY, DENSITY);
    pixmap.stroke_path(&path, &paint(pen.colour), &stroke, scale, None);
}

fn draw_text(pixmap: &mut Pixmap, text: &Text, font: &Font) {
    let (mut x, y) = text.at;
    x -= match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => font.width(&text.text, text.size) / 2.0,
        Anchor::End => font.width(&text.text, text.size),
    };
    let scale = font.scale(text.size);
    for character in text.text.chars() {
        let (glyph, advance) = font.glyph(character, text.size);
        let mut outline = Glyph(PathBuilder::new());
        font.0.outline_glyph(glyph, &mut outline);
        if let Some(path) = outline.0.finish() {
            // A font's y counts upwards.
            let place =
                Transform::from_row(scale, 0.0, 0.0, -scale, x, y).post_scale(DENSITY, DENSITY);
            pixmap.fill_path(&path, &paint(text.colour), FillRule::Winding, place, None);
        }
        x += advance;
    }
}

/// Takes a glyph's outline from the font.
struct Glyph(PathBuilder);

impl ttf_parser::OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
