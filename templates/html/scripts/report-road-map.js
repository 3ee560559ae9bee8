// The road map of the plan that is picked: a bar for each site, and the figures of each period beneath.

function showRoadMap({ periods, sites, figures }) {
  const line = (name, cells) => html("tr", {}, html("th", { scope: "row" }, name), ...cells);
  const bar = (state) => html("td", { class: `state ${state}` }, html("span", {}, state));
  const number = (text) => html("td", { class: "number" }, text);
  const heading = (period) => html("th", { scope: "col", class: "number" }, period);
  byId("road-map").replaceChildren(
    html("thead", {}, html("tr", {}, html("td", {}), ...periods.map(heading))),
    html("tbody", {}, ...sites.map(([name, states]) => line(name, states.map(bar)))),
    html("tbody", { class: "figures" }, ...figures.map(([name, cells]) => line(name, cells.map(number)))),
  );
}

document.addEventListener("plan", (event) => showRoadMap(event.detail.roadMap));
