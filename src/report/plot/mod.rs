//! The frontier plot: mean against spread or emissions. Risk is a colour, and waste is a line to the cost without it.

pub mod axis;

use anyhow::Result;
use serde::Serialize;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use self::axis::Axis;
use super::number::{Digits, percent};
use super::page::listed;
use super::text::{printable, shortened};
use super::{Style, latex, pareto};
use crate::report::profit::Money;
use crate::report::row_columns::money_digits;
use crate::results::{Figures, Row, Table, TradeOff};

// Lengths are in pixels.

/// The width of the area inside the axes.
const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 360.0;
const MARK_RADIUS: f64 = 7.0;
/// The distance from a mark's centre to its label.
const LABEL_OFFSET: f64 = 14.0;
const SCREEN_LETTER: LetterSize = LetterSize {
    width: 7.0,
    height: 12.0,
};
/// On paper the plot is smaller, so a letter takes more of it.
const PAPER_LETTER: LetterSize = LetterSize {
    width: 12.0,
    height: 17.0,
};
/// The most characters of a row's id that its label shows.
const LONGEST_LABEL: usize = 14;
/// The most characters of the list of facilities in a point's description.
const LONGEST_LIST: usize = 80;
/// The colours from the least risk to the most. They darken steadily, so they survive grey print and colour blindness.
const RISK_COLOURS: [[u8; 3]; 4] = [[166, 219, 208], [66, 160, 190], [88, 88, 170], [110, 20, 80]];
const COLOUR_WITHOUT_RISK: &str = "#8d99a6";

/// What the templates of the frontier see as `plot`. Users' templates rely on the names of its fields.
#[derive(Debug, Serialize)]
pub struct Plot {
    title: String,
    width: f64,
    height: f64,
    x: Axis,
    y: Axis,
    points: Vec<PlotPoint>,
    any_waste: bool,
    waste_note: &'static str,
    /// Whether the y axis shows profit, and not cost.
    is_profit: bool,
    /// Which way is better on each axis, as a sentence.
    reading: String,
    /// The scale of colours, or `None` without a budget.
    risk: Option<RiskScale>,
}

#[derive(Debug, Serialize)]
struct RiskScale {
    /// The risk that gets the last colour.
    most: f64,
    label: String,
    colours: [[u8; 3]; 4],
}

#[derive(Debug, Serialize)]
struct PlotPoint {
    /// The index of its row in the table.
    row: usize,
    spread: f64,
    mean: f64,
    mean_without_waste: f64,
    waste: f64,
    risk: Option<f64>,
    /// Whether another design costs less in every scenario.
    is_dominated: bool,
    /// Its place, measured from the top left corner of the area inside the axes.
    x: f64,
    y: f64,
    /// Where its line of waste ends.
    y_without_waste: f64,
    colour: String,
    description: String,
    /// Its label, or `None` where there is no room for one.
    label: Option<Label>,
}

#[derive(Debug, Serialize)]
struct Label {
    text: String,
    on_the_right: bool,
}

#[derive(Clone, Copy)]
struct LetterSize {
    width: f64,
    height: f64,
}

/// A row whose plan can be drawn.
struct PlottedRow<'a> {
    index: usize,
    row: &'a Row,
    figures: Figures,
    /// Its value on the x axis.
    spread: f64,
    /// Its value on the y axis, which is a profit if the case has prices.
    mean: f64,
    mean_without_waste: f64,
}

pub fn svg(table: &Table, style: &Style) -> Result<String> {
    style.fill("frontier.svg.j2", &json!({ "plot": Plot::of(table) }))
}

pub fn pgfplots(table: &Table, style: &Style) -> Result<String> {
    let mut plot = Plot::of(table);
    place_labels(&mut plot.points, PAPER_LETTER);
    plot.x.set_for_paper(true);
    plot.y.set_for_paper(false);
    plot.title = latex::escaped(&plot.title);
    for point in &mut plot.points {
        point.description = latex::escaped(&point.description);
        if let Some(label) = &mut point.label {
            label.text = latex::escaped(&label.text);
        }
    }
    let context = json!({ "plot": plot, "standalone": style.standalone });
    style.fill("frontier.tex.j2", &context)
}

impl Plot {
    pub fn of(table: &Table) -> Self {
        let is_profit = Money::of(table).is_profit;
        let (x_title, better_side) = match (table.trade_off, is_profit) {
            (TradeOff::Variance, false) => ("Standard deviation of cost", "left is steadier"),
            (TradeOff::Variance, true) => ("Standard deviation of profit", "left is steadier"),
            (TradeOff::Cvar, false) => ("CVaR of cost", "left is steadier"),
            (TradeOff::Cvar, true) => ("CVaR of profit", "right is safer"),
            (TradeOff::Emissions, _) => ("Mean emissions", "left is cleaner"),
        };
        let (y_title, better_height) = if is_profit {
            ("Mean profit", "Higher is more profitable")
        } else {
            ("Mean cost", "Lower is cheaper")
        };

        let rows = plotted_rows(table);
        let spreads = rows.iter().map(|row| row.spread);
        let means = rows.iter().flat_map(|row| [row.mean, row.mean_without_waste]);
        let highest_risk = rows.iter().filter_map(|row| row.figures.risk).reduce(f64::max);
        let mut plot = Self {
            title: format!("Frontier: {}", printable(&table.summary.name)),
            width: WIDTH,
            height: HEIGHT,
            x: Axis::covering(x_title, spreads),
            y: Axis::covering(y_title, means),
            points: Vec::new(),
            any_waste: rows.iter().any(|row| row.figures.visible_waste() > 0.0),
            waste_note: pareto::WASTE_NOTE,
            is_profit,
            reading: format!("{better_height}, and further {better_side}."),
            risk: highest_risk.map(RiskScale::up_to),
        };

        let mean_name = Money::of(table).name("mean");
        let money = money_digits(table);
        for row in &rows {
            plot.add_point(row, description(row, mean_name, money));
        }
        place_labels(&mut plot.points, SCREEN_LETTER);
        // Plans without waste are drawn last, so that a crowd of others never hides them.
        plot.points.sort_by_key(|point| point.waste == 0.0);
        plot
    }

