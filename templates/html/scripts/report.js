// Starts the page, picks a plan, and sorts the table.
//
// The optional parts of the page hear of changes through these events on `document`:
//   plan     A plan has been picked, and is the event's detail.
//   filter   The network is about to be drawn from `detail.plan`, which a listener may replace.
//   network  The network has been drawn, and the detail is its layout.
//   camera   The map has moved, or the filter of flows has changed. The script that did so sends this one.
//
// A user's page may be a copy of an earlier release's, and some pages have no table of plans. So elements that not
// every page has are looked for before they are used.

import { dearestRows, distribution } from "./report-distribution.js";
import { byId, data, filled, html, money, shortened, svg } from "./report-drawing.js";
import { network, networkViews } from "./report-network.js";
import "./report-road-map.js";
import "./report-policy.js";
import "./report-filters.js";
import "./report-costs.js";
import "./report-side-by-side.js";

const STATUS_MEANINGS = {
  optimal: "Proven best for its goal.",
  feasible: "A verified plan, not proven best.",
  infeasible: "No plan meets the demands, the rules and the hard limits.",
  no_solution: "No plan was found within the limits.",
  failed: "The solver failed, or its answer was refused.",
};
const views = networkViews();
// The index of the picked row, and the view of its network.
const state = { row: 0, view: views[0] };
const plansBody = byId("plans")?.tBodies[0];
const caseScenarios = data.scenarios;

// ---- The picked plan

// A total cost as this report shows it: as a profit, if the case has prices.
function total(cost) {
  return money(data.profit ? 0 - cost : cost);
}

// Puts text into an element, and hides the element if there is none.
function say(id, text) {
  const element = byId(id);
  if (!element) return;
  element.textContent = text ?? "";
  element.hidden = !text;
}

// The decisions of one kind. A long list is folded away.
function decisionList([title, items]) {
  const chips = items.map((item) => html("span", {}, item));
  if (items.length <= 12) return html("div", { class: "chips" }, title, ...chips);
  const summary = html("summary", {}, `${title} (${items.length})`);
  return html("details", {}, summary, html("div", { class: "chips" }, ...chips));
}

function figureTiles({ plan, budget }) {
  const tiles = [];
  const addTile = (label, value, remark, kind = "") => {
    const figure = html("dd", {}, value, html("small", {}, remark));
    tiles.push(html("div", { class: kind }, html("dt", {}, label), figure));
  };
  const { shown } = plan;

  if (data.profit) {
    addTile("Mean profit", shown.profit, "over all scenarios");
  } else {
    addTile("Mean cost", shown.mean, "over all scenarios");
  }
  addTile("Standard deviation", shown.stdDev, "how much it varies");
  if (shown.risk !== null && budget !== null) {
    addTile("Risk", shown.risk, `${data.profit ? "of a profit below" : "of exceeding"} ${total(budget)}`);
  }
  if (data.profit) {
    addTile("CVaR", shown.profitCvar, `mean profit of the worst ${shown.tail}`);
  } else {
    addTile("CVaR", shown.cvar, `mean of the costliest ${shown.tail}`);
  }
  if (shown.emissions) addTile("Emissions", shown.emissions, "mean over all scenarios");
  if (plan.waste > 0) {
    addTile("Waste", shown.waste, "included in the mean", "wasteful");
  } else {
    addTile("Waste", shown.waste, "no needless spending");
  }
  return tiles;
}

function wasteWarning({ waste, mean, shown }) {
  if (waste <= 0) return null;
  return (
    `This plan looks steadier only because it spends ${shown.waste} needlessly, on average, in scenarios that ` +
    "could be cheaper. That buys no safety. " +
    `Without it, the same facilities have a mean ${data.profit ? "profit " : ""}of ${total(mean - waste)}.`
  );
}

// The map and the filters call this too. It stays in this script, because users' copies of this script declare it.
export function showNetwork() {
  const drawn = { plan: data.rows[state.row].plan };
  document.dispatchEvent(new CustomEvent("filter", { detail: drawn }));
  const layout = state.view.layout(drawn.plan, byId("network").clientWidth);
  byId("network").replaceChildren(network(layout));
  for (const view of views) {
    view.button.setAttribute("aria-pressed", view === state.view);
  }
  document.dispatchEvent(new CustomEvent("network", { detail: layout }));
}

// Marks the row in the table, the charts and the list of plans.
function markPicked(index) {
  for (const element of document.querySelectorAll("[data-row]")) {
    element.classList.toggle("picked", Number(element.dataset.row) === index);
  }
  byId("ring")?.remove();
  const point = document.querySelector(".point.picked");
  if (point) {
    const ring = svg("circle", { id: "ring", r: 11, transform: point.getAttribute("transform") });
    // Appending the point again puts it on top of the others.
    point.parentNode.append(point, ring);
  }
  byId("plan-choice").value = index;
}

// A sweep's rows are told apart by the value that they were solved at.
function sweptValueSuffix(row) {
  return row.value ? `, at ${row.value}` : "";
}

function pickedRowTitle(row) {
  if (row.isGiven && data.rows.length === 1) return "The design";
  return `${row.plan ? "Plan" : "No plan for"} ${row.id}${sweptValueSuffix(row)}`;
}

