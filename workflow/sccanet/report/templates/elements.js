// Small DOM helpers. Users' text only ever enters the page as text nodes.
const run = JSON.parse(document.getElementById("payload").textContent);
const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}
const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function shown(value) {
  if (value === null || value === undefined) return "–";
  if (value instanceof Node) return value;
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  return Math.abs(value) < 0.001 ? value.toExponential(1) : value.toPrecision(2);
}
const clipped = (text, length) => (text.length > length ? text.slice(0, length - 1) + "…" : text);
const groupLink = (method, name) => (name ? html("a", { href: `#${method.name}/${name}` }, [name]) : "");
const joined = (parts) => html("span", {}, parts.flatMap((part, i) => (i ? [", ", part] : [part])));
const tableRow = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, typeof cell === "number" ? { class: "short" } : {}, [shown(cell)])));

function table(header, rows) {
  const parts = [html("thead", {}, [tableRow("th", header)]), html("tbody", {}, rows.map((row) => tableRow("td", row)))];
  return html("div", { class: "scroll", tabindex: 0 }, [html("table", {}, parts)]);
}
