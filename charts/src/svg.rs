//! A figure as SVG.

use crate::figure::{Anchor, Figure, Line, Text, WIDTH};

pub fn write(figure: &Figure) -> String {
    let (height, title) = (figure.height, escape(&figure.title));
    let lines: String = figure.lines.iter().map(line).collect();
    let texts: String = figure.texts.iter().map(text).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img">
<title>{title}</title>
<rect width="100%" height="100%" fill="#ffffff"/>
<g fill="none" stroke-linecap="round" stroke-linejoin="round">
{lines}</g>
<g font-family="'DejaVu Sans', Verdana, sans-serif">
{texts}</g>
</svg>
"##
    )
}

fn line(Line { points, pen }: &Line) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let dashes = match pen.dashes {
        [dash, gap] => format!(" stroke-dasharray=\"{dash} {gap}\""),
        _ => String::new(),
    };
    let (points, colour, width) = (points.join(" "), pen.colour, pen.width);
    format!("<path d=\"M{points}\" stroke=\"#{colour:06x}\" stroke-width=\"{width}\"{dashes}/>\n")
}

fn text(Text { text, at: (x, y), anchor, size, colour }: &Text) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let style = format!("text-anchor=\"{anchor}\" font-size=\"{size}\" fill=\"#{colour:06x}\"");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escape(text))
}

/// Text as the content of an element.
pub fn escape(text: &str) -> String {
    // XML has no way to write some characters.
    let unwritable = |character| matches!(character, '\0'..' ' | '\u{FFFE}' | '\u{FFFF}');
    let text = text.replace(unwritable, "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
