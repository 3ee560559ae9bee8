// The picked plan's cost by kind, and how full its facilities are.
// Both are tables, so that they suit a phone and a screen reader.

import { byId, data, html, least, money, most, percent } from "./report-drawing.js";

// The first column holds names, and the others hold numbers.
export function headerRow(...names) {
  const cells = names.map((name, index) => html("th", { scope: "col", class: index === 0 ? "text" : "number" }, name));
  return html("thead", {}, html("tr", {}, ...cells));
}

export function numberCell(text, kind = "") {
  return html("td", { class: `number ${kind}` }, text);
}

export function namedRow(name, ...cells) {
  return html("tr", {}, html("th", { scope: "row" }, name), ...cells);
}

// A cell with a bar between two shares of its width.
function barCell(from, to, kind, ...marks) {
  const style = `left: ${100 * Math.min(from, to)}%; width: ${100 * Math.abs(to - from)}%`;
  const bar = html("span", { class: kind, style });
  return html("td", { class: "gauge", "aria-hidden": true }, html("div", {}, bar, ...marks));
}

// Returns a function that draws a value as a bar from 0, on a scale that holds all of these values.
export function barsFor(values, kindOf) {
  const low = least([0, ...values]);
  const high = most([0, ...values]);
  const share = (value) => (value - low) / (high - low || 1);
  return (value) => barCell(share(0), share(value), kindOf(value));
}

// The freight is shown by leg where it has several.
function namedCosts({ byKind, byLeg }) {
  const named = (names) => (cost, index) => ({ name: names[index], cost });
  const kinds = byKind.map(named(data.costKinds));
  const legs = byLeg.map(named(data.legs)).filter(({ cost }) => cost);
  if (legs.length > 1) kinds.splice(data.freightKind, 1, ...legs);
  return kinds.filter(({ cost }) => cost);
}

function showCostKinds(plan) {
  const kinds = namedCosts(plan);
  const spent = kinds.reduce((sum, { cost }) => sum + Math.max(0, cost), 0);
  const sizes = kinds.map(({ cost }) => Math.abs(cost));
  const barOf = barsFor(sizes, () => "");
  const moneyCell = (cost) => numberCell(money(data.profit ? 0 - cost : cost));

  kinds.sort((a, b) => Math.abs(b.cost) - Math.abs(a.cost));
  const body = html("tbody", {});
  for (const { name, cost } of kinds) {
    const bar = barOf(Math.abs(cost));
    bar.querySelector("span").classList.toggle("gain", cost < 0);
    const share = cost > 0 ? percent(cost / spent) : "";
    body.append(namedRow(name, bar, moneyCell(cost), numberCell(share)));
  }

  const sum = namedRow(data.profit ? "Profit" : "Total", html("td", {}), moneyCell(plan.mean), html("td", {}));
  byId("cost-kinds").replaceChildren(headerRow("Kind", "", "Mean", "Of costs"), body, html("tfoot", {}, sum));
}

function showUtilisation({ utilisation }) {
  // With expansion, a peak can be above the capacity.
  const widest = most([1, ...utilisation.map(({ peak }) => peak)]);
  const fullestFirst = [...utilisation].sort((a, b) => b.mean - a.mean);
  const body = html("tbody", {});
  for (const { site, mean, peak } of fullestFirst) {
    const capacityMark = html("b", { style: `left: ${100 / widest}%` });
    const peakMark = html("i", { style: `left: ${(100 * peak) / widest}%` });
    const bar = barCell(0, mean / widest, "", capacityMark, peakMark);
    const isFull = peak > 1 - 1e-6;
    const peakCell = numberCell(percent(peak), isFull ? "over" : "");
    body.append(namedRow(data.sites[site].name, bar, numberCell(percent(mean)), peakCell));
  }
  byId("plan-utilisation").hidden = utilisation.length === 0;
  byId("utilisation").replaceChildren(headerRow("Facility", "", "Mean", "Peak"), body);
}

document.addEventListener("plan", ({ detail: plan }) => {
  byId("plan-costs").hidden = !plan.byKind;
  if (!plan.byKind) return;
  showCostKinds(plan);
  showUtilisation(plan);
});
