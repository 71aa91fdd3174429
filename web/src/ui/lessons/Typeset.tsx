/** A lesson's words and formulas. Neither ever passes through HTML as text. */

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { inSymbols, typeset } from "../../lessons/typeset";
import type { Prose } from "../../lessons/types";

/** A line does not break between a number and its unit. */
const BEFORE_UNIT = /(?<=\d) (?=[ms]\b)/g;

/** Only Firefox breaks a long `math` into lines. So each piece gets one of its own, and they wrap as words do. */
function piecesOf(latex: string, isDisplay: boolean): Element[] {
  const math = typeset(latex).firstElementChild;
  if (!math) return [];
  const canBreak = [...math.children].every(({ localName }) => localName === "mrow");
  const groups = canBreak ? Array.from(math.children, (row) => [row]) : [[...math.children]];
  return groups.map((group) => {
    const piece = math.cloneNode() as Element;
    piece.setAttribute("displaystyle", String(isDisplay));
    piece.append(...group);
    // An operator at the end of a row would lose the space round it.
    piece.querySelector(":scope > mrow > mo:last-child:not([form])")?.setAttribute("form", "infix");
    return piece;
  });
}

export function Maths({ latex, isDisplay = false }: { latex: string; isDisplay?: boolean }) {
  const box = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    try {
      box.current?.replaceChildren(...piecesOf(latex, isDisplay));
    } catch {
      // It was checked with symbols in it, and a number may not fit where its symbol did.
      box.current?.replaceChildren("This formula cannot be typeset with its numbers.");
    }
  }, [latex, isDisplay]);
  return <span class="maths" ref={box} />;
}

export function Paragraphs({ prose, lead }: { prose: Prose; lead?: string }): JSX.Element {
  return (
    <>
      {prose.map((parts, number) => (
        <p key={parts}>
          {number === 0 && lead && <b>{lead} </b>}
          {parts.map((part) => {
            if (typeof part === "string") return part.replace(BEFORE_UNIT, "\u00a0");
            if (Array.isArray(part)) return <Maths latex={inSymbols(part)} />;
            return (
              <span class="term" style={{ "--own": `var(--${part.colour})` }}>
                {part.words}
              </span>
            );
          })}
        </p>
      ))}
    </>
  );
}
