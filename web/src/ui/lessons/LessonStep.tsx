import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Lesson, Step } from "../../lessons/types";
import type { Studio } from "../../state/studio";
import { IconButton } from "../Icon";
import { Control } from "../panels/Fields";
import { present } from "../presenting";
import { Equations } from "./Equations";
import { Paragraphs } from "./Typeset";

/** In pixels. */
const LEAST_TYPE = 15;

interface Props {
  studio: Studio;
  lesson: Lesson;
  step: Step;
}

export function LessonStep({ studio, lesson, step }: Props): JSX.Element {
  const { course, playground, isPresenting, isEmbedded } = studio;
  const [{ place }, { task }, isDone] = [course, step, course.done.has(step)];
  const page = usePage(step, isPresenting);
  const isWaiting = task !== undefined && !isDone;
  const isLast = place + 1 === lesson.steps.length;
  const progress = [`Step ${place + 1} of ${lesson.steps.length}`, lesson.credit];
  return (
    <aside class="panel learning lesson" aria-label="The lesson">
      <div class="pager">
        <h2>{lesson.title}</h2>
        <IconButton icon="close" label="Leave the lesson" onClick={() => course.leave()} />
      </div>
      <div class="scroll" tabIndex={0} ref={page}>
        <div class="words" aria-live="polite">
          <p class="muted">{progress.filter(Boolean).join(" · ")}</p>
          <Paragraphs prose={step.text} />
          {task && (
            <div class={isDone ? "task done" : "task"}>
              <Paragraphs
                prose={isDone ? task.conclusion : task.prompt}
                lead={isDone ? "Done." : "Try it."}
              />
              {task.control && (
                <Control of={playground} address={task.control} label={task.label} />
              )}
            </div>
          )}
        </div>
        <Equations key={step} equations={step.equations} studio={studio} />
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
        <button class={isWaiting ? undefined : "primary"} onClick={() => course.go(place + 1)}>
          {isLast ? (isWaiting ? "Skip" : "Finish") : "Next"}
        </button>
      </div>
    </aside>
  );
}

/** Each step is read from its top. A presenter's clicker cannot scroll, so on a projector the type shrinks until the step fits. */
function usePage(step: Step, isPresenting: boolean) {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    box.current?.scrollTo(0, 0);
    box.current?.style.removeProperty("font-size");
  }, [step, isPresenting, innerHeight, innerWidth]);
  useLayoutEffect(() => {
    const page = box.current;
    if (!page || !isPresenting) return;
    let size = parseFloat(getComputedStyle(page).fontSize);
    while (page.scrollHeight > page.clientHeight && --size >= LEAST_TYPE)
      page.style.fontSize = `${size}px`;
  });
  return box;
}
