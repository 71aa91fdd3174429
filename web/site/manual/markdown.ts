/** GitHub's Markdown, and the HTML that the manual makes of it. */

import { slug } from "github-slugger";
import highlighter from "highlight.js/lib/common";
import MarkdownIt from "markdown-it";
import type { StateCore, Token } from "markdown-it";
import anchor from "markdown-it-anchor";
import { maths } from "./maths.ts";

export const markdown = new MarkdownIt({ html: true, linkify: true, highlight })
  .use(maths)
  .use(anchor, {
    slugify: slug,
    tabIndex: false,
    permalink: anchor.permalink.headerLink({ class: "heading" }),
  });

// GitHub makes a link of "https://example.org", but not of "dodge.rs".
markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
markdown.core.ruler.after("block", "alerts", alerts);
// A keyboard can scroll only what it can focus.
markdown.renderer.rules.table_open = () => '<div class="table" tabindex="0"><table>\n';
markdown.renderer.rules.table_close = () => "</table></div>\n";
markdown.renderer.rules.code_block = (tokens, at) => highlight(tokens[at]?.content ?? "", "");

export const escape = markdown.utils.escapeHtml;

export function highlight(code: string, language: string): string {
  const html = highlighter.getLanguage(language)
    ? highlighter.highlight(code, { language }).value
    : escape(code);
  return `<pre tabindex="0"><code>${html}</code></pre>`;
}

/** The words that a reader sees, with no markup. */
export function plainText(tokens: Token[]): string {
  const words = ({ type, content }: Token) =>
    type.endsWith("break") ? " " : ["text", "code_inline"].includes(type) ? content : "";
  return tokens.map(words).join("");
}

/** A quotation that starts with "[!WARNING]" or the like is a box with that title. */
function alerts({ tokens }: StateCore): void {
  tokens.forEach((token, at) => {
    const first = tokens[at + 2];
    if (token.type !== "blockquote_open" || !first) return;
    first.content = first.content.replace(/^\[!([A-Z])([A-Z]+)\]/, (_, start: string, rest) => {
      const title = start + String(rest).toLowerCase();
      token.attrSet("class", title.toLowerCase());
      return `**${title}**<br>`;
    });
  });
}
