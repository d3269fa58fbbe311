// Browsers offer the clipboard only over HTTPS and on this computer. Elsewhere, selecting the link has to do.

const link = document.querySelector("#link");
const copy = document.querySelector("#copy");
link.addEventListener("focus", () => link.select());
copy.hidden = !navigator.clipboard;
copy.addEventListener("click", () =>
  navigator.clipboard.writeText(link.value).then(() => (copy.textContent = "Copied"), () => link.focus()),
);
