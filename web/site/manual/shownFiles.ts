/** Pages for the examples, schemas and licences, in a site that has no repository to link to. */

import { readdirSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import type { Assets } from "./assets.ts";
import { escape, highlight } from "./markdown.ts";
import type { Repository } from "./repository.ts";
import { addressOf, linkBetween, read } from "./repository.ts";

/** xtask/src/page.rs builds the site again when one of these changes. */
const SHOWN = /^(examples|schemas|docs\/.*|onboard\/[^/]*\.(toml|service|rviz)|LICENSE-\w+)(\/|$)/;
const BUILD_PRODUCT = /\/(target|Cargo\.lock|__pycache__)$/;
const MOST_BYTES = 100_000;

export function canShow(repository: Repository, path: string): boolean {
  if (!SHOWN.test(path) || BUILD_PRODUCT.test(path)) return false;
  const status = statSync(join(repository.root, path));
  return status.isDirectory() || (status.size < MOST_BYTES && !read(repository, path).includes(0));
}

/** The HTML for each of `paths`, and for all that can be shown of the folders among them. */
export function showFiles(
  paths: Set<string>,
  repository: Repository,
  assets: Assets,
): Map<string, string> {
  const [pending, pages] = [new Set(paths), new Map<string, string>()];
  for (const path of pending) {
    const linkTo = (address: string) => linkBetween(addressOf(path), address);
    const [title, place] = [`<h1>${escape(path)}</h1>`, join(repository.root, path)];
    if (statSync(place).isDirectory()) {
      const items = readdirSync(place).map((name) => {
        const inner = `${path}/${name}`;
        if (name.endsWith(".md") || !canShow(repository, inner)) return "";
        pending.add(inner);
        return `<li><a href="${linkTo(addressOf(inner))}">${escape(name)}</a></li>`;
      });
      pages.set(path, `${title}<ul>${items.join("")}</ul>`);
      continue;
    }
    const [content, { base, ext }] = [read(repository, path), posix.parse(path)];
    const example = /^examples\/([^/]+)\.toml$/.exec(path)?.[1];
    const actions = [
      `<a href="${linkTo(assets.add(path, content))}" download="${escape(base)}">Download</a>`,
      example && `<a href="${linkTo("index.html")}#example=${example}">Open in the playground</a>`,
    ];
    const code = highlight(content.toString(), ext.slice(1));
    pages.set(path, `${title}<p>${actions.filter(Boolean).join(" · ")}</p>${code}`);
  }
  return pages;
}
