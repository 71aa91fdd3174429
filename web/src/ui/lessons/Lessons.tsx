import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { LESSONS } from "../../lessons/library";
import { CATALOGUE } from "../../lessons/quantities/catalogue";
import type { Studio } from "../../state/studio";
import { LessonStep } from "./LessonStep";
import "./equations.css";

/** The lesson that is being taken, or else the list of them. */
export function Lessons({ studio }: { studio: Studio }): JSX.Element {
  const { course } = studio;
  const { lesson, step, finished, opened } = course;
  if (lesson && step) return <LessonStep {...{ studio, lesson, step }} />;
  return (
    <aside class="panel learning" aria-label="Lessons">
      <h2>Short lessons</h2>
      <div class="scroll">
        <ol class="lessons">
          {[...LESSONS, ...opened.values()].map((each) => (
            <li key={each}>
              <button onClick={() => course.begin(each)}>
                <b>{each.title}</b>
                <small>{each.credit}</small>
                {finished.has(each) && <em>Finished</em>}
              </button>
            </li>
          ))}
        </ol>
        <ForTeachers />
      </div>
    </aside>
  );
}

function ForTeachers(): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="teaching" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>Write your own lesson</summary>
      <p>
        A lesson is one TOML file. To start from one of these, begin it and choose File, Export the
        lesson. To start from any other scenario, choose File, Export as a lesson. Edit the file,
        and drop it on this page. Share then gives a link for your class.
      </p>
      <p>An equation or a task can name any setting, such as pilot.margin, and these quantities:</p>
      <dl>
        {isOpen &&
          [...CATALOGUE].map(([name, { unit, meaning }]) => (
            <div key={name}>
              <dt>
                <code>{name}</code> {unit && <small>{unit}</small>}
              </dt>
              <dd>{meaning}</dd>
            </div>
          ))}
      </dl>
    </details>
  );
}
