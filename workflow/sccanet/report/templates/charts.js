// Profiles and networks, as SVG.
const signColour = (sign) => (sign < 0 ? "var(--orange)" : "var(--blue)");

const MOST_LINES = 30, MOST_NODES = 30;

// `members` are [row, correlation with their group], strongest first.
function profileChart(members) {
  const { x, series, ticks, upright, title } = genes.axis;
  const lines = members.slice(0, MOST_LINES).map(([row, r]) => [row, r, profileOf(row)]);
  const values = lines.flatMap((line) => [...line[2]]);
  const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const across = (at) => 24 + 460 * at, up = (value) => 215 - (205 * (value - low)) / (high - low || 1);
  const parts = [svg("line", { x1: 24, x2: 484, y1: up(0), y2: up(0), stroke: "var(--line)" })];
  for (const [row, r, profile] of lines) {
    const steps = x.map((at, i) => {
      const point = `${across(at).toFixed(1)},${up(profile[i]).toFixed(1)}`;
      return series[i] === series[i - 1] ? `L${point}` : series[i] === series[i + 1] ? `M${point}` : `M${point}m-4,0h8`;
    });
    const style = { fill: "none", stroke: signColour(r), "stroke-width": 1.5, "stroke-linecap": "round", opacity: 0.7 };
    parts.push(svg("path", { d: steps.join(""), ...style }, [svg("title", {}, [geneLabel(row)])]));
  }
  for (const [at, label] of ticks) {
    const turned = { transform: `translate(${across(at) + 4},224) rotate(-90)`, "text-anchor": "end" };
    const place = upright ? { x: across(at), y: 232, "text-anchor": "middle" } : turned;
    parts.push(svg("text", place, [clipped(label, 15), svg("title", {}, [label])]));
  }
  for (const name of new Set(series)) {
    const middle = (x[series.indexOf(name)] + x[series.lastIndexOf(name)]) / 2;
    parts.push(svg("text", { x: across(middle), y: 248, "text-anchor": "middle" }, [clipped(name, 12)]));
  }
  const height = upright ? 272 : 250 + 6 * Math.min(15, Math.max(0, ...ticks.map((tick) => tick[1].length)));
  parts.push(svg("text", { x: 254, y: height - 4, "text-anchor": "middle", class: "soft" }, [title]));
  return svg("svg", { viewBox: `0 0 500 ${height}`, role: "img", "aria-label": "Expression profile" }, parts);
}

function networkChart(module) {
  const nodes = module.genes.slice(0, MOST_NODES), place = new Map(nodes.map(([row], i) => [row, i]));
  const angle = (i) => (2 * Math.PI * (i + 0.5)) / nodes.length - Math.PI / 2;
  const at = (i, radius) => [250 + 1.1 * radius * Math.cos(angle(i)), 140 + radius * Math.sin(angle(i))];
  const edges = module.edges.filter(([a, b]) => place.has(a) && place.has(b));
  const heaviest = Math.max(0.01, ...edges.map((edge) => edge[2]));
  const parts = edges.map(([a, b, weight, sign]) => {
    const [x1, y1] = at(place.get(a), 110), [x2, y2] = at(place.get(b), 110), share = weight / heaviest;
    const style = { stroke: signColour(sign), "stroke-width": 0.5 + 4 * share, opacity: 0.2 + 0.5 * share };
    return svg("line", { x1, y1, x2, y2, ...style }, [svg("title", {}, [`weight ${shown(weight)}`])]);
  });
  nodes.forEach(([row, r], i) => {
    const [cx, cy] = at(i, 110), [x, y] = at(i, 123), anchor = cx < 249 ? "end" : "start";
    parts.push(svg("circle", { cx, cy, r: i ? 5 : 8, fill: signColour(r), stroke: "#fff" }));
    parts.push(svg("text", { x, y: y + 4, "text-anchor": anchor }, [clipped(geneLabel(row), 13)]));
  });
  return svg("svg", { viewBox: "0 0 500 280", role: "img", "aria-label": "Network" }, parts);
}
