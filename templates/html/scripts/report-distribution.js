// The picked plan's cost: a histogram against the budget, and its most expensive scenarios.
// Where the case has prices, the same costs are labelled as profits, and the axis runs the other way.

import {
  data,
  filled,
  html,
  least,
  legend,
  money,
  most,
  percent,
  rounded,
  shortened,
  svg,
  ticks,
  tooltip,
} from "./report-drawing.js";

const BINS = 44;
const COSTLIEST_SHOWN = 7;

const SIGN = data.profit ? -1 : 1;
const BUDGET = data.profit ? "Target" : "Budget";
const WITHIN = data.profit ? "Meets the target" : "Within budget";
const OVER = data.profit ? "Below the target" : "Over budget";
const COST_OR_PROFIT = data.profit ? "profit" : "cost";

// A cost as the report shows it. Adding 0 turns −0 into 0.
function signed(cost) {
  return money(SIGN * cost + 0);
}

// A cost on the budget is within it, rounding error included. The share is ON_BUDGET of tolerances.rs.
function isOver(cost, budget) {
  return budget !== null && cost - budget > 1e-9 * Math.abs(budget);
}

// The range of costs to draw. A budget far outside it is left off, or the bars would shrink to one.
function costRange(plan, budget) {
  const costs = plan.costs.concat(plan.leastCosts, [plan.mean]);
  let low = least(costs);
  let high = most(costs);
  const size = Math.max(Math.abs(low), Math.abs(high)) || 1;
  const reach = Math.max(3 * (high - low), 0.25 * size);
  const showsBudget = budget !== null && budget >= low - reach && budget <= high + reach;
  if (showsBudget) {
    low = Math.min(low, budget);
    high = Math.max(high, budget);
  }
  const hasSpread = high - low > 1e-6 * size;
  const margin = 0.05 * (hasSpread ? high - low : size);
  return { low: low - margin, high: high + margin, showsBudget };
}

// Maps each bin's number to its probability. Bin 0 ends on the edge, so that no bin straddles the budget.
function binned(costs, edge, step) {
  const bins = new Map();
  for (const [scenario, cost] of costs.entries()) {
    const steps = Math.ceil((cost - edge) / step);
    const bin = isOver(cost, edge) ? steps : Math.min(0, steps);
    const [, chance] = data.scenarios[scenario];
    bins.set(bin, (bins.get(bin) ?? 0) + chance);
  }
  return bins;
}

// Draws the histogram of one row's costs. Each method adds one layer to `chart`.
class CostHistogram {
  height = 330;
  left = 48;
  top = 44;
  bottom = 270;

  constructor(plan, budget) {
    this.plan = plan;
    this.budget = budget;
    // On a phone it is drawn narrower: if it scrolled, the bars over the budget would be the ones out of sight.
    this.isNarrow = innerWidth < 640;
    this.width = this.isNarrow ? 360 : 740;
    this.right = this.width - 25;

    const { low, high, showsBudget } = costRange(plan, budget);
    this.low = low;
    this.high = high;
    this.showsBudget = showsBudget;
    this.edge = showsBudget ? budget : low;
    this.step = (high - low) / BINS;
    this.bins = binned(plan.costs, this.edge, this.step);
    this.binsWithoutWaste = binned(plan.leastCosts, this.edge, this.step);
    this.topChance = Math.min(1, 1.1 * most([...this.bins.values(), ...this.binsWithoutWaste.values(), 1e-9]));
    this.chart = svg("svg", { role: "img", "aria-label": `Distribution of ${COST_OR_PROFIT}` });
  }

  x(cost) {
    const fromLeft = data.profit ? this.high - cost : cost - this.low;
    return this.left + ((this.right - this.left) * fromLeft) / (this.high - this.low);
  }

  y(chance) {
    return this.bottom - ((this.bottom - this.top) * chance) / this.topChance;
  }

  drawAxes() {
    const { chart, left, right, bottom } = this;
    for (const chance of ticks(0, this.topChance, 5)) {
      const y = this.y(chance);
      chart.append(svg("path", { class: chance ? "grid" : "baseline", d: `M${left} ${y}H${right}` }));
      chart.append(svg("text", { x: left - 8, y: y + 4, "text-anchor": "end" }, percent(chance)));
    }
    for (const cost of ticks(this.low, this.high, this.isNarrow ? 3 : 6)) {
      const x = this.x(cost);
      const anchor = x > this.width - 45 ? "end" : "middle";
      chart.append(svg("path", { class: "baseline", d: `M${x} ${bottom}v5` }));
      chart.append(svg("text", { x, y: bottom + 20, "text-anchor": anchor }, rounded(SIGN * cost + 0, 12)));
    }
  }

