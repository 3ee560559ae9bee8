//! The frontier plot: mean against spread or emissions, with risk as colour and waste as a line down to the cost without it.

pub mod axis;

use anyhow::Result;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use self::axis::Axis;
use super::number::percent;
use super::page::listed;
use super::text::{printable, shortened};
use super::{Style, latex, pareto};
use crate::results::{Figures, Table, TradeOff};

/// The size of the area inside the axes, in pixels.
const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 360.0;
/// In pixels, like the distance from a mark's centre to its label.
const MARK_RADIUS: f64 = 7.0;
const LABEL_OFFSET: f64 = 14.0;
/// The width and height of a label's letters. On paper the plot is smaller, so they take more of it.
const SCREEN_LETTER: (f64, f64) = (7.0, 12.0);
const PAPER_LETTER: (f64, f64) = (12.0, 17.0);
const LONGEST_LABEL: usize = 14;
const LONGEST_LIST: usize = 80;
/// From the least risk to the most. It darkens steadily, so it survives grey print and colour blindness.
const RISK_COLOURS: [[u8; 3]; 4] = [[166, 219, 208], [66, 160, 190], [88, 88, 170], [110, 20, 80]];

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
    /// Its y axis is profit, and not cost.
    is_profit: bool,
    /// Which way is better on each axis, as a sentence.
    reading: String,
    /// `None` without a budget.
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
    /// Its place in the table.
    row: usize,
    spread: f64,
    mean: f64,
    mean_without_waste: f64,
    waste: f64,
    risk: Option<f64>,
    /// Another design costs less in every scenario.
    is_dominated: bool,
    /// Pixels from the top left corner of the area; `y_without_waste` ends the line of waste.
    x: f64,
    y: f64,
    y_without_waste: f64,
    colour: String,
    description: String,
    /// `None` where there is no room.
    label: Option<Label>,
}

#[derive(Debug, Serialize)]
struct Label {
    text: String,
    on_the_right: bool,
}

pub fn svg(table: &Table, style: &Style) -> Result<String> {
    style.fill("frontier.svg.j2", &serde_json::json!({ "plot": Plot::of(table) }))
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
    style.fill(
        "frontier.tex.j2",
        &serde_json::json!({ "plot": plot, "standalone": style.standalone }),
    )
}

