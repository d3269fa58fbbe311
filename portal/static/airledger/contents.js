// A material's contents: adds a line from a search, and says of each line whether it is a HAP.

for (const picker of document.querySelectorAll(".contents-picker")) {
  const lines = document.getElementById(picker.dataset.lines);
  const search = picker.querySelector(".contents-search");
  const [name, amount] = search.querySelectorAll("input");
  let waiting;
  search.hidden = false;

  async function check() {
    const asked = lines.value;
    const body = new URLSearchParams({ lines: asked, csrfmiddlewaretoken: lines.form.csrfmiddlewaretoken.value });
    const response = await fetch(picker.dataset.check, { method: "POST", body }).catch(() => null);
    // Without an answer the list is emptied, since it would speak of lines that have changed.
    const answer = response?.ok && !response.redirected ? await response.text() : "";
    if (asked === lines.value) picker.querySelector("[aria-live]").innerHTML = answer;
  }

  function add() {
    if (!name.value.trim()) return name.focus();
    if (!amount.value.trim()) return amount.focus();
    lines.value = `${lines.value.trim()}\n${name.value.trim()}: ${amount.value.trim()}`.trim();
    lines.rows = Math.max(lines.rows, lines.value.split("\n").length);
    lines.dispatchEvent(new Event("input", { bubbles: true }));
    name.value = amount.value = "";
    name.focus();
  }

  lines.addEventListener("input", () => {
    clearTimeout(waiting);
    waiting = setTimeout(check, 300);
  });
  search.querySelector("button").addEventListener("click", add);
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    add();
  });
  // A substance that is typed but not yet added must not be lost. Without an amount, the form asks for one.
  lines.form.addEventListener("submit", () => {
    if (name.value.trim()) lines.value += `\n${name.value.trim()}: ${amount.value.trim()}`;
    name.value = amount.value = "";
  });
}
