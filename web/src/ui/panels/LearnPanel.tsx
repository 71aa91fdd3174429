import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { stir } from "../../state/activity";
import type { Studio } from "../../state/studio";

/** The lessons are fetched when they are first shown. */
export function LearnPanel({ studio }: { studio: Studio }): JSX.Element {
  const [fetched, setFetched] = useState<typeof import("../lessons/Lessons") | null>();
  useEffect(() => {
    void import("../lessons/Lessons").then(setFetched, () => setFetched(null)).then(stir);
  }, []);
  if (fetched) return <fetched.Lessons studio={studio} />;
  return (
    <aside class="panel learning" aria-label="Lessons">
      <h2>Lessons</h2>
      <p class="scroll muted">
        {fetched === null
          ? "The lessons could not be fetched. Check the connection, and load the page again."
          : "Fetching the lessons…"}
      </p>
    </aside>
  );
}
