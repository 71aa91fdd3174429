/**
 * Keeps a whole copy of the static site, so that it works offline.
 *
 * A page comes from the network if that answers, so nobody is left with an old version. All that a
 * page loads has a hash in its name, so two versions cannot mix. Other requests are not touched.
 */

declare const self: ServiceWorkerGlobalScope;
/** The build writes this above the script. */
declare const SITE: { version: string; files: string[] };

/** How long the network has to answer before the saved page is shown, in milliseconds. */
const PATIENCE = 3000;
const FRONT_PAGE = "index.html";

const { scope } = self.registration;
/** Several sites can share one origin, and so its caches. src/offline.ts also knows this name. */
const PREFIX = `jink ${scope} `;
const CACHE = PREFIX + SITE.version;

self.addEventListener("install", (event) => event.waitUntil(saveSite()));
self.addEventListener("activate", (event) => event.waitUntil(takeOver()));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  const path = request.url.slice(scope.length).replace(/[?#].*/, "");
  // Some hosts take ".html" off an address.
  const page = [path, `${path}.html`, path + FRONT_PAGE].find((name) => SITE.files.includes(name));
  if (path.startsWith("assets/")) event.respondWith(assetFor(request));
  else if (page && request.mode === "navigate") event.respondWith(pageFor(request, page));
});

const saved = (file: RequestInfo, cacheName?: string) =>
  caches.match(file, { cacheName, ignoreVary: true });

async function assetFor(request: Request): Promise<Response> {
  return (await saved(request)) ?? fetch(request);
}

async function pageFor(request: Request, name: string): Promise<Response> {
  const fresh = fetch(request, { cache: "no-cache" });
  const late = new Promise<null>((resolve) => setTimeout(resolve, PATIENCE, null));
  const answer = await Promise.race([fresh, late]).catch(() => null);
  if (answer && answer.status < 500) return answer;
  return (await saved(name, CACHE)) ?? fresh;
}

/** If any file fails, the earlier version stays in use, and the next visit goes on from there. */
async function saveSite(): Promise<void> {
  const cache = await caches.open(CACHE);
  // The front page is saved last, as the mark of a whole copy.
  for (const name of [...SITE.files.filter((name) => name !== FRONT_PAGE), FRONT_PAGE]) {
    if (await saved(name, CACHE)) continue;
    const response = name.endsWith(".html")
      ? await downloadPage(name)
      : ((await saved(name)) ?? (await downloadAsset(name)));
    await cache.put(name, response);
  }
  await self.skipWaiting();
}

async function downloadPage(name: string): Promise<Response> {
  const response = await fetch(name, { cache: "no-cache", priority: "low" });
  const text = await response.text();
  if (!text.includes(SITE.version)) throw new Error(`${name} is not of version ${SITE.version}`);
  // A browser refuses to open a saved response that was redirected, so this is a new one.
  return new Response(text, { headers: response.headers });
}

async function downloadAsset(name: string): Promise<Response> {
  const response = await fetch(name, { priority: "low" });
  // Some hosts answer with the front page when a file is missing.
  if (!response.ok || response.headers.get("Content-Type")?.includes("text/html"))
    throw new Error(`${name} is missing from the server`);
  return response;
}

/** The last whole copy before this one is kept, since an open tab may yet load a module from it. */
async function takeOver(): Promise<void> {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  const areWhole = await Promise.all(others.map((name) => saved(FRONT_PAGE, name)));
  const kept = areWhole.findLastIndex(Boolean);
  await Promise.all(others.filter((_, at) => at !== kept).map((name) => caches.delete(name)));
  await self.clients.claim();
}

export {};
