// The road map of the picked plan: a bar for each site, and the figures of each period beneath.

import { byId, html } from "./report-drawing.js";

function showRoadMap({ periods, sites, figures }) {
  const row = (name, cells) => html("tr", {}, html("th", { scope: "row" }, name), ...cells);
  const periodCell = (period) => html("th", { scope: "col", class: "number" }, period);
  const stateCell = (state) => html("td", { class: `state ${state}` }, html("span", {}, state));
  const figureCell = (text) => html("td", { class: "number" }, text);

  const header = html("tr", {}, html("td", {}), ...periods.map(periodCell));
  const siteRows = sites.map(([name, states]) => row(name, states.map(stateCell)));
  const figureRows = figures.map(([name, texts]) => row(name, texts.map(figureCell)));
  byId("road-map").replaceChildren(
    html("thead", {}, header),
    html("tbody", {}, ...siteRows),
    html("tbody", { class: "figures" }, ...figureRows),
  );
}

document.addEventListener("plan", ({ detail: plan }) => {
  if (plan.roadMap) showRoadMap(plan.roadMap);
});
