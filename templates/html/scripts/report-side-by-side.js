// The picked plan beside another: their networks, what changes, and where the money moves.

import { barsFor, headerRow, namedRow, numberCell } from "./report-costs.js";
import { byId, data, html, money, most, percent, quantity, shortened } from "./report-drawing.js";
import { withFlowsFiltered } from "./report-filters.js";
import { echelonLayout, hasMap, mapLayout } from "./report-layout.js";
import { network } from "./report-network.js";

const CHANGED_LANES_SHOWN = 8;
const CHANGED_NAMES_SHOWN = 12;

// ---- What changes in the design

function namesMissingFrom(others, names) {
  const known = new Set(others);
  return names.filter((name) => !known.has(name));
}

function firstFewNames(names) {
  const shown = names.slice(0, CHANGED_NAMES_SHOWN).join(", ");
  const moreCount = names.length - CHANGED_NAMES_SHOWN;
  return moreCount > 0 ? `${shown} and ${moreCount} more` : shown;
}

// The facilities that both plans have open, but not in the same periods.
function retimedFacilities(before, after) {
  const timingOf = (plan) => new Map(plan.roadMap?.sites.map(([name, states]) => [name, states.join()]));
  const timingBefore = timingOf(before);
  const timingAfter = timingOf(after);
  return before.open.filter((name) => after.open.includes(name) && timingBefore.get(name) !== timingAfter.get(name));
}

// Each change from one plan's design to another's, as a verb and the names that it applies to.
function designChanges(before, after) {
  const changes = [
    { verb: "adds", names: namesMissingFrom(before.open, after.open) },
    { verb: "drops", names: namesMissingFrom(after.open, before.open) },
    { verb: "changes the timing of", names: retimedFacilities(before, after) },
  ];

  const decisionsBefore = new Map(before.decisions);
  const decisionsAfter = new Map(after.decisions);
  const titles = new Set([...decisionsBefore.keys(), ...decisionsAfter.keys()]);
  // Closures are already told by the changes above.
  titles.delete("Close");
  for (const title of titles) {
    const namesBefore = decisionsBefore.get(title) ?? [];
    const namesAfter = decisionsAfter.get(title) ?? [];
    const added = namesMissingFrom(namesBefore, namesAfter);
    const dropped = namesMissingFrom(namesAfter, namesBefore);
    const kind = title.toLowerCase();
    if (dropped.length === 0) {
      changes.push({ verb: `adds the ${kind}`, names: added });
    } else if (added.length === 0) {
      changes.push({ verb: `drops the ${kind}`, names: dropped });
    } else {
      changes.push({ verb: `has the ${kind} ${firstFewNames(added)} in place of`, names: dropped });
    }
  }
  return changes.filter(({ names }) => names.length > 0);
}

// ---- What changes in the figures

// The change between two figures, or 0 if it is only what rounding leaves between two sums of the same costs.
function changeBeyondRounding(from, to) {
  const size = Math.max(Math.abs(from), Math.abs(to));
  return Math.abs(to - from) > 1e-9 * size ? to - from : 0;
}

// Adding 0 turns −0 into 0.
function changeCellOf(change, format) {
  return numberCell((change > 0 ? "+" : "") + format(change + 0));
}

function asCostOrProfit(cost) {
  return data.profit ? 0 - cost : cost;
}

// The lanes whose flow differs between two plans, with the largest change first.
function lanesWithChangedFlow(planBefore, planAfter) {
  const lanes = new Map();
  const laneOf = (from, to) => {
    const key = `${from} ${to}`;
    if (!lanes.has(key))
      lanes.set(key, { name: `${data.sites[from].name} → ${data.sites[to].name}`, before: 0, after: 0 });
    return lanes.get(key);
  };
  for (const [from, to, flow] of planBefore.flows) {
    laneOf(from, to).before = flow;
  }
  for (const [from, to, flow] of planAfter.flows) {
    laneOf(from, to).after = flow;
  }

  const size = ({ before, after }) => Math.abs(after - before);
  const changed = [...lanes.values()].filter((lane) => size(lane) > 1e-5 * Math.max(lane.before, lane.after));
  return changed.sort((a, b) => size(b) - size(a));
}

// ---- The section of the page

class SideBySideSection {
  rowsWithPlans = data.rows.filter((row) => row.plan);
  rivalChoice = byId("rival-choice");
  // The row that is picked, and the rival that stands beside it.
  picked = null;
  rival = null;
  // A rival that the user has chosen stays when another plan is picked.
  isRivalChosen = false;

  start() {
    for (const [index, row] of this.rowsWithPlans.entries()) {
      this.rivalChoice.append(html("option", { value: index }, shortened(row.id, 40)));
    }
    this.rivalChoice.addEventListener("change", () => this.onRivalChosen());
    document.addEventListener("plan", (event) => this.onPlanPicked(event.detail));
    document.addEventListener("camera", () => this.onViewChanged());
  }

  onRivalChosen() {
    this.rival = this.rowsWithPlans[this.rivalChoice.value];
    this.isRivalChosen = true;
    this.show();
  }

  onPlanPicked(plan) {
    this.picked = this.rowsWithPlans.find((row) => row.plan === plan);
    if (!this.isRivalChosen || this.rival === this.picked) {
      const candidates = [data.rows[data.recommended], data.rows[data.rival], ...this.rowsWithPlans];
      this.rival = candidates.find((row) => row?.plan && row !== this.picked);
    }
    if (this.rival) this.show();
  }

  onViewChanged() {
    if (!this.rival || byId("side-by-side").hidden) return;
    this.showNetworks();
    this.showFlows();
  }

