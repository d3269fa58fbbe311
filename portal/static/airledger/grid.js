// Makes a sheet's table behave like a spreadsheet: keys that move, pasting, and a warning on a slipped digit.

const sheet = document.querySelector(".sheet");
const rows = [...(sheet?.querySelectorAll("tbody tr") ?? [])];
const inputsOf = (row) => [...row.querySelectorAll("input")];
const folded = (text) => text.trim().toLowerCase().replaceAll("_", " ");

function fill(input, text) {
  input.value = text.trim();
  input.dispatchEvent(new Event("input", { bubbles: true }));
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

const isNumber = (cell) => /^\s*[-+]?[\d.]/.test(cell) && !Number.isNaN(Number(cell.replaceAll(",", "")));
const isNameOf = (row, cell) => [row.dataset.source, row.dataset.item].some((name) => name && folded(name) === folded(cell));

// Rows that begin with a source, an item or both go to the lines that they name, in whatever order they come.
function pasteByName(lines) {
  const used = new Set();
  return lines.filter((cells) => {
    const amountAt = cells.findIndex((cell, index) => index > 0 && isNumber(cell));
    const [names, values] = [cells.slice(0, amountAt), cells.slice(amountAt)];
    const targets = rows.filter((row) => !("special" in row.dataset) && names.every((name) => isNameOf(row, name)));
    // A further cell, such as "waste", would be lost.
    if (amountAt < 0 || targets.length !== 1 || used.has(targets[0]) || values.slice(2).join("").trim()) return true;
    used.add(targets[0]);
    inputsOf(targets[0]).forEach((input, index) => values[index]?.trim() && fill(input, values[index]));
    return false;
  });
}

function pasteByPlace(lines, start) {
  const first = rows.indexOf(start.closest("tr"));
  const column = inputsOf(rows[first]).indexOf(start);
  return lines.filter((cells, offset) => {
    const inputs = rows[first + offset] ? inputsOf(rows[first + offset]).slice(column) : [];
    if (cells.length > inputs.length || (cells[0].trim() && !isNumber(cells[0]))) return true;
    cells.forEach((cell, index) => fill(inputs[index], cell));
    return false;
  });
}

sheet?.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!event.target.matches("table input") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.split("\t"));
  const isNamed = lines.some((cells) => cells.length > 1 && rows.some((row) => isNameOf(row, cells[0])));
  const hasHeader = !isNamed && lines.length > 1 && lines[0].every((cell) => cell.trim() && !isNumber(cell));
  const left = isNamed ? pasteByName(lines) : [...lines.slice(0, +hasHeader), ...pasteByPlace(lines.slice(+hasHeader), event.target)];
  const skipped = left.length ? ` No line fits: ${left.map((cells) => cells.join(" ")).join("; ")}.` : "";
  const report = sheet.querySelector(".pasted");
  report.textContent = `Pasted ${lines.length - left.length} of ${lines.length} rows.${skipped}`;
  report.classList.toggle("error", left.length > 0);
  if (left.length) report.scrollIntoView({ block: "center" });
});

sheet?.addEventListener("keydown", (event) => {
  const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !event.target.matches("table input")) return;
  event.preventDefault();
  const row = event.target.closest("tr");
  const next = rows[rows.indexOf(row) + step];
  const below = next && inputsOf(next)[inputsOf(row).indexOf(event.target)];
  below?.focus();
  below?.select();
  if (!below && event.key === "Enter" && step > 0) sheet.querySelector(".primary").focus();
});

// The server asks again before it saves, also across units.
sheet?.addEventListener("change", (event) => {
  const row = event.target.closest("tr[data-before]");
  if (!row) return;
  const [amount, unit] = inputsOf(row);
  const ratio = Number(amount.value.replaceAll(",", "")) / Number(row.dataset.before);
  const off = Math.max(ratio, 1 / ratio);
  const isFar = unit.value === row.dataset.unit && Number.isFinite(off) && off >= Number(sheet.dataset.suspicious);
  const how = ratio > 1 ? `${Math.round(off)} times` : `1/${Math.round(off)} of`;
  row.querySelector(".doubt").textContent = isFar ? `About ${how} last month's.` : "";
});
