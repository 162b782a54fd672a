// The dialog that shows one programme, module or gene. Each has its own address.
function section(title, content, remark = "") {
  return html("section", {}, [html("h3", {}, [title]), content, html("div", { class: "soft" }, [remark])]);
}

function tableSection(title, header, rows, total = rows.length, file = "") {
  if (!rows.length) return "";
  const remark = total > rows.length ? `${rows.length} of ${total}; ${file} has them all.` : "";
  return section(title, table(header, rows), remark);
}

function traitRow([trait, test, effect, highest, p]) {
  const size = test.startsWith("correlation") ? `r = ${shown(effect)}` : `R² = ${shown(effect)}, highest in ${highest}`;
  return [trait, test.replaceAll("_", " "), size, p];
}

const heading = (text) => html("h2", { id: "detail-title" }, [text]);
const pair = (...parts) => html("div", { class: "pair" }, parts);
const hubs = (group, length = 48) => clipped(group.genes.slice(0, 8).map(([row]) => geneLabel(row)).join(", "), length);
const profileSection = (members) =>
  section("Profile", profileChart(members), "Standardised means of its closest genes. Orange ones run against the rest.");

function evidenceSections(group, prefix) {
  const terms = group.terms.map(([term, name, overlap, size, p]) => [
    name, term === name ? "" : term, `${overlap} of ${group.genes.length}`, size, p,
  ]);
  const header = ["Name", "Term", "In this group", "In all analysed genes", "Adjusted p"];
  return [
    tableSection("Gene sets, without repeats", header, terms, group.termCount, `${prefix}enrichment.tsv`),
    tableSection("Traits", ["Trait", "Test", "Effect", "Adjusted p"], group.traits.map(traitRow)),
    tableSection("In the second data set", ["Shared genes", "Mean correlation", "z", "Adjusted p", ""], group.preserved),
  ];
}

const memberRow = ([row, r, ...rest]) => [geneLink(row, genes.ids[row]), genes.symbols[row], r < 0 ? "−" : "+", r, ...rest];
const MEMBER_HEADER = ["Gene", "Symbol", "Sign", "Correlation with the eigengene"];

function programmeView(method, programme) {
  const modules = programme.modules.map((name) => method.groups.get(name));
  const members = programme.genes.map((gene) => [...memberRow(gene), groupLink(method, method.moduleOf.get(gene[0]))]);
  return [
    heading(`Programme ${programme.name}: ${programme.genes.length} genes`),
    html("p", {}, [`It is ${programme.support}; ${programme.where}.`]),
    pair(
      profileSection(programme.genes),
      tableSection("Its modules", ["Module", "q", "Genes"], modules.map((m) => [groupLink(method, m.name), m.q, hubs(m)])),
    ),
    ...evidenceSections(programme, "programme_"),
    tableSection("Genes, hub first", [...MEMBER_HEADER, "Module"], members),
  ];
}

function moduleView(method, module) {
  const added = module.added.map(([row, ...scores]) => [geneLink(row, genes.ids[row]), genes.symbols[row], ...scores]);
  return [
    heading(`${method.name} ${module.name}: ${module.genes.length} genes, q = ${shown(module.q)}`),
    module.flag ? html("p", { class: "warning" }, [`This is probably an artefact: ${module.flag}.`]) : "",
    module.programme ? html("p", {}, ["Part of programme ", groupLink(method, module.programme), "."]) : "",
    pair(
      profileSection(module.genes),
      section("Network", networkChart(module), "Width shows the weight, orange a negative correlation, the large node the hub."),
    ),
    tableSection("Genes, hub first", [...MEMBER_HEADER, "Stability"], module.genes.map(memberRow)),
    ...evidenceSections(module, ""),
    tableSection("Genes added by expansion", ["Gene", "Symbol", "Variance explained", "q"], added, module.addedCount, "expanded.tsv"),
  ];
}

function geneView(row) {
  const parts = [heading([genes.symbols[row], genes.ids[row]].filter(Boolean).join(", "))];
  parts.push(table(["Method", "Where it is"], run.methods.map((method) => [method.name, placeIn(method, row)])));
  if (!positionOf.has(row)) return parts;
  const r = ownPart(genes.partnerCorrelations, row), first = run.methods[0];
  const partners = [...ownPart(genes.partners, row)].filter((p) => p >= 0).map((p) => genes.analysed[p]);
  const rows = partners.map((other, i) => [geneLink(other), r[i] / 100, groupLink(first, first.moduleOf.get(other))]);
  const remark = "Closest once the experiment's broad trends are damped.";
  const closest = section("Closest partners", table(["Gene", "Correlation", "Module"], rows), remark);
  return [...parts, pair(section("Profile", profileChart([[row, 1]])), closest)];
}

function addressedView() {
  const [, kind, name] = location.hash.match(/^#([^/]+)\/(.+)$/) ?? [];
  if (kind === "gene") {
    const [row] = rowsNamed(new URLSearchParams(`n=${name.replaceAll("+", "%2B")}`).get("n"));
    return row === undefined ? [heading("Your table has no such gene.")] : geneView(row);
  }
  const method = run.methods.find((own) => own.name === kind), group = method?.groups.get(name);
  return group && (group.modules ? programmeView : moduleView)(method, group);
}

function followAddress() {
  const parts = addressedView(), dialog = byId("detail");
  if (!parts) return dialog.close();
  byId("detail-content").replaceChildren(...parts);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("button").focus();
  dialog.scrollTop = 0;
}

byId("detail").onclose = () => location.hash.includes("/") && !byId("detail").open && history.pushState(null, "", "#_");
addEventListener("hashchange", followAddress);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
followAddress();
