// Today: sends what is waiting, shows it until then, and keeps the sheets for use without a signal.

(() => {
  const section = document.querySelector("#waiting");
  if (!section) return;
  const { element } = rounds;
  const EVERY_MS = 30_000;
  const STALE_MS = 5 * 60_000;
  const opened = Date.now();

  function rowOf(entry) {
    const when = new Date(entry.typedAt).toLocaleString("en-US", { dateStyle: "medium", timeStyle: "short" });
    const why = entry.problems?.map((problem) => problem.message).join(" ");
    const state = {
      refused: [why],
      signedOut: [rounds.signInLink(), " to send it."],
      notTheirs: [`It is sent when ${entry.by} signs in here, or this tablet is enrolled again.`],
    }[entry.outcome] ?? ["It is sent when there is a signal."];
    const text = element("span", "", element("strong", "", entry.label), element("span", "sub", `${entry.by} · ${when}`));
    text.append(element("span", `detail ${why ? "error" : ""}`, ...state));
    const row = element("div", "", text);
    if (why) {
      const mend = Object.assign(element("a", "button small", "Mend it"), { href: `${entry.url}#${entry.key}` });
      const discard = element("button", "button small", "Discard");
      discard.onclick = () => confirm(`Discard ${entry.label} for good?`) && rounds.forget(entry.key).then(list);
      row.append(element("span", "inline", mend, discard));
    }
    return element("li", "", row);
  }

  async function list() {
    const entries = await rounds.waiting();
    section.hidden = !entries.length;
    section.querySelector("ul").replaceChildren(...entries.map(rowOf));
    for (const link of document.querySelectorAll(".tasks a")) {
      link.classList.toggle("queued", entries.some((entry) => !entry.problems && entry.url === link.getAttribute("href")));
    }
  }

  async function refresh() {
    await list();
    const said = await rounds.sync();
    await list();
    const signal = AbortSignal.timeout(5000);
    const isUp = await fetch("/healthz", { cache: "no-store", signal }).then((answer) => answer.ok, () => false);
    document.querySelector("#no-signal").hidden = isUp;
    if (said.length) {
      const words = said.length > 1 ? `Sent ${said.length} entries that were waiting.` : said[0].said;
      sessionStorage.said = JSON.stringify(["good", words]);
    }
    // A tablet on a wall shows this page all day.
    if (said.length || (isUp && Date.now() - opened > STALE_MS)) location.reload();
  }

  async function keepPages() {
    const readiness = document.querySelector("#readiness");
    if (!("serviceWorker" in navigator)) {
      readiness.textContent = "This address cannot work without a signal: that needs HTTPS.";
      return;
    }
    await navigator.serviceWorker.register("worker.js");
    const cache = await caches.open(`rounds ${(await navigator.serviceWorker.ready).scope}`);
    const { urls, version } = JSON.parse(document.querySelector("#kept").textContent);
    const stamp = `${rounds.home}kept/${version}`;
    if (!(await cache.match(stamp))) {
      const assets = [...document.querySelectorAll("script[src], link[href], img[src], use[href]")];
      const wanted = new Set([rounds.home, ...urls, ...assets.map((one) => one.getAttribute("src") ?? one.getAttribute("href"))]);
      const kept = new Set();
      for (const url of new Set([...wanted].map((one) => new URL(one.split("#")[0], location).href))) {
        const response = await fetch(url, { cache: "no-store", redirect: "error" });
        if (!response.ok) return;
        await cache.put(url, response);
        kept.add(url);
      }
      for (const request of await cache.keys()) if (!kept.has(request.url)) await cache.delete(request);
      await cache.put(stamp, new Response());
    }
    // Without this a browser that is short of room may drop the queue.
    navigator.storage?.persist?.();
    readiness.textContent = "Ready to work without a signal. Add this page to your home screen to install it.";
  }

  if (sessionStorage.said) rounds.say(...JSON.parse(sessionStorage.said));
  sessionStorage.removeItem("said");
  section.querySelector("button").addEventListener("click", refresh);
  addEventListener("online", refresh);
  setInterval(refresh, EVERY_MS);
  refresh().finally(() => keepPages().catch(() => {}));
})();