    fn add_point(&mut self, plotted: &PlottedRow, description: String) {
        let PlottedRow { row, figures, .. } = plotted;
        let colour = match (figures.risk, &self.risk) {
            (Some(risk), Some(scale)) => scale.colour_of(risk),
            _ => COLOUR_WITHOUT_RISK.to_owned(),
        };
        let label = Label {
            text: shortened(&printable(&row.id), LONGEST_LABEL),
            on_the_right: true,
        };
        self.points.push(PlotPoint {
            row: plotted.index,
            spread: plotted.spread,
            mean: plotted.mean,
            mean_without_waste: plotted.mean_without_waste,
            waste: figures.visible_waste(),
            risk: figures.risk,
            is_dominated: row.dominated_by.is_some(),
            x: pixel(WIDTH * self.x.share(plotted.spread)),
            y: pixel(HEIGHT * (1.0 - self.y.share(plotted.mean))),
            y_without_waste: pixel(HEIGHT * (1.0 - self.y.share(plotted.mean_without_waste))),
            colour,
            description,
            label: Some(label),
        });
    }
}

/// The rows that have a plan with finite figures.
fn plotted_rows(table: &Table) -> Vec<PlottedRow<'_>> {
    let money = Money::of(table);
    let mut rows = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        let Some(figures) = row.figures else {
            continue;
        };
        let spread = match table.trade_off {
            TradeOff::Variance => figures.std_dev(),
            TradeOff::Cvar => money.total(figures.cvar),
            TradeOff::Emissions => figures.emissions,
        };
        if (figures.mean + spread).is_finite() {
            rows.push(PlottedRow {
                index,
                row,
                figures,
                spread,
                mean: money.total(figures.mean),
                mean_without_waste: money.total(figures.mean - figures.visible_waste()),
            });
        }
    }
    rows
}

/// The text of a point's tooltip.
fn description(plotted: &PlottedRow, mean_name: &str, money: Digits) -> String {
    let id = printable(&plotted.row.id);
    let mean = money.show(plotted.mean);
    let risk = match plotted.figures.risk {
        Some(risk) => format!(", risk {}", percent(risk)),
        None => String::new(),
    };
    let waste = money.show_nonzero(plotted.figures.visible_waste());
    let built = shortened(&printable(&listed(&plotted.row.open)), LONGEST_LIST);
    format!("{id}: {mean_name} {mean}{risk}, waste {waste}; builds {built}")
}

impl RiskScale {
    /// The scale that ends at the first round risk at or above this one.
    fn up_to(highest: f64) -> Self {
        let round_risks = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5];
        let most = round_risks.into_iter().find(|&risk| risk >= highest).unwrap_or(1.0);
        Self {
            most,
            label: percent(most),
            colours: RISK_COLOURS,
        }
    }

    /// Blends the two colours that a risk lies between.
    fn colour_of(&self, risk: f64) -> String {
        let position = (risk / self.most).clamp(0.0, 1.0) * (self.colours.len() - 1) as f64;
        let below = self.colours[position.floor() as usize];
        let above = self.colours[position.ceil() as usize];
        let share_of_above = position.fract();
        let blended = |channel: usize| {
            let from_below = f64::from(below[channel]) * (1.0 - share_of_above);
            let from_above = f64::from(above[channel]) * share_of_above;
            (from_below + from_above) as u8
        };
        format!("#{:02x}{:02x}{:02x}", blended(0), blended(1), blended(2))
    }
}

/// Rounds a position to a tenth of a pixel, which keeps the picture's text short.
pub fn pixel(position: f64) -> f64 {
    (10.0 * position).round() / 10.0
}

/// The room that a mark or a label takes: its edges, and the height of its middle.
struct Footprint {
    left: f64,
    right: f64,
    y: f64,
}

/// Puts each label beside its point where it covers nothing, and drops the rest.
fn place_labels(points: &mut [PlotPoint], letter: LetterSize) {
    let mut taken = Vec::new();
    for point in points.iter() {
        taken.push(Footprint {
            left: point.x - MARK_RADIUS,
            right: point.x + MARK_RADIUS,
            y: point.y,
        });
    }
    for point in points {
        let Some(Label { text, .. }) = point.label.take() else {
            continue;
        };
        let width = letter.width * text.width() as f64;
        let y = point.y;
        for on_the_right in [true, false] {
            let left = if on_the_right {
                point.x + LABEL_OFFSET
            } else {
                point.x - LABEL_OFFSET - width
            };
            let right = left + width;
            let covers =
                |other: &Footprint| other.left < right && left < other.right && (other.y - y).abs() < letter.height;
            if left >= 0.0 && right <= WIDTH && !taken.iter().any(covers) {
                taken.push(Footprint { left, right, y });
                point.label = Some(Label { text, on_the_right });
                break;
            }
        }
    }
}
