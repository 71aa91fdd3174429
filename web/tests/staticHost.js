/** A plain web server for the built site, under a path, as a static host would be. */

import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const FOLDER = "/some/where/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Each file of web/dist, by its name. */
export function builtSite() {
  const dist = join(import.meta.dirname, "../dist");
  const names = readdirSync(dist, { recursive: true });
  const files = names.filter((name) => statSync(join(dist, name)).isFile());
  return new Map(files.map((name) => [name, readFileSync(join(dist, name))]));
}

/** Serves `files`, which a test can change at any time, until it is stopped or the test `t` ends. */
export async function host(t, files = builtSite()) {
  const server = createServer(({ url }, response) => {
    const name = decodeURI(url).replace(/\/$/, "/index.html").replace(FOLDER, "");
    site.asked.push(name);
    if (site.isSilent) return;
    // Many hosts do this, and a worker must not save such an answer as it comes.
    if (url.endsWith("/index.html")) return response.writeHead(308, { Location: "./" }).end();
    if (!site.files.has(name)) return response.writeHead(404).end();
    // The browser's own cache must not be what makes the site work offline.
    const type = TYPES[extname(name)] ?? "application/octet-stream";
    response.writeHead(200, { "Content-Type": type, "Cache-Control": "no-store" });
    response.end(site.files.get(name));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const site = {
    files,
    asked: [],
    isSilent: false,
    address: `http://127.0.0.1:${server.address().port}${FOLDER}`,
    stop: () => server.close().closeAllConnections(),
  };
  t.after(site.stop);
  return site;
}
