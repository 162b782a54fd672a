// A module's profile and network, as SVG.
const signColour = (sign) => (sign < 0 ? "var(--orange)" : "var(--blue)");

function profileChart(module) {
  const values = Int8Array.from(atob(module.profiles), (byte) => byte.charCodeAt(0));
  const n = run.conditions.length, step = Math.ceil(n / 32);
  const x = (i) => 24 + (i * 466) / (n - 1), y = (value) => 115 - (value * 108) / 127;
  const parts = [svg("line", { x1: x(0), x2: x(n - 1), y1: y(0), y2: y(0), stroke: "var(--line)" })];
  module.genes.slice(0, values.length / n).forEach((gene, row) => {
    const points = run.conditions.map((_, i) => `${x(i).toFixed(1)},${y(values[row * n + i]).toFixed(1)}`);
    const style = { fill: "none", stroke: signColour(gene[2]), "stroke-width": 1.4, opacity: 0.7 };
    parts.push(svg("polyline", { points: points.join(" "), ...style }, [svg("title", {}, [geneLabel(gene)])]));
  });
  for (let i = 0; i < n; i += step) {
    const place = { transform: `translate(${x(i) + 4},232) rotate(-90)`, "text-anchor": "end" };
    parts.push(svg("text", place, [clipped(run.conditions[i], 15), svg("title", {}, [run.conditions[i]])]));
  }
  return svg("svg", { viewBox: "0 0 500 330", role: "img", "aria-label": "Expression profile" }, parts);
}

function networkChart(module) {
  const angle = (i) => (2 * Math.PI * (i + 0.5)) / module.nodes - Math.PI / 2;
  const at = (i, radius) => [250 + 1.1 * radius * Math.cos(angle(i)), 165 + radius * Math.sin(angle(i))];
  const heaviest = Math.max(...module.edges.map((edge) => edge[2]));
  const parts = module.edges.map(([a, b, weight, sign]) => {
    const [x1, y1] = at(a, 130), [x2, y2] = at(b, 130), share = weight / heaviest;
    const style = { stroke: signColour(sign), "stroke-width": 0.5 + 4 * share, opacity: 0.2 + 0.5 * share };
    return svg("line", { x1, y1, x2, y2, ...style }, [svg("title", {}, [`weight ${shown(weight)}`])]);
  });
  module.genes.slice(0, module.nodes).forEach((gene, i) => {
    const [cx, cy] = at(i, 130), [x, y] = at(i, 143), anchor = cx < 249 ? "end" : "start";
    parts.push(svg("circle", { cx, cy, r: i ? 5 : 8, fill: signColour(gene[2]), stroke: "#fff" }));
    parts.push(svg("text", { x, y: y + 4, "text-anchor": anchor }, [clipped(geneLabel(gene), 13)]));
  });
  return svg("svg", { viewBox: "0 0 500 330", role: "img", "aria-label": "Network" }, parts);
}
