//! Rows of text in aligned columns.

use crate::cli::failure::Result;
use crate::cli::terminal::out::Out;

/// The first two columns hold words, and the others numbers.
pub fn write<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Result<()> {
    const TEXT_COLUMNS: usize = 2;
    let rows: Vec<_> = std::iter::once(headings.map(String::from)).chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in &rows {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            if column < TEXT_COLUMNS { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        Out::line(cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
