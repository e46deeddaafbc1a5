// One design as SVG. Marks of a kind share one path, so that 100,000 sites are a handful of elements.

const WIDTH = 760;
const HEIGHT = 500;
const KEY_HEIGHT = 28;
const MARGIN = 42;
const LINE = 13;
const MOST_LABELS = 150;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
const ROLES = { root: "root", leaf: "required leaf", terminal: "terminal", group: "in a group", pair: "in a pair" };
const MARKS = {
  unused: { words: "not used", fill: PALETTE.unused, stroke: PALETTE.muted, size: 0.55 },
  free: { words: "has a port to spare", fill: PALETTE.free, stroke: PALETTE.ink, size: 1 },
  full: { words: "at its limit", fill: PALETTE.full, stroke: PALETTE.ink, size: 1.1 },
  unlimited: { words: "limit removed", fill: PALETTE.unlimited, stroke: PALETTE.ink, size: 1.3 },
  over: { words: "over its limit", fill: PALETTE.over, stroke: PALETTE.ink, size: 1.5 },
  conflict: { words: "in conflict", fill: PALETTE.over, stroke: PALETTE.ink, size: 1.5 },
};
const LINES = {
  links: { words: "new link", stroke: PALETTE.link, width: 1 },
  existing: { words: "existing link", stroke: PALETTE.existing, width: 1.7 },
  candidates: { words: "candidate", stroke: PALETTE.candidate, width: 0.5 },
  unserved: { words: "pair not served", stroke: PALETTE.over, width: 0.7, dashes: "5 4" },
};