impl Plot {
    pub fn of(table: &Table) -> Self {
        let shown = pareto::money_of(table);
        let spread = |figures: &Figures| match table.trade_off {
            TradeOff::Variance => figures.std_dev(),
            TradeOff::Cvar => shown.total(figures.cvar),
            TradeOff::Emissions => figures.emissions,
        };
        let (spread_title, better) = match (table.trade_off, shown.is_profit) {
            (TradeOff::Variance, false) => ("Standard deviation of cost", "left is steadier"),
            (TradeOff::Variance, true) => ("Standard deviation of profit", "left is steadier"),
            (TradeOff::Cvar, false) => ("CVaR of cost", "left is steadier"),
            (TradeOff::Cvar, true) => ("CVaR of profit", "right is safer"),
            (TradeOff::Emissions, _) => ("Mean emissions", "left is cleaner"),
        };
        let plans = table
            .rows
            .iter()
            .enumerate()
            .filter_map(|(place, row)| Some((place, row, row.figures?)));
        let plans: Vec<_> = plans
            .filter(|(.., figures)| (figures.mean + spread(figures)).is_finite())
            .collect();
        let all_figures = || plans.iter().map(|(.., figures)| figures);

        let x = Axis::covering(spread_title, all_figures().map(spread));
        let costs = all_figures().flat_map(|figures| [figures.mean, figures.mean - pareto::waste(figures)]);
        let y = Axis::covering(
            if shown.is_profit { "Mean profit" } else { "Mean cost" },
            costs.map(|cost| shown.total(cost)),
        );
        let risk = all_figures()
            .filter_map(|figures| figures.risk)
            .reduce(f64::max)
            .map(RiskScale::up_to);
        let money = pareto::money_digits(table);

        let mut points = Vec::new();
        for (place, row, figures) in &plans {
            let waste = pareto::waste(figures);
            let id = printable(&row.id);
            let built = shortened(&printable(&listed(&row.open)), LONGEST_LIST);
            let risk_text = figures
                .risk
                .map(|risk| format!(", risk {}", percent(risk)))
                .unwrap_or_default();
            let [mean, mean_without_waste] = [figures.mean, figures.mean - waste].map(|cost| shown.total(cost));
            let mean_text = format!("{} {}", shown.key("mean").0, money.show(mean));
            let waste_text = money.show_nonzero(waste);
            points.push(PlotPoint {
                row: *place,
                spread: spread(figures),
                mean,
                mean_without_waste,
                waste,
                risk: figures.risk,
                is_dominated: row.dominated_by.is_some(),
                x: pixel(WIDTH * x.share(spread(figures))),
                y: pixel(HEIGHT * (1.0 - y.share(mean))),
                y_without_waste: pixel(HEIGHT * (1.0 - y.share(mean_without_waste))),
                colour: colour(figures.risk.zip(risk.as_ref()).map(|(risk, scale)| risk / scale.most)),
                description: format!("{id}: {mean_text}{risk_text}, waste {waste_text}; builds {built}"),
                label: Some(Label {
                    text: shortened(&id, LONGEST_LABEL),
                    on_the_right: true,
                }),
            });
        }
        place_labels(&mut points, SCREEN_LETTER);
        // Plans without waste are drawn last, so that a crowd of others never hides them.
        points.sort_by_key(|point| point.waste == 0.0);
        let any_waste = points.iter().any(|point| point.waste > 0.0);
        let title = format!("Frontier: {}", printable(&table.summary.name));
        let reading = format!(
            "{}, and further {better}.",
            if shown.is_profit {
                "Higher is more profitable"
            } else {
                "Lower is cheaper"
            }
        );
        Self {
            is_profit: shown.is_profit,
            reading,
            title,
            width: WIDTH,
            height: HEIGHT,
            x,
            y,
            points,
            any_waste,
            waste_note: pareto::WASTE_NOTE,
            risk,
        }
    }
}

impl RiskScale {
    fn up_to(highest: f64) -> Self {
        let most = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
            .into_iter()
            .find(|most| *most >= highest)
            .unwrap_or(1.0);
        Self {
            most,
            label: percent(most),
            colours: RISK_COLOURS,
        }
    }
}

pub fn pixel(position: f64) -> f64 {
    (10.0 * position).round() / 10.0
}

/// The colour at a share of the risk scale, or grey where risk doesn't apply.
fn colour(share: Option<f64>) -> String {
    let Some(share) = share else {
        return "#8d99a6".to_owned();
    };
    let position = share.clamp(0.0, 1.0) * (RISK_COLOURS.len() - 1) as f64;
    let below = RISK_COLOURS[position.floor() as usize];
    let above = RISK_COLOURS[position.ceil() as usize];
    let mixed = |channel: usize| {
        (f64::from(below[channel]) * (1.0 - position.fract()) + f64::from(above[channel]) * position.fract()) as u8
    };
    format!("#{:02x}{:02x}{:02x}", mixed(0), mixed(1), mixed(2))
}

/// Puts each label beside its point where it covers nothing, and drops the rest.
fn place_labels(points: &mut [PlotPoint], (letter_width, letter_height): (f64, f64)) {
    // Each is the left edge, the right edge and the middle height of something already drawn.
    let mut taken: Vec<_> = points
        .iter()
        .map(|point| (point.x - MARK_RADIUS, point.x + MARK_RADIUS, point.y))
        .collect();
    for point in points {
        let Some(Label { text, .. }) = point.label.take() else {
            continue;
        };
        let width = letter_width * text.width() as f64;
        for (on_the_right, left) in [(true, point.x + LABEL_OFFSET), (false, point.x - LABEL_OFFSET - width)] {
            let right = left + width;
            let covers =
                |&(from, to, y): &(f64, f64, f64)| from < right && left < to && (y - point.y).abs() < letter_height;
            if left >= 0.0 && right <= WIDTH && !taken.iter().any(covers) {
                taken.push((left, right, point.y));
                point.label = Some(Label { text, on_the_right });
                break;
            }
        }
    }
}
