// The picked plan's cost by kind, and how full its facilities are. They are tables, so they fit a phone and a screen reader.

const headerRow = (...names) =>
  html("thead", {}, html("tr", {}, ...names.map((name, at) => html("th", { scope: "col", class: at ? "number" : "text" }, name))));
const numberCell = (text, kind = "") => html("td", { class: `number ${kind}` }, text);
const namedRow = (name, ...cells) => html("tr", {}, html("th", { scope: "row" }, name), ...cells);

// A bar between two shares of its cell's width.
function barCell(from, to, kind, ...marks) {
  const style = `left: ${100 * Math.min(from, to)}%; width: ${100 * Math.abs(to - from)}%`;
  return html("td", { class: "gauge", "aria-hidden": true }, html("div", {}, html("span", { class: kind, style }), ...marks));
}

// A function that draws each of these values as a bar from 0.
function barsFor(values, kindOf) {
  const [low, high] = [least([0, ...values]), most([0, ...values])];
  const share = (value) => (value - low) / (high - low || 1);
  return (value) => barCell(share(0), share(value), kindOf(value));
}

function showCostKinds(plan) {
  const kinds = plan.byKind.map((cost, kind) => [data.costKinds[kind], cost]).filter(([, cost]) => cost);
  const spent = kinds.reduce((sum, [, cost]) => sum + Math.max(0, cost), 0);
  const bar = barsFor(kinds.map(([, cost]) => Math.abs(cost)), () => "");
  const line = ([name, cost]) => {
    const gauge = bar(Math.abs(cost));
    gauge.querySelector("span").classList.toggle("gain", cost < 0);
    return namedRow(name, gauge, numberCell(money(data.profit ? 0 - cost : cost)), numberCell(cost > 0 ? percent(cost / spent) : ""));
  };
  const sum = namedRow(data.profit ? "Profit" : "Total", html("td", {}), numberCell(money(data.profit ? 0 - plan.mean : plan.mean)), html("td", {}));
  byId("cost-kinds").replaceChildren(
    headerRow("Kind", "", "Mean", "Of costs"),
    html("tbody", {}, ...kinds.sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).map(line)),
    html("tfoot", {}, sum),
  );
}

function showUtilisation({ utilisation }) {
  const widest = most([1, ...utilisation.map(({ peak }) => peak)]);
  const line = ({ site, mean, peak }) => {
    const marks = [html("b", { style: `left: ${100 / widest}%` }), html("i", { style: `left: ${(100 * peak) / widest}%` })];
    const isFull = peak > 1 - 1e-6;
    return namedRow(data.sites[site].name, barCell(0, mean / widest, "", ...marks), numberCell(percent(mean)), numberCell(percent(peak), isFull ? "over" : ""));
  };
  byId("plan-utilisation").hidden = !utilisation.length;
  byId("utilisation").replaceChildren(
    headerRow("Facility", "", "Mean", "Peak"),
    html("tbody", {}, ...[...utilisation].sort((a, b) => b.mean - a.mean).map(line)),
  );
}

document.addEventListener("plan", ({ detail: plan }) => {
  byId("plan-costs").hidden = !plan.byKind;
  if (!plan.byKind) return;
  showCostKinds(plan);
  showUtilisation(plan);
});
