// The search, and the sortable lists of programmes and modules that it filters.
const PAGE = 200, SIGNIFICANT = 0.05, MOST_ANSWERS = 1000, MOST_HINTS = 12;
const best = (rows) => (rows.length && rows[0][4] !== null && rows[0][4] <= SIGNIFICANT ? rows[0] : null);
// Nearly every module differs between conditions, so any other trait says more.
const bestTrait = (rows) => best(rows.filter(([trait]) => trait !== "condition")) ?? best(rows);
for (const method of run.methods) for (const module of method.modules) module.compared = method.comparison[module.name]?.tests ?? [];
const anyHas = (key) => run.methods.some((method) => method.modules.some((module) => module[key].length));
const nameColumn = (title) => ({ title, key: (g) => Number(g.name.slice(1)), cell: (g, method) => groupLink(method, g.name) });
const SIZE = { title: "Size", key: (g) => g.genes.length };
const HUBS = { title: "Genes, hub first", key: (g) => hubs(g, 40) };
const TERM = [
  { title: "Best gene set", key: (g) => best(g.terms)?.[1], needs: "terms" },
  { title: "Adjusted p", key: (g) => best(g.terms)?.[4], needs: "terms" },
];
let search = { text: "", rows: new Set() };

function matches(group) {
  const { text, rows } = search;
  if (rows.size) return group.genes.some(([row]) => rows.has(row));
  if (!text) return true;
  group.text ??= [group.name, ...group.terms.flatMap((term) => term.slice(0, 2)), ...group.genes.flatMap(([row]) => [genes.ids[row], genes.symbols[row], genes.descriptions[row]])]
    .join("\n").toLowerCase();
  return group.text.includes(text);
}

function sortableList(id, allColumns) {
  const columns = allColumns.filter(({ needs }) => !needs || anyHas(needs)), body = html("tbody");
  let sortedBy = columns[0], direction = 1;
  const headers = columns.map((column) => {
    const header = html("th", {}, [html("button", {}, [column.title])]);
    header.onclick = () => {
      [sortedBy, direction] = [column, column === sortedBy ? -direction : 1];
      showLists();
    };
    return header;
  });
  byId(id).append(html("thead", {}, [html("tr", {}, headers)]), body);

  function compare(a, b) {
    const [x, y] = [a, b].map((group) => sortedBy.key(group) ?? null);
    if (x === null || y === null) return (x === null) - (y === null);  // blanks go last
    return direction * (typeof x === "string" ? x.localeCompare(y) : x - y);
  }
  return (method, groups, limit) => {
    const order = direction > 0 ? "ascending" : "descending";
    headers.forEach((header, i) => header.setAttribute("aria-sort", columns[i] === sortedBy ? order : "none"));
    body.replaceChildren(...groups.sort(compare).slice(0, limit).map((group) => {
      const row = tableRow("td", columns.map(({ key, cell }) => (cell ? cell(group, method) : key(group))));
      row.classList.toggle("weak", group.q > run.level || group.supported === false);
      return row;
    }));
  };
}

const showProgrammes = sortableList("programme-table", [
  nameColumn("Programme"), SIZE, HUBS, ...TERM,
  { title: "Where", key: (p) => p.where },
  { title: "Support", key: (p) => p.support },
]);
const showModules = sortableList("module-table", [
  nameColumn("Module"), SIZE,
  { title: "q", key: (m) => m.q },
  { title: "Stability", key: (m) => m.stability },
  HUBS, ...TERM,
  { title: "Best trait", key: (m) => bestTrait(m.traits)?.[0], needs: "traits" },
  { title: "Among the groups", key: (m) => m.compared[0]?.[3] || null, needs: "compared" },
  { title: "Programme", key: (m) => (m.programme ? Number(m.programme.slice(1)) : null), cell: (m, method) => groupLink(method, m.programme), needs: "programme" },
  { title: "Flag", key: (m) => m.flag || null, cell: (m) => m.flag, needs: "flag" },
]);
const surveyed = run.methods.find((method) => method.programmes.length);
const view = { method: run.methods[0], limit: PAGE };

function showLists(changes = {}) {
  Object.assign(view, { limit: PAGE }, changes);
  for (const method of run.methods) {
    method.button.textContent = `${method.name} (${method.modules.filter(matches).length})`;
    method.button.setAttribute("aria-pressed", method === view.method);
  }
  const modules = view.method.modules.filter(matches);
  showModules(view.method, modules, view.limit);
  if (surveyed) showProgrammes(surveyed, surveyed.programmes.filter(matches), PAGE);
  const shown = modules.length > view.limit ? `, the first ${view.limit} listed` : "";
  byId("count").textContent = `${modules.length} of ${view.method.name}'s ${view.method.modules.length} modules${shown}; grey: q > ${run.level}`;
  byId("more").hidden = modules.length <= view.limit;
}

function similarRows(text) {
  const rows = [];
  for (let row = 0; row < genes.ids.length && rows.length < MOST_HINTS; row++) {
    if ([genes.ids, genes.symbols, genes.descriptions].some((own) => own[row]?.toLowerCase().includes(text))) rows.push(row);
  }
  return rows;
}

function answer() {
  const query = byId("search").value.trim(), parts = [];
  const whole = (text) => rowsNamed(text).length > 0;
  const lines = query.split(/[\n\t]+/).map((line) => line.trim());
  const names = [...new Set(lines.flatMap((line) => (whole(line) ? [line] : line.split(/[\s,;]+/))))].filter(Boolean);
  search = { text: query.toLowerCase(), rows: new Set() };
  const termHits = query && !whole(query) ? run.methods.flatMap((m) => [...m.groups.values()].filter(matches).map((g) => [m, g])) : [];
  if (!termHits.length) search.rows = new Set(names.flatMap(rowsNamed));
  const rows = search.rows.size || !query ? [...search.rows] : similarRows(search.text);
  const unknown = names.filter((name) => !whole(name));
  if (unknown.length && !termHits.length && (search.rows.size || !rows.length)) {
    parts.push(html("p", { class: "warning" }, [`Not in your table: ${unknown.join(", ")}. Check the spelling, or try another kind of id.`]));
  }
  if (rows.length) parts.push(table(PLACE_HEADER, rows.slice(0, MOST_ANSWERS).map(placeRow)));
  if (rows.length > MOST_ANSWERS) parts.push(html("p", {}, [`The first ${MOST_ANSWERS}; genes.tsv has them all.`]));
  if (termHits.length) {
    const links = termHits.slice(0, MOST_HINTS).map(([method, group]) => html("span", {}, [`${method.name} `, groupLink(method, group.name)]));
    parts.push(html("p", {}, [`${termHits.length} of the groups match: `, joined(links), termHits.length > MOST_HINTS ? ", …" : ""]));
  }
  if (search.rows.size === 1) parts.push(geneView(rows[0]).slice(2)[0] ?? "");
  byId("answers").replaceChildren(...parts);
  showLists();
}

for (const method of run.methods) {
  method.button = byId("methods").appendChild(html("button"));
  method.button.onclick = () => showLists({ method });
}
byId("programme-list").hidden = !surveyed;
byId("search").oninput = answer;
byId("more").onclick = () => showLists({ limit: view.limit + PAGE });
showLists();
