// Positions for the nodes of a design whose instance gives none, or not all.

const MOST_RELAXED = 500;

function neighbourLists(count, tails, heads) {
  const neighbours = Array.from({ length: count }, () => []);
  tails.forEach((tail, e) => {
    neighbours[tail].push(heads[e]);
    neighbours[heads[e]].push(tail);
  });
  return neighbours;
}

function breadthFirst(neighbours, start) {
  const order = [start];
  const depth = new Map([[start, 0]]);
  const parent = new Map();
  for (const v of order) {
    for (const w of neighbours[v]) {
      if (depth.has(w)) continue;
      depth.set(w, depth.get(v) + 1);
      parent.set(w, v);
      order.push(w);
    }
  }
  return { order, depth, parent };
}

// Rings around the middle of a longest path; each subtree gets an angle in proportion to its leaves.
function radial(neighbours, start, x, y) {
  const across = breadthFirst(neighbours, breadthFirst(neighbours, start).order.at(-1));
  let centre = across.order.at(-1);
  for (let steps = across.depth.get(centre) >> 1; steps > 0; steps--) centre = across.parent.get(centre);
  const { order, depth, parent } = breadthFirst(neighbours, centre);
  const leaves = new Map();
  for (const v of [...order].reverse()) {
    leaves.set(v, leaves.get(v) ?? 1);
    if (v !== centre) leaves.set(parent.get(v), (leaves.get(parent.get(v)) ?? 0) + leaves.get(v));
  }
  const next = new Map();
  for (const v of order) {
    const first = next.get(parent.get(v)) ?? 0;
    if (v !== centre) next.set(parent.get(v), first + leaves.get(v));
    next.set(v, first);
    const angle = (2 * Math.PI * (first + leaves.get(v) / 2)) / leaves.get(centre) + 1e-3 * Math.sin(v);
    x[v] = depth.get(v) * Math.cos(angle);
    y[v] = depth.get(v) * Math.sin(angle);
  }
  return order;
}

// Stress majorisation: distances on the page approach distances in hops.
function relax(neighbours, part, x, y) {
  const hops = part.map((v) => {
    const { depth } = breadthFirst(neighbours, v);
    return part.map((w) => depth.get(w));
  });
  for (let round = 0; round < 150; round++) {
    part.forEach((v, i) => {
      let [sumX, sumY, total] = [0, 0, 0];
      for (let j = 0; j < part.length; j++) {
        if (i === j) continue;
        const dx = x[v] - x[part[j]];
        const dy = y[v] - y[part[j]];
        const weight = 1 / (hops[i][j] * hops[i][j]);
        const stretch = hops[i][j] / (Math.sqrt(dx * dx + dy * dy) || 1);
        sumX += weight * (x[part[j]] + stretch * dx);
        sumY += weight * (y[part[j]] + stretch * dy);
        total += weight;
      }
      if (total) [x[v], y[v]] = [sumX / total, sumY / total];
    });
  }
}

// Turns a component so that its long axis lies across the page.
function level(part, x, y) {
  const mean = (value) => part.reduce((sum, v) => sum + value(v), 0) / part.length;
  const [midX, midY] = [mean((v) => x[v]), mean((v) => y[v])];
  const spread = mean((v) => (x[v] - midX) ** 2 - (y[v] - midY) ** 2);
  const angle = Math.atan2(2 * mean((v) => (x[v] - midX) * (y[v] - midY)), spread) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const v of part) [x[v], y[v]] = [cos * x[v] + sin * y[v], cos * y[v] - sin * x[v]];
}

function extent(nodes, values) {
  let [low, high] = [Infinity, -Infinity];
  for (const v of nodes) {
    low = Math.min(low, values[v]);
    high = Math.max(high, values[v]);
  }
  return [low, high];
}

// Each component by itself, then the components in rows. Nodes outside the design get no position.
function schematic(neighbours, used) {
  const [x, y] = [neighbours.map(() => null), neighbours.map(() => null)];
  const parts = [];
  for (const v of used) {
    if (x[v] !== null) continue;
    const nodes = radial(neighbours, v, x, y);
    if (nodes.length <= MOST_RELAXED) relax(neighbours, nodes, x, y);
    level(nodes, x, y);
    const [[left, right], [low, high]] = [extent(nodes, x), extent(nodes, y)];
    parts.push({ nodes, left, low, width: right - left + 1, height: high - low + 1 });
  }
  const rowWidth = Math.sqrt(2 * parts.reduce((area, part) => area + part.width * part.height, 0));
  let [atX, atY, rowHeight] = [0, 0, 0];
  for (const part of parts.sort((a, b) => b.height - a.height)) {
    if (atX > rowWidth) [atX, atY, rowHeight] = [0, atY + rowHeight, 0];
    for (const v of part.nodes) [x[v], y[v]] = [x[v] - part.left + atX, y[v] - part.low + atY];
    atX += part.width;
    rowHeight = Math.max(rowHeight, part.height);
  }
  return { x, y };
}

// A node without coordinates goes beside the mean of its placed neighbours. False if some node has no such chain.
function placeMissing(neighbours, used, x, y) {
  const placed = used.filter((v) => x[v] !== null);
  const step = Math.max(...[x, y].map((values) => extent(placed, values)).map(([low, high]) => high - low), 1) / 25;
  for (const v of placed) {
    for (const w of neighbours[v]) {
      if (x[w] !== null) continue;
      const known = neighbours[w].filter((u) => x[u] !== null);
      const mean = (values) => known.reduce((sum, u) => sum + values[u], 0) / known.length;
      [x[w], y[w]] = [mean(x) + step * Math.cos(2.4 * w), mean(y) + step * Math.sin(2.4 * w)];
      placed.push(w);
    }
  }
  return placed.length === used.length;
}

function positions(sites, neighbours, used) {
  const [x, y] = [[...sites.x], [...sites.y]];
  const missing = used.filter((v) => x[v] === null).length;
  if (2 * missing <= used.length && placeMissing(neighbours, used, x, y)) {
    return { x, y, note: missing ? `Sites without coordinates (${missing}) are drawn beside their neighbours.` : "" };
  }
  return { ...schematic(neighbours, used), isSchematic: true, note: "The layout is schematic, for want of coordinates." };
}
