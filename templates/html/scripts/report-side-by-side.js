// The picked plan beside another: their networks, what changes, and where the money moves.

{
  const CHANGED_FLOWS_SHOWN = 8;
  const planned = data.rows.filter((row) => row.plan);
  const choice = byId("rival-choice");
  let [first, second, wasChosen] = [null, null, false];

  const plus = (value, show) => (value > 0 ? "+" : "") + show(value + 0);
  const shownAs = (cost) => (data.profit ? 0 - cost : cost);
  // Rounding leaves a little between two sums of the same costs.
  const change = (from, to) => (Math.abs(to - from) > 1e-9 * Math.max(Math.abs(from), Math.abs(to)) ? to - from : 0);
  const lacking = (all, others) => all.filter((name) => !new Set(others).has(name));
  const few = (names) => names.slice(0, 12).join(", ") + (names.length > 12 ? ` and ${names.length - 12} more` : "");

  // Each facility with the periods in which it is open, and every other decision.
  function decisionsOf(plan) {
    const timing = new Map(plan.roadMap?.sites.map(([name, states]) => [name, states.join()]));
    return { timing, others: plan.decisions.filter(([title]) => title !== "Close") };
  }

  function changes() {
    const [before, after] = [first.plan, second.plan].map(decisionsOf);
    const shared = first.plan.open.filter((name) => second.plan.open.includes(name));
    const parts = [
      ["adds", lacking(second.plan.open, first.plan.open)],
      ["drops", lacking(first.plan.open, second.plan.open)],
      ["changes the timing of", shared.filter((name) => before.timing.get(name) !== after.timing.get(name))],
    ];
    for (const title of new Set([...before.others, ...after.others].map(([title]) => title))) {
      const [old, now] = [before, after].map(({ others }) => others.find(([own]) => own === title)?.[1] ?? []);
      const [had, has] = [new Set(old), new Set(now)];
      const [added, dropped] = [now.filter((it) => !had.has(it)), old.filter((it) => !has.has(it))];
      const kind = title.toLowerCase();
      parts.push(!dropped.length ? [`adds the ${kind}`, added] : !added.length ? [`drops the ${kind}`, dropped] : [`has the ${kind} ${few(added)} in place of`, dropped]);
    }
    const said = parts.filter(([, names]) => names.length).map(([verb, names]) => `${verb} ${few(names)}`);
    return said.length ? `Against ${first.id}, ${second.id} ${said.join("; ")}.` : "The two have the same design.";
  }

  function showNetworks() {
    const halves = [first, second].map((row) => html("div", {}, html("h3", {}, row.id), html("div", { class: "chart" })));
    byId("rival-maps").classList.toggle("stacked", !hasMap);
    byId("rival-maps").replaceChildren(...halves);
    const layouts = [first, second].map(({ plan }, at) => {
      const filtered = withFlowsFiltered(plan);
      return filtered && (hasMap ? mapLayout(filtered, halves[at].clientWidth) : echelonLayout(filtered, true));
    });
    // A line's width means the same in both.
    const largest = most(layouts.flatMap((layout) => layout?.links.map((link) => link.flow) ?? []));
    layouts.forEach((layout, at) => halves[at].lastChild.append(layout ? network({ ...layout, largest }) : "The page doesn't hold these flows of this plan."));
  }

  function showFlows() {
    const [before, after] = [first.plan, second.plan].map(withFlowsFiltered);
    const lanes = new Map();
    [before, after].forEach((plan, at) => {
      for (const [from, to, flow] of before && after ? plan.flows : []) {
        const name = `${data.sites[from].name} → ${data.sites[to].name}`;
        if (!lanes.has(`${from} ${to}`)) lanes.set(`${from} ${to}`, { name, flows: [0, 0] });
        lanes.get(`${from} ${to}`).flows[at] = flow;
      }
    });
    const size = ({ flows }) => Math.abs(flows[1] - flows[0]);
    const moved = [...lanes.values()].filter((lane) => size(lane) > 1e-5 * most(lane.flows)).sort((a, b) => size(b) - size(a));
    const line = ({ name, flows }) => namedRow(name, ...flows.map((flow) => numberCell(quantity(flow))), numberCell(plus(flows[1] - flows[0], quantity)));
    byId("rival-moves").hidden = !moved.length;
    byId("rival-flows").replaceChildren(head("Lane"), html("tbody", {}, ...moved.slice(0, CHANGED_FLOWS_SHOWN).map(line)));
  }

  const head = (name, ...more) => headerRow(name, shortened(first.id, 16), shortened(second.id, 16), "Change", ...more);

  function line(name, pick, show, ...more) {
    const [from, to] = [first.plan, second.plan].map(pick);
    return from === null || to === null ? [] : [namedRow(name, numberCell(show(from)), numberCell(show(to)), numberCell(plus(change(from, to), show)), ...more)];
  }

  function showFigures() {
    const emits = first.plan.emissions || second.plan.emissions;
    const lines = [
      line(data.profit ? "Mean profit" : "Mean cost", (plan) => shownAs(plan.mean), money),
      line("Standard deviation", (plan) => plan.stdDev, money),
      line("CVaR", (plan) => shownAs(plan.cvar), money),
      line("Risk", (plan) => (first.budget === second.budget ? plan.risk : null), percent),
      line("Demand met", (plan) => plan.fillRate, percent),
      line("Emissions", (plan) => (emits ? plan.emissions : null), quantity),
      line("Facilities", (plan) => plan.open.length, quantity),
    ];
    byId("rival-figures").replaceChildren(head("Figure"), html("tbody", {}, ...lines.flat()));
  }

  function showCosts() {
    byId("rival-costs").closest(".pair > *").hidden = !first.plan.byKind || !second.plan.byKind;
    if (!first.plan.byKind || !second.plan.byKind) return;
    const kinds = [...data.costKinds.keys()].filter((kind) => first.plan.byKind[kind] || second.plan.byKind[kind]);
    const moved = (kind) => change(shownAs(first.plan.byKind[kind]), shownAs(second.plan.byKind[kind]));
    const bar = barsFor(kinds.map(moved), (value) => (shownAs(value) > 0 ? "loss" : "gain"));
    const lines = kinds.sort((a, b) => Math.abs(moved(b)) - Math.abs(moved(a)));
    const ofKind = (kind) => line(data.costKinds[kind], (plan) => shownAs(plan.byKind[kind]), money, bar(moved(kind)));
    const sum = line(data.profit ? "Profit" : "Total", (plan) => shownAs(plan.mean), money, html("td", {}));
    byId("rival-costs").replaceChildren(head("Kind", ""), html("tbody", {}, ...lines.flatMap(ofKind)), html("tfoot", {}, ...sum));
  }

  function show() {
    choice.value = planned.indexOf(second);
    planned.forEach((row, at) => (choice.options[at].disabled = row === first));
    byId("side-by-side").hidden = false;
    byId("rival-title").textContent = `${shortened(first.id, 40)} beside ${shortened(second.id, 40)}`;
    byId("rival-changes").textContent = changes();
    [showNetworks, showFigures, showCosts, showFlows].forEach((part) => part());
  }

  planned.forEach((row, at) => choice.append(html("option", { value: at }, shortened(row.id, 40))));
  choice.addEventListener("change", () => {
    [second, wasChosen] = [planned[choice.value], true];
    show();
  });
  document.addEventListener("plan", ({ detail: plan }) => {
    first = planned.find((row) => row.plan === plan);
    const usual = [data.rows[data.recommended], data.rows[data.rival], ...planned].find((row) => row?.plan && row !== first);
    if (!wasChosen || second === first) second = usual;
    if (second) show();
  });
  document.addEventListener("camera", () => second && !byId("side-by-side").hidden && [showNetworks, showFlows].forEach((part) => part()));
}
