// A camera gives one photo at a time, and a browser would replace the last one with it.

(() => {
  const input = document.querySelector("form.entry [name=photos]");
  if (!input) return;
  const { element } = rounds;
  const list = element("ul", "chosen-photos");
  input.after(list);
  let chosen = [];

  function hold(files) {
    chosen = files;
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    input.files = transfer.files;
    list.replaceChildren(...files.map(rowOf));
  }

  function rowOf(file) {
    const remove = Object.assign(element("button", "button small", "Remove"), { type: "button", ariaLabel: `Remove ${file.name}` });
    remove.onclick = () => hold(chosen.filter((one) => one !== file));
    return element("li", "", element("span", "", file.name), remove);
  }

  const isNew = (file) => !chosen.some((one) => ["name", "size", "lastModified"].every((part) => one[part] === file[part]));
  input.addEventListener("change", () => hold([...chosen, ...[...input.files].filter(isNew)]));
  input.form.addEventListener("reset", () => hold([]));
})();
