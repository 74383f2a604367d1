//! Text that reads as well on a terminal as in Markdown.

use crate::plot::Figure;

const LINE: usize = 100;

/// What one paper adds to the report.
pub struct Section {
    pub text: String,
    pub figure: Figure<'static>,
}

pub fn heading(title: &str) -> String {
    format!("## {title}\n\n")
}

pub fn paragraph(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n\n"
}

/// The first column is set to the left and the others to the right.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let header: Vec<String> = header.iter().map(|&cell| cell.to_owned()).collect();
    let width = |column: usize| {
        let cells = rows
            .iter()
            .chain([&header])
            .map(|row| row[column].chars().count());
        cells.fold(3, usize::max)
    };
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let rule = widths
        .iter()
        .enumerate()
        .map(|(column, width)| match column {
            0 => "-".repeat(*width),
            _ => "-".repeat(width - 1) + ":",
        });
    let mut text = String::new();
    for row in [&header, &rule.collect()].into_iter().chain(rows) {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            text += &match column {
                0 => format!("| {cell:<width$} |"),
                _ => format!(" {cell:>width$} |"),
            };
        }
        text.push('\n');
    }
    text + "\n"
}

/// A name, then figures to two decimals.
pub fn row(name: impl ToString, figures: impl IntoIterator<Item = f64>) -> Vec<String> {
    let figures = figures.into_iter().map(|figure| format!("{figure:.2}"));
    std::iter::once(name.to_string()).chain(figures).collect()
}
