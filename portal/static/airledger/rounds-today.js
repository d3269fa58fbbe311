// Today: sends what is waiting, shows it until then, and keeps the sheets for use without a signal.

(() => {
  const section = document.querySelector("#waiting");
  if (!section) return;
  const { element } = rounds;
  const EVERY_MS = 30_000;
  const STALE_MS = 5 * 60_000;
  const [opened, asOf] = [Date.now(), Number(section.dataset.asOf)];

  function rowOf(entry) {
    const style = { dateStyle: "medium", timeStyle: "short", hourCycle: "h23", timeZone: section.dataset.zone };
    const when = new Date(entry.typedAt).toLocaleString("en-US", style);
    const state = {
      refused: [entry.problems?.map((problem) => problem.message).join(" ")],
      failed: [`The portal could not take it (error ${entry.status}). It is tried again. If this lasts, tell a manager.`],
      signedOut: [rounds.signInLink(), ` as ${entry.by} to send it.`],
      notTheirs: [`It waits until ${entry.by} signs in here.`],
      behind: ["It waits for the earlier entry of this source, above."],
    }[entry.outcome] ?? ["It is sent when there is a signal."];
    const isStuck = ["refused", "failed", "notTheirs"].includes(entry.outcome);
    const text = element("div", "", element("strong", "", entry.label), element("span", "sub", `${entry.by} · ${when}`));
    text.append(element("span", `detail ${isStuck ? "error" : ""}`, ...state));
    const row = element("div", "", text);
    if (isStuck) {
      // Its sheet may be gone, and then this is the only copy.
      text.append(...(entry.answers ?? []).map((answer) => element("span", "sub", answer)));
      const mend = Object.assign(element("a", "button small", "Mend it"), { href: `${entry.url}#${entry.key}` });
      const discard = element("button", "button small", "Discard");
      const question = `Discard the entry of ${entry.by} for good? ${entry.label} may be on record nowhere else.`;
      discard.onclick = () => confirm(question) && rounds.inTurn(() => rounds.forget(entry.key)).then(refresh);
      row.append(element("span", "inline", ...(entry.problems ? [mend] : []), discard));
    }
    return element("li", "", row);
  }

  async function list() {
    const entries = await rounds.waiting();
    section.hidden = !entries.length;
    section.querySelector("ul").replaceChildren(...entries.map(rowOf));
    for (const link of document.querySelectorAll(":is(.tasks, .states) a")) {
      const url = link.getAttribute("href");
      link.classList.toggle("queued", entries.some((entry) => !entry.problems && entry.url === url));
      link.classList.toggle("entered", rounds.savedAt(url) > asOf);
    }
  }

  async function refresh() {
    await list();
    const said = await rounds.sync();
    await list();
    const signal = AbortSignal.timeout(5000);
    const health = await fetch("/healthz", { cache: "no-store", signal }).catch(() => null);
    // By the portal's clock. On a weak signal a kept copy is shown although the portal is up.
    const isOld = health?.ok && Date.parse(health.headers.get("Date")) - asOf > STALE_MS;
    document.querySelector("#no-signal").hidden = Boolean(health?.ok);
    document.querySelector("#old-copy").hidden = !isOld;
    if (said.length) {
      const words = said.length > 1 ? `Sent ${said.length} entries that were waiting.` : said[0].said;
      sessionStorage.said = JSON.stringify(["good", words]);
    }
    // A tablet on a wall shows this page all day.
    if (said.length || (isOld && Date.now() - opened >= EVERY_MS)) location.reload();
  }

  const readiness = document.querySelector("#readiness");
  const unready = () => (readiness.textContent = "Some sheets may not open without a signal. Reload this page where there is one.");

  async function keepPages() {
    if (!("serviceWorker" in navigator)) {
      readiness.textContent = "This address cannot work without a signal: that needs HTTPS.";
      return;
    }
    await navigator.serviceWorker.register("worker.js");
    const cache = await caches.open(`rounds ${(await navigator.serviceWorker.ready).scope}`);
    const assets = [...document.querySelectorAll("script[src], link[href], img[src], use[href]")];
    const pages = JSON.parse(document.querySelector("#kept").textContent);
    const files = assets.map((one) => [(one.getAttribute("src") ?? one.getAttribute("href")).split("#")[0], pages[rounds.home]]);
    const wanted = new Map([...files, ...Object.entries(pages)].map(([url, version]) => [new URL(url, location).href, version]));
    // Each has its own version, so that a weak signal gets further with every try.
    const stamp = new URL("kept", location).href;
    const versions = (await (await cache.match(stamp))?.json()) ?? {};
    for (const [url, version] of wanted) {
      if (versions[url] === version) continue;
      const response = await fetch(url, { cache: "no-store", redirect: "error" });
      if (!response.ok) return unready();
      await cache.put(url, response);
      await cache.put(stamp, new Response(JSON.stringify(Object.assign(versions, { [url]: version }))));
    }
    await cache.put(stamp, new Response(JSON.stringify(Object.fromEntries(wanted))));
    for (const { url } of await cache.keys()) if (url !== stamp && !wanted.has(url)) await cache.delete(url, { ignoreVary: true });
    // Without this a browser that is short of room may drop the queue.
    navigator.storage?.persist?.();
    readiness.textContent = "Ready to work without a signal. Add this page to your home screen to install it.";
  }

  if (sessionStorage.said) rounds.say(...JSON.parse(sessionStorage.said));
  sessionStorage.removeItem("said");
  section.querySelector("button").addEventListener("click", refresh);
  addEventListener("online", refresh);
  setInterval(refresh, EVERY_MS);
  refresh().finally(() => keepPages().catch(unready));
})();
