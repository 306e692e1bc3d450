//! Line plots as SVG, for a file of their own or inside an HTML page.

mod axis;
#[cfg(test)]
mod tests;

use plotters::coord::Shift;
use plotters::prelude::*;
use saftool_frontend::{Diagnostic, Result};

use axis::Ruler;
pub use axis::{Axis, Scale};

/// The drawing library rounds to whole units, so it draws this many to a pixel.
const ZOOM: u32 = 8;
const FONT: &str = "sans-serif";
const FONT_PIXELS: u32 = 13;
/// A generous width for one character, since no font is at hand to measure.
const CHARACTER_PIXELS: u32 = 7;
const LINE_PIXELS: u32 = 20;
const SWATCH_PIXELS: u32 = 26;
const INK: RGBColor = RGBColor(0x1f, 0x29, 0x33);
const GRID: RGBColor = RGBColor(0xe1, 0xe5, 0xea);
/// After Okabe and Ito: colours that most colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x33, 0x33, 0x33),
];

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stroke {
    /// A plain line.
    #[default]
    Solid,
    /// A broken line, which also tells two series apart in black and white.
    Dashed,
    /// A line with a dot at each point.
    Marked,
}

/// One curve.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Its entry in the legend; it has none if this is empty.
    pub name: String,
    /// `(x, y)` in drawing order. A point that an axis cannot show leaves a gap.
    pub points: Vec<(f64, f64)>,
    /// `(x, lowest y, highest y)`, shaded behind the line.
    pub band: Vec<(f64, f64, f64)>,
    /// How the line is drawn.
    pub stroke: Stroke,
}

impl Series {
    /// A plain line.
    pub fn new(name: impl Into<String>, points: Vec<(f64, f64)>) -> Series {
        Series { name: name.into(), points, ..Series::default() }
    }
}

