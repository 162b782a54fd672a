// A group against a trait, with the samples as points, and its correlations in the compared groups.
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#000000"];
const STEPS_PER_SD = 16, UNKNOWN = -128;
const { traits: sampleTraits, names: sampleNames, cellType } = run.samples;

// Of an interaction's factors, a time or the one with most levels goes across, and the rest colour.
function plottedTraits(name) {
  const names = sampleTraits[name] ? [name] : name.split(":");
  if (!names.every((own) => sampleTraits[own])) return [];
  const width = (own) => 100 * !!sampleTraits[own].numeric + (sampleTraits[own].levels?.length ?? 0);
  return names.sort((a, b) => width(b) - width(a));
}

function traitChart(scores, [across, ...others], within) {
  const { levels, values } = sampleTraits[across], types = sampleTraits[cellType];
  const seriesOf = (i) => others.map((name) => sampleTraits[name].levels[sampleTraits[name].values[i]] ?? "NA").join(", ");
  const used = values.flatMap((value, i) => (value === null || (within && types.levels[types.values[i]] !== within) ? [] : [i]));
  const series = [...new Set(used.map(seriesOf))], range = (own) => [Math.min(...own), Math.max(...own)];
  const [low, high] = range(used.map((i) => scores[i])), [least, most] = levels ? [-0.5, levels.length - 0.5] : range(used.map((i) => values[i]));
  const x = (value) => 44 + (436 * (value - least)) / (most - least || 1), y = (score) => 215 - (185 * (score - low)) / (high - low || 1);
  const slot = levels ? Math.min(40, 300 / levels.length / series.length) : 0;
  const shift = (name) => (series.indexOf(name) - (series.length - 1) / 2) * slot;
  const parts = [svg("path", { d: "M36,22V222H490", fill: "none", stroke: "var(--soft)" })];
  const step = STEPS_PER_SD / (high - low < 2 * STEPS_PER_SD ? 4 : 1);
  for (let at = Math.ceil(low / step) * step; at <= high; at += step) {
    parts.push(svg("text", { x: 31, y: y(at) + 4, "text-anchor": "end" }, [String(at / STEPS_PER_SD)]));
  }
  series.forEach((name, number) => {
    const own = used.filter((i) => seriesOf(i) === name), colour = COLOURS[number % COLOURS.length];
    (levels ?? []).forEach((_, level) => {
      const there = own.filter((i) => values[i] === level), mean = there.reduce((sum, i) => sum + scores[i], 0) / there.length;
      if (there.length > 1) parts.push(svg("path", { d: `M${x(level) + shift(name) - 0.4 * slot},${y(mean)}h${0.8 * slot}`, stroke: colour, "stroke-width": 2 }));
    });
    for (const i of own) {
      const cx = x(values[i]) + shift(name) + slot * 0.5 * (((i * 0.618) % 1) - 0.5);
      parts.push(svg("circle", { cx, cy: y(scores[i]), r: 3, fill: colour, opacity: 0.65 }, [svg("title", {}, [sampleNames[i]])]));
    }
    if (name) parts.push(svg("text", { x: 44 + (440 * number) / series.length, y: 12, style: `fill: ${colour}` }, [`● ${clipped(name, Math.floor(66 / series.length))}`]));
  });
  const ticks = levels?.map((level, i) => [i, level]) ?? [0, 0.5, 1].map((part) => least + part * (most - least)).map((at) => [at, String(Number(at.toPrecision(3)))]);
  const upright = ticks.every(([, label]) => 6 * label.length < 436 / ticks.length), every = Math.ceil(ticks.length / 40);
  ticks.filter((_, i) => i % every === 0).forEach(([at, label]) => {
    const place = upright ? { x: x(at), y: 236, "text-anchor": "middle" } : { transform: `translate(${x(at) + 4},228) rotate(-90)`, "text-anchor": "end" };
    parts.push(svg("text", place, [upright ? label : clipped(label, 14)]));
  });
  const height = upright ? 260 : 335;
  parts.push(svg("text", { x: 262, y: height - 6, "text-anchor": "middle" }, [across + (within ? `, among ${within}` : "")]));
  return svg("svg", { viewBox: `0 0 500 ${height}`, role: "img", "aria-label": "Eigengene against the trait" }, parts);
}