  drawBars() {
    for (const [bin, chance] of this.bins) {
      const isOverBudget = this.showsBudget ? bin > 0 : isOver(this.plan.mean, this.budget);
      this.drawBar(bin, chance, isOverBudget ? "over" : "within", "");
    }
    for (const [bin, chance] of this.binsWithoutWaste) {
      // Where the two agree, an outline would only hide the colour of a low bar.
      if (chance !== this.bins.get(bin)) this.drawBar(bin, chance, "cheapest", "Without waste, ");
    }
  }

  drawBar(bin, chance, kind, tooltipPrefix) {
    const ends = [this.edge + (bin - 1) * this.step, this.edge + bin * this.step];
    const [from, to] = ends.sort((a, b) => this.x(a) - this.x(b));
    const width = this.x(to) - this.x(from) - 2;
    // Even the least likely bin stays visible.
    const height = Math.max(this.bottom - this.y(chance), chance > 0 ? 1.5 : 0);
    const box = { class: kind, x: this.x(from) + 1, width, y: this.bottom - height, height };
    const description = `${tooltipPrefix}${signed(from)} to ${signed(to)}: ${percent(chance)}`;
    this.chart.append(svg("rect", box, tooltip(description)));
  }

  drawMeanAndBudget() {
    const { plan, budget, showsBudget } = this;
    const upper = 4;
    const lower = 22;
    const meanLabel = `Mean ${data.profit ? plan.shown.profit : plan.shown.mean}`;
    if (showsBudget) {
      // The upper label is the one that would otherwise be crossed by the other's line.
      const isBudgetOnLeft = this.x(budget) < this.x(plan.mean);
      const labelsPointLeft = this.x(budget) > this.right - 170;
      const isBudgetUpper = labelsPointLeft ? !isBudgetOnLeft : isBudgetOnLeft;
      this.drawMarker("mean", plan.mean, meanLabel, isBudgetUpper ? lower : upper);
      this.drawMarker("budget", budget, `${BUDGET} ${signed(budget)}`, isBudgetUpper ? upper : lower);
      return;
    }
    this.drawMarker("mean", plan.mean, meanLabel, lower);
    if (budget !== null) {
      const side = this.x(budget) > this.right ? "above" : "below";
      const remark = `${BUDGET} ${signed(budget)}, ${side} every ${COST_OR_PROFIT}`;
      this.chart.append(svg("text", { class: "budget", x: this.right, y: 14, "text-anchor": "end" }, remark));
    }
  }

  // Draws an upright line at a cost, with a label at its top.
  drawMarker(kind, cost, label, top) {
    const x = this.x(cost);
    const pointsLeft = x > this.right - (this.isNarrow ? 120 : 170);
    const place = { x: pointsLeft ? x - 6 : x + 6, y: top + 10, "text-anchor": pointsLeft ? "end" : "start" };
    this.chart.append(svg("path", { class: kind, d: `M${x} ${top}V${this.bottom}` }));
    this.chart.append(svg("text", { class: kind, ...place }, label));
  }

  // The legend comes last, because the number of its rows decides the picture's height.
  drawLegend() {
    const key = (kind, meaning) => [svg("rect", { class: kind, x: -6, y: -6, width: 12, height: 12 }), meaning];
    const keys = this.budget === null ? [key("within", "This plan")] : [key("within", WITHIN), key("over", OVER)];
    if (this.binsWithoutWaste.size > 0) keys.push(key("cheapest", "The same facilities, run without waste"));
    const rows = legend(this.left + 6, this.height - 12, keys, this.width);
    const height = this.height + Number(rows.dataset.extraHeight ?? 0);
    filled(this.chart, { viewBox: `0 0 ${this.width} ${height}`, class: this.isNarrow ? "narrow" : "" }, [rows]);
  }
}

export function distribution({ plan, budget }) {
  const histogram = new CostHistogram(plan, budget);
  histogram.drawAxes();
  histogram.drawBars();
  histogram.drawMeanAndBudget();
  histogram.drawLegend();
  return histogram.chart;
}

// The table rows of the most expensive scenarios.
export function dearestRows({ plan, budget }) {
  const costliestFirst = [...plan.costs.keys()].sort((a, b) => plan.costs[b] - plan.costs[a]);
  return costliestFirst.slice(0, COSTLIEST_SHOWN).map((scenario) => {
    const [name, chance] = data.scenarios[scenario];
    const cost = plan.costs[scenario];
    return html(
      "tr",
      {},
      html("td", { class: "text", title: name }, shortened(name, 40)),
      html("td", { class: "number" }, percent(chance)),
      html("td", { class: isOver(cost, budget) ? "number over" : "number" }, signed(cost)),
    );
  });
}
