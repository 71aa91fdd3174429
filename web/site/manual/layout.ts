/** The HTML round each page of the manual: the header, the navigation, and previous and next. */

import type { IconName } from "../../src/ui/iconShapes.ts";
import { shapeOf } from "../../src/ui/iconShapes.ts";
import type { Entry } from "./contents.ts";
import { escape } from "./markdown.ts";
import type { Heading } from "./page.ts";
import { addressOf, CONTENTS, linkBetween } from "./repository.ts";

/** What all pages share. The last three are places in the site. */
export interface Frame {
  entries: Entry[];
  /** The playground's `<link rel="icon">`. */
  icon: string;
  script: string;
  style: string;
  search: string;
}

/** The whole document for the file at `path`. Its script is not deferred, since it sets the theme. */
export function layOut(frame: Frame, path: string, body: string): string {
  const { entries } = frame;
  const linkTo = (address: string) => linkBetween(addressOf(path), address);
  const linkToEntry = ({ page }: Entry) => linkTo(addressOf(page.path));
  const at = entries.findIndex(({ page }) => page.path === path);
  const [page, section] = [entries[at]?.page, entries[at]?.section];
  const title = path === CONTENTS ? "Jink manual" : `${page?.title ?? path} · Jink manual`;

  const list = (section: string | null) => {
    const items = entries
      .filter((entry) => entry.section === section)
      .map((entry) => {
        const current = entry.page === page ? ' aria-current="page"' : "";
        return `<li><a href="${linkToEntry(entry)}"${current}>${escape(entry.label)}</a></li>`;
      });
    return `${section ? `<p>${escape(section)}</p>` : ""}<ul>${items.join("")}</ul>`;
  };
  const turn = (entry: Entry | undefined, rel: string, word: string) =>
    page && entry
      ? `<a rel="${rel}" href="${linkToEntry(entry)}"><small>${word}</small> ${escape(entry.label)}</a>`
      : "";

  return `<!doctype html>
<html lang="en" data-site="${linkTo("index.html")}" data-search="${linkTo(frame.search)}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="description" content="${escape(page?.headings[0]?.passages.find(Boolean) ?? title)}">
<title>${escape(title)}</title>
${frame.icon}
<link rel="stylesheet" href="${linkTo(frame.style)}">
<script src="${linkTo(frame.script)}"></script>
</head>
<body>
<a class="button skip" href="#page-text">Skip to the text</a>
<header>
<button class="square" popovertarget="page-list" aria-label="Pages">${iconMarkup("menu")}</button>
<a class="name" href="${linkTo(addressOf(CONTENTS))}">Jink <span>manual</span></a>
<div class="search" role="search"></div>
<a class="button" href="${linkTo("index.html")}">Playground</a>
<button class="square theme" aria-label="Switch between light and dark">${iconMarkup("theme")}</button>
</header>
<div class="columns">
<nav id="page-list" aria-label="Manual" popover>
${[...new Set(entries.map((entry) => entry.section))].map(list).join("\n")}
<small class="saved" hidden>This browser has saved the manual and the playground. They work offline.</small>
</nav>
${outline(page?.headings ?? [])}
<main id="page-text">
${section ? `<p class="section">${escape(section)}</p>` : ""}
<article>
${body}</article>
<div class="turn">${turn(entries[at - 1], "prev", "Previous")}${turn(entries[at + 1], "next", "Next")}</div>
</main>
</div>
</body>
</html>
`;
}

function outline(headings: Heading[]): string {
  const items = headings
    .filter(({ level }) => level === 2 || level === 3)
    .map(
      ({ level, anchor, text }) =>
        `<li class="level-${level}"><a href="#${anchor}">${escape(text)}</a></li>`,
    );
  if (items.length < 2) return "";
  return `<nav class="outline" aria-label="On this page"><details open><summary>On this page</summary><ul>${items.join("")}</ul></details></nav>`;
}

function iconMarkup(name: IconName): string {
  const { look, path } = shapeOf(name);
  return `<svg class="${look}" viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;
}