// The test that a group's view starts with: the one that its finding tells of, or its best.
function firstTest(group) {
  const [trait, within] = group.test ?? [], incidental = ["condition", run.samples.subject];
  const plotted = group.traits.filter((row) => plottedTraits(row[0]).length);
  return plotted.find((row) => row[0] === trait && row[5] === within) ?? plotted.find((row) => !incidental.includes(row[0])) ?? plotted[0] ?? group.traits[0];
}

function traitSection(method, group, test, choose) {
  if (!method.eigengenes[group.name] || !test || !plottedTraits(test[0]).length) return "";
  const label = (row) => row[0] + (row[5] ? `, among ${row[5]}` : "");
  const choices = new Map(group.traits.filter((row) => plottedTraits(row[0]).length).reverse().map((row) => [label(row), row]));
  const menu = html("select", { "aria-label": "Trait" }, [...choices.keys()].reverse().map((text) => html("option", {}, [text])));
  menu.value = label(test);
  menu.onchange = () => choose(choices.get(menu.value));
  const chart = traitChart(unpacked(method.eigengenes[group.name], Int8Array), plottedTraits(test[0]), test[5]);
  return section(html("span", {}, ["Against ", menu]), chart, "The eigengene, in standard deviations. Each point is a sample, and a bar is a mean.");
}

// A header and a function of a gene's row, for its own association with the trait of a test.
function geneEffectColumn(method, test) {
  const text = test && method.geneEffects[[test[0], test[1], test[5]].join("\t")];
  if (!text) return [];
  const values = unpacked(text, Int8Array), kind = test[1] === "cox" ? "Hazard ratio" : test[1].startsWith("correlation") ? "r with" : "R² with";
  const effect = (value) => (value === UNKNOWN ? null : test[1] === "cox" ? Math.exp(value / 100) : value / 100);
  return [[test[1] === "cox" ? kind : `${kind} ${test[0]}`, (row) => effect(values[positionOf.get(row)])]];
}

function matrixChart(values, members, [name, correlation]) {
  const count = members.length, side = 200 / count;
  const parts = [svg("text", { x: 70, y: 12 }, [`${clipped(name, 22)}: r = ${correlation.toFixed(2)}`])];
  values.forEach((r, i) => {
    const place = { x: 70 + side * (i % count), y: 20 + side * Math.floor(i / count), width: side, height: side };
    parts.push(svg("rect", { ...place, fill: r < 0 ? "#2166ac" : "#b2182b", opacity: Math.abs(r) / 100 }, [svg("title", {}, [String(r / 100)])]));
  });
  members.forEach(([row], i) => parts.push(svg("text", { x: 66, y: 23 + side * (i + 0.5), "text-anchor": "end", style: "font-size: 9px" }, [clipped(geneLabel(row), 12)])));
  return svg("svg", { viewBox: "0 0 280 225", width: 310, role: "img", "aria-label": `Correlations in ${name}` }, parts);
}

function comparisonSections(method, group) {
  const { tests, matrices, changers } = method.comparison[group.name] ?? {};
  if (!tests) return [];
  const summary = tableSection(`In each group${tests[0][3] && `: ${tests[0][3]}`}`, ["Group", "Mean correlation", "Adjusted p, against the rest"], tests.map((row) => row.slice(0, 3)));
  if (!matrices) return [summary];
  const values = unpacked(matrices, Int8Array), size = values.length / tests.length, members = group.genes.slice(0, Math.sqrt(size));
  const charts = tests.map((test, i) => matrixChart(values.subarray(i * size, (i + 1) * size), members, test));
  return [
    section("Correlations, side by side", html("div", {}, charts), "Red is positive and blue negative, with the genes that run against the rest flipped."),
    pair(summary, tableSection("Genes that change most: mean r with the others", ["Gene", ...tests.map(([name]) => name)], changers.map(([row, ...r]) => [geneLink(row), ...r]))),
  ];
}
