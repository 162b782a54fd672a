// The table of modules: choose a method, search, sort, open.
const PAGE = 500, SIGNIFICANT = 0.05;
const best = (rows) => (rows.length && rows[0][4] <= SIGNIFICANT ? rows[0] : null);
const COLUMNS = [
  { title: "Module", key: (m) => m.rank, cell: (m) => html("button", {}, [m.name]) },
  { title: "Size", key: (m) => m.genes.length },
  { title: "q", key: (m) => m.q },
  { title: "Stability", key: (m) => m.stability },
  { title: "Genes, hub first", key: (m) => clipped(m.genes.slice(0, 8).map(geneLabel).join(", "), 48) },
  { title: "Best term", key: (m) => best(m.terms)?.[1], needs: "terms" },
  { title: "Term's adjusted p", key: (m) => best(m.terms)?.[4], needs: "terms" },
  { title: "Best trait", key: (m) => best(m.traits)?.[0], needs: "traits" },
].filter(({ needs }) => !needs || run.methods.some((method) => method.modules.some((m) => m[needs].length)));

for (const method of run.methods) {
  method.modules.forEach((module, rank) => {
    const names = [...module.genes, ...module.terms].flatMap((row) => row.slice(0, 2));
    Object.assign(module, { rank, text: [module.name, ...names].join("\n").toLowerCase() });
  });
}
const largest = run.methods.reduce((a, b) => (b.modules.length > a.modules.length ? b : a));
const view = { method: largest, column: COLUMNS[0], direction: 1, limit: PAGE };

function matching(method) {
  const query = byId("search").value.trim().toLowerCase();
  return method.modules.filter((module) => module.text.includes(query));
}

function compareModules(a, b) {
  const [x, y] = [a, b].map((module) => view.column.key(module) ?? null);
  if (x === null || y === null) return (x === null) - (y === null);  // blanks go last
  return view.direction * (typeof x === "string" ? x.localeCompare(y) : x - y);
}

function change(changes) {
  Object.assign(view, { limit: PAGE }, changes);
  const modules = matching(view.method).sort(compareModules);
  for (const method of run.methods) {
    method.button.textContent = `${method.name} (${matching(method).length})`;
    method.button.setAttribute("aria-pressed", method === view.method);
  }
  for (const column of COLUMNS) {
    const order = view.direction > 0 ? "ascending" : "descending";
    column.header.setAttribute("aria-sort", column === view.column ? order : "none");
  }
  byId("module-table").tBodies[0].replaceChildren(...modules.slice(0, view.limit).map(moduleRow));
  byId("count").textContent = `${modules.length} of ${view.method.modules.length} modules; grey: q > ${run.level}`;
  byId("more").hidden = modules.length <= view.limit;
}

function moduleRow(module) {
  const cells = COLUMNS.map(({ key, cell }) => html("td", {}, [cell ? cell(module) : shown(key(module))]));
  const row = html("tr", module.q > run.level ? { class: "weak" } : {}, cells);
  row.onclick = () => openModule(view.method, module);
  return row;
}

for (const method of run.methods) {
  method.button = byId("methods").appendChild(html("button"));
  method.button.onclick = () => change({ method });
}
for (const column of COLUMNS) {
  column.header = html("th", {}, [html("button", {}, [column.title])]);
  column.header.onclick = () => change({ column, direction: column === view.column ? -view.direction : 1 });
}
for (const link of document.querySelectorAll("a[data-module]")) {
  const method = run.methods.find(({ name }) => name === link.dataset.method);
  link.onclick = () => openModule(method, method.modules.find(({ name }) => name === link.dataset.module));
}
byId("module-table").tHead.append(html("tr", {}, COLUMNS.map((column) => column.header)));
byId("search").oninput = () => change({});
byId("more").onclick = () => change({ limit: view.limit + PAGE });
change({});
