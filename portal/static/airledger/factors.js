// Choosing among a process's factors: one for each pollutant.

const choice = document.querySelector(".factor-choice");
const boxes = [...choice.querySelectorAll("[name=factor]")];
const rivalsOf = (box) => boxes.filter((other) => other !== box && other.dataset.pollutant === box.dataset.pollutant);

function count() {
  const checked = boxes.filter((box) => box.checked).length;
  if (boxes.length) choice.querySelector("output").value = checked ? `${checked} selected` : "";
}

choice.addEventListener("change", ({ target }) => {
  if (target.name === "factor" && target.checked) rivalsOf(target).forEach((box) => (box.checked = false));
  count();
});
window.addEventListener("pageshow", count);

for (const shortcut of choice.querySelectorAll(".check-plain")) {
  shortcut.hidden = false;
  shortcut.querySelector("button").addEventListener("click", () => {
    for (const box of shortcut.closest("details").querySelectorAll("[data-plain]")) {
      box.checked = !rivalsOf(box).some((other) => other.checked);
    }
    count();
  });
}
