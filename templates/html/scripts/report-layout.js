// Where the network's sites go: on a map, or in echelons. A layout gives each node an x and a y.

const NETWORK_WIDTH = 1060;
// An echelon with more sites than this is abridged: customers are grouped, and unused sites left out.
const CROWDED = 28;

const hasMap = (() => {
  const places = data.sites.filter((site) => site.place).map((site) => JSON.stringify(site.place));
  return 2 * places.length > data.sites.length && new Set(places).size > 1;
})();
const isCrowded = (echelon) => data.sites.filter((site) => site.echelon === echelon).length > CROWDED;

// A node for each site, and a link for each flow.
function graph(plan) {
  const built = new Set(plan.built);
  const nodes = data.sites.map((site, index) => {
    return { ...site, closed: site.role === "facility" && !built.has(index), inflow: 0, outflow: 0 };
  });
  const links = plan.flows.map(([from, to, flow]) => ({ from: nodes[from], to: nodes[to], flow }));
  for (const link of links) {
    link.from.outflow += link.flow;
    link.to.inflow += link.flow;
  }
  return { nodes, links };
}

// Customers with the same main source become one node.
function withCustomersGrouped({ nodes, links }) {
  const mainLink = new Map();
  for (const link of links) if (link.flow > (mainLink.get(link.to)?.flow ?? 0)) mainLink.set(link.to, link);
  const [groups, groupOf] = [new Map(), new Map()];
  for (const node of nodes.filter((node) => node.role === "customer")) {
    const source = mainLink.get(node)?.from;
    if (!groups.has(source)) groups.set(source, { ...node, inflow: 0, members: [] });
    const group = groups.get(source);
    group.inflow += node.inflow;
    group.members.push(node.name);
    if (group.members.length > 1) group.name = `${group.members.length} customers${source ? "" : ", unserved"}`;
    groupOf.set(node, group);
  }
  const merged = new Map(nodes.map((node) => [node, new Map()]));
  for (const { from, to, flow } of links) {
    const end = groupOf.get(to) ?? to;
    merged.get(from).set(end, (merged.get(from).get(end) ?? 0) + flow);
  }
  return {
    nodes: nodes.filter((node) => !groupOf.has(node)).concat([...groups.values()]),
    links: [...merged].flatMap(([from, ends]) => [...ends].map(([to, flow]) => ({ from, to, flow }))),
  };
}

// Sorts a column by the mean height of what it trades with in another, which untangles most crossings.
function untangle(column, links, others) {
  const pulls = new Map(column.map((node) => [node, { moment: 0, flow: 0 }]));
  for (const { from, to, flow } of links) {
    for (const [node, other] of [[from, to], [to, from]]) {
      if (!pulls.has(node) || !others(other)) continue;
      pulls.get(node).moment += flow * other.rank;
      pulls.get(node).flow += flow;
    }
  }
  const height = (node) => (pulls.get(node).flow ? pulls.get(node).moment / pulls.get(node).flow : node.rank + 1);
  column.sort((a, b) => height(a) - height(b));
  rank(column);
}
const rank = (column) => column.forEach((node, place) => (node.rank = (place + 0.5) / column.length));

