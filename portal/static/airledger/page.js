// Small comforts. Every page works without them.

const currentTab = document.querySelector(".tabs [aria-current]");
if (currentTab) currentTab.parentElement.scrollLeft = currentTab.offsetLeft - 60;

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(event.target)) menu.open = false;
});

document.addEventListener("keydown", (event) => {
  const menu = document.querySelector(".menu[open]");
  if (event.key === "Escape" && menu) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
  // As in a spreadsheet, Enter moves down a column instead of sending the form.
  if (event.key === "Enter" && event.target.matches(".sheet table input")) {
    event.preventDefault();
    const row = event.target.closest("tr");
    const next = (event.shiftKey ? row.previousElementSibling : row.nextElementSibling)?.querySelector("input");
    (next ?? document.querySelector(".sheet .primary")).focus();
    next?.select();
  }
});

// A poll after the sign-in has ended would put the sign-in page inside this one.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).pathname.startsWith("/accounts/")) location.reload();
});
