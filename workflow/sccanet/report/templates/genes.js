// Genes: their names, profiles and places. A gene is its row in the user's table, sorted by id.
const unpacked = (text, Kind) => {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Kind(bytes.buffer);
};
const genes = run.genes;
for (const key of ["analysed", "partners"]) genes[key] = unpacked(genes[key], Int32Array);
for (const key of ["profiles", "partnerCorrelations"]) genes[key] = unpacked(genes[key], Int8Array);
const positionOf = new Map(Array.from(genes.analysed, (row, position) => [row, position]));
const geneLabel = (row) => genes.symbols[row] || genes.ids[row];
const geneLink = (row, text = geneLabel(row)) => html("a", { href: `#gene/${encodeURIComponent(genes.ids[row])}`, title: genes.descriptions[row] ?? "" }, [text]);

function ownPart(values, row) {
  const width = values.length / genes.analysed.length, start = positionOf.get(row) * width;
  return values.subarray(start, start + width);
}
const profileOf = (row) => ownPart(genes.profiles, row);

function append(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  if (!map.get(key).includes(value)) map.get(key).push(value);
}

for (const method of run.methods) {
  for (const key of ["reasonOf", "nearestCorrelations"]) method[key] = unpacked(method[key], Int8Array);
  method.nearest = unpacked(method.nearest, Int32Array);
  method.groups = new Map([...method.programmes, ...method.modules].map((group) => [group.name, group]));
  method.moduleOf = new Map(method.modules.flatMap((m) => m.genes.map(([row]) => [row, m.name])));
  method.programmesOf = new Map();
  for (const { name, genes } of method.programmes) for (const [row] of genes) append(method.programmesOf, row, name);
}

let rowsByName;
const unversioned = (name) => name.replace(/^((?:ens[a-z]*|[nx][mrp]_|at.g)\d+)\.\d+$/, "$1");

// An exact id or symbol outranks one that differs in case or version.
function rowsNamed(name) {
  if (!rowsByName) {
    rowsByName = new Map();
    genes.ids.forEach((id, row) => {
      const names = [id, genes.symbols[row], genes.loci[row]].flatMap((n) => [n, ...n.split(/\s*(?:\/\/\/|;)\s*/)]);
      for (const own of names) if (own) append(rowsByName, unversioned(own.toLowerCase()), row);
    });
  }
  const rows = rowsByName.get(unversioned(name.toLowerCase())) ?? [];
  const exact = rows.filter((row) => genes.ids[row] === name || genes.symbols[row] === name);
  return exact.length ? exact : rows;
}

function placeIn(method, row) {
  const reason = method.reasons[method.reasonOf[row]], module = method.moduleOf.get(row);
  if (reason) return `not analysed: ${reason}`;
  const nearest = method.modules[method.nearest[row]], programmes = method.programmesOf.get(row) ?? [];
  const parts = module ? ["module ", groupLink(method, module)] : ["in no module"];
  if (!module && nearest) {
    parts.push("; nearest is ", groupLink(method, nearest.name), ` (r = ${(method.nearestCorrelations[row] / 100).toFixed(2)})`);
  }
  if (programmes.length) parts.push("; in ", joined(programmes.map((name) => groupLink(method, name))));
  return html("span", {}, parts);
}

genes.factors = new Set(genes.factors);
const described = genes.descriptions.some(Boolean);
const NAME_HEADER = ["Gene", "Symbol", ...(described ? ["Description"] : [])];
const factorMark = (row) => (genes.factors.has(row) ? [" ", html("abbr", { title: "transcription factor" }, ["TF"])] : []);
const nameCells = (row) => [geneLink(row, genes.ids[row]), html("span", {}, [genes.symbols[row], ...factorMark(row)]), ...(described ? [genes.descriptions[row]] : [])];
const PLACE_HEADER = [...NAME_HEADER, ...run.methods.map(({ name }) => name)];
const placeRow = (row) => [...nameCells(row), ...run.methods.map((m) => placeIn(m, row))];
