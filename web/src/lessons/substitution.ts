/** A formula with the numbers of the flight in place of its terms. */

import type { Situation } from "./quantity";
import type { Formula, Term } from "./types";
import { coloured } from "./typeset";

/** Gives LaTeX, or nothing while some term has no value. */
export function inNumbers(formula: Formula, now: Situation): string | undefined {
  const textAt = (at: number) => (typeof formula[at] === "string" ? formula[at] : "");
  const parts = formula.map((part, at) =>
    typeof part === "string" ? part : substituted(part, now, textAt(at - 1), textAt(at + 1)),
  );
  return parts.includes(undefined) ? undefined : parts.join("");
}

function substituted(term: Term, now: Situation, before: string, after: string) {
  if (!term.quantity) return coloured(term, term.symbol);
  const [value, { unit }] = [term.quantity.at(now), term.quantity];
  if (value === undefined || typeof value === "string") return undefined;
  const parts = [value].flat();
  if (!parts.every(Number.isFinite)) return undefined;

  const digits = parts.map((part) => part.toFixed(term.decimals).replace(/^-(?=[0.]*$)/, ""));
  const number = Array.isArray(value)
    ? `\\begin{bmatrix*}[r]${digits.join("\\\\")}\\end{bmatrix*}`
    : digits.join("");
  const written = `${unit === "°" ? "" : "\\,"}\\text{${unit.replace("%", "\\%")}}`;
  const latex = coloured(term, unit ? number + written : number);
  const isNegative = number.startsWith("-");
  const needsBrackets = /^\s*\^/.test(after)
    ? isNegative || unit !== ""
    : isNegative && /([-+]|\\cdot|\\times)\s*$/.test(before);
  return needsBrackets ? `{(${latex})}` : latex;
}
