/** One Markdown file: its headings, its links and its text. */

import type { Token } from "markdown-it";
import { markdown, plainText } from "./markdown.ts";
import { isFormula, typeset } from "./maths.ts";
import { targetOf } from "./repository.ts";

export interface Heading {
  level: number;
  anchor: string;
  text: string;
  /** The paragraphs, table rows and code from here to the next heading, as plain text. */
  passages: string[];
}

export interface Link {
  target: string;
  text: string;
  line: number;
  /** The last `##` heading before it. */
  section: Heading | undefined;
  isImage: boolean;
  /** Gives the link its address in the site. With none, only its text stays. */
  point(address: string | null): void;
}

/** Notes a fault that will fail the build. */
export type Report = (path: string, line: number, fault: string) => void;

export class Page {
  readonly headings: Heading[] = [];
  readonly links: Link[] = [];
  readonly anchors = new Set<string>();
  private readonly tokens: Token[];
  private readonly lines: string[];
  /** The first line of the block that is being read, from 0. */
  private line = 0;

  constructor(
    readonly path: string,
    text: string,
    private readonly report: Report,
  ) {
    [this.tokens, this.lines] = [markdown.parse(text, {}), text.split("\n")];
    this.tokens.forEach((token, at) => {
      this.line = token.map?.[0] ?? this.line;
      this.readText(token, at);
      const parts = token.children ?? [token];
      parts.forEach((part, at) => this.readMarkup(part, parts.slice(at + 1)));
    });
    if (this.headings[0]?.level !== 1) report(path, 1, 'the first heading must be a "# Title"');
  }

  get title(): string {
    return this.headings[0]?.text ?? this.path;
  }

  html(): string {
    return markdown.renderer.render(this.tokens, markdown.options, {});
  }

  private readText(token: Token, at: number): void {
    const [before, passages] = [this.tokens[at - 1], this.headings.at(-1)?.passages ?? []];
    const text = token.children ? plainText(token.children) : token.content;
    if (before?.type === "heading_open") {
      const [level, anchor] = [Number(before.tag.slice(1)), String(before.attrGet("id"))];
      this.headings.push({ level, anchor, text, passages: [] });
      this.anchors.add(anchor);
    } else if (/^t[dh]_close$/.test(this.tokens[at - 2]?.type ?? "") && token.children) {
      // A table's row is one passage, so that a setting is found together with its meaning.
      passages.push([passages.pop(), text].filter(Boolean).join(" · "));
    } else if (["inline", "fence", "code_block"].includes(token.type) && !isFormula(token)) {
      passages.push(text.trim());
    }
  }

  private readMarkup(token: Token, following: Token[]): void {
    if (token.type === "link_open" && token.attrGet("class") !== "heading") {
      const end = following.findIndex(({ type }) => type === "link_close");
      const [target, close] = [String(token.attrGet("href")), following[end] ?? token];
      this.addLink(target, plainText(following.slice(0, end)), false, (address) => {
        if (address === null) {
          token.tag = close.tag = "span";
          token.attrs = [["title", `${targetOf(this.path, target).path}, in Jink's source`]];
        } else token.attrSet("href", address);
      });
    } else if (token.type === "image") {
      token.attrSet("loading", "lazy");
      this.addLink(String(token.attrGet("src")), "", true, (address) =>
        token.attrSet("src", address ?? ""),
      );
    } else if (isFormula(token)) {
      this.readFormula(token);
    } else if (token.type.startsWith("html_")) {
      this.readHtml(token);
    }
  }

  private readFormula(token: Token): void {
    try {
      [token.type, token.content] = ["html_inline", typeset(token)];
    } catch (error) {
      const cause = String(error).trim().split("\n")[0] ?? "";
      this.report(this.path, this.lineOf(token.content), `a formula cannot be read: ${cause}`);
    }
  }

  private readHtml(token: Token): void {
    token.content = token.content.replace(/<!--.*?-->/gs, "");
    const attributes = token.content.matchAll(/\s(href|src|id|name)="([^"]*)"/g);
    for (const [whole, name = "", value = ""] of attributes) {
      if (name === "id" || name === "name") this.anchors.add(value);
      else
        this.addLink(value, value, name === "src", (address) => {
          token.content = token.content.replace(whole, () =>
            address ? ` ${name}="${address}"` : "",
          );
        });
    }
  }

  private addLink(target: string, text: string, isImage: boolean, point: Link["point"]): void {
    const section = this.headings.findLast(({ level }) => level === 2);
    this.links.push({ target, text, line: this.lineOf(target), section, isImage, point });
  }

  /** Only blocks know their lines, so this looks for `text` from the block's start. */
  private lineOf(text: string): number {
    const found = this.lines.findIndex((line, at) => at >= this.line && line.includes(text));
    return 1 + Math.max(found, this.line);
  }
}
