// The dialog that shows one programme, module or gene. Each has its own address.
const MOST_FACTORS = 12;

function section(title, content, remark = "") {
  return html("section", {}, [html("h3", {}, [title]), content, html("div", { class: "soft" }, [remark])]);
}

function tableSection(title, header, rows, total = rows.length, file = "") {
  if (!rows.length) return "";
  const remark = total > rows.length ? `${rows.length} of ${total}; ${file} has them all.` : "";
  return section(title, table(header, rows), remark);
}

function traitRow([trait, test, effect, highest, p, within, adjusted, note]) {
  const categories = `${effect === null ? "" : `R² = ${shown(effect)}, `}highest in ${highest}`;
  const size = test === "cox" ? `hazard ratio ${shown(effect)}` : test.startsWith("correlation") ? `r = ${shown(effect)}` : categories;
  return [trait + (within ? `, among ${within}` : ""), test.replaceAll("_", " "), adjusted, size, p, note];
}

const contrastRow = ([trait, level, reference, within, estimate, lower, upper, p]) =>
  [trait, trait === "survival" ? `${reference}, ${level}` : `${level} − ${reference}`, within, estimate, lower === null ? null : `${shown(lower)} to ${shown(upper)}`, p];

const heading = (text) => html("h2", { id: "detail-title" }, [text]);
const pair = (...parts) => html("div", { class: "pair" }, parts);
const hubs = (group, length = 48) => clipped(group.genes.slice(0, 8).map(([row]) => geneLabel(row)).join(", "), length);
const profileSection = (members) =>
  section("Profile", profileChart(members), "Standardised means of its closest genes. Orange ones run against the rest.");

function evidenceSections(group, prefix) {
  const terms = group.terms.map(([term, name, overlap, size, p, source]) => [
    name, term === name ? "" : term, `${overlap} of ${group.genes.length}`, size, p, source,
  ]);
  const header = ["Name", "Term", "In this group", "In all analysed genes", "Adjusted p", "From"];
  return [
    tableSection("Gene sets, without repeats", header, terms, group.termCount, `${prefix}enrichment.tsv`),
    tableSection("Traits", ["Trait", "Test", "Given", "Effect", "Adjusted p", "Note"], group.traits.map(traitRow)),
    tableSection("The strongest contrasts, in standard deviations", ["Trait", "Contrast", "Within", "Estimate", "95% interval", "Adjusted p"], group.contrasts.map(contrastRow)),
    tableSection("In the second data set", ["Shared genes", "Mean correlation", "z", "Adjusted p", ""], group.preserved),
  ];
}

function memberSection(method, group, test, [title, last]) {
  const columns = geneEffectColumn(method, test);
  const header = [...NAME_HEADER, "Correlation with the eigengene", ...columns.map(([name]) => name), title];
  const rows = group.genes.map((gene) => [...nameCells(gene[0]), gene[1], ...columns.map(([, cell]) => cell(gene[0])), last(gene)]);
  return tableSection("Genes, hub first", header, rows);
}

function factorLine(group) {
  const factors = group.genes.filter(([row]) => genes.factors.has(row)).map(([row]) => geneLink(row));
  if (!factors.length) return "";
  const rest = factors.length > MOST_FACTORS ? `, and ${factors.length - MOST_FACTORS} more` : "";
  return html("p", {}, ["Transcription factors among its genes, closest first: ", joined(factors.slice(0, MOST_FACTORS)), `${rest}. They are candidates only, since co-expression shows no regulation.`]);
}

// The parts that follow the chosen trait are drawn again when another is chosen.
function followingTrait(method, group, lastColumn) {
  const plot = html("div"), members = html("div");
  function choose(test) {
    plot.replaceChildren(traitSection(method, group, test, choose));
    members.replaceChildren(memberSection(method, group, test, lastColumn));
  }
  choose(firstTest(group));
  return [plot.textContent ? plot : "", members];
}

const titled = (group) => (group.title ? `, ${group.title}` : "");

function programmeView(method, programme) {
  const modules = programme.modules.map((name) => method.groups.get(name));
  const [plot, members] = followingTrait(method, programme, ["Module", ([row]) => groupLink(method, method.moduleOf.get(row))]);
  return [
    heading(`Programme ${programme.name}: ${programme.genes.length} genes${titled(programme)}`),
    html("p", programme.supported ? {} : { class: "warning" }, [`It is ${programme.support}${programme.supported ? "" : ", so it may be chance"}; ${programme.where}.`]),
    factorLine(programme),
    pair(plot, profileSection(programme.genes)),
    ...comparisonSections(method, programme),
    ...evidenceSections(programme, "programme_"),
    tableSection("Its modules", ["Module", "q", "Genes"], modules.map((m) => [groupLink(method, m.name), m.q, hubs(m)])),
    members,
  ];
}

function moduleView(method, module) {
  const added = module.added.map(([row, ...scores]) => [...nameCells(row), ...scores]);
  const [plot, members] = followingTrait(method, module, ["Stability", (gene) => gene[2]]);
  return [
    heading(`${method.name} ${module.name}: ${module.genes.length} genes, q = ${shown(module.q)}${titled(module)}`),
    module.flag ? html("p", { class: "warning" }, [`This is probably an artefact: ${module.flag}.`]) : "",
    module.programme ? html("p", {}, ["Part of programme ", groupLink(method, module.programme), "."]) : "",
    factorLine(module),
    ...comparisonSections(method, module),
    pair(
      plot,
      profileSection(module.genes),
      section("Network", networkChart(module), "Width shows the weight, orange a negative correlation, the large node the hub."),
    ),
    members,
    ...evidenceSections(module, ""),
    tableSection("Genes added by expansion", [...NAME_HEADER, "Variance explained", "q"], added, module.addedCount, "expanded.tsv"),
  ];
}

function geneView(row) {
  const names = [...new Set([genes.symbols[row], genes.ids[row], genes.descriptions[row], genes.factors.has(row) && "a transcription factor"])];
  const parts = [heading(names.filter(Boolean).join(", "))];
  parts.push(table(["Method", "Where it is"], run.methods.map((method) => [method.name, placeIn(method, row)])));
  if (!positionOf.has(row)) return parts;
  const r = ownPart(genes.partnerCorrelations, row), first = run.methods[0];
  const partners = [...ownPart(genes.partners, row)].filter((p) => p >= 0).map((p) => genes.analysed[p]);
  const rows = partners.map((other, i) => [...nameCells(other), r[i] / 100, groupLink(first, first.moduleOf.get(other))]);
  const remark = "Closest once the experiment's broad trends are damped.";
  const closest = section("Closest partners", table([...NAME_HEADER, "Correlation", "Module"], rows), remark);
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