function svgElement(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

function makeDesign(sites, demands, links, directed) {
  let tail = 0;
  const tails = links.steps.map((step) => (tail += step));
  const neighbours = neighbourLists(sites.names.length, tails, links.heads);
  const degrees = neighbours.map((own) => own.length);
  const [alone, conflict] = [new Set(links.alone), new Set(links.conflict)];
  const states = degrees.map((degree, v) => {
    const limit = demands.limits[v] ?? Infinity;
    if (conflict.has(v)) return "conflict";
    return !degree && !alone.has(v) ? "unused" : degree > limit ? "over" : degree === limit ? "full" : "free";
  });
  const used = [...states.keys()].filter((v) => states[v] !== "unused");
  const placed = positions(sites, neighbours, used);
  const drawn = [...states.keys()].filter((v) => placed.x[v] !== null);
  const layers = {
    land: placed.isSchematic ? "" : linesPath(sites.land, "z"),
    candidates: linesPath(links.candidates),
    unserved: linesPath(links.unserved),
    ...(links.courses && { links: linesPath(links.courses[0]), existing: linesPath(links.courses[1]) }),
  };
  const existing = new Set(links.existing);
  return { ...links, ...demands, ...placed, names: sites.names, tails, degrees, states, used, drawn, directed, layers, existing };
}

// Lines that never change, in the design's own units. Each is its first x and y, and then their steps.
function linesPath(lines = [], end = "") {
  return lines.map((line) => `M${line[0]} ${line[1]}l${line.slice(2).join(" ")}${end}`).join("");
}

// The view that holds the whole design: the point in its middle, and pixels per unit.
function wholeView(design) {
  const [[left, right], [low, high]] = [extent(design.drawn, design.x), extent(design.drawn, design.y)];
  const scale = Math.min((WIDTH - 3 * MARGIN) / (right - left), (HEIGHT - KEY_HEIGHT - 1.5 * MARGIN) / (high - low));
  return { x: (left + right) / 2, y: (low + high) / 2, scale: Number.isFinite(scale) ? scale : 1 };
}

function project(design, view) {
  const round = (value) => Math.round(value * 10) / 10;
  return {
    x: Float64Array.from(design.x, (x) => round(WIDTH / 2 + (x - view.x) * view.scale)),
    y: Float64Array.from(design.y, (y) => round((HEIGHT - KEY_HEIGHT) / 2 - (y - view.y) * view.scale)),
  };
}

// A diamond for the root, a square for any other role, and else a circle.
function outline(x, y, radius, role) {
  const [r, d, s] = [1, 2, 1.6].map((factor) => (factor * radius).toFixed(1));
  if (role === "root") return `M${x} ${y}m-${s} 0l${s}-${s} ${s} ${s}-${s} ${s}z`;
  return role ? `M${x} ${y}m-${r}-${r}h${d}v${d}h-${d}z` : `M${x} ${y}m-${r} 0a${r} ${r} 0 1 0 0-.01z`;
}

function linkPath(design, { x, y }, radius, existing) {
  const apart = (values, u, v, end) => Math.max(values[u], values[v]) < 0 || Math.min(values[u], values[v]) > end;
  const copies = new Map();
  return design.tails.map((u, e) => {
    const v = design.heads[e];
    if (apart(x, u, v, WIDTH) || apart(y, u, v, HEIGHT)) return "";
    const length = Math.hypot(x[v] - x[u], y[v] - y[u]) || 1;
    const [dx, dy] = [(x[v] - x[u]) / length, (y[v] - y[u]) / length];
    const from = (along, across) => `${(x[v] - along * dx - across * dy).toFixed(1)} ${(y[v] - along * dy + across * dx).toFixed(1)}`;
    const pair = Math.min(u, v) * x.length + Math.max(u, v);
    const copy = copies.get(pair) ?? 0;
    copies.set(pair, copy + 1);
    if (design.existing.has(e) !== existing) return "";
    const bend = copy ? `Q${from(length / 2, 14 * copy)} ` : "L";
    const arrow = design.directed && radius > 1.5 ? `M${from(radius + 7, 3)}L${from(radius, 0)}L${from(radius + 7, -3)}` : "";
    return `M${x[u]} ${y[u]}${bend}${x[v]} ${y[v]}${arrow}`;
  }).join("");
}

function overlap([left, top, width, height], [l, t, w, h]) {
  return left < l + w && l < left + width && top < t + h && t < top + height;
}

// Whether a segment passes through a box: it meets the box's bounds, and has corners on both of its sides.
function crosses([x1, y1, x2, y2], box) {
  const [left, top, width, height] = box;
  const side = (x, y) => Math.sign((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1));
  return (
    overlap([Math.min(x1, x2), Math.min(y1, y2), Math.abs(x2 - x1), Math.abs(y2 - y1)], box) &&
    Math.abs(side(left, top) + side(left + width, top) + side(left, top + height) + side(left + width, top + height)) < 4
  );
}

// Each name goes where it covers no other name, no site, and the fewest links. Without room, it is left to hovering.
function drawNames(svg, design, { x, y }, named, radius) {
  const taken = named.map((v) => [x[v] - radius, y[v] - radius, 2 * radius, 2 * radius]);
  const inView = new Set(named);
  const segments = design.tails.flatMap((u, e) => {
    const v = design.heads[e];
    return inView.has(u) || inView.has(v) ? [[x[u], y[u], x[v], y[v]]] : [];
  });
  const halo = { stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
  const group = svgElement(svg, "g", { class: "names", fill: PALETTE.ink, "text-anchor": "middle", ...halo });
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `11px ${svg.getAttribute("font-family")}`;
  const rank = (v) => (design.states[v] === "conflict" ? Infinity : design.degrees[v]);
  for (const v of [...named].sort((a, b) => rank(b) - rank(a) || 0)) {
    const letters = Array.from(design.names[v]);
    const name = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : design.names[v];
    const [width, gap] = [ruler.measureText(name).width, radius + 3];
    const boxes = SIDES.map(([dx, dy]) => {
      const reach = dx && dy ? 0.7 * gap : gap;
      return [x[v] + dx * (reach + width / 2) - width / 2, y[v] + dy * (reach + LINE / 2) - LINE / 2, width, LINE];
    }).filter((box) => box[0] > 0 && box[0] + width < WIDTH && box[1] > 0 && box[1] + LINE < HEIGHT - KEY_HEIGHT)
      .filter((box) => !taken.some((other) => overlap(box, other)));
    if (!boxes.length) continue;
    const crossings = boxes.map((box) => segments.filter((segment) => crosses(segment, box)).length);
    const box = boxes[crossings.indexOf(Math.min(...crossings))];
    const muted = design.states[v] === "unused" ? { fill: PALETTE.muted } : {};
    taken.push(box);
    svgElement(group, "text", { x: (box[0] + width / 2).toFixed(1), y: (box[1] + 10).toFixed(1), ...muted }, name);
  }
}

function drawKey(svg, design) {
  svgElement(svg, "rect", { y: HEIGHT - KEY_HEIGHT, width: WIDTH, height: KEY_HEIGHT, fill: "#fff" });
  const states = new Set(design.drawn.filter((v) => isMarked(design, v)).map((v) => design.states[v]));
  const limited = design.limits.some((limit) => limit !== null);
  const entries = Object.keys(MARKS).reverse().filter((state) => states.has(state) && (limited || state !== "free"))
    .map((state) => MARKS[state]);
  const roles = Object.keys(ROLES).filter((role) => design.roles.includes(role));
  for (const own of [roles.filter((role) => role === "root"), roles.filter((role) => role !== "root")]) {
    const words = own.map((role) => ROLES[role]).join(" or ");
    if (words) entries.push({ words, fill: "#fff", stroke: PALETTE.muted, role: own[0] });
  }
  const has = { ...design.layers, links: design.candidates && design.tails.length > design.existing.size, existing: design.existing.size };
  entries.push(...Object.keys(LINES).filter((kind) => has[kind]).map((kind) => LINES[kind]), ...(design.keyLines ?? []));
  const widths = entries.map(({ words }) => 30 + 5.1 * words.length);
  const shrink = Math.min(1, (WIDTH - 20) / widths.reduce((a, b) => a + b, 0));
  const key = svgElement(svg, "g", { transform: `translate(0 ${HEIGHT - KEY_HEIGHT / 2}) scale(${shrink})` });
  let left = 18;
  entries.forEach(({ words, fill, stroke, role, width, dashes }, i) => {
    const look = width ? { d: `M${left - 8} 0h15`, "stroke-width": 2 * width, "stroke-dasharray": dashes ?? "none" } : { d: outline(left, 0, 4, role), fill };
    svgElement(key, "path", { stroke, ...look });
    svgElement(key, "text", { x: left + 10, y: 4, fill: PALETTE.muted }, words);
    left += widths[i];
  });
}

// A mere point of a street gets no mark, unless something is wrong there.
function isMarked(design, v) {
  return design.roles[v] !== "junction" || ["over", "conflict"].includes(design.states[v]);
}

function drawLines(svg, design, view, at, radius) {
  const [left, top] = [WIDTH / 2 - view.x * view.scale, (HEIGHT - KEY_HEIGHT) / 2 + view.y * view.scale];
  const still = { transform: `matrix(${view.scale} 0 0 ${-view.scale} ${left} ${top})`, "vector-effect": "non-scaling-stroke" };
  const { land } = design.layers;
  svgElement(svg, "rect", { width: WIDTH, height: HEIGHT, fill: land ? PALETTE.sea : "#fff" });
  if (land) svgElement(svg, "path", { class: "land", d: land, fill: PALETTE.land, stroke: PALETTE.border, ...still });
  const heavy = Math.max(0.6, Math.min(radius, 120 / Math.sqrt(design.tails.length) * Math.sqrt(view.scale / wholeView(design).scale)) / 2.3);
  if (design.drawLinks) return design.drawLinks(svg, at, radius, heavy);
  for (const kind of ["candidates", "unserved", "links", "existing"]) {
    const { stroke, width, dashes } = LINES[kind];
    const isStill = kind in design.layers;
    const d = isStill ? design.layers[kind] : linkPath(design, at, radius, kind === "existing");
    const look = { fill: "none", stroke, "stroke-width": (heavy * width).toFixed(2), "stroke-dasharray": dashes ?? "none" };
    if (d) svgElement(svg, "path", { class: kind, d, ...look, ...(isStill && still) });
  }
}

// Returns the sites in view and where they are, for hovering.
function drawDesign(svg, design, view) {
  const at = project(design, view);
  const visible = design.drawn.filter((v) => at.x[v] >= 0 && at.x[v] <= WIDTH && at.y[v] >= 0 && at.y[v] <= HEIGHT - KEY_HEIGHT);
  const marked = visible.filter((v) => isMarked(design, v));
  const radius = Math.min(4.5, 55 / Math.sqrt(marked.length));
  svg.replaceChildren();
  drawLines(svg, design, view, at, radius);
  for (const [state, mark] of Object.entries(MARKS)) {
    // In a crowd, marks would hide the links: only the sites where something is wrong keep one.
    const isWrong = mark.fill === PALETTE.over;
    const own = radius < 0.8 && !isWrong ? [] : marked.filter((v) => design.states[v] === state);
    const size = Math.max(radius, state === "conflict" ? 3 : 0.9) * mark.size;
    const d = own.map((v) => outline(at.x[v], at.y[v], size, design.roles[v] in ROLES && design.roles[v])).join("");
    if (d) svgElement(svg, "path", { class: state, d, fill: mark.fill, stroke: mark.stroke, "stroke-width": (radius / 4.5).toFixed(2) });
  }
  const inUse = marked.filter((v) => design.states[v] !== "unused");
  const named = design.namesAll && marked.length <= MOST_LABELS / 2 ? marked : inUse;
  if (named.length <= MOST_LABELS) drawNames(svg, design, at, named, radius);
  if (!design.used.length && !design.namesAll) svgElement(svg, "text", { x: 18, y: 26, "font-size": 14 }, "This design has no links.");
  drawKey(svg, design);
  return { ...at, visible };
}
