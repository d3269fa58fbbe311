// Small comforts. Every page works without them.

function showCurrentTabs() {
  for (const current of document.querySelectorAll(":is(.tabs, .side) [aria-current]")) {
    current.parentElement.scrollLeft = current.offsetLeft - 60;
  }
}
showCurrentTabs();
window.addEventListener("resize", showCurrentTabs);

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(event.target)) menu.open = false;
});

document.addEventListener("keydown", (event) => {
  const menu = document.querySelector(".menu[open]");
  if (event.key === "Escape" && menu) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

// A picker goes where it says at once, so that the page never shows one month under another's name.
for (const picker of document.querySelectorAll(".picker")) {
  const select = picker.querySelector("select");
  const shown = select.value;
  let byKeyboard = false;
  select.addEventListener("keydown", () => (byKeyboard = true));
  select.addEventListener("pointerdown", () => (byKeyboard = false));
  select.addEventListener("change", () => byKeyboard || picker.requestSubmit());
  picker.addEventListener("focusout", (event) => picker.contains(event.relatedTarget) || (select.value = shown));
}

let unsaved = document.querySelector(".guarded") && document.querySelector(".error-summary");
document.addEventListener("input", (event) => (unsaved ||= event.target.closest(".guarded")));
document.addEventListener("submit", (event) => (unsaved &&= !event.target.matches(".guarded")));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

const openAll = document.querySelector(".open-all");
const openEveryStep = () => document.querySelectorAll(".trace").forEach((step) => (step.open = true));
if (openAll) {
  openAll.hidden = !document.querySelector(".trace:not([open])");
  openAll.addEventListener("click", openEveryStep);
  window.addEventListener("beforeprint", openEveryStep);
}

// The reload at the end of a recalculation would cancel a link or a form that is on its way. A later poll asks again.
let leftAt = -Infinity;
window.addEventListener("beforeunload", () => (leftAt = performance.now()));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (event.detail.xhr.getResponseHeader("HX-Refresh") && performance.now() - leftAt < 10000) event.preventDefault();
});

// A poll after the sign-in has ended would put the sign-in page inside this one.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).pathname.startsWith("/accounts/")) location.reload();
});

// The bar above a list counts what is selected, and can select the whole page.
for (const bar of document.querySelectorAll(".selecting")) {
  const boxes = [...bar.closest("form").querySelectorAll("[name=chosen]")];
  const page = bar.querySelector(".whole-page input");
  const all = bar.querySelector("[name=all]");
  page.closest("label").hidden = false;
  const update = ({ target }) => {
    if (target === page || target === all) boxes.forEach((box) => (box.checked = target.checked));
    const count = boxes.filter((box) => box.checked).length;
    page.checked = count === boxes.length;
    page.indeterminate = count > 0 && !page.checked;
    if (all && !page.checked) all.checked = false;
    bar.querySelector("output").value = count ? `${all?.checked ? all.value : count} selected` : "";
  };
  bar.closest("form").addEventListener("change", update);
  // Back brings the checked boxes with it.
  window.addEventListener("pageshow", update);
}

// Pages that were kept for use without a signal must not outlast a sign-out. Entries that wait stay.
document.addEventListener("submit", async (event) => {
  if (!event.target.matches("[action$='/logout/']") || !window.caches) return;
  event.preventDefault();
  await Promise.allSettled((await caches.keys()).map((name) => caches.delete(name)));
  event.target.submit();
});
