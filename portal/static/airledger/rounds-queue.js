// Every entry is stored on the device first, and removed only when the portal has said that it holds it.
// The portal knows an entry by its key, so sending it again after a lost reply stores nothing twice.

const rounds = (() => {
  const home = document.currentScript.dataset.home;
  const PATIENCE_MS = 20_000;
  // A slow signal still carries about this much.
  const BYTES_PER_MS = 20;

  const database = new Promise((resolve, reject) => {
    const opening = indexedDB.open("rounds", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("entries", { keyPath: "key" });
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });

  async function stored(mode, use) {
    const transaction = (await database).transaction("entries", mode, { durability: "strict" });
    const request = use(transaction.objectStore("entries"));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  }

  const keep = (entry) => stored("readwrite", (store) => store.put(entry));
  const forget = (key) => stored("readwrite", (store) => store.delete(key));
  const waiting = async () =>
    (await stored("readonly", (store) => store.getAll()))
      .filter((entry) => entry.url.startsWith(home))
      .sort((one, other) => one.typedAt - other.typedAt);

  // A kept copy of Today may be older than an entry that it still asks for.
  const savedAt = (url) => Number(localStorage.getItem(`saved ${url}`));
  function noteSaved(url, at) {
    try {
      localStorage.setItem(`saved ${url}`, at);
    } catch {
      // A full device must not turn a saved entry into an unsent one.
    }
  }

  // Gives the outcome: saved, refused (with problems), failed (with a status), signedOut, notTheirs or unreachable.
  async function send(entry) {
    const body = new FormData();
    for (const [name, value] of entry.fields) body.append(name, value);
    const size = entry.fields.reduce((sum, [, value]) => sum + (value.size ?? 0), 0);
    try {
      // Signing in again changes the token, so the one in the page would be stale.
      const token = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
      if (!token()) await fetch(home, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
      // The time that photos take to upload must not be added to the time observed.
      const health = await fetch("/healthz", { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
      body.set("sent_at", Date.parse(health.headers.get("Date")) || "");
      body.set("waited", Date.now() - entry.typedAt);
      const headers = { Accept: "application/json", "X-CSRFToken": token() ?? "" };
      const signal = AbortSignal.timeout(PATIENCE_MS + Math.ceil(size / BYTES_PER_MS));
      const response = await fetch(entry.url, { method: "POST", body, headers, signal, redirect: "manual" });
      if (response.status === 401 || response.type === "opaqueredirect") return { outcome: "signedOut" };
      if (response.status === 409) return { outcome: "notTheirs" };
      if (response.status > 500) return { outcome: "unreachable" };
      // These may pass, like a token that another tab has just replaced.
      if ([403, 408, 429, 500].includes(response.status)) return { outcome: "failed", status: response.status };
      if (![200, 400].includes(response.status)) {
        const message = `The portal did not take it (error ${response.status}). Its sheet may be gone, or not be yours.`;
        return { outcome: "refused", problems: [{ field: "", message }] };
      }
      // A network's own sign-in page also answers 200, but not with this.
      const answer = await response.json();
      if (answer.problems) return { outcome: "refused", problems: answer.problems };
      if (!answer.said) return { outcome: "unreachable" };
      noteSaved(entry.url, answer.at);
      return { outcome: "saved", ...answer };
    } catch {
      return { outcome: "unreachable" };
    }
  }

  // Oldest first. Gives what the portal said of those that it took.
  async function sendAll() {
    // A stop means nothing before its start has arrived, so entries of one series never overtake each other.
    const [said, held] = [[], new Set()];
    for (const entry of await waiting()) {
      if (!entry.problems) {
        const answer = entry.series && held.has(entry.series) ? { outcome: "behind" } : await send(entry);
        if (answer.outcome === "saved") {
          await forget(entry.key);
          said.push({ key: entry.key, ...answer });
          continue;
        }
        await keep({ ...entry, ...answer });
        if (answer.outcome === "unreachable") break;
      }
      held.add(entry.series);
    }
    return said;
  }

  let turn = Promise.resolve();
  const inTurn = (work) => (navigator.locks ? navigator.locks.request("rounds", work) : (turn = turn.then(work, work)));

  function element(tag, className, ...children) {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  }

  function say(tone, ...words) {
    const notice = element("div", `notice ${tone}`, element("div", "", element("p", "", ...words)));
    document.querySelector("#said").replaceChildren(notice);
    notice.scrollIntoView({ block: "center" });
  }

  function signInLink() {
    const href = `/accounts/login/?next=${encodeURIComponent(home)}`;
    return Object.assign(element("a", "", "Sign in"), { href });
  }

  const sync = () => inTurn(sendAll);
  return { home, keep, forget, waiting, savedAt, send, sync, inTurn, element, say, signInLink };
})();