function statusOf(row) {
  if (row.leftOnTheTable) {
    const subject = row.isGiven ? "A verified plan for these sites" : "A verified plan";
    return `${subject}, but ${row.leftOnTheTable}.`;
  }
  if (row.isGiven && row.plan) return "A given design, run at least cost.";
  const meaning = STATUS_MEANINGS[row.status];
  if (row.status === "optimal" || !row.gap) return meaning;
  return `${meaning} The gap to the best possible is at most ${row.gap}.`;
}

function showPickedRowPlan(row) {
  const { plan } = row;
  // A what-if may have scenarios of its own.
  data.scenarios = plan.scenarios ?? caseScenarios;

  const chips = plan.open.map((name) => html("span", {}, name));
  const label = plan.policy ? "Open now or in some branch" : "Open";
  byId("plan-built").replaceChildren(chips.length > 0 ? label : "No facility is open", ...chips);
  byId("plan-decisions")?.replaceChildren(...plan.decisions.map(decisionList));
  byId("plan-figures").replaceChildren(...figureTiles(row));
  say("plan-waste", wasteWarning(plan));
  const dominance = row.dominatedBy && `The design of ${row.dominatedBy} costs less than this one in every scenario.`;
  say("plan-dominated", dominance);

  if (byId("plan-spread")) byId("plan-spread").hidden = data.scenarios.length < 2;
  byId("distribution").replaceChildren(distribution(row));
  byId("dearest").tBodies[0].replaceChildren(...dearestRows(row));
  showNetwork();
  document.dispatchEvent(new CustomEvent("plan", { detail: plan }));
}

function pick(index) {
  state.row = index;
  const row = data.rows[index];
  markPicked(index);
  byId("plan").hidden = false;
  say("plan-title", pickedRowTitle(row));
  say("plan-status", statusOf(row));
  say("plan-message", row.message);
  byId("plan-details").hidden = !row.plan;
  if (row.plan) {
    showPickedRowPlan(row);
  } else if (byId("side-by-side")) {
    byId("side-by-side").hidden = true;
  }
}

// ---- Controls

// Blank cells go last in either direction, and ids sort as people count: 2 before 10.
function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) {
    other.removeAttribute("aria-sort");
  }
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");

  const compare = (a, b) => {
    const isABlank = !a.textContent;
    const isBBlank = !b.textContent;
    if (isABlank || isBBlank) return Number(isABlank) - Number(isBBlank);
    if ("value" in a.dataset) return direction * (a.dataset.value - b.dataset.value);
    return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  };
  const cells = [...plansBody.rows].map((row) => row.cells[heading.cellIndex]);
  for (const cell of cells.sort(compare)) {
    plansBody.append(cell.parentNode);
  }
}

// Makes an element answer to a click, Enter and the space bar, as a button does.
function onActivation(element, action) {
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action();
  });
}

function setUpNetworkViewButtons() {
  for (const view of views) {
    view.button = html("button", {}, view.name);
    view.button.addEventListener("click", () => {
      state.view = view;
      showNetwork();
    });
    if (views.length > 1) byId("network-views").append(view.button, " ");
  }
}

// The points and bars of the opening chart that stand for rows.
const marks = document.querySelectorAll(".point, .line[data-row]");

function setUpChartMarks() {
  for (const mark of marks) {
    // With very many marks, the list of plans is the quicker way by keyboard.
    if (marks.length <= 60) filled(mark, { tabindex: 0, role: "button" }, []);
    onActivation(mark, () => {
      const hadFocus = document.activeElement === mark;
      pick(Number(mark.dataset.row));
      // Picking moves the point to the top, which takes its focus away.
      if (hadFocus) mark.focus({ preventScroll: true });
    });
  }
}

function setUpListOfPlans() {
  const list = byId("plan-choice");
  for (const [index, row] of data.rows.entries()) {
    list.append(html("option", { value: index }, shortened(row.id, 40) + sweptValueSuffix(row)));
  }
  list.addEventListener("change", (event) => pick(Number(event.target.value)));
}

function setUpTableOfPlans() {
  for (const heading of byId("plans")?.tHead.rows[0].cells ?? []) {
    heading.addEventListener("click", () => sortBy(heading));
  }
  for (const [index, row] of data.rows.entries()) {
    const tableRow = plansBody?.rows[index];
    if (!tableRow) continue;
    tableRow.classList.add(row.status);
    tableRow.querySelector('[data-key="waste"]')?.classList.toggle("wasteful", row.plan?.waste > 0);
    onActivation(tableRow, () => {
      pick(index);
      byId("plan").scrollIntoView();
    });
  }
}

// The page opens on the recommended row, or else on the first that has a plan.
function pickOpeningRow() {
  if (data.rows.length === 0) return;
  const firstWithPlan = data.rows.findIndex((row) => row.plan);
  pick(data.recommended ?? Math.max(0, firstWithPlan));
}

// ---- The start

setUpNetworkViewButtons();
setUpChartMarks();
setUpListOfPlans();
setUpTableOfPlans();
// What is folded away can't be opened on paper.
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) {
    folded.open = true;
  }
});
pickOpeningRow();
