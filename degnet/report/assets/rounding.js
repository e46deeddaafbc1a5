// Draws a relaxation with each link as wide as its share x, and steps through its rounding.

const WIDEST = 2.6; // times the width of a design's link, for x = 1
const WIDTH_STEPS = 20;
const LISTED_ACTIONS = 8;
const SHARE_LINES = {
  whole: { words: "x = 1", stroke: PALETTE.link, width: 2 },
  fractional: { words: "x below 1", stroke: PALETTE.fraction, width: 1 },
  taken: { words: "taken", stroke: PALETTE.existing, width: 2 },
};

// Frame 0 is the relaxation. Frame i adds the decisions of step i - 1 and the solution of step i; the last is the design.
function frameOf({ step, action }) {
  return action === "move" ? step : step + 1;
}

function replay(rounding, limits, frame) {
  const state = { shares: [...rounding.x], taken: new Set(), limits: [...limits], value: rounding.value, phase: 1 };
  for (const event of rounding.steps.filter((event) => frameOf(event) <= frame)) {
    const { action, subject, amount } = event;
    if (action === "move") state.shares[subject] = amount;
    if (action === "take") state.shares[subject] = 1;
    if (action === "take") state.taken.add(subject);
    if (action === "drop" || action === "prune") state.shares[subject] = 0;
    if (action === "limit" || action === "unlimit") state.limits[subject] = amount;
  }
  const solved = rounding.steps.filter((event) => event.step <= frame).at(-1);
  return solved ? { ...state, value: solved.value, phase: solved.phase } : state;
}

function kindOfShare(state, link) {
  return state.taken.has(link) ? "taken" : state.shares[link] < 1 ? "fractional" : "whole";
}

// The design that `drawDesign` takes, for one frame. `whole` has every link that ever has a share.
function framed(whole, state) {
  const sums = whole.names.map(() => 0);
  state.shares.forEach((x, link) => [whole.tails[link], whole.heads[link]].forEach((v) => (sums[v] += x)));
  const degrees = sums.map((sum) => Number(sum.toFixed(4)));
  const states = degrees.map((degree, v) => {
    if (degree > (whole.limits[v] ?? Infinity)) return "over";
    if (whole.limits[v] !== null && state.limits[v] === null) return "unlimited";
    return !degree ? "unused" : degree === state.limits[v] ? "full" : "free";
  });
  const links = [...state.shares.keys()].filter((link) => state.shares[link] > 0);
  const bundles = new Map();
  for (const link of links) {
    const name = `${kindOfShare(state, link)} ${Math.ceil(state.shares[link] * WIDTH_STEPS) / WIDTH_STEPS}`;
    bundles.set(name, (bundles.get(name) ?? new Set()).add(link));
  }
  function drawLinks(svg, at, radius, width) {
    for (const [name, bundle] of bundles) {
      const [kind, x] = name.split(" ");
      const look = { fill: "none", stroke: SHARE_LINES[kind].stroke, "stroke-width": (WIDEST * width * x).toFixed(2) };
      svgElement(svg, "path", { class: kind, "data-x": x, d: linkPath({ ...whole, existing: bundle }, at, radius, true), ...look });
    }
  }
  const kinds = new Set(links.map((link) => kindOfShare(state, link)));
  const keyLines = Object.keys(SHARE_LINES).filter((kind) => kinds.has(kind)).map((kind) => SHARE_LINES[kind]);
  return { ...whole, degrees, states, limits: state.limits, drawLinks, keyLines };
}

function shortNumber(value) {
  return value.toLocaleString("en", { maximumSignificantDigits: 7 });
}

