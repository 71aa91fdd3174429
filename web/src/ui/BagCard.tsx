import type { JSX } from "preact";
import type { BagOpening } from "../watch/bag";

/** How far a bag has been read, or which of its topics the user must choose among. */
export function BagCard({ bag }: { bag: BagOpening }): JSX.Element {
  const { name, progress } = bag;
  return (
    <section class="bag card" aria-label="Opening a bag">
      {"choices" in progress ? (
        <>
          <p role="status">
            Which topic of {name} has the {progress.purpose}?
          </p>
          {progress.choices.map((topic) => (
            <button key={topic} onClick={() => bag.choose(topic)}>
              {topic}
            </button>
          ))}
        </>
      ) : (
        <label>
          {progress.stage} {name}… <progress max={100} value={progress.percent} />
        </label>
      )}
      <button class="cancel" onClick={() => bag.cancel()}>
        Cancel
      </button>
    </section>
  );
}