  show() {
    const { picked, rival, rivalChoice } = this;
    rivalChoice.value = this.rowsWithPlans.indexOf(rival);
    for (const [index, row] of this.rowsWithPlans.entries()) {
      rivalChoice.options[index].disabled = row === picked;
    }
    byId("side-by-side").hidden = false;
    byId("rival-title").textContent = `${shortened(picked.id, 40)} beside ${shortened(rival.id, 40)}`;
    byId("rival-changes").textContent = this.sentenceOnChanges();
    this.showNetworks();
    this.showFigures();
    this.showCosts();
    this.showFlows();
  }

  sentenceOnChanges() {
    const { picked, rival } = this;
    const changes = designChanges(picked.plan, rival.plan);
    if (changes.length === 0) return "The two have the same design.";
    const clauses = changes.map(({ verb, names }) => `${verb} ${firstFewNames(names)}`);
    return `Against ${picked.id}, ${rival.id} ${clauses.join("; ")}.`;
  }

  showNetworks() {
    const rows = [this.picked, this.rival];
    const halves = rows.map((row) => html("div", {}, html("h3", {}, row.id), html("div", { class: "chart" })));
    byId("rival-maps").classList.toggle("stacked", !hasMap);
    // The halves must be in the page before their widths can be measured.
    byId("rival-maps").replaceChildren(...halves);

    const layouts = rows.map((row, index) => {
      const plan = withFlowsFiltered(row.plan);
      if (!plan) return null;
      return hasMap ? mapLayout(plan, halves[index].clientWidth) : echelonLayout(plan, true);
    });
    // A line's width means the same in both.
    const links = layouts.flatMap((layout) => layout?.links ?? []);
    const largest = most(links.map((link) => link.flow));
    for (const [index, layout] of layouts.entries()) {
      const picture = layout ? network({ ...layout, largest }) : "The page doesn't hold these flows of this plan.";
      halves[index].lastChild.append(picture);
    }
  }

  header(firstHeading, ...lastHeadings) {
    const names = [shortened(this.picked.id, 16), shortened(this.rival.id, 16)];
    return headerRow(firstHeading, ...names, "Change", ...lastHeadings);
  }

  // Adds a row with one figure of both plans and its change, unless either plan lacks that figure.
  addFigure(tablePart, name, figureOf, format, ...lastCells) {
    const from = figureOf(this.picked.plan);
    const to = figureOf(this.rival.plan);
    if (from === null || to === null) return;
    const change = changeCellOf(changeBeyondRounding(from, to), format);
    tablePart.append(namedRow(name, numberCell(format(from)), numberCell(format(to)), change, ...lastCells));
  }

  showFigures() {
    const { picked, rival } = this;
    const body = html("tbody", {});
    this.addFigure(body, data.profit ? "Mean profit" : "Mean cost", (plan) => asCostOrProfit(plan.mean), money);
    this.addFigure(body, "Standard deviation", (plan) => plan.stdDev, money);
    this.addFigure(body, "CVaR", (plan) => asCostOrProfit(plan.cvar), money);
    if (picked.budget === rival.budget) this.addFigure(body, "Risk", (plan) => plan.risk, percent);
    this.addFigure(body, "Demand met", (plan) => plan.fillRate, percent);
    if (picked.plan.emissions || rival.plan.emissions) {
      this.addFigure(body, "Emissions", (plan) => plan.emissions, quantity);
    }
    this.addFigure(body, "Facilities", (plan) => plan.open.length, quantity);
    byId("rival-figures").replaceChildren(this.header("Figure"), body);
  }

  showCosts() {
    const before = this.picked.plan.byKind;
    const after = this.rival.plan.byKind;
    const table = byId("rival-costs");
    table.closest(".pair > *").hidden = !before || !after;
    if (!before || !after) return;

    const kinds = [...data.costKinds.keys()].filter((kind) => before[kind] || after[kind]);
    const changeOf = (kind) => changeBeyondRounding(asCostOrProfit(before[kind]), asCostOrProfit(after[kind]));
    const barOf = barsFor(kinds.map(changeOf), (change) => (asCostOrProfit(change) > 0 ? "loss" : "gain"));
    kinds.sort((a, b) => Math.abs(changeOf(b)) - Math.abs(changeOf(a)));
    const body = html("tbody", {});
    for (const kind of kinds) {
      const costOf = (plan) => asCostOrProfit(plan.byKind[kind]);
      this.addFigure(body, data.costKinds[kind], costOf, money, barOf(changeOf(kind)));
    }

    const foot = html("tfoot", {});
    this.addFigure(foot, data.profit ? "Profit" : "Total", (plan) => asCostOrProfit(plan.mean), money, html("td", {}));
    table.replaceChildren(this.header("Kind", ""), body, foot);
  }

  showFlows() {
    const planBefore = withFlowsFiltered(this.picked.plan);
    const planAfter = withFlowsFiltered(this.rival.plan);
    const lanes = planBefore && planAfter ? lanesWithChangedFlow(planBefore, planAfter) : [];
    const body = html("tbody", {});
    for (const { name, before, after } of lanes.slice(0, CHANGED_LANES_SHOWN)) {
      const change = changeCellOf(after - before, quantity);
      body.append(namedRow(name, numberCell(quantity(before)), numberCell(quantity(after)), change));
    }
    byId("rival-moves").hidden = lanes.length === 0;
    byId("rival-flows").replaceChildren(this.header("Lane"), body);
  }
}

new SideBySideSection().start();
