//! DejaVu Sans, built in: it measures a figure's text, and draws it in a PNG. Its notice, in
//! `LICENSE-DEJAVU`, must go with every copy of a program that links this crate.

use ttf_parser::{Face, GlyphId};

pub struct Font(pub Face<'static>);

impl Font {
    pub fn new() -> Result<Font, String> {
        let face = Face::parse(dejavu::sans::regular(), 0);
        face.map(Font).map_err(|error| format!("cannot read the built-in font: {error}"))
    }

    /// The pixels in one unit of the glyphs' outlines.
    pub fn scale(&self, size: f32) -> f32 {
        size / f32::from(self.0.units_per_em())
    }

    /// A character's glyph, which is a box if the font lacks it, and the pixels that it takes.
    pub fn glyph(&self, character: char, size: f32) -> (GlyphId, f32) {
        let glyph = self.0.glyph_index(character).unwrap_or_default();
        (glyph, f32::from(self.0.glyph_hor_advance(glyph).unwrap_or(0)) * self.scale(size))
    }

    pub fn width(&self, text: &str, size: f32) -> f32 {
        text.chars().map(|character| self.glyph(character, size).1).sum()
    }

    /// `text`, with `…` for as much of its start as does not fit: a path's end says the most.
    pub fn fit(&self, text: &str, size: f32, room: f32) -> String {
        if self.width(text, size) <= room {
            return text.to_owned();
        }
        let mut left = room - self.width("…", size);
        let fitting = text.char_indices().rev().take_while(|&(_, character)| {
            left -= self.glyph(character, size).1;
            left >= 0.0
        });
        format!("…{}", fitting.last().map_or("", |(start, _)| &text[start..]))
    }
}
