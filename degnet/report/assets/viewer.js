// Chooses, unpacks and explores the designs.

const LISTED_LINKS = 600;

async function inflate(blob) {
  const bytes = Uint8Array.from(atob(blob), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function htmlElement(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function fileStem(title) {
  return title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 100);
}

function describeSite(design, v) {
  const limit = design.limits[v] === null ? "no limit" : `limit ${design.limits[v]}`;
  const out = design.directed ? ` (${design.tails.filter((tail) => tail === v).length} out)` : "";
  const facts = [`degree ${design.degrees[v]}${out}`, limit, ROLES[design.roles[v]]];
  return `${design.names[v]}\n${facts.filter(Boolean).join(", ")}`;
}

// Hover, drag, zoom and their keys. Returns the function that puts a design on the canvas.
function explore(canvas) {
  const svg = canvas.querySelector("svg");
  const tip = canvas.querySelector(".tip");
  let design, view, screen, grabbed, frame;
  let focused = -1;

  function draw() {
    tip.hidden = true;
    screen = drawDesign(svg, design, view);
  }
  function drawSoon() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }
  function pointer(event) {
    const box = svg.getBoundingClientRect();
    return [((event.clientX - box.left) * WIDTH) / box.width, ((event.clientY - box.top) * HEIGHT) / box.height];
  }
  function pan(dx, dy) {
    view.x -= dx / view.scale;
    view.y += dy / view.scale;
    drawSoon();
  }
  function zoom(factor, [x, y] = [WIDTH / 2, (HEIGHT - KEY_HEIGHT) / 2]) {
    const whole = wholeView(design);
    if (view.scale * factor <= whole.scale) view = whole;
    else if (view.scale * factor <= 2000 * whole.scale) {
      view.scale *= factor;
      pan((1 - factor) * (x - WIDTH / 2), (1 - factor) * (y - (HEIGHT - KEY_HEIGHT) / 2));
    }
    drawSoon();
  }
  function point(v) {
    tip.hidden = v === undefined;
    if (tip.hidden) return;
    tip.textContent = describeSite(design, v);
    const flipped = screen.x[v] > WIDTH / 2;
    tip.style.left = `${(100 * screen.x[v]) / WIDTH}%`;
    tip.style.top = `${(100 * screen.y[v]) / HEIGHT}%`;
    tip.style.transform = `translate(${flipped ? "calc(-100% - 8px)" : "8px"}, 8px)`;
  }
  function nearest([x, y]) {
    let [best, least] = [undefined, 20 * 20];
    for (const v of screen.visible) {
      const distance = (screen.x[v] - x) ** 2 + (screen.y[v] - y) ** 2;
      if (distance < least) [best, least] = [v, distance];
    }
    return best;
  }

  svg.onpointerdown = (event) => {
    grabbed = pointer(event);
    point(nearest(grabbed));
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointerup = svg.onpointercancel = () => (grabbed = undefined);
  svg.onpointermove = (event) => {
    const at = pointer(event);
    if (!grabbed) return screen && point(nearest(at));
    pan(at[0] - grabbed[0], at[1] - grabbed[1]);
    grabbed = at;
  };
  svg.onmouseleave = svg.onblur = () => point(undefined);
  svg.ondblclick = (event) => zoom(2, pointer(event));
  // The plain wheel is left to scroll the page. A pinch on a touchpad arrives with the control key.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 200), pointer(event));
  }, { passive: false });
  svg.onkeydown = (event) => {
    const visit = (step) => point(screen.visible.at((focused = (focused + step) % screen.visible.length || 0)));
    const action = {
      ArrowLeft: () => pan(60, 0), ArrowRight: () => pan(-60, 0), ArrowUp: () => pan(0, 60), ArrowDown: () => pan(0, -60),
      "+": () => zoom(2), "-": () => zoom(0.5), n: () => visit(1), p: () => visit(-1), Escape: () => point(undefined),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
  for (const button of canvas.querySelectorAll("[data-zoom]")) button.onclick = () => zoom(Number(button.dataset.zoom));

  return (next, keepView = false) => {
    [design, view, focused] = [next, keepView ? view : wholeView(next), -1];
    draw();
  };
}

function linkRows(design) {
  return design.tails.map((u, e) => [
    { text: design.names[u] },
    { text: design.names[design.heads[e]] },
    ...(design.costs ? [{ value: design.costs[e] }] : []),
  ]);
}

function listLinks(list, design) {
  const join = design.directed ? "→" : "–";
  const price = (cost) => (cost ? ` (${cost.value.toLocaleString("en", { maximumSignificantDigits: 6 })})` : "");
  const lines = linkRows(design).slice(0, LISTED_LINKS).map(([u, v, cost]) => `${u.text} ${join} ${v.text}${price(cost)}`);
  if (design.tails.length > LISTED_LINKS) lines.push(`and ${design.tails.length - LISTED_LINKS} more, in the CSV`);
  list.replaceChildren(...lines.map((line) => htmlElement("li", line)));
}

async function setUpViewer(viewer, data) {
  const cases = await inflate(data.catalogue);
  const part = (selector) => viewer.querySelector(selector);
  const [caseMenu, runMenu] = [part("#case"), part("#run")];
  const put = explore(part(".canvas"));
  let latest;

  async function showRun() {
    const chosen = cases[caseMenu.selectedIndex];
    const run = (latest = chosen.runs[runMenu.selectedIndex]);
    const parts = await Promise.all(run.parts.map((i) => inflate(data.blobs[i])));
    if (run !== latest) return;
    const design = makeDesign(...parts, run.directed);
    const title = `${chosen.name}, ${chosen.problem}, ${run.label}`;
    const facts = design.note ? [...run.facts, ["Drawing", design.note]] : run.facts;
    put(design);
    listLinks(part("#links ul"), design);
    part("#design-title").textContent = title;
    part("#design-task").textContent = chosen.task;
    part("#facts").replaceChildren(...facts.flatMap(([term, text]) => [htmlElement("dt", term), htmlElement("dd", text)]));
    part("svg").setAttribute("aria-label", `Drawing of ${title}. The keys n and p step through the sites.`);
    viewer.dataset.name = fileStem(title);
    viewer.dataset.shown = run.index;
    const columns = [{ text: "source" }, { text: "target" }, ...(design.costs ? [{ text: "cost", numeric: true }] : [])];
    part("[data-export=links]").onclick = () => saveCsv(viewer.dataset.name, columns, linkRows(design));
  }
  function showCase(caseIndex, runIndex) {
    caseMenu.selectedIndex = caseIndex;
    runMenu.replaceChildren(...cases[caseIndex].runs.map((run) => new Option(run.label)));
    runMenu.selectedIndex = runIndex;
    return showRun();
  }

  for (const chosen of cases) caseMenu.add(new Option(`${chosen.name}, ${chosen.problem}`));
  caseMenu.onchange = () => showCase(caseMenu.selectedIndex, 0);
  runMenu.onchange = showRun;
  document.addEventListener("click", ({ target }) => {
    if (target.dataset?.run === undefined) return;
    const isWanted = (run) => run.index === Number(target.dataset.run);
    const caseIndex = cases.findIndex((chosen) => chosen.runs.some(isWanted));
    showCase(caseIndex, cases[caseIndex].runs.findIndex(isWanted));
    location.assign("#designs");
    part("svg").focus({ preventScroll: true });
  });
  setUpFigure(viewer);
  await showCase(0, 0);
}
