import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { inSymbols } from "../../lessons/typeset";
import { inNumbers } from "../../lessons/substitution";
import type { Equation, Formula, Term } from "../../lessons/types";
import type { Studio } from "../../state/studio";
import { Maths, Paragraphs } from "./Typeset";

const termsOf = ({ symbols, numbers = [] }: Equation) =>
  [...symbols, ...numbers].filter((part): part is Term => typeof part !== "string");

/** Each equation in symbols and then in numbers, with the meaning of each term that is new in the step. */
export function Equations({ equations, studio }: { equations: Equation[]; studio: Studio }) {
  return equations.map((equation, place) => {
    const earlier = equations.slice(0, place).flatMap(termsOf);
    const terms = [...new Set(termsOf(equation))].filter(
      (term) => term.meaning && !earlier.includes(term),
    );
    return (
      <figure class="equation" key={equation}>
        <figcaption>
          <Paragraphs prose={equation.caption} />
        </figcaption>
        <div class="symbols">
          <Maths latex={inSymbols(equation.symbols)} isDisplay />
        </div>
        {equation.numbers && <Numbers formula={equation.numbers} studio={studio} />}
        {terms.length > 0 && (
          <dl>
            {terms.map((term) => (
              <div key={term}>
                <dt>
                  <Maths latex={inSymbols([term])} />
                </dt>
                <dd>{term.meaning}</dd>
              </div>
            ))}
          </dl>
        )}
      </figure>
    );
  });
}

function Numbers({ formula, studio }: { formula: Formula; studio: Studio }): JSX.Element {
  const [{ situation }, { isPlaying }] = [studio.course, studio.player];
  const latex = situation && inNumbers(formula, situation);
  const box = useRef<HTMLDivElement>(null);
  // While it plays the box only grows, so that what is under it does not jump up and down.
  useLayoutEffect(() => {
    if (!box.current) return;
    const ems = box.current.offsetHeight / parseFloat(getComputedStyle(box.current).fontSize);
    box.current.style.minHeight = isPlaying ? `${ems}em` : "";
  }, [latex, isPlaying]);
  return (
    <div class="numbers" ref={box}>
      {latex ? (
        <Maths latex={latex} isDisplay />
      ) : (
        <small>The pilot has no numbers for this at the playhead.</small>
      )}
    </div>
  );
}
