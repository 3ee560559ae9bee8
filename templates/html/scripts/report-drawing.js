// What the report's charts share. Text only ever enters the page as text nodes, so a name can't become markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const tooltip = (text) => svg("title", {}, text);

const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

const rounded = (value, digits) => value.toLocaleString("en-US", { maximumSignificantDigits: digits });
const quantity = (value) => rounded(Math.abs(value) >= 1000 ? Math.round(value) : value, Math.abs(value) >= 1000 ? 15 : 4);
// Only the whole reads as 100%, rounding error aside.
const percent = (share) => {
  const rest = Math.abs(1 - Math.abs(share));
  return rounded(100 * share, rest > 1e-9 && rest < 0.01 ? 1 - Math.floor(Math.log10(rest)) : 3) + "%";
};
const money = (value) =>
  data.decimals === null
    ? value.toExponential(3)
    : value.toLocaleString("en-US", { minimumFractionDigits: data.decimals, maximumFractionDigits: data.decimals, roundingMode: "halfEven" });

function shortened(text, length) {
  const letters = [...text];
  return letters.length <= length ? text : letters.slice(0, length - 1).join("") + "…";
}

// Round numbers from low to high, at most count + 1 of them.
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: count + 1 }, (_, index) => (first + index) * step).filter((tick) => tick <= high);
}

// Keys in a row, or in several if they are wider than `width`. Each is a small shape, centred on the origin, and its meaning.
function legend(left, top, entries, width = Infinity) {
  const rows = svg("g", {});
  let [x, y] = [left, top];
  for (const [shape, meaning] of entries) {
    const length = 42 + 6.6 * meaning.length;
    if (x > left && x + length - 30 > width) [x, y] = [left, y + 22];
    rows.append(svg("g", { transform: `translate(${x} ${y})` }, shape, svg("text", { x: 13, y: 4 }, meaning)));
    x += length;
  }
  rows.dataset.extraHeight = y - top;
  return rows;
}
