/** Where the manual's sources are, and where each goes in the site. All paths here use "/". */

import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { unescape } from "node:querystring";

/** The front page, which is also the table of contents. */
export const CONTENTS = "docs/README.md";

export interface Repository {
  root: string;
  /** The address on the web to which a file's path is added, if there is one. */
  url: string | undefined;
}

export const read = (repository: Repository, path: string): Buffer =>
  readFileSync(join(repository.root, path));

/** The place in the site of the page that shows the file or folder at `path`. */
export function addressOf(path: string): string {
  if (!path.startsWith("docs/") || !path.endsWith(".md"))
    return `manual/repository/${path.replace(/\.md$/, "")}.html`;
  const name = path.slice("docs/".length, -".md".length);
  return `manual/${name.replace(/(^|\/)README$/, "$1index")}.html`;
}

/** A relative link between two places in the site, so that it works under any path. */
export function linkBetween(from: string, to: string): string {
  const link = posix.relative(posix.dirname(from), to);
  // Some hosts redirect "a/index.html" to "a", from where relative links go wrong.
  return encodeURI(link.replace(/(^|\/)index\.html$/, "$1") || "./");
}

/** The path in the repository and the anchor that a relative link in the file `from` names. */
export function targetOf(from: string, link: string): { path: string; anchor: string } {
  const [name = "", anchor = ""] = link.split("#").map((part) => unescape(part));
  const folder = name.startsWith("/") ? "." : posix.dirname(from);
  return { path: name ? posix.join(folder, name).replace(/\/$/, "") : from, anchor };
}

export const isExternal = (link: string): boolean => /^([a-z][a-z\d+.-]*:|\/\/)/i.test(link);
