/** The manual's pages, in the order that its front page gives them. */

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Report } from "./page.ts";
import { Page } from "./page.ts";
import type { Repository } from "./repository.ts";
import { CONTENTS, isExternal, read, targetOf } from "./repository.ts";

export interface Entry {
  page: Page;
  /** The page's name in the navigation. */
  label: string;
  /** The heading that it is listed under. The front page has none. */
  section: string | null;
}

/** A page that is linked to twice takes its place from the first link. */
export function readContents(repository: Repository, report: Report): Entry[] {
  const open = (path: string) => new Page(path, read(repository, path).toString(), report);
  const front = open(CONTENTS);
  const entries: Entry[] = [{ page: front, label: "Contents", section: null }];
  const isListed = (path: string) => entries.some(({ page }) => page.path === path);

  for (const { target, text, section } of front.links) {
    // A link to a part of a page only refers to it in passing.
    if (!section || isExternal(target) || !target.endsWith(".md")) continue;
    const { path } = targetOf(CONTENTS, target);
    if (!isListed(path) && existsSync(join(repository.root, path)))
      entries.push({ page: open(path), label: text, section: section.text });
  }

  const names = readdirSync(join(repository.root, "docs"), { recursive: true, encoding: "utf8" });
  for (const path of names.map((name) => `docs/${name.replaceAll("\\", "/")}`))
    if (path.endsWith(".md") && !isListed(path))
      report(path, 1, `this page is left out; link to it under a "##" heading of ${CONTENTS}`);
  return entries;
}
