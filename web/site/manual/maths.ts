/** GitHub's maths, typeset as MathML: `$…$` in a line, and `$$…$$` or a `math` fence on its own. */

import type { MarkdownIt, StateBlock, StateInline, Token } from "markdown-it";
import temml from "temml";

/** A formula neither starts nor ends with a space, and no digit follows it, so "$5 and $6" is text. */
const INLINE = /\$\$([^$]+)\$\$|\$`(.+?)`\$|\$(?!\s)((?:\\.|[^\\$`])+?)(?<!\s)\$(?!\d)/sy;

export function maths(markdown: MarkdownIt): void {
  markdown.inline.ruler.after("escape", "math", inlineFormula);
  markdown.block.ruler.before("fence", "math", blockFormula, { alt: ["paragraph"] });
}

export const isFormula = ({ type, info }: Token): boolean =>
  type === "math" || (type === "fence" && info === "math");

/** Throws if the TeX cannot be read. */
export function typeset({ content, markup }: Token): string {
  const displayMode = markup !== "$";
  const formula = temml.renderToString(content, { displayMode, throwOnError: true });
  return displayMode ? `<span class="formula" tabindex="0">${formula}</span>` : formula;
}

function inlineFormula(state: StateInline, isOnlyAsking: boolean): boolean {
  INLINE.lastIndex = state.pos;
  const [whole, display, quoted, plain] = INLINE.exec(state.src) ?? [];
  if (!whole || state.pos + whole.length > state.posMax) return false;
  if (!isOnlyAsking) {
    const token = state.push("math", "", 0);
    [token.content, token.markup] = [display ?? quoted ?? plain ?? "", display ? "$$" : "$"];
  }
  state.pos += whole.length;
  return true;
}

/** Without this rule, a formula's line that starts with "+" or "-" would start a list. */
function blockFormula(state: StateBlock, first: number, end: number, isOnlyAsking: boolean) {
  const line = (number: number) => state.getLines(number, number + 1, state.blkIndent, false);
  if (!/^\s*\$\$[^$]*$/.test(line(first))) return false;
  let last = first + 1;
  while (last < end && !line(last).includes("$$")) last++;
  if (last === end || !line(last).trimEnd().endsWith("$$")) return false;
  if (isOnlyAsking) return true;
  const token = state.push("math", "", 0);
  const lines = state.getLines(first, last + 1, state.blkIndent, false);
  [token.content, token.markup, token.map] = [lines.trim().slice(2, -2), "$$", [first, last + 1]];
  state.line = last + 1;
  return true;
}
