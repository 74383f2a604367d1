//! Figures as PNG and SVG files.

use super::Figure;
use super::draw::OVERSAMPLING;
use crate::output;
use crate::report::UsageError;
use anyhow::{Result, bail};
use plotters::prelude::{BitMapBackend, SVGBackend};
use std::path::{Path, PathBuf};

/// Where a plot will go. Make it before the work starts, so that a wrong name costs no time.
pub struct PlotFile {
    path: PathBuf,
    force: bool,
    encode: fn(&Figure) -> Result<Vec<u8>>,
}

impl PlotFile {
    /// The extension chooses the format. An existing file is refused without `force`.
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let encode = match extension.to_str() {
            Some("png") => png,
            Some("svg") => svg,
            _ => bail!(UsageError(format!(
                "{}: a plot's name must end in .png or .svg",
                path.display()
            ))),
        };
        output::check_file(path, force)?;
        Ok(Self {
            path: path.to_owned(),
            force,
            encode,
        })
    }

    /// Writes the whole figure, or nothing.
    pub fn save(self, figure: &Figure) -> Result<()> {
        output::write_file(&self.path, self.force, (self.encode)(figure)?)
    }
}

fn svg(figure: &Figure) -> Result<Vec<u8>> {
    let (width, height) = figure.canvas_size();
    let mut text = String::new();
    figure.draw(SVGBackend::with_string(&mut text, (width, height)), true)?;
    let size = |shrink| format!(r#"width="{}" height="{}""#, width / shrink, height / shrink);
    let shown = format!(r#"{} stroke-linejoin="round""#, size(OVERSAMPLING));
    Ok(text.replacen(&size(1), &shown, 1).into_bytes())
}

fn png(figure: &Figure) -> Result<Vec<u8>> {
    let (width, height) = figure.canvas_size();
    let mut canvas = vec![0; 3 * width as usize * height as usize];
    figure.draw(
        BitMapBackend::with_buffer(&mut canvas, (width, height)),
        false,
    )?;

    let (side, stride) = (OVERSAMPLING as usize, 3 * width as usize);
    let mut pixels = Vec::with_capacity(canvas.len() / (side * side));
    for rows in canvas.chunks_exact(side * stride) {
        for left in (0..stride).step_by(3 * side) {
            for channel in left..left + 3 {
                let square =
                    (0..side * side).map(|k| rows[channel + k / side * stride + k % side * 3]);
                pixels.push((square.map(usize::from).sum::<usize>() / (side * side)) as u8);
            }
        }
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width / OVERSAMPLING, height / OVERSAMPLING);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::{Panel, Trace};

    #[test]
    fn names_stay_text_in_svg() {
        let name = "<script>&\u{1}";
        let panel = Panel::new(name, name, name).trace(Trace::line(name, [(0.0, 0.0), (1.0, 1.0)]));
        let text = String::from_utf8(svg(&Figure::new(name, [panel])).unwrap()).unwrap();
        assert_eq!(text.matches("&lt;script&gt;&amp;").count(), 5);
        assert!(!text.contains("<script") && !text.contains('\u{1}'));
    }
}
