// Opens a kept page when the network does not answer, and sends what is queued when it does.
// frontend/crew/worker.py defines SITE, and loads kept.js and then this.

const PATIENCE_MS = 4000;
const FILES = "faultspan-crew-";
const PAGE_HEADERS = {
  "Content-Type": "text/html; charset=utf-8",
  "Content-Security-Policy": "default-src 'self'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'",
};

addEventListener("install", (event) => {
  const fresh = SITE.assets.map((url) => new Request(url, { cache: "reload" }));
  event.waitUntil(caches.open(FILES + SITE.version).then((cache) => cache.addAll(fresh)).then(skipWaiting));
});

async function dropOldFiles() {
  for (const name of await caches.keys()) {
    if (name.startsWith(FILES) && name !== FILES + SITE.version) await caches.delete(name);
  }
}

addEventListener("activate", (event) => event.waitUntil(dropOldFiles().then(() => clients.claim())));

const asPage = (html) => new Response(html, { headers: PAGE_HEADERS });

async function open(request) {
  const path = new URL(request.url).pathname;
  const answer = fetch(request);
  const page = await kept.get("pages", path);
  if (!page && !(await kept.get("lost", path))) return answer;
  const live = page?.until > Date.now();
  // A weak signal may neither answer nor fail. The kept page then asks for news by itself.
  const impatience = new Promise((resolve) => live && setTimeout(resolve, PATIENCE_MS));
  const response = await Promise.race([answer.catch(() => null), impatience]);
  if (response?.type === "opaqueredirect") await kept.remove("pages", path); // The login has ended.
  if (response && response.status < 500) return response;
  if (live) return asPage(page.html);
  await kept.forget(path);
  return asPage(SITE.expired);
}

addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET") return;
  if (request.mode === "navigate") return event.respondWith(open(request));
  if (SITE.assets.includes(new URL(request.url).pathname)) {
    event.respondWith(caches.match(request, { ignoreVary: true }).then((file) => file ?? fetch(request)));
  }
});

// Where the browser offers it, this runs when the signal returns, though the page is closed.
addEventListener("sync", (event) => event.waitUntil(kept.flush(event.tag)));
