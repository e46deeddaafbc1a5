// Brings the page of one design to life. The picture comes first, since long tables take a moment.

async function setUpPlan() {
  const viewer = document.getElementById("viewer");
  document.body.classList.add("scripted");
  if (viewer) {
    const { parts, directed } = await inflate(JSON.parse(document.getElementById("data").textContent));
    explore(viewer.querySelector(".canvas"))({ ...makeDesign(...parts, directed), namesAll: true });
    viewer.querySelector("svg").setAttribute("aria-label", "Drawing of the design. The keys n and p step through the sites.");
    setUpFigure(viewer);
  }
  await new Promise((resolve) => setTimeout(resolve));
  document.querySelectorAll(".table").forEach(setUpTable);
  document.body.dataset.ready = "";
}

setUpPlan();
