/** Checks each link of the manual, and finds its address in the site. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Assets } from "./assets.ts";
import type { Link, Page, Report } from "./page.ts";
import type { Repository } from "./repository.ts";
import { addressOf, isExternal, linkBetween, read, targetOf } from "./repository.ts";
import { canShow } from "./shownFiles.ts";

/** How the pages name the playground, so that the link also works beside `jink serve`. */
const PLAYGROUND = /^http:\/\/127\.0\.0\.1:8080\/?(#.*)?$/;

/** Points every link of `pages`. Returns the other files and folders that the site must show. */
export function pointLinks(
  pages: Page[],
  repository: Repository,
  assets: Assets,
  report: Report,
): Set<string> {
  const shown = new Set<string>();

  function addressFor(from: Page, { target, line, isImage }: Link): string | null {
    const linkTo = (address: string) => linkBetween(addressOf(from.path), address);
    const playground = PLAYGROUND.exec(target);
    if (playground) return linkTo("index.html") + (playground[1] ?? "");
    if (isExternal(target)) return target;

    const { path, anchor } = targetOf(from.path, target);
    const fragment = anchor && `#${encodeURIComponent(anchor)}`;
    const broken = (cause: string) => {
      report(from.path, line, `the link to ${target} is broken: ${cause}`);
      return null;
    };
    if (path.startsWith("..") || !existsSync(join(repository.root, path)))
      return broken(`the repository has no ${path}`);
    if (isImage || /\.(webp|png|jpe?g|gif|svg)$/.test(path))
      return linkTo(assets.add(path, read(repository, path)));

    const page = pages.find((each) => each.path === path);
    if (page && anchor && !page.anchors.has(anchor))
      return broken(`${path} has no heading with the anchor #${anchor}`);
    if (page) return page === from && fragment ? fragment : linkTo(addressOf(path)) + fragment;

    if (repository.url) return `${repository.url.replace(/\/$/, "")}/${encodeURI(path)}${fragment}`;
    if (!canShow(repository, path)) return null;
    shown.add(path);
    return linkTo(addressOf(path));
  }

  for (const page of pages) for (const link of page.links) link.point(addressFor(page, link));
  return shown;
}
