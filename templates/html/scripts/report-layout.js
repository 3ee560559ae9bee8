// Where the network's sites go: on a map, or in echelons. A layout gives each node an x and a y.

import { data, least, most } from "./report-drawing.js";

export const NETWORK_WIDTH = 1060;
// An echelon with more sites than this is abridged: customers are grouped, and unused sites left out.
const CROWDED = 28;

export const hasMap = hasPlacesForMap();

// A map needs coordinates for most of the sites, and at least two different places.
function hasPlacesForMap() {
  const places = data.sites.filter((site) => site.place).map((site) => JSON.stringify(site.place));
  return 2 * places.length > data.sites.length && new Set(places).size > 1;
}

export function isCrowded(echelon) {
  return data.sites.filter((site) => site.echelon === echelon).length > CROWDED;
}

// A node for each site, and a link for each flow.
function graph(plan) {
  const built = new Set(plan.built);
  const nodes = data.sites.map((site, index) => {
    const closed = site.role === "facility" && !built.has(index);
    return { ...site, closed, inflow: 0, outflow: 0 };
  });
  const links = plan.flows.map(([from, to, flow]) => ({ from: nodes[from], to: nodes[to], flow }));
  for (const link of links) {
    link.from.outflow += link.flow;
    link.to.inflow += link.flow;
  }
  return { nodes, links };
}

// ---- Echelons

// Customers with the same main source become one node.
function withCustomersGrouped({ nodes, links }) {
  const mainLinkTo = new Map();
  for (const link of links) {
    const largestFlow = mainLinkTo.get(link.to)?.flow ?? 0;
    if (link.flow > largestFlow) mainLinkTo.set(link.to, link);
  }

  const groupOfSource = new Map();
  const groupOfCustomer = new Map();
  for (const customer of nodes.filter((node) => node.role === "customer")) {
    const source = mainLinkTo.get(customer)?.from;
    if (!groupOfSource.has(source)) groupOfSource.set(source, { ...customer, inflow: 0, members: [] });
    const group = groupOfSource.get(source);
    group.inflow += customer.inflow;
    group.members.push(customer.name);
    if (group.members.length > 1) group.name = `${group.members.length} customers${source ? "" : ", unserved"}`;
    groupOfCustomer.set(customer, group);
  }

  const flowsFrom = new Map(nodes.map((node) => [node, new Map()]));
  for (const { from, to, flow } of links) {
    const flowTo = flowsFrom.get(from);
    const end = groupOfCustomer.get(to) ?? to;
    flowTo.set(end, (flowTo.get(end) ?? 0) + flow);
  }
  const mergedLinks = [];
  for (const [from, flowTo] of flowsFrom) {
    for (const [to, flow] of flowTo) {
      mergedLinks.push({ from, to, flow });
    }
  }

  const otherNodes = nodes.filter((node) => !groupOfCustomer.has(node));
  return { nodes: [...otherNodes, ...groupOfSource.values()], links: mergedLinks };
}

// Gives each node its height in the column, as a share from the top.
function rank(column) {
  for (const [index, node] of column.entries()) {
    node.rank = (index + 0.5) / column.length;
  }
}

// Sorts a column by the mean height of the sites that each node trades with, which untangles most crossings.
// Only partners that pass `counts` have a say. A node without any goes to the bottom.
function untangle(column, links, counts) {
  const pulls = new Map(column.map((node) => [node, { moment: 0, flow: 0 }]));
  const addPull = (node, partner, flow) => {
    const pull = pulls.get(node);
    if (!pull || !counts(partner)) return;
    pull.moment += flow * partner.rank;
    pull.flow += flow;
  };
  for (const { from, to, flow } of links) {
    addPull(from, to, flow);
    addPull(to, from, flow);
  }

  const height = (node) => {
    const { moment, flow } = pulls.get(node);
    return flow ? moment / flow : node.rank + 1;
  };
  column.sort((a, b) => height(a) - height(b));
  rank(column);
}

// Sweeps a few times from the customers to the suppliers and back.
function untangleEchelons(columns, echelons, links) {
  for (let sweep = 0; sweep < 3; sweep++) {
    for (let index = columns.length - 2; index >= 0; index--) {
      untangle(columns[index], links, (partner) => partner.echelon > echelons[index]);
    }
    for (let index = 1; index < columns.length; index++) {
      untangle(columns[index], links, (partner) => partner.echelon < echelons[index]);
    }
  }
}

function echelonHeading(echelon, column, columnCount) {
  const sites = data.sites.filter((site) => site.echelon === echelon);
  if (sites[0].role === "supplier") return "Suppliers";
  if (sites[0].role === "customer") return "Customers";
  const openCount = column.filter((node) => !node.closed).length;
  const prefix = columnCount > 5 ? "" : "Facilities: ";
  return `${prefix}${openCount} of ${sites.length} open`;
}