/// Curves over two shared axes.
#[derive(Clone, Debug)]
pub struct Plot {
    /// Shown above the curves, unless it is empty.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The curves.
    pub series: Vec<Series>,
    /// Width and height in pixels, without the title and the legend.
    pub size: (u32, u32),
}

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    /// A plot of the usual size.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Plot {
        Plot { title: title.into(), x, y, series, size: (760, 400) }
    }

    /// One `<svg>` element that refers to nothing outside itself.
    pub fn svg(&self) -> Result<String> {
        let legend = self.legend();
        let top = if self.title.is_empty() { 0 } else { 3 * LINE_PIXELS / 2 };
        let (width, bottom) = (self.size.0, top + self.size.1);
        let height = bottom + legend.last().map_or(0, |entry| entry.y + LINE_PIXELS);
        let mut drawing = String::new();
        {
            let canvas = SVGBackend::with_string(&mut drawing, (width * ZOOM, height * ZOOM)).into_drawing_area();
            let (upper, lower) = canvas.split_vertically(bottom * ZOOM);
            let (heading, chart) = upper.split_vertically(top * ZOOM);
            canvas
                .fill(&WHITE)
                .and_then(|()| self.draw_title(&heading))
                .and_then(|()| self.draw_chart(&chart))
                .and_then(|()| draw_legend(&lower, &legend))
                .and_then(|()| canvas.present())
                .map_err(|problem| Diagnostic::error(format!("the plot cannot be drawn: {problem}")))?;
        }
        let zoomed = format!(r#"<svg width="{}" height="{}""#, width * ZOOM, height * ZOOM);
        Ok(drawing.replacen(&zoomed, &format!(r#"<svg role="img" width="{width}" height="{height}""#), 1))
    }

    fn draw_title(&self, canvas: &Canvas) -> Drawn {
        if self.title.is_empty() {
            return Ok(());
        }
        let style = (FONT, f64::from((FONT_PIXELS + 2) * ZOOM) * POINTS_PER_UNIT, FontStyle::Bold);
        let title = shortened(&self.title, self.size.0 / (CHARACTER_PIXELS + 1));
        canvas.draw_text(&title, &style.into_font().color(&INK), at(12, 10))
    }

    fn draw_chart(&self, canvas: &Canvas) -> Drawn {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let bands = self.series.iter().flat_map(|series| &series.band);
        let x = Ruler::new(&self.x, points().map(|point| point.0), self.size.0 / 85, false);
        let heights = points().map(|point| point.1).chain(bands.flat_map(|band| [band.1, band.2]));
        let y = Ruler::new(&self.y, heights, self.size.1 / 55, true);
        let mut chart = ChartBuilder::on(canvas)
            .margin_top(12 * ZOOM)
            .margin_left(6 * ZOOM)
            .margin_right((10 + x.widest_label() * CHARACTER_PIXELS / 2) * ZOOM)
            .x_label_area_size(46 * ZOOM)
            .y_label_area_size((34 + y.widest_label() * CHARACTER_PIXELS) * ZOOM)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(ZOOM))
            .light_line_style(TRANSPARENT)
            .axis_style(INK.stroke_width(ZOOM))
            .set_all_tick_mark_size(4 * ZOOM)
            .label_style(text_style())
            .x_desc(shortened(&self.x.label, self.size.0 / (CHARACTER_PIXELS + 1)))
            .y_desc(shortened(&self.y.label, self.size.1 / CHARACTER_PIXELS))
            .draw()?;
        for (series, colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let band = || series.band.iter().filter(|band| x.shows(band.0) && y.shows(band.2));
            let outline = band().map(|band| (band.0, band.2)).chain(band().rev().map(|band| (band.0, y.clamp(band.1))));
            chart.plotting_area().draw(&Polygon::new(outline.collect::<Vec<_>>(), colour.mix(0.18)))?;
            let line = colour.stroke_width(2 * ZOOM);
            for piece in series.points.split(|point| !(x.shows(point.0) && y.shows(point.1))) {
                let points = || piece.iter().copied();
                match series.stroke {
                    Stroke::Dashed => chart.draw_series(DashedLineSeries::new(points(), 7 * ZOOM, 5 * ZOOM, line))?,
                    _ => chart.draw_series(LineSeries::new(points(), line))?,
                };
                if series.stroke == Stroke::Marked || piece.len() == 1 {
                    chart.draw_series(points().map(|point| Circle::new(point, 3 * ZOOM, colour.filled())))?;
                }
            }
        }
        Ok(())
    }

    /// Lays the entries out from left to right, on as many lines as they need.
    fn legend(&self) -> Vec<LegendEntry> {
        const INDENT: u32 = 16;
        let longest = self.size.0.saturating_sub(2 * INDENT + SWATCH_PIXELS) / CHARACTER_PIXELS;
        let (mut x, mut y, mut entries) = (INDENT, 8, Vec::new());
        for (series, &colour) in self.series.iter().zip(COLOURS.iter().cycle()).filter(|(s, _)| !s.name.is_empty()) {
            let name = shortened(&series.name, longest);
            let width = SWATCH_PIXELS + name.chars().count() as u32 * CHARACTER_PIXELS + INDENT;
            if x > INDENT && x + width > self.size.0 {
                (x, y) = (INDENT, y + LINE_PIXELS);
            }
            entries.push(LegendEntry { name, colour, stroke: series.stroke, x, y });
            x += width + INDENT / 2;
        }
        entries
    }
}

struct LegendEntry {
    name: String,
    colour: RGBColor,
    stroke: Stroke,
    x: u32,
    y: u32,
}

fn draw_legend(canvas: &Canvas, entries: &[LegendEntry]) -> Drawn {
    for entry in entries {
        let pieces: &[(u32, u32)] = if entry.stroke == Stroke::Dashed { &[(0, 7), (12, 19)] } else { &[(0, 19)] };
        for (from, to) in pieces {
            let ends = [at(entry.x + from, entry.y + 6), at(entry.x + to, entry.y + 6)];
            canvas.draw(&PathElement::new(ends, entry.colour.stroke_width(2 * ZOOM)))?;
        }
        canvas.draw_text(&entry.name, &text_style(), at(entry.x + SWATCH_PIXELS, entry.y))?;
    }
    Ok(())
}

/// The drawing library divides every font size by this.
const POINTS_PER_UNIT: f64 = 1.24;

fn text_style() -> TextStyle<'static> {
    (FONT, f64::from(FONT_PIXELS * ZOOM) * POINTS_PER_UNIT).into_font().color(&INK)
}

fn at(x: u32, y: u32) -> (i32, i32) {
    ((x * ZOOM) as i32, (y * ZOOM) as i32)
}

/// The text within `length` characters, and without those that XML cannot hold.
fn shortened(text: &str, length: u32) -> String {
    let printable = text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c });
    if text.chars().count() <= length as usize {
        return printable.collect();
    }
    printable.take((length as usize).saturating_sub(1)).chain(['…']).collect()
}
