// A sheet: its checks at the moment of typing, and its way into the queue.

(async () => {
  const form = document.querySelector("form.entry");
  if (!form) return;
  const { element } = rounds;
  const QUICKLY_MS = 5000;
  const NUMBER = /^[-+]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)$/;

  const valueOf = (item) => item.querySelector(":checked:is([type=radio]), .number")?.value.trim() ?? "";

  const numberIn = (text) => (NUMBER.test(text.trim()) ? Number(text.replaceAll(",", "")) : NaN);

  function isFailing(item) {
    const value = valueOf(item);
    if (!NUMBER.test(value)) return value === "fail";
    const number = numberIn(value);
    if (item.querySelector("[name=item_as_found], [name=item_as_left]") && "tolerance" in form.dataset) {
      const { item_reference: reference, item_tolerance: tolerance } = form.elements;
      // Rounded, since in binary 4.2 is more than 0.2 from 4.
      const error = Number(Math.abs(number - numberIn(reference.value)).toFixed(9));
      return error > numberIn(tolerance?.value ?? form.dataset.tolerance);
    }
    return number < Number(item.dataset.min) || number > Number(item.dataset.max);
  }

  const mark = (item) => item.classList.toggle("failing", isFailing(item));
  // While a number is typed, its first digits are often out of range.
  let pause;
  form.addEventListener("input", ({ target }) => {
    const item = target.closest(".item");
    clearTimeout(pause);
    if (item) pause = setTimeout(mark, isFailing(item) && target.matches(".number") ? 900 : 0, item);
  });
  // A calibration's lines depend on each other.
  const markAll = () => form.querySelectorAll(".item").forEach(mark);
  form.addEventListener("change", markAll);

  // Cancel is next to Save, and gloves are wide.
  let isUnsaved = false;
  form.addEventListener("input", () => (isUnsaved = true));
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());

  // The portal checks all this again. Without a signal, this is the only check while someone can still look.
  function* problems() {
    const items = form.elements.takes_back?.checked ? [] : [...form.querySelectorAll(".item")];
    for (const item of items) {
      const [field, value] = [item.querySelector("input").name, valueOf(item)];
      mark(item);
      if (!value && "needed" in item.dataset) yield { field, message: "This has no answer." };
      else if (value && item.querySelector(".number") && !NUMBER.test(value)) {
        yield { field, message: "That is not a number. Write it like 4.5, with a point." };
      } else if (isFailing(item)) {
        const [again, note] = [item.querySelector("[type=checkbox]"), item.querySelector("textarea")];
        if (again && !again.checked) yield { field: again.name, message: "Look again, and correct or confirm it." };
        if (note && !note.value.trim()) yield { field: note.name, message: "This needs a few words." };
      }
    }
    if (items.length && !items.some(valueOf) && !form.querySelector("[data-needed]")) {
      yield { field: items[0].querySelector("input").name, message: "Give at least one reading." };
    }
    const { photos, person, pin, time, why, takes_back: corrects } = form.elements;
    if (photos?.files.length > photos?.dataset.most) yield { field: "photos", message: `That is too many photos. Keep up to ${photos.dataset.most}.` };
    for (const file of photos?.files ?? []) {
      const message = `"${file.name}" is over ${photos.dataset.largest / 1e6} MB. Remove it, and take a smaller one.`;
      if (file.size > photos.dataset.largest) yield { field: "photos", message };
      else if (!photos.accept.split(",").includes(file.type)) {
        yield { field: "photos", message: `"${file.name}" is not a JPEG, PNG or WebP photo. Remove it.` };
      }
    }
    if (why && !why.value.trim() && (corrects || time.value)) yield { field: "why", message: "Say why." };
    if (person && !person.value) yield { field: "person", message: "Choose your name." };
    if (pin && !pin.value) yield { field: "pin", message: "Type your PIN." };
  }

  function show(found) {
    for (const old of document.querySelectorAll(".error-summary, .field .error")) old.remove();
    for (const old of form.querySelectorAll(".has-error")) old.classList.remove("has-error");
    const lines = found.map(({ field, message }) => {
      const input = form.querySelector(`[name="${CSS.escape(field)}"]:not([type=hidden])`);
      const box = input?.closest(".field");
      if (!box) return element("li", "", message);
      box.classList.add("has-error");
      box.querySelector(".choice, input, select, textarea").before(element("p", "error", message));
      box.closest("details")?.setAttribute("open", "");
      if (box.closest(".if-failing")) box.closest(".item").classList.add("failing");
      const name = (box.closest(".item") ?? box).querySelector("legend, label").textContent;
      return element("li", "", Object.assign(element("a", "", name), { href: `#${input.id}` }), `: ${message}`);
    });
    const content = element("div", "", element("p", "notice-title", "That did not go through"), element("ul", "", ...lines));
    const summary = element("div", "error-summary notice bad", content);
    Object.assign(summary, { role: "alert", tabIndex: -1 });
    form.before(summary);
    summary.focus();
  }

  async function sha256(value) {
    // A browser changes line endings as it sends a form.
    const bytes = typeof value === "string" ? new TextEncoder().encode(value.replace(/\r\n?/g, "\n")) : await value.arrayBuffer();
    const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    return Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
  }

  // The portal works out the same from what reaches it, in `entry_digest`.
  async function digestOf(url, fields) {
    const { pathname, searchParams } = new URL(url, location);
    const parts = [
      ["path", decodeURIComponent(pathname)],
      ...[...searchParams].map(([name, value]) => [`query ${name}`, value]),
      ...fields.map(([name, value]) => [`${value.name ? "file" : "field"} ${name}`, value]),
    ];
    const lines = await Promise.all(parts.map(async ([name, value]) => `${await sha256(name)} ${await sha256(value)}`));
    return sha256(lines.sort().join(","));
  }

  // Only the portal can open it, and it signs this entry alone.
  async function sealed(pin, digest) {
    const der = Uint8Array.from(atob(form.dataset.publicKey), (character) => character.charCodeAt(0));
    const method = { name: "RSA-OAEP", hash: "SHA-256" };
    const publicKey = await crypto.subtle.importKey("spki", der, method, false, ["encrypt"]);
    const bytes = await crypto.subtle.encrypt(method, publicKey, new TextEncoder().encode(`${digest}:${pin}`));
    return btoa(String.fromCharCode(...new Uint8Array(bytes)));
  }

  // A kept page has the same key each time that it is opened.
  const newKey = () => crypto.getRandomValues(new BigUint64Array(2)).join("-");
  const reopened = (await rounds.waiting().catch(() => [])).find((one) => one.problems && `#${one.key}` === location.hash);
  let key = reopened?.key ?? newKey();
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  async function entryNow() {
    const data = new FormData(form);
    data.delete("csrfmiddlewaretoken");
    data.set("key", key);
    const pin = crypto.subtle ? data.get("pin") : null;
    if (pin !== null) data.delete("pin");
    const fields = [];
    for (const [name, value] of data) {
      // The camera's file may be gone by the time there is a signal.
      if (value.name) fields.push([name, new File([await value.arrayBuffer()], value.name, { type: value.type })]);
      else if (typeof value === "string") fields.push([name, value]);
    }
    const { author, person, change } = form.elements;
    const what = change ? `: ${form.querySelector("[name=change]:checked").labels[0].textContent}` : "";
    const by = author?.dataset.name ?? person?.selectedOptions[0].text;
    const typedAt = key === reopened?.key ? reopened.typedAt : Date.now();
    const url = form.getAttribute("action");
    if (pin !== null) fields.push(["sealed", await sealed(pin, await digestOf(url, fields))]);
    const series = change && `${url} ${change.value.startsWith("bypass") ? "bypass" : "running"}`;
    return { key, url, label: form.dataset.label + what, by, fields, typedAt, series, answers: answersNow() };
  }

  function answersNow() {
    const typed = [...form.querySelectorAll("[type=radio]:checked, .number, textarea, [name=time], [name=why]")];
    return typed.filter((input) => input.value).map((input) => {
      const label = input.labels[0].textContent.trim();
      return input.checked ? `${input.closest("fieldset").querySelector("legend").textContent}: ${label}` : `${label}: ${input.value}`;
    });
  }

  let hasLeft = false;
  function leave(tone, words, url = rounds.home) {
    if (url === rounds.home) sessionStorage.said = JSON.stringify([tone, words]);
    [isUnsaved, hasLeft] = [false, true];
    // Back must not lead to a sheet that is already saved.
    location.replace(url);
  }

  async function submit() {
    const entry = await entryNow();
    // A PIN that cannot be sealed is never stored, and a browser may have no room.
    const mayKeep = !entry.fields.some(([name]) => name === "pin");
    const isKept = mayKeep && (await rounds.keep(entry).then(() => true, () => false));
    let answer;
    if (isKept) {
      // On a weak signal nobody should stand and wait. Today sends it.
      const said = await Promise.race([rounds.sync(), new Promise((resolve) => setTimeout(resolve, QUICKLY_MS, []))]);
      const left = (await rounds.waiting()).find((one) => one.key === key);
      answer = left ?? said.find((one) => one.key === key) ?? { outcome: "saved", said: "Saved." };
    } else answer = await rounds.send(entry);
    if (answer.outcome === "saved") return leave("good", answer.said, answer.next);
    if (answer.outcome === "refused") {
      // The form still holds it. One that was reopened stays in the queue until it goes through.
      if (isKept && key !== reopened?.key) await rounds.forget(key);
      if (form.elements.pin) form.elements.pin.value = "";
      return show(answer.problems);
    }
    if (!isKept) return show([{ field: "", message: "It was not sent, and this device cannot keep it. Try again." }]);
    if (answer.outcome !== "signedOut") return leave("info", "Kept on this device. It is sent as soon as it can be.");
    form.reset();
    markAll();
    isUnsaved = false;
    key = newKey();
    rounds.say("warn", "Kept on this device. Your sign-in has ended. ", rounds.signInLink(), " to send it.");
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [found, button] = [[...problems()], form.querySelector(".primary")];
    if (found.length) return show(found);
    button.disabled = true;
    try {
      await submit();
    } catch {
      show([{ field: "", message: "This device could not read or keep it. If it has photos, remove them and add them again." }]);
    } finally {
      // The next page may be slow to come.
      button.disabled = hasLeft;
    }
  });

  if (reopened) {
    const files = new DataTransfer();
    for (const [name, value] of reopened.fields) {
      const input = form.elements[name];
      if (value.name) files.items.add(value);
      else if (input?.type === "checkbox") input.checked = true;
      else if (input && input.type !== "hidden") input.value = value;
    }
    if (files.files.length) {
      form.elements.photos.files = files.files;
      form.elements.photos.dispatchEvent(new Event("change"));
    }
    for (const input of form.querySelectorAll("details :is(input, textarea)")) input.closest("details").open ||= input.value;
    show(reopened.problems);
  }
  markAll();
  form.dataset.ready = "";
})();
