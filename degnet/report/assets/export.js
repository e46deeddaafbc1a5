// Tables as CSV and LaTeX, and figures as SVG and PNG. A cell is {text, value}, with a value if it is a number.

function save(name, content, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function csvField(cell, numeric) {
  if (numeric) return cell.value ?? "";
  // The apostrophe stops a spreadsheet from running a name as a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell.text) ? `'${cell.text}` : cell.text;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(name, columns, rows) {
  const lines = [
    columns.map((column) => csvField(column, false)),
    ...rows.map((row) => row.map((cell, i) => csvField(cell, columns[i].numeric))),
  ];
  // Excel needs the byte order mark to read UTF-8.
  save(`${name}.csv`, `\ufeff${lines.map((line) => `${line.join(",")}\r\n`).join("")}`, "text/csv");
}

const LATEX = {
  "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}", "|": "\\textbar{}",
  "<": "\\textless{}", ">": "\\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "–": "--", "…": "\\dots{}",
  "&": "\\&", "%": "\\%", $: "\\$", "#": "\\#", _: "\\_", "{": "\\{", "}": "\\}", "\n": " ", "\r": " ",
  "≤": "$\\le$", "≥": "$\\ge$", μ: "$\\mu$", Δ: "$\\Delta$", α: "$\\alpha$", "×": "$\\times$", "−": "$-$",
  "⌈": "$\\lceil$", "⌉": "$\\rceil$", "⌊": "$\\lfloor$", "⌋": "$\\rfloor$", "√": "$\\surd$", "²": "$^2$",
  "·": "$\\cdot$", "∞": "$\\infty$", "→": "$\\to$", "÷": "$\\div$",
};

function latexText(text) {
  return Array.from(text, (letter) => LATEX[letter] ?? letter).join("");
}

function saveLatex(name, columns, rows) {
  const line = (cells) => `${cells.map((cell) => latexText(cell.text)).join(" & ")} \\\\`;
  const shapes = columns.map((column) => (column.numeric ? "r" : column.prose ? "p{0.3\\linewidth}" : "l"));
  const lines = [
    "% Needs \\usepackage{booktabs}",
    `\\begin{tabular}{${shapes.join("")}}`,
    ...["\\toprule", line(columns), "\\midrule", ...rows.map(line), "\\bottomrule", "\\end{tabular}", ""],
  ];
  save(`${name}.tex`, lines.join("\n"), "application/x-tex");
}

function svgText(svg) {
  const text = new XMLSerializer().serializeToString(svg).replace(/[\x00-\x08\x0b\x0c\x0e-\x1f]/g, " ");
  return `<?xml version="1.0" encoding="UTF-8"?>\n${text}\n`;
}

async function savePng(name, svg) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svgText(svg))}`;
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = 2000;
  canvas.height = Math.round((canvas.width * svg.viewBox.baseVal.height) / svg.viewBox.baseVal.width);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => save(`${name}.png`, blob, "image/png"));
}

function setUpFigure(figure) {
  const svg = figure.querySelector("svg");
  const name = () => figure.dataset.name;
  figure.querySelector("[data-export=svg]").onclick = () => save(`${name()}.svg`, svgText(svg), "image/svg+xml");
  figure.querySelector("[data-export=png]").onclick = () => savePng(name(), svg);
}
