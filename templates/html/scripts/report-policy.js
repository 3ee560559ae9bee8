// The policy of the picked plan: its steps as a table, and its branches as a tree that the network can follow.
//
// This script comes before report-filters.js, so that the filters narrow the flows of the branch that is followed.

import { showNetwork } from "./report.js";
import { byId, data, html, percent, quantity, shortened } from "./report-drawing.js";

// The plan that the tree is of, the index of the branch that is followed or null, and the plan as that branch has it.
const followed = { plan: null, branch: null, view: null };

// ---- The branches

// The indexes of a branch and of those that it goes on from, the earliest first.
function lineOfBranch(policy, index) {
  const line = [];
  for (let step = index; step !== null; step = policy.branches[step].parent) {
    line.unshift(step);
  }
  return line;
}

// The facilities that are open in any of some scenarios: at any time, and in each period.
function sitesOpenIn(policy, scenarios) {
  const inPeriods = [];
  for (const leaf of new Set(scenarios.map((scenario) => policy.leaves[scenario]))) {
    for (const index of lineOfBranch(policy, leaf)) {
      const { period, open } = policy.branches[index];
      inPeriods[period] = new Set([...(inPeriods[period] ?? []), ...open]);
    }
  }
  const builtIn = inPeriods.map((sites) => [...sites]);
  return { built: [...new Set(builtIn.flat())], builtIn };
}

// The mean flow on each route over some scenarios, each given by its index and its flows.
function meanFlowsOver(held, routeCount) {
  const weightOf = (scenario) => data.scenarios[scenario][1] || Number.MIN_VALUE;
  const total = held.reduce((sum, [scenario]) => sum + weightOf(scenario), 0);
  const means = new Array(routeCount).fill(0);
  for (const [scenario, flows] of held) {
    for (const [route, flow] of flows.entries()) {
      means[route] += (weightOf(scenario) / total) * flow;
    }
  }
  return means;
}

// The flow between each two sites, over all products and periods.
function flowsBetweenSites(keys, means) {
  const lanes = new Map();
  for (const [route, flow] of means.entries()) {
    if (!flow) continue;
    const [from, to] = keys.slice(4 * route, 4 * route + 2);
    const lane = from * data.sites.length + to;
    lanes.set(lane, [from, to, (lanes.get(lane)?.[2] ?? 0) + flow]);
  }
  return [...lanes.values()];
}

// The plan with only the scenarios of one branch, and the sentence that says so.
function planOfBranch(plan, index) {
  const { policy } = plan;
  const scenarios = [...policy.leaves.keys()].filter((scenario) =>
    lineOfBranch(policy, policy.leaves[scenario]).includes(index),
  );
  const members = new Set(scenarios);
  const [keys, allMeans, allHeld] = plan.byRoute ? JSON.parse(plan.byRoute) : [[], [], []];
  const held = allHeld.filter(([scenario]) => members.has(scenario));
  const means = meanFlowsOver(held, allMeans.length);

  let sentence = `The network follows the picked branch, which has a chance of ${percent(policy.branches[index].chance)}.`;
  if (held.length < scenarios.length) {
    sentence += ` The page holds the flows of ${quantity(held.length)} of its ${quantity(scenarios.length)} scenarios.`;
  }
  return {
    ...plan,
    ...sitesOpenIn(policy, scenarios),
    flows: flowsBetweenSites(keys, means),
    byRoute: plan.byRoute && JSON.stringify([keys, means, held]),
    routes: null,
    sentence,
  };
}

// Picking the branch that is followed already goes back to all scenarios.
function followBranch(index) {
  followed.branch = followed.branch === index ? null : index;
  followed.view = followed.branch === null ? null : planOfBranch(followed.plan, index);
  const line = lineOfBranch(followed.plan.policy, followed.branch);
  for (const button of byId("policy-tree").querySelectorAll("button")) {
    const own = Number(button.dataset.branch);
    button.setAttribute("aria-pressed", own === followed.branch);
    button.classList.toggle("followed", line.includes(own));
  }
  byId("policy-followed").textContent = followed.view?.sentence ?? "";
  showNetwork();
  document.dispatchEvent(new CustomEvent("camera"));
}

// ---- The page

function branchButton({ condition, action, chance, isCommitted }, index) {
  const button = html("button", { "data-branch": index, "aria-pressed": false, class: isCommitted ? "committed" : "" });
  if (condition) button.append(html("small", { title: condition }, `If ${shortened(condition, 160)}`));
  button.append(html(action ? "strong" : "span", {}, action || "no change"));
  button.append(html("small", {}, isCommitted ? "decide now" : `a chance of ${percent(chance)}`));
  button.addEventListener("click", () => followBranch(index));
  return button;
}

// A row for each branch of the last period. An earlier branch spans the rows of all that go on from it.
function showPolicyTree({ branches }) {
  const childrenOf = new Map();
  for (const [index, { parent }] of branches.entries()) {
    if (!childrenOf.has(parent)) childrenOf.set(parent, []);
    childrenOf.get(parent).push(index);
  }
  const rowsFrom = (index) => {
    const rows = childrenOf.get(index)?.flatMap(rowsFrom) ?? [html("tr", {})];
    const kind = `${childrenOf.has(index) ? "parent" : ""} ${branches[index].parent === null ? "root" : ""}`;
    rows[0].prepend(html("td", { rowspan: rows.length, class: kind }, branchButton(branches[index], index)));
    return rows;
  };
  const header = html("tr", {}, ...data.periods.map((period) => html("th", { scope: "col" }, period)));
  const body = html("tbody", {});
  for (const row of childrenOf.get(null).flatMap(rowsFrom)) {
    body.append(row);
  }
  byId("policy-tree").replaceChildren(html("thead", {}, header), body);
  byId("policy-followed").textContent = "";
}

function showPolicySteps(id, headings, steps) {
  const header = html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading)));
  const rows = steps.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell))));
  byId(id).replaceChildren(html("thead", {}, header), html("tbody", {}, ...rows));
}

function showPolicy(plan) {
  const { policy } = plan;
  // A user's page may be a copy from before there were policies.
  if (!byId("policy")) return;
  byId("policy").hidden = !policy;
  byId("policy-branches").hidden = !policy;
  if (!policy) return;

  showPolicySteps("policy-steps", policy.headings, policy.steps);
  showPolicySteps("policy-details", policy.headings, policy.details);
  byId("policy-more").hidden = policy.details.length === 0;
  showPolicyTree(policy);
  plan.sitesInScenario = (name) => {
    const scenario = (plan.scenarios ?? data.caseScenarios ?? data.scenarios).findIndex(([own]) => own === name);
    return scenario < 0 ? null : sitesOpenIn(policy, [scenario]);
  };
}

document.addEventListener("filter", ({ detail: drawn }) => {
  if (followed.plan !== drawn.plan) {
    Object.assign(followed, { plan: drawn.plan, branch: null, view: null });
    showPolicy(drawn.plan);
  }
  drawn.plan = followed.view ?? drawn.plan;
});
