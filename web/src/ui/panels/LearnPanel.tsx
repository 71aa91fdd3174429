import type { JSX } from "preact";
import { LESSONS } from "../../lessons/lessons";
import type { Studio } from "../../state/studio";
import { IconButton } from "../Icon";
import { present } from "../presenting";
import { Control } from "./Fields";

export function LearnPanel({ studio }: { studio: Studio }): JSX.Element {
  const { course, playground, isPresenting, isEmbedded } = studio;
  const { lesson, step, place, hasTried, finished } = course;
  if (!lesson || !step) {
    return (
      <aside class="panel" aria-label="Lessons">
        <h2>Six short lessons</h2>
        <ol class="scroll lessons">
          {LESSONS.map((each) => (
            <li key={each.id}>
              <button onClick={() => course.begin(each)}>
                <b>{each.title}</b>
                <small>{each.credit}</small>
                {finished.has(each.id) && <em>Finished</em>}
              </button>
            </li>
          ))}
        </ol>
      </aside>
    );
  }

  const { task } = step;
  const isLast = place + 1 === lesson.steps.length;
  return (
    <aside class="panel lesson" aria-label="The lesson">
      <div class="pager">
        <h2>{lesson.title}</h2>
        <IconButton icon="close" label="Leave the lesson" onClick={() => course.leave()} />
      </div>
      <div class="scroll" aria-live="polite" tabIndex={0}>
        <p class="muted">{`Step ${place + 1} of ${lesson.steps.length} · ${lesson.credit}`}</p>
        <p>{step.text}</p>
        {task && (
          <div class={hasTried ? "task done" : "task"}>
            <p>
              <b>{hasTried ? "Done." : "Try it."}</b> {hasTried ? task.moral : task.prompt}
            </p>
            {task.control && <Control of={playground} address={task.control} />}
          </div>
        )}
      </div>
      <div class="actions">
        {!isPresenting && !isEmbedded && (
          <button class="wide-only" onClick={() => present(studio, true)}>
            Present
          </button>
        )}
        <button disabled={place === 0} onClick={() => course.go(place - 1)}>
          Back
        </button>
        <button
          class={task && !hasTried ? undefined : "primary"}
          onClick={() => course.go(place + 1)}
        >
          {isLast ? (hasTried ? "Finish" : "Skip") : "Next"}
        </button>
      </div>
    </aside>
  );
}
