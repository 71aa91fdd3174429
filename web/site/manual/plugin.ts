/** Adds the manual to Vite's build, and to its development server. */

import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { unescape } from "node:querystring";
import type { Plugin } from "vite";
import { bundleAlone } from "../bundleAlone.ts";
import type { Content } from "./assets.ts";
import { buildManual } from "./build.ts";

const FONT_LICENCE = "node_modules/@fontsource/stix-two-math/LICENSE";

export function manual(web: string): Plugin {
  async function files(): Promise<Map<string, Content>> {
    const bundle = await bundleAlone(web, "src/manual/manual.ts", "assets/licences-manual.md");
    // Vite lists the licences of scripts only.
    bundle.set("assets/licences-font.txt", readFileSync(join(web, FONT_LICENCE)));
    const named = (ending: string) =>
      [...bundle.keys()].find((name) => name.endsWith(ending)) ?? "";
    const playground = readFileSync(join(web, "index.html"), "utf8");
    const icon = /<link\s+rel="icon"[^>]*>/.exec(playground)?.[0] ?? "";
    const repository = { root: join(web, ".."), url: process.env.JINK_SOURCE_URL };
    const look = { icon, script: named(".js"), style: named(".css") };
    return new Map([...bundle, ...buildManual(repository, look)]);
  }

  return {
    name: "jink-manual",
    async generateBundle(_, playground) {
      // The two share their fonts.
      for (const [fileName, source] of await files())
        if (!(fileName in playground)) this.emitFile({ type: "asset", fileName, source });
    },
    configureServer({ middlewares }) {
      let built = Promise.resolve(new Map<string, Content>());
      middlewares.use(({ url = "" }, response, next) => {
        const address = unescape(url).slice(1).replace(/\/$/, "/index.html");
        const isPage = address.startsWith("manual/");
        // Each page is built afresh, so a reload shows what was last saved.
        if (isPage) built = files();
        const answer = (site: Map<string, Content>) => {
          if (extname(address) === ".svg") response.setHeader("Content-Type", "image/svg+xml");
          if (site.has(address)) response.end(site.get(address));
          else next();
        };
        if (isPage || address.startsWith("assets/")) built.then(answer, next);
        else next();
      });
    },
  };
}
