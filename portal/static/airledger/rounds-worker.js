// Serves the rounds from this device when the portal does not answer. Today's page says what to keep.

const PATIENCE_MS = 4000;
// Once the portal has hung, each page and each of its files would otherwise wait in turn.
const HURRIED_MS = 300;
let hasHung = false;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const isOurs = request.url.startsWith(registration.scope) || new URL(request.url).pathname.startsWith("/static/");
  if (request.method === "GET" && isOurs && request.cache !== "no-store") event.respondWith(answer(request));
});

async function answer(request) {
  const cache = await caches.open(`rounds ${registration.scope}`);
  // An entry that is reopened is named after a #, which is no part of the page's address.
  const url = request.url.split("#")[0];
  const kept = await cache.match(url, { ignoreVary: true });
  const timer = setTimeout(() => (hasHung = true), PATIENCE_MS);
  const asked = Date.now();
  const fetched = fetch(request).finally(() => clearTimeout(timer));
  const fresh = fetched.then(async (response) => {
    hasHung = Date.now() - asked > PATIENCE_MS;
    if (response.ok && kept) await cache.put(url, response.clone()).catch(() => {});
    // A proxy answers 502 for a portal that is down.
    return response.status >= 500 && kept ? kept : response;
  });
  if (kept) {
    // A weak signal hangs instead of failing.
    const slow = new Promise((resolve) => setTimeout(resolve, hasHung ? HURRIED_MS : PATIENCE_MS, kept));
    return Promise.race([fresh.catch(() => kept), slow]);
  }
  return fresh.catch(() => {
    const page = `<!doctype html><meta name="viewport" content="width=device-width"><title>No signal</title>
      <h1>This page needs a signal</h1><p><a href="${registration.scope}">Back to Today</a></p>`;
    return new Response(page, { status: 503, headers: { "Content-Type": "text/html" } });
  });
}
