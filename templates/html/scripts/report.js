// Picking a plan, and sorting the table.

const STATUS_MEANINGS = {
  optimal: "Proven best for its goal.",
  feasible: "A verified plan, not proven best.",
  infeasible: "No plan meets the demands, the rules and the hard limits.",
  no_solution: "No plan was found within the limits.",
  failed: "The solver failed, or its answer was refused.",
};
const views = networkViews();
const state = { row: 0, view: views[0] };
// An evaluation and a stress test have no table of plans.
const plansBody = byId("plans")?.tBodies[0];
const caseScenarios = data.scenarios;

// A total cost as this report shows it.
function total(cost) {
  return money(data.profit ? 0 - cost : cost);
}

// A long list is folded away.
function decisionList([title, items]) {
  const chips = html("div", { class: "chips" }, ...(items.length > 12 ? [] : [title]), ...items.map((item) => html("span", {}, item)));
  return items.length > 12 ? html("details", {}, html("summary", {}, `${title} (${items.length})`), chips) : chips;
}

// A user's page may be a copy of an earlier release's, which lacks some elements. So here and below they are looked for first.
function say(id, text) {
  if (!byId(id)) return;
  byId(id).textContent = text ?? "";
  byId(id).hidden = !text;
}

function figureTiles({ plan, budget }) {
  const tile = (label, value, remark, kind = "") =>
    html("div", { class: kind }, html("dt", {}, label), html("dd", {}, value, html("small", {}, remark)));
  const { mean, profit, stdDev, risk, cvar, profitCvar, tail, waste, emissions } = plan.shown;
  const event = data.profit ? "of a profit below" : "of exceeding";
  return [
    data.profit ? tile("Mean profit", profit, "over all scenarios") : tile("Mean cost", mean, "over all scenarios"),
    tile("Standard deviation", stdDev, "how much it varies"),
    ...(risk === null || budget === null ? [] : [tile("Risk", risk, `${event} ${total(budget)}`)]),
    data.profit ? tile("CVaR", profitCvar, `mean profit of the worst ${tail}`) : tile("CVaR", cvar, `mean of the costliest ${tail}`),
    ...(emissions ? [tile("Emissions", emissions, "mean over all scenarios")] : []),
    plan.waste > 0 ? tile("Waste", waste, "included in the mean", "wasteful") : tile("Waste", waste, "no needless spending"),
  ];
}

function wasteWarning({ waste, mean, shown }) {
  if (waste <= 0) return null;
  return `This plan looks steadier only because it spends ${shown.waste} needlessly, on average, in scenarios that ` +
    `could be cheaper. That buys no safety. Without it, the same facilities have a mean ${data.profit ? "profit " : ""}of ${total(mean - waste)}.`;
}

// The filters may narrow the flows, and the map's controls answer to what is drawn.
function showNetwork() {
  const drawn = { plan: data.rows[state.row].plan };
  document.dispatchEvent(new CustomEvent("filter", { detail: drawn }));
  const layout = state.view.layout(drawn.plan, byId("network").clientWidth);
  byId("network").replaceChildren(network(layout));
  for (const view of views) view.button.setAttribute("aria-pressed", view === state.view);
  document.dispatchEvent(new CustomEvent("network", { detail: layout }));
}

function markPicked(index) {
  for (const element of document.querySelectorAll("[data-row]")) {
    element.classList.toggle("picked", Number(element.dataset.row) === index);
  }
  byId("ring")?.remove();
  const point = document.querySelector(".point.picked");
  point?.parentNode.append(point, svg("circle", { id: "ring", r: 11, transform: point.getAttribute("transform") }));
  byId("plan-choice").value = index;
}

function statusOf(row) {
  if (row.leftOnTheTable) return `${row.isGiven ? "A verified plan for these sites" : "A verified plan"}, but ${row.leftOnTheTable}.`;
  if (row.isGiven && row.plan) return "A given design, run at least cost.";
  const gap = row.status !== "optimal" && row.gap ? ` The gap to the best possible is at most ${row.gap}.` : "";
  return STATUS_MEANINGS[row.status] + gap;
}

function pick(index) {
  state.row = index;
  const row = data.rows[index];
  markPicked(index);
  byId("plan").hidden = false;
  say("plan-title", row.isGiven && data.rows.length === 1 ? "The design" : `${row.plan ? "Plan" : "No plan for"} ${row.id}${row.value ? `, at ${row.value}` : ""}`);
  say("plan-status", statusOf(row));
  say("plan-message", row.message);
  byId("plan-details").hidden = !row.plan;
  if (byId("side-by-side") && !row.plan) byId("side-by-side").hidden = true;
  if (!row.plan) return;
  data.scenarios = row.plan.scenarios ?? caseScenarios;

  const chips = row.plan.open.map((name) => html("span", {}, name));
  byId("plan-built").replaceChildren(chips.length ? "Open" : "No facility is open", ...chips);
  byId("plan-decisions")?.replaceChildren(...row.plan.decisions.map(decisionList));
  byId("plan-figures").replaceChildren(...figureTiles(row));
  say("plan-waste", wasteWarning(row.plan));
  say("plan-dominated", row.dominatedBy && `The design of ${row.dominatedBy} costs less than this one in every scenario.`);
  if (byId("plan-spread")) byId("plan-spread").hidden = data.scenarios.length < 2;
  byId("distribution").replaceChildren(distribution(row));
  byId("dearest").tBodies[0].replaceChildren(...dearestRows(row));
  showNetwork();
  document.dispatchEvent(new CustomEvent("plan", { detail: row.plan }));
}

// Blank cells go last in either direction, and ids sort as people count: 2 before 10.
function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const compare = (a, b) => {
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
    if ("value" in a.dataset) return direction * (a.dataset.value - b.dataset.value);
    return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  };
  const cells = [...plansBody.rows].map((row) => row.cells[heading.cellIndex]);
  for (const cell of cells.sort(compare)) plansBody.append(cell.parentNode);
}

for (const view of views) {
  view.button = html("button", {}, view.name);
  view.button.addEventListener("click", () => {
    state.view = view;
    showNetwork();
  });
  if (views.length > 1) byId("network-views").append(view.button, " ");
}
for (const heading of byId("plans")?.tHead.rows[0].cells ?? []) heading.addEventListener("click", () => sortBy(heading));

function onActivation(element, act) {
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    act();
  });
}

// With very many marks, the list of plans is the quicker way by keyboard.
const marks = document.querySelectorAll(".point, .line[data-row]");
for (const mark of marks) {
  if (marks.length <= 60) filled(mark, { tabindex: 0, role: "button" }, []);
  onActivation(mark, () => {
    const hadFocus = document.activeElement === mark;
    pick(Number(mark.dataset.row));
    if (hadFocus) mark.focus({ preventScroll: true });
  });
}
data.rows.forEach((row, index) => {
  byId("plan-choice").append(html("option", { value: index }, shortened(row.id, 40) + (row.value ? `, at ${row.value}` : "")));
  const line = plansBody?.rows[index];
  if (!line) return;
  line.classList.add(row.status);
  line.querySelector('[data-key="waste"]')?.classList.toggle("wasteful", row.plan?.waste > 0);
  onActivation(line, () => {
    pick(index);
    byId("plan").scrollIntoView();
  });
});
byId("plan-choice").addEventListener("change", (event) => pick(Number(event.target.value)));
// What is folded away can't be opened on paper.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((folded) => (folded.open = true)));
if (data.rows.length) pick(data.recommended ?? Math.max(0, data.rows.findIndex((row) => row.plan)));
