// Narrows the flows that are drawn to one product, one period or one scenario.

// Each is an index, or null for all. A scenario goes by its name, as a what-if may have others.
const flowFilter = { product: null, period: null, scenario: null };

function routesOf(plan) {
  if (!plan.byRoute) return null;
  if (!plan.routes) {
    const [keys, means, scenarios] = JSON.parse(plan.byRoute);
    const names = plan.scenarios ?? data.caseScenarios;
    plan.routes = { keys, means, scenarios: new Map(scenarios.sort((a, b) => a[0] - b[0]).map(([at, flows]) => [names[at][0], flows])) };
  }
  return plan.routes;
}
data.caseScenarios = data.scenarios;

// The plan with only the flows that pass the filter; null if the page doesn't hold them.
function withFlowsFiltered(plan) {
  const { product, period, scenario } = flowFilter;
  if (product === null && period === null && scenario === null) return plan;
  const routes = routesOf(plan);
  const flows = scenario === null ? routes?.means : routes?.scenarios.get(scenario);
  if (!flows) return null;
  const sums = new Map();
  flows.forEach((flow, route) => {
    const [from, to, ownProduct, ownPeriod] = routes.keys.slice(4 * route, 4 * route + 4);
    if (!flow || (product ?? ownProduct) !== ownProduct || (period ?? ownPeriod) !== ownPeriod) return;
    const key = from * data.sites.length + to;
    sums.set(key, [from, to, (sums.get(key)?.[2] ?? 0) + flow]);
  });
  return { ...plan, flows: [...sums.values()], built: (period === null ? null : plan.builtIn?.[period]) ?? plan.built };
}

function flowsShown() {
  const { product, period, scenario } = flowFilter;
  const of = product !== null ? ` of ${data.products[product]}` : data.products.length > 1 ? " of all products together" : "";
  const when = period !== null ? ` in ${data.periods[period]}` : data.periods.length > 1 ? " over all periods" : "";
  const isMean = scenario === null && data.scenarios.length > 1;
  return `A line's width shows its ${isMean ? "expected " : ""}flow${of}${when}${scenario === null ? "" : `, in the scenario ${scenario}`}.`;
}

{
  const filters = byId("flow-filters");
  let shownFor = null;

  function picker(key, label, all, options) {
    if (!options.some(([value]) => value === flowFilter[key])) flowFilter[key] = null;
    if (!options.length) return [];
    const select = html("select", { id: `filter-${key}` }, html("option", {}, all), ...options.map(([, name]) => html("option", {}, shortened(name, 40))));
    select.selectedIndex = 1 + options.findIndex(([value]) => value === flowFilter[key]);
    select.addEventListener("change", () => {
      flowFilter[key] = options[select.selectedIndex - 1]?.[0] ?? null;
      showNetwork();
      document.dispatchEvent(new CustomEvent("camera"));
    });
    return [html("label", {}, label, select)];
  }

  function showFilters(plan) {
    const routes = routesOf(plan);
    const several = (names) => (routes && names.length > 1 ? [...names.entries()] : []);
    const scenarios = [...(routes?.scenarios.keys() ?? [])].map((name) => [name, name]);
    const isCut = scenarios.length > 0 && scenarios.length < data.scenarios.length;
    const cut = `Of ${quantity(data.scenarios.length)} scenarios the page holds ${scenarios.length}: the most expensive, the cheapest and the likeliest.`;
    filters.replaceChildren(
      ...picker("product", "Product", "All", several(data.products)),
      ...picker("period", "Period", "All", several(data.periods)),
      ...picker("scenario", "Scenario", "Mean of all", scenarios),
      ...(isCut ? [html("small", {}, cut)] : []),
      ...(plan.byKind && !routes ? [html("small", {}, "The page would be too large with this plan's flows by product.")] : []),
    );
  }

  document.addEventListener("filter", ({ detail: drawn }) => {
    if (shownFor !== drawn.plan) showFilters((shownFor = drawn.plan));
    drawn.plan = withFlowsFiltered(drawn.plan);
    byId("flows-shown").textContent = flowsShown();
  });
}
