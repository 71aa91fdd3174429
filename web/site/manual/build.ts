/** Makes the manual's files from the Markdown in docs/. */

import type { Section } from "../../src/manual/section.ts";
import type { Content } from "./assets.ts";
import { Assets } from "./assets.ts";
import { readContents } from "./contents.ts";
import type { Frame } from "./layout.ts";
import { layOut } from "./layout.ts";
import { pointLinks } from "./links.ts";
import type { Page, Report } from "./page.ts";
import type { Repository } from "./repository.ts";
import { addressOf, CONTENTS, linkBetween } from "./repository.ts";
import { showFiles } from "./shownFiles.ts";

/** Returns each file by its place in the site. Throws with every fault, each with its file and line. */
export function buildManual(
  repository: Repository,
  look: Pick<Frame, "icon" | "script" | "style">,
): Map<string, Content> {
  const [assets, faults] = [new Assets(), new Array<string>()];
  const report: Report = (path, line, fault) => faults.push(`${path}:${line}: ${fault}`);
  const entries = readContents(repository, report);
  const pages = entries.map(({ page }) => page);
  const shown = pointLinks(pages, repository, assets, report);
  if (faults.length > 0) throw new Error(`The manual cannot be built.\n${faults.join("\n")}`);

  // The contents would match nearly every search.
  const sections = pages.filter(({ path }) => path !== CONTENTS).flatMap(sectionsOf);
  const frame = { ...look, entries, search: assets.add("search.json", JSON.stringify(sections)) };
  const bodies = showFiles(shown, repository, assets);
  for (const page of pages) bodies.set(page.path, page.html());

  const files = new Map(assets.files);
  for (const [path, body] of bodies) files.set(addressOf(path), layOut(frame, path, body));
  return files;
}

function sectionsOf(page: Page): Section[] {
  const link = linkBetween("index.html", addressOf(page.path));
  return page.headings.map(({ level, anchor, text, passages }) => ({
    link: level === 1 ? link : `${link}#${anchor}`,
    page: page.title,
    heading: text,
    passages: passages.filter(Boolean),
  }));
}
