// The dialog that shows one module.
function section(title, content, remark = "") {
  return html("section", {}, [html("h3", {}, [title]), content, html("div", { class: "soft" }, [remark])]);
}

function tableSection(title, header, rows, total = rows.length, file = "") {
  if (!rows.length) return "";
  const remark = total > rows.length ? `The first ${rows.length} of ${total}; ${file} has them all.` : "";
  return section(title, table(header, rows), remark);
}

function traitRow([trait, test, effect, highest, p]) {
  const size = test === "correlation" ? `r = ${shown(effect)}` : `R² = ${shown(effect)}, highest in ${highest}`;
  return [trait, size, p];
}

function openModule(method, module) {
  const genes = module.genes.map(([id, symbol, sign, ...scores]) => [id, symbol, sign < 0 ? "−" : "+", ...scores]);
  const terms = module.terms.map(([term, name, overlap, size, p]) => [
    name, term === name ? "" : term, `${overlap} of ${genes.length}`, size, p,
  ]);
  byId("module-content").replaceChildren(
    html("h2", {}, [`${method.name} ${module.name}: ${genes.length} genes, q = ${shown(module.q)}`]),
    html("div", { class: "pair" }, [
      section("Profile", profileChart(module), "Standardised condition means of its closest genes. Orange ones run against the module."),
      section("Network", networkChart(module), "Width shows the weight, orange a negative correlation, the large node the hub."),
    ]),
    tableSection("Genes, hub first", ["Gene", "Symbol", "Sign", "Correlation with the eigengene", "Stability"], genes),
    tableSection("Enrichment", ["Name", "Term", "In the module", "In all analysed genes", "Adjusted p"], terms, module.termCount, "enrichment.tsv"),
    tableSection("Traits", ["Trait", "Effect", "Adjusted p"], module.traits.map(traitRow)),
    tableSection("In the second data set", ["Shared genes", "Mean correlation", "z", "Adjusted p"], module.preserved),
    tableSection("Genes added by expansion", ["Gene", "Symbol", "Variance explained", "q"], module.added, module.addedCount, "expanded.tsv"),
  );
  byId("module").showModal();
  byId("module").scrollTop = 0;
}
