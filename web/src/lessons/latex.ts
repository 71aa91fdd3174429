/**
 * The LaTeX that a lesson may use.
 *
 * A lesson can come from anyone. So a formula may hold only symbols and the commands listed here. None of them
 * defines a macro, takes a size or a style, or names an address.
 */

import temml from "temml";
import { messageOf } from "../flight/types";
import { quoted } from "./toml";
import type { Formula, Term } from "./types";
import { inSymbols, typeset } from "./typeset";

const WORDS = `frac tfrac dfrac binom sqrt text operatorname mathrm mathbf mathit mathsf mathcal mathbb boldsymbol
  hat bar dot ddot tilde vec overline underline overbrace underbrace left middle right big Big bigg Bigg limits
  quad qquad dots ldots cdots implies iff arccos arcsin arctan arg argmax argmin cos cosh det exp lim ln log max min
  sin sinh tan tanh sec sgn sup inf Pr vdots bm textbf textit widehat check displaystyle`;
const COMMANDS = new Set([...WORDS.split(/\s+/), ...Array.from(" ,:;!\\{}|%&_#$")]);
const ENVIRONMENTS = /^\\(begin|end)\{(aligned|cases|matrix|[pbv]matrix)\}$/;
/** A line break with a bracket after it would take a size, so that is one token, which is refused. */
const TOKENS = /\\(?:begin|end)\{\w*\}|\\\\\s*\[|\\[a-zA-Z]+|\\[^]|@\w*|%/g;

/** Of a formula with its terms written out, in characters. */
const LONGEST = 3000;
const MOST_TERMS = 40;
/** The characters that one lesson may have typeset, and the least that a formula counts for. That takes about a second. */
const BUDGET = 100_000;
const LEAST_COST = 50;
/** Of its MathML elements. A browser's time to lay out nested brackets and roots grows quickly with their depth. */
const DEEPEST = 20;

/** Whether a command, such as `\alpha` or `\le`, stands for one character. */
function isSymbol(command: string): boolean {
  try {
    const mathml = temml.renderToString(command, { throwOnError: true, wrap: "none" });
    return /^<math>(<mrow>)?<m[io]( [^>]*)?>([^<]|&\w+;){1,2}<\/m[io]>(<mspace><\/mspace>)?(<\/mrow>)?<\/math>$/u.test(
      mathml,
    );
  } catch {
    return false;
  }
}

/** Reads the formulas of one lesson. */
export class FormulaReader {
  readonly terms = new Map<string, Term>();
  private budget = BUDGET;

  /** Splits LaTeX at each `@name` of a term. Throws if it cannot or may not be typeset. */
  read(latex: string): Formula {
    const formula: Formula = [];
    let from = 0;
    for (const { 0: token, index } of latex.matchAll(TOKENS)) {
      if (token === "%") throw new Error("write a per cent sign as `\\%`");
      if (token.startsWith("@")) {
        const term = this.terms.get(token.slice(1));
        if (!term) throw new Error(`there is no term ${quoted(token)}; add it under [term]`);
        formula.push(latex.slice(from, index), term);
        from = index + token.length;
      } else if (!COMMANDS.has(token.slice(1)) && !ENVIRONMENTS.test(token) && !isSymbol(token))
        throw new Error(`a lesson's LaTeX cannot use ${quoted(token)}`);
    }
    formula.push(latex.slice(from));

    const whole = inSymbols(formula);
    if (whole.length > LONGEST || formula.length > 2 * MOST_TERMS + 1)
      throw new Error("this formula is too long; split it in two");
    this.budget -= Math.max(whole.length, LEAST_COST);
    if (this.budget < 0) throw new Error("the lesson has too many formulas; split it in two");
    if (depthOf(tried(whole)) > DEEPEST) throw new Error("this formula is nested too deeply");
    return formula;
  }
}

function tried(latex: string): Element {
  try {
    return typeset(latex);
  } catch (cause) {
    const reason = messageOf(cause).replace(/^\s*(ParseError:\s*)?| at (position|end)[^]*/g, "");
    throw new Error(`the LaTeX has an error: ${reason}`, { cause });
  }
}

function depthOf(element: Element): number {
  const own = element.localName === "mrow" && element.childElementCount === 1 ? 0 : 1;
  return own + Math.max(0, ...Array.from(element.children, depthOf));
}
