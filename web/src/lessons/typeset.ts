/** Turns formulas into MathML. */

import temml from "temml";
import type { Formula, Term } from "./types";

/** Marks LaTeX with its term's colour, which `typeset` then gives it. */
export const coloured = ({ colour }: Term, latex: string): string =>
  colour ? `{\\class{term-${colour}}{${latex}}}` : `{${latex}}`;

export const inSymbols = (formula: Formula): string =>
  formula.map((part) => (typeof part === "string" ? part : coloured(part, part.symbol))).join("");

/** Gives an element that holds one `math`. Its children are the pieces between which a line may break. */
export function typeset(latex: string): HTMLElement {
  const box = document.createElement("span");
  temml.render(latex, box, {
    throwOnError: true,
    wrap: "tex",
    // No formula can hold this command, so it is always one that `coloured` wrote.
    trust: ({ command }: { command: string }) => command === "\\class",
  });
  for (const term of box.querySelectorAll<MathMLElement>("[class*=term-]")) {
    term.style.setProperty("--own", `var(--${/term-(\w+)/.exec(term.classList.value)?.[1] ?? ""})`);
    term.classList.add("term");
  }
  return box;
}
