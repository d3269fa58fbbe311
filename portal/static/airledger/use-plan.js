// Fills the plan's grid from a spreadsheet, or from one cell to the right.

const grid = [...document.querySelectorAll(".use-plan tbody tr")].map((row) => [...row.querySelectorAll("input")]);
const repeat = document.getElementById("repeat");
let chosen = null;

function fill(input, text) {
  input.value = text.trim();
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function paste(event, top, left) {
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.split("\t"));
  const fits = lines.every((cells, down) => grid[top + down]?.[left + cells.length - 1]);
  if (fits) lines.forEach((cells, down) => cells.forEach((cell, right) => fill(grid[top + down][left + right], cell)));
  document.getElementById("pasted").textContent = fits ? "" : "That block does not fit from this cell, so nothing was pasted.";
}

grid.forEach((inputs, top) => inputs.forEach((input, left) => {
  input.addEventListener("paste", (event) => paste(event, top, left));
  input.addEventListener("focus", () => {
    chosen = inputs.slice(left);
    repeat.disabled = false;
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    grid[top + step]?.[left].select();
  });
}));

repeat?.addEventListener("click", () => chosen.forEach((input) => fill(input, chosen[0].value)));