// A column for each echelon. If `abridged`, the crowded ones are cut down.
export function echelonLayout(plan, abridged) {
  const whole = graph(plan);
  const echelons = [...new Set(whole.nodes.map((node) => node.echelon))].sort((a, b) => a - b);
  const crowded = new Set(abridged ? echelons.filter(isCrowded) : []);
  const { nodes, links } = crowded.has(echelons.at(-1)) ? withCustomersGrouped(whole) : whole;

  const isUnused = (node) => !node.outflow && !node.inflow && (node.closed || node.role === "supplier");
  const shown = nodes.filter((node) => !(crowded.has(node.echelon) && isUnused(node)));
  const columns = echelons.map((echelon) => shown.filter((node) => node.echelon === echelon));
  for (const column of columns) {
    rank(column);
  }
  // A small network keeps the order of the case's tables.
  if (links.length > 30) untangleEchelons(columns, echelons, links);

  const top = 34;
  const sideMargin = 165;
  const longest = most(columns.map((column) => column.length));
  const pitch = longest > CROWDED ? 17 : 24;
  const columnHeight = Math.max(260, longest * pitch);
  const headings = [];
  for (const [index, column] of columns.entries()) {
    const x = sideMargin + ((NETWORK_WIDTH - 2 * sideMargin) * index) / Math.max(1, columns.length - 1);
    for (const node of column) {
      node.x = x;
      node.y = top + columnHeight * node.rank;
      node.room = columnHeight / column.length;
    }
    headings.push({ x, y: 14, text: echelonHeading(echelons[index], column, columns.length) });
  }
  return { nodes: columns.flat(), links, headings, height: top + columnHeight };
}

// ---- The map

// How far the map is zoomed in, and by how many degrees its centre is moved.
export const camera = { zoom: 1, east: 0, north: 0 };

// Returns a function that gives a longitude as it is drawn. The globe is cut at the date line if that lies in a wide
// empty stretch, and otherwise at the widest one, so that a network may cross the date line.
function unwrapper(longitudes) {
  const sorted = [...longitudes].sort((a, b) => a - b);
  const gapsToWest = sorted.map((longitude, index) =>
    index === 0 ? longitude + 360 - sorted.at(-1) : longitude - sorted[index - 1],
  );
  const west = gapsToWest[0] > 60 ? sorted[0] : sorted[gapsToWest.indexOf(most(gapsToWest))];
  return (longitude) => (longitude < west ? longitude + 360 : longitude);
}

// The extent of the nodes on the globe. An easting is a longitude times `squeeze`, which makes a degree east as long
// as a degree north in the middle of the map.
function extentOnGlobe(nodes) {
  const latitudes = nodes.map((node) => node.place.latitude);
  const south = least(latitudes);
  const north = most(latitudes);
  const squeeze = Math.max(0.2, Math.cos(((south + north) / 2) * (Math.PI / 180)));
  const longitudes = nodes.map((node) => node.place.longitude);
  const unwrapped = unwrapper(longitudes);
  const eastings = longitudes.map((longitude) => squeeze * unwrapped(longitude));
  return { south, north, west: least(eastings), east: most(eastings), squeeze, eastings };
}

// The map is as wide as its `room` on the page, so that names keep their size on a phone.
// Sites without coordinates stand in a strip on its left.
export function mapLayout(plan, room) {
  const { nodes, links } = graph(plan);
  const placed = nodes.filter((node) => node.place);
  const unplaced = nodes.filter((node) => !node.place);
  const { south, north, west, east, squeeze, eastings } = extentOnGlobe(placed);

  const width = Math.min(NETWORK_WIDTH, Math.max(280, room || NETWORK_WIDTH));
  const stripWidth = unplaced.length > 0 ? Math.min(150, width / 3) : 0;
  const landWidth = width - stripWidth;
  const margin = Math.min(56, width / 11);
  const scaleForWidth = (landWidth - 2 * margin) / (east - west || 1e-9);
  const scaleForHeight = Math.min(560, 0.9 * width) / (north - south || 1e-9);
  const fittingScale = Math.min(scaleForWidth, scaleForHeight);
  const height = Math.max(Math.min(380, 0.7 * width), fittingScale * (north - south) + 2 * margin);

  const scale = fittingScale * camera.zoom;
  // A place is drawn at x + xScale × longitude and y − yScale × latitude.
  const projection = {
    x: stripWidth + landWidth / 2 - scale * ((west + east) / 2 + squeeze * camera.east),
    y: height / 2 + scale * ((south + north) / 2 + camera.north),
    xScale: scale * squeeze,
    yScale: scale,
  };
  for (const [index, node] of placed.entries()) {
    node.x = projection.x + scale * eastings[index];
    node.y = projection.y - scale * node.place.latitude;
  }
  for (const [index, node] of unplaced.entries()) {
    node.x = 0.73 * stripWidth;
    node.y = 30 + ((height - 30) * (index + 0.5)) / unplaced.length;
  }

  const headings = unplaced.length > 0 ? [{ x: stripWidth / 2, y: 14, text: "No coordinates" }] : [];
  const land = { x: stripWidth, y: 0, width: landWidth, height };
  return { nodes, links, headings, width, height, projection, land };
}
