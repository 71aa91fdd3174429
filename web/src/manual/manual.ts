/** The script of the manual's pages. They can be read without it; site/manual makes them. */

import { h, render } from "preact";
import { keepOffline } from "../offline";
import { restoreTheme, switchTheme } from "../ui/themeChoice";
import { SearchBox } from "./SearchBox";
import "temml/dist/Temml-Local.css";
import "../ui/theme.css";
import "./frame.css";
import "./article.css";
import "./search.css";

const find = (selector: string) => document.querySelector<HTMLElement>(selector);

// Before the first paint, and again when the browser's Back button restores the page.
restoreTheme();
addEventListener("pageshow", restoreTheme);

addEventListener("DOMContentLoaded", () => {
  const { site = "", search = "" } = document.documentElement.dataset;
  const [root, box] = [new URL(site, location.href), find("header .search")];
  if (box) render(h(SearchBox, { root, index: search }), box);
  find("header .theme")?.addEventListener("click", switchTheme);

  const [pages, current] = [find("#page-list"), find("#page-list [aria-current]")];
  if (pages && current) pages.scrollTop = current.offsetTop - pages.clientHeight / 2;
  followOutline();

  void keepOffline(root).then((isSaved) =>
    find("#page-list .saved")?.toggleAttribute("hidden", !isSaved),
  );
});

/** Marks the part that is being read in the list of the page's headings. */
function followOutline(): void {
  const [outline, details] = [find(".outline"), find(".outline details")];
  if (!outline) return;
  // Where the list stands above the text and not beside it, it starts folded.
  details?.toggleAttribute("open", getComputedStyle(outline).position === "sticky");

  const links = [...outline.querySelectorAll("a")];
  const hasBegun = ({ hash }: HTMLAnchorElement) => {
    const heading = document.getElementById(decodeURIComponent(hash.slice(1)));
    return heading && heading.getBoundingClientRect().top < innerHeight / 4;
  };
  addEventListener("scroll", () => {
    const current = links.findLast(hasBegun);
    for (const link of links) link.setAttribute("aria-current", String(link === current));
  });
}