// What led to this frame, as terms and their texts.
function actionFacts(rounding, whole, frame) {
  const link = ({ subject }) => `${whole.names[whole.tails[subject]]}–${whole.names[whole.heads[subject]]}`;
  const atShare = (event) => link(event) + (event.amount > 0 && event.amount < 1 ? ` (x = ${event.amount.toFixed(2)})` : "");
  const kinds = {
    "give-up": ["Pairs given up", ({ subject }) => subject.map((v) => whole.names[v]).join("–")],
    unlimit: ["Limits removed", ({ subject }) => whole.names[subject]],
    limit: ["Limits changed", ({ subject, amount }) => `${whole.names[subject]} to ${amount}`],
    take: ["Taken", atShare],
    drop: ["Dropped", atShare],
    prune: ["Pruned", link],
  };
  return Object.entries(kinds).flatMap(([action, [term, describe]]) => {
    const own = rounding.steps.filter((event) => event.action === action && frameOf(event) === frame);
    own.sort((a, b) => (a.amount ?? 0) - (b.amount ?? 0));
    const more = own.length > LISTED_ACTIONS ? ` and ${own.length - LISTED_ACTIONS} more` : "";
    return own.length ? [[term, own.slice(0, LISTED_ACTIONS).map(describe).join(", ") + more]] : [];
  });
}

async function setUpRoundings(figure, data) {
  const cases = await inflate(data.roundings);
  const part = (name) => figure.querySelector(`[data-part=${name}]`);
  const [caseMenu, runMenu, slider] = [part("case"), part("run"), part("frame")];
  const put = explore(figure.querySelector(".canvas"));
  let latest, shown;

  function showFrame(frame, keepView = true) {
    const { rounding, whole, run } = shown;
    const last = Number(slider.max);
    slider.value = frame = Math.max(0, Math.min(last, frame));
    const state = replay(rounding, whole.limits, frame);
    const isDesign = frame === last && frame > 0;
    const fractional = state.shares.filter((x) => x > 0 && x < 1).length;
    const facts = isDesign
      ? run.facts
      : [[state.phase > 1 ? "Value of the second LP" : "Value of the LP", shortNumber(state.value)], ["Fractional links", fractional]];
    const told = [...facts, ...actionFacts(rounding, whole, frame)];
    put(framed(whole, state), keepView);
    part("title").textContent = isDesign ? "The design" : frame ? `Step ${frame} of ${last}` : "The relaxation";
    part("facts").replaceChildren(...told.flatMap(([term, text]) => [htmlElement("dt", term), htmlElement("dd", text)]));
    part("back").disabled = frame === 0;
    part("next").disabled = frame === last;
    figure.dataset.frame = frame;
  }
  async function showRun() {
    const chosen = cases[caseMenu.selectedIndex];
    const run = (latest = chosen.runs[runMenu.selectedIndex]);
    const [sites, demands, links, steps] = await Promise.all(run.parts.map((i) => inflate(data.blobs[i])));
    if (run !== latest) return;
    const rounding = { ...links, steps: steps.map(([step, phase, value, action, subject, amount]) => ({ step, phase, value, action, subject, amount })) };
    shown = { rounding, run, whole: makeDesign(sites, demands, links, run.directed) };
    slider.max = rounding.steps.reduce((most, event) => Math.max(most, frameOf(event)), 0);
    const title = `${chosen.name}, ${run.label}`;
    figure.querySelector("svg").setAttribute("aria-label", `Drawing of the relaxation of ${title}`);
    figure.dataset.name = fileStem(`${title}, relaxation`);
    showFrame(0, false);
    figure.dataset.shown = run.index;
  }
  function showCase() {
    runMenu.replaceChildren(...cases[caseMenu.selectedIndex].runs.map((run) => new Option(run.label)));
    return showRun();
  }

  for (const chosen of cases) caseMenu.add(new Option(chosen.name));
  caseMenu.onchange = showCase;
  runMenu.onchange = showRun;
  slider.oninput = () => showFrame(Number(slider.value));
  part("back").onclick = () => showFrame(Number(slider.value) - 1);
  part("next").onclick = () => showFrame(Number(slider.value) + 1);
  setUpFigure(figure);
  await showCase();
}