function echelonLayout(plan, abridged) {
  let { nodes, links } = graph(plan);
  const echelons = [...new Set(nodes.map((node) => node.echelon))].sort((a, b) => a - b);
  const crowded = new Set(abridged ? echelons.filter(isCrowded) : []);
  if (crowded.has(echelons.at(-1))) ({ nodes, links } = withCustomersGrouped({ nodes, links }));
  const unused = (node) => !node.outflow && !node.inflow && (node.closed || node.role === "supplier");
  const columns = echelons.map((echelon) =>
    nodes.filter((node) => node.echelon === echelon && !(crowded.has(echelon) && unused(node))),
  );
  columns.forEach(rank);
  if (links.length > 30) {
    for (let sweep = 0; sweep < 3; sweep++) {
      for (const at of [...columns.keys()].reverse().slice(1)) untangle(columns[at], links, (n) => n.echelon > echelons[at]);
      for (const at of [...columns.keys()].slice(1)) untangle(columns[at], links, (n) => n.echelon < echelons[at]);
    }
  }

  const longest = most(columns.map((column) => column.length));
  const [top, side] = [34, 165];
  const tall = Math.max(260, longest * (longest > CROWDED ? 17 : 24));
  const headings = columns.map((column, at) => {
    const x = side + ((NETWORK_WIDTH - 2 * side) * at) / Math.max(1, columns.length - 1);
    for (const node of column) Object.assign(node, { x, y: top + tall * node.rank, room: tall / column.length });
    const all = data.sites.filter((site) => site.echelon === echelons[at]);
    const built = column.filter((node) => !node.closed).length;
    const facilities = `${columns.length > 5 ? "" : "Facilities: "}${built} of ${all.length} open`;
    return { x, y: 14, text: { supplier: "Suppliers", facility: facilities, customer: "Customers" }[all[0].role] };
  });
  return { nodes: columns.flat(), links, headings, height: top + tall };
}

// Longitudes as they are drawn: cut at the widest empty stretch, so that a network may cross the date line.
function unwrapper(longitudes) {
  const sorted = [...longitudes].sort((a, b) => a - b);
  const gaps = sorted.map((longitude, at) => (at ? longitude - sorted[at - 1] : longitude + 360 - sorted.at(-1)));
  const west = gaps[0] > 60 ? sorted[0] : sorted[gaps.indexOf(most(gaps))];
  return (longitude) => (longitude < west ? longitude + 360 : longitude);
}

// How far the map is zoomed in, and how many degrees its centre is moved.
const camera = { zoom: 1, east: 0, north: 0 };

// It is as wide as its place on the page, so that names keep their size on a phone.
function mapLayout(plan, room) {
  const width = Math.min(NETWORK_WIDTH, Math.max(280, room || NETWORK_WIDTH));
  const { nodes, links } = graph(plan);
  const [placed, unplaced] = [nodes.filter((node) => node.place), nodes.filter((node) => !node.place)];
  const latitudes = placed.map((node) => node.place.latitude);
  const [south, north] = [least(latitudes), most(latitudes)];
  const squeeze = Math.max(0.2, Math.cos(((south + north) / 2) * (Math.PI / 180)));
  const unwrapped = unwrapper(placed.map((node) => node.place.longitude));
  const eastings = placed.map((node) => squeeze * unwrapped(node.place.longitude));
  const [west, east] = [least(eastings), most(eastings)];

  const [left, margin] = [unplaced.length ? Math.min(150, width / 3) : 0, Math.min(56, width / 11)];
  const across = width - left;
  const fitting = Math.min((across - 2 * margin) / (east - west || 1e-9), Math.min(560, 0.9 * width) / (north - south || 1e-9));
  const height = Math.max(Math.min(380, 0.7 * width), fitting * (north - south) + 2 * margin);
  const scale = fitting * camera.zoom;
  // A place is drawn at x + xScale × longitude and y − yScale × latitude.
  const projection = {
    x: left + across / 2 - scale * ((west + east) / 2 + squeeze * camera.east),
    y: height / 2 + scale * ((south + north) / 2 + camera.north),
    xScale: scale * squeeze,
    yScale: scale,
  };
  placed.forEach((node, at) => Object.assign(node, { x: projection.x + scale * eastings[at], y: projection.y - scale * node.place.latitude }));
  unplaced.forEach((node, at) => Object.assign(node, { x: 0.73 * left, y: 30 + ((height - 30) * (at + 0.5)) / unplaced.length }));
  const headings = unplaced.length ? [{ x: left / 2, y: 14, text: "No coordinates" }] : [];
  return { nodes, links, headings, width, height, projection, land: { x: left, y: 0, width: across, height } };
}
