// The picked plan's cost: a histogram against the budget, and its most expensive scenarios.
// Where the case has prices, the same costs are labelled as profits, and the axis runs the other way.

const BINS = 44;
const COSTLIEST_SHOWN = 7;

const SIGN = data.profit ? -1 : 1;
const [BUDGET, WITHIN, OVER] = data.profit ? ["Target", "Meets the target", "Below the target"] : ["Budget", "Within budget", "Over budget"];
const signed = (cost) => money(SIGN * cost + 0);

// A cost on the budget is within it, rounding error included. The share is ON_BUDGET of tolerances.rs.
const isOver = (cost, budget) => budget !== null && cost - budget > 1e-9 * Math.abs(budget);

// The range of costs to draw. A budget far outside it is left off, or the bars would shrink to one.
function costRange(plan, budget) {
  const costs = plan.costs.concat(plan.leastCosts, [plan.mean]);
  let [low, high] = [least(costs), most(costs)];
  const size = Math.max(Math.abs(low), Math.abs(high)) || 1;
  const reach = Math.max(3 * (high - low), 0.25 * size);
  const showsBudget = budget !== null && budget >= low - reach && budget <= high + reach;
  if (showsBudget) [low, high] = [Math.min(low, budget), Math.max(high, budget)];
  const margin = high - low > 1e-6 * size ? 0.05 * (high - low) : 0.05 * size;
  return { low: low - margin, high: high + margin, showsBudget };
}

// Each bin's probability, by its number. Bin 0 ends on the edge, so that no bin straddles the budget.
function binned(costs, edge, step) {
  const bins = new Map();
  costs.forEach((cost, scenario) => {
    const bin = isOver(cost, edge) ? Math.ceil((cost - edge) / step) : Math.min(0, Math.ceil((cost - edge) / step));
    bins.set(bin, (bins.get(bin) ?? 0) + data.scenarios[scenario][1]);
  });
  return bins;
}

function distribution({ plan, budget }) {
  // On a phone it is drawn narrower: if it scrolled, the bars over the budget would be the ones out of sight.
  const isNarrow = innerWidth < 640;
  const width = isNarrow ? 360 : 740;
  const [height, left, right, top, bottom] = [330, 48, width - 25, 44, 270];
  const { low, high, showsBudget } = costRange(plan, budget);
  const [edge, step] = [showsBudget ? budget : low, (high - low) / BINS];
  const [actual, cheapest] = [binned(plan.costs, edge, step), binned(plan.leastCosts, edge, step)];
  const tallest = Math.min(1, 1.1 * most([...actual.values(), ...cheapest.values(), 1e-9]));
  const x = (cost) => left + ((right - left) * (data.profit ? high - cost : cost - low)) / (high - low);
  const y = (chance) => bottom - ((bottom - top) * chance) / tallest;
  const chart = svg("svg", { role: "img", "aria-label": `Distribution of ${data.profit ? "profit" : "cost"}` });

  for (const chance of ticks(0, tallest, 5)) {
    chart.append(
      svg("path", { class: chance ? "grid" : "baseline", d: `M${left} ${y(chance)}H${right}` }),
      svg("text", { x: left - 8, y: y(chance) + 4, "text-anchor": "end" }, percent(chance)),
    );
  }
  for (const cost of ticks(low, high, isNarrow ? 3 : 6)) {
    chart.append(
      svg("path", { class: "baseline", d: `M${x(cost)} ${bottom}v5` }),
      svg("text", { x: x(cost), y: bottom + 20, "text-anchor": x(cost) > width - 45 ? "end" : "middle" }, rounded(SIGN * cost + 0, 12)),
    );
  }

  const bar = (bin, chance, kind, prefix) => {
    const [from, to] = [edge + (bin - 1) * step, edge + bin * step].sort((a, b) => x(a) - x(b));
    const tall = Math.max(bottom - y(chance), chance > 0 ? 1.5 : 0);
    const box = { class: kind, x: x(from) + 1, width: x(to) - x(from) - 2, y: bottom - tall, height: tall };
    return svg("rect", box, tooltip(`${prefix}${signed(from)} to ${signed(to)}: ${percent(chance)}`));
  };
  for (const [bin, chance] of actual) {
    const over = showsBudget ? bin > 0 : isOver(plan.mean, budget);
    chart.append(bar(bin, chance, over ? "over" : "within", ""));
  }
  // Where the two agree, an outline would only hide the colour of a low bar.
  for (const [bin, chance] of cheapest) {
    if (chance !== actual.get(bin)) chart.append(bar(bin, chance, "cheapest", "Without waste, "));
  }

  const marker = (kind, cost, label, level) => {
    const flipped = x(cost) > right - (isNarrow ? 120 : 170);
    const place = { x: x(cost) + (flipped ? -6 : 6), y: level + 10, "text-anchor": flipped ? "end" : "start" };
    chart.append(svg("path", { class: kind, d: `M${x(cost)} ${level}V${bottom}` }), svg("text", { class: kind, ...place }, label));
  };
  // The higher label is the one that would otherwise be crossed by the other's line.
  const budgetFirst = showsBudget && x(budget) > right - 170 ? x(budget) >= x(plan.mean) : x(budget) < x(plan.mean);
  marker("mean", plan.mean, `Mean ${data.profit ? plan.shown.profit : plan.shown.mean}`, budgetFirst || !showsBudget ? 22 : 4);
  if (showsBudget) {
    marker("budget", budget, `${BUDGET} ${signed(budget)}`, budgetFirst ? 4 : 22);
  } else if (budget !== null) {
    const where = `${BUDGET} ${signed(budget)}, ${x(budget) > right ? "above" : "below"} every ${data.profit ? "profit" : "cost"}`;
    chart.append(svg("text", { class: "budget", x: right, y: 14, "text-anchor": "end" }, where));
  }

  const key = (kind, meaning) => [svg("rect", { class: kind, x: -6, y: -6, width: 12, height: 12 }), meaning];
  const keys = budget === null ? [key("within", "This plan")] : [key("within", WITHIN), key("over", OVER)];
  if (cheapest.size) keys.push(key("cheapest", "The same facilities, run without waste"));
  const rows = legend(left + 6, height - 12, keys, width);
  return filled(chart, { viewBox: `0 0 ${width} ${height + Number(rows.dataset.extraHeight ?? 0)}`, class: isNarrow ? "narrow" : "" }, [rows]);
}

function dearestRows({ plan, budget }) {
  const order = plan.costs.map((_, scenario) => scenario).sort((a, b) => plan.costs[b] - plan.costs[a]);
  return order.slice(0, COSTLIEST_SHOWN).map((scenario) => {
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
