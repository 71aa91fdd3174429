/** Writes the service worker, with the version of the site and the list of its files. */

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "vite";
import { bundleAlone } from "../bundleAlone.ts";

export function offline(web: string): Plugin {
  return {
    name: "jink-offline",
    async writeBundle({ dir = "" }, bundle) {
      const files = Object.keys(bundle)
        .filter((name) => !name.startsWith("assets/licences"))
        .sort();
      const hash = createHash("sha256");
      for (const name of files) hash.update(name).update(readFileSync(join(dir, name)));
      const version = hash.digest("hex").slice(0, 16);

      // An asset's name holds its hash. A page's cannot, so the worker tells its version by this.
      for (const name of files.filter((name) => name.endsWith(".html"))) {
        const page = readFileSync(join(dir, name), "utf8");
        const stamp = `<meta name="jink-version" content="${version}">`;
        writeFileSync(join(dir, name), page.replace("</head>", `${stamp}</head>`));
      }

      const [code] = (await bundleAlone(web, "site/offline/serviceWorker.ts")).values();
      const site = `const SITE = ${JSON.stringify({ version, files: files.map(encodeURI) })};\n`;
      writeFileSync(join(dir, "service-worker.js"), site + String(code));
    },
  };
}
