// The page's data, and the helpers that all charts share.
// Text only ever enters the page as text nodes, so a name can't become markup.

export function byId(id) {
  return document.getElementById(id);
}

// scdgen writes this as JSON into the page. Its fields are made in src/report/html.
export const data = JSON.parse(byId("data").textContent);

// ---- Elements

// Gives an element attributes and children, and returns it.
export function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function tooltip(text) {
  return svg("title", {}, text);
}

// ---- Numbers and text

// Math.min(...values) would overflow the stack on a long list.
export function least(values) {
  return values.reduce((a, b) => Math.min(a, b), Infinity);
}

export function most(values) {
  return values.reduce((a, b) => Math.max(a, b), -Infinity);
}

export function rounded(value, digits) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

// A quantity is shown as a whole number from 1,000 up, and with four digits below that.
export function quantity(value) {
  return Math.abs(value) >= 1000 ? rounded(Math.round(value), 15) : rounded(value, 4);
}

// A share near 1 gets more digits, so that only the whole reads as 100%.
export function percent(share) {
  const rest = Math.abs(1 - Math.abs(share));
  const isNearlyWhole = rest > 1e-9 && rest < 0.01;
  const digits = isNearlyWhole ? 1 - Math.floor(Math.log10(rest)) : 3;
  return `${rounded(100 * share, digits)}%`;
}

// Money is rounded just as scdgen rounds it in the page's tables.
export function money(value) {
  if (data.decimals === null) return value.toExponential(3);
  return value.toLocaleString("en-US", {
    minimumFractionDigits: data.decimals,
    maximumFractionDigits: data.decimals,
    roundingMode: "halfEven",
  });
}

export function shortened(text, length) {
  const letters = [...text];
  if (letters.length <= length) return text;
  return `${letters.slice(0, length - 1).join("")}…`;
}

// ---- Parts of charts

// Round numbers from low to high, at most count + 1 of them.
export function ticks(low, high, count) {
  const roughStep = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const factor = [1, 2, 5].find((candidate) => candidate * power >= roughStep) ?? 10;
  const step = power * factor;
  const first = Math.ceil(low / step);
  const candidates = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  return candidates.filter((tick) => tick <= high);
}

// Lays keys out in a row, or in several if they are wider than `width`. Each entry is a small shape, centred on the
// origin, and its meaning. The result's `dataset.extraHeight` is the height of the rows after the first.
export function legend(left, top, entries, width = Infinity) {
  const rows = svg("g", {});
  let x = left;
  let y = top;
  for (const [shape, meaning] of entries) {
    const length = 42 + 6.6 * meaning.length;
    const overflows = x > left && x + length - 30 > width;
    if (overflows) {
      x = left;
      y += 22;
    }
    const label = svg("text", { x: 13, y: 4 }, meaning);
    rows.append(svg("g", { transform: `translate(${x} ${y})` }, shape, label));
    x += length;
  }
  rows.dataset.extraHeight = y - top;
  return rows;
}
