// Brings the page to life. Without it, the figures and the first rows of each table are still there.

document.body.classList.add("scripted");
document.querySelectorAll(".table").forEach(setUpTable);
document.querySelectorAll(".chart").forEach(setUpFigure);
const embedded = JSON.parse(document.getElementById("data").textContent);
if (document.getElementById("viewer")) setUpViewer(document.getElementById("viewer"), embedded);
if (document.getElementById("rounding")) setUpRoundings(document.getElementById("rounding"), embedded);

const reading = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      document.querySelector(`nav a[href="#${target.id}"]`).ariaCurrent = isIntersecting ? "location" : null;
    }
  },
  { rootMargin: "-25% 0px -75% 0px" },
);
for (const section of document.querySelectorAll("section")) reading.observe(section);
