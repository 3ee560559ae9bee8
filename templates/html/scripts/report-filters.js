// Narrows the flows that are drawn to one product, one period or one scenario.

import { showNetwork } from "./report.js";
import { byId, data, html, quantity, shortened } from "./report-drawing.js";

// The product and the period are indexes. The scenario is a name, because a what-if may have scenarios of its own.
// Null lets all of them pass.
const flowFilter = { product: null, period: null, scenario: null };

// Picking a what-if replaces `data.scenarios`, so the case's own are kept here.
data.caseScenarios = data.scenarios;

// A plan's flows by route, or null if the page doesn't hold them. They are parsed when first needed.
// `keys` has four numbers for each route: from, to, product and period. `means` has a flow for each route, and
// `scenarios` maps the names of some scenarios to such a list.
function routesOf(plan) {
  if (!plan.byRoute) return null;
  if (!plan.routes) {
    const [keys, means, flowsByIndex] = JSON.parse(plan.byRoute);
    flowsByIndex.sort(([a], [b]) => a - b);
    const planScenarios = plan.scenarios ?? data.caseScenarios;
    const scenarios = new Map();
    for (const [index, flows] of flowsByIndex) {
      const [name] = planScenarios[index];
      scenarios.set(name, flows);
    }
    plan.routes = { keys, means, scenarios };
  }
  return plan.routes;
}

// The plan with only the flows that pass the filter, or null if the page doesn't hold them.
export function withFlowsFiltered(plan) {
  const { product, period, scenario } = flowFilter;
  if (product === null && period === null && scenario === null) return plan;
  const routes = routesOf(plan);
  const flows = scenario === null ? routes?.means : routes?.scenarios.get(scenario);
  if (!flows) return null;

  const lanes = new Map();
  for (let route = 0; route < flows.length; route++) {
    const [from, to, routeProduct, routePeriod] = routes.keys.slice(4 * route, 4 * route + 4);
    const passes = (product === null || product === routeProduct) && (period === null || period === routePeriod);
    if (!flows[route] || !passes) continue;
    const lane = from * data.sites.length + to;
    const flowSoFar = lanes.get(lane)?.[2] ?? 0;
    lanes.set(lane, [from, to, flowSoFar + flows[route]]);
  }
  // Under a policy, a scenario has facilities of its own.
  const { built, builtIn } = (scenario !== null && plan.sitesInScenario?.(scenario)) || plan;
  const builtInPeriod = period === null ? null : builtIn?.[period];
  return { ...plan, flows: [...lanes.values()], built: builtInPeriod ?? built };
}

// The sentence that says which flows are drawn.
function flowsShown() {
  const { product, period, scenario } = flowFilter;
  const isMean = scenario === null && data.scenarios.length > 1;
  let sentence = `A line's width shows its ${isMean ? "expected " : ""}flow`;
  if (product !== null) {
    sentence += ` of ${data.products[product]}`;
  } else if (data.products.length > 1) {
    sentence += " of all products together";
  }
  if (period !== null) {
    sentence += ` in ${data.periods[period]}`;
  } else if (data.periods.length > 1) {
    sentence += " over all periods";
  }
  if (scenario !== null) sentence += `, in the scenario ${scenario}`;
  return `${sentence}.`;
}

// Adds the drop-down list for one key of the filter, if there is a choice. Each option is a value and its name.
// A value that isn't among the options is cleared from the filter.
function addFlowPicker(key, label, nameOfAll, options) {
  const chosen = options.findIndex(([value]) => value === flowFilter[key]);
  if (chosen < 0) flowFilter[key] = null;
  if (options.length === 0) return;

  const select = html("select", { id: `filter-${key}` }, html("option", {}, nameOfAll));
  for (const [, name] of options) {
    select.append(html("option", {}, shortened(name, 40)));
  }
  select.selectedIndex = 1 + chosen;
  select.addEventListener("change", () => {
    flowFilter[key] = options[select.selectedIndex - 1]?.[0] ?? null;
    showNetwork();
    document.dispatchEvent(new CustomEvent("camera"));
  });
  byId("flow-filters").append(html("label", {}, label, select));
}

function showFlowFilters(plan) {
  const routes = routesOf(plan);
  const optionsOf = (names) => (routes && names.length > 1 ? [...names.entries()] : []);
  const scenarios = routes ? [...routes.scenarios.keys()] : [];
  const scenarioOptions = scenarios.map((name) => [name, name]);

  const filters = byId("flow-filters");
  filters.replaceChildren();
  addFlowPicker("product", "Product", "All", optionsOf(data.products));
  addFlowPicker("period", "Period", "All", optionsOf(data.periods));
  addFlowPicker("scenario", "Scenario", "Mean of all", scenarioOptions);
  if (scenarios.length > 0 && scenarios.length < data.scenarios.length) {
    const held = `Of ${quantity(data.scenarios.length)} scenarios the page holds ${scenarios.length}`;
    filters.append(html("small", {}, `${held}: the most expensive, the cheapest and the likeliest.`));
  }
  if (plan.byKind && !routes) {
    filters.append(html("small", {}, "The page would be too large with this plan's flows by product."));
  }
}

// The lists are made again only for another plan, so that the one in use keeps the focus.
let planOfFlowFilters = null;

document.addEventListener("filter", ({ detail: drawn }) => {
  if (planOfFlowFilters !== drawn.plan) {
    planOfFlowFilters = drawn.plan;
    showFlowFilters(drawn.plan);
  }
  drawn.plan = withFlowsFiltered(drawn.plan);
  byId("flows-shown").textContent = flowsShown();
});
