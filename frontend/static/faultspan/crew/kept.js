// What a phone keeps: each order's page, and what waits to be sent, both under the page's path.
// The pages and the service worker share this, so it is a plain script and not a module.

self.kept = (() => {
  const SEND_MS = 180_000;
  const REFUSED = { 400: "The server could not read it.", 413: "It is too large. Send fewer photos." };

  const settled = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = request.oncomplete = () => resolve(request.result);
      request.onerror = request.onabort = () => reject(request.error);
    });

  // Opened for each use: a phone may close the database while the page sleeps.
  async function using(store, mode, act) {
    const opening = indexedDB.open("faultspan-crew", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("pages", { keyPath: "path" });
      opening.result.createObjectStore("drafts", { keyPath: "path" });
      opening.result.createObjectStore("lost", { keyPath: "path" });
      opening.result.createObjectStore("outbox", { keyPath: "id", autoIncrement: true });
    };
    const database = await settled(opening);
    try {
      const transaction = database.transaction(store, mode, { durability: "strict" });
      const request = act(transaction.objectStore(store));
      await settled(transaction);
      return request.result;
    } finally {
      database.close();
    }
  }

  const all = (store) => using(store, "readonly", (rows) => rows.getAll()).catch(() => []);
  const get = (store, key) => using(store, "readonly", (rows) => rows.get(key)).catch(() => undefined);
  const put = (store, row) => using(store, "readwrite", (rows) => rows.put(row));
  const remove = (store, key) => using(store, "readwrite", (rows) => rows.delete(key)).catch(() => {});
  const waiting = async (path) => (await all("outbox")).filter((item) => item.path === path);

  function keepPage(path, html) {
    const until = Date.parse(html.match(/ data-keep-until="([^"]+)"/)?.[1]);
    return put("pages", { path, html, until }).then(() => true, () => false);
  }

  // Only the kinds of what was never sent are left, so that the crew can be told.
  async function forget(path) {
    const items = await waiting(path);
    const kinds = [...((await get("lost", path))?.kinds ?? []), ...items.map((item) => item.kind)];
    await put("lost", { path, kinds: [...new Set(kinds)] }).catch(() => {});
    for (const item of items) await remove("outbox", item.id);
    await Promise.all([remove("pages", path), remove("drafts", path)]);
  }

  async function forgetExpired(spared) {
    for (const { path, until } of await all("pages")) if (until < Date.now() && path !== spared) await forget(path);
  }

  const tokenIn = (html) => html?.match(/name="csrfmiddlewaretoken" value="(\w+)"/)?.[1] ?? "";

  function post(item, token) {
    const body = new FormData();
    for (const [name, value] of item.fields) body.append(name, value);
    for (const { name, type, bytes } of item.photos) body.append("photos", new Blob([bytes], { type }), name);
    if (token) body.set("csrfmiddlewaretoken", token);
    body.set("key", item.key);
    body.set("made_at", item.madeAt);
    body.set("sent_at", Date.now());
    return fetch(item.path, { method: "POST", body, signal: AbortSignal.timeout(SEND_MS) });
  }

  // Only the server's own JSON counts as an answer: a hotel's Wi-Fi says 200 to anything.
  async function send(item) {
    let response = await post(item);
    // A new login changes the token that was queued.
    if (response.status === 403) response = await post(item, tokenIn(await (await fetch(item.path)).text()));
    if (response.headers.has("Order-Gone")) return { gone: true };
    if (response.status in REFUSED) return { problem: REFUSED[response.status] };
    const answer = await response.json();
    if (typeof answer.page !== "string") throw new TypeError("This is not faultspan's answer.");
    return answer;
  }

  // Oldest first. Rejects at the first that gets no answer, which then waits with those behind it.
  async function sendAll(path, onAnswer) {
    for (const item of await waiting(path)) {
      if (item.problem) continue;
      const { gone, problem, page } = await send(item);
      if (gone) return forget(path);
      if (page) await keepPage(path, page);
      await (problem ? put("outbox", { ...item, problem }) : remove("outbox", item.id));
      await onAnswer?.(page);
    }
  }

  const flush = (path, onAnswer) =>
    navigator.locks?.request(path, () => sendAll(path, onAnswer)) ?? sendAll(path, onAnswer);

  return { all, get, put, remove, waiting, keepPage, forget, forgetExpired, send, flush };
})();
