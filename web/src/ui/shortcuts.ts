/** The keys that work anywhere on the page. */

import { save } from "../export/download";
import type { Vec3 } from "../flight/types";
import { scale } from "../flight/vectors";
import type { Session } from "../state/session";
import type { Studio } from "../state/studio";
import { useWindowEvent } from "./hooks";
import { present } from "./presenting";

/** How far an arrow key moves the playhead, in seconds, and the selection, in metres. Shift makes each larger. */
const STEP = 0.02;
const NUDGE = 0.1;
const TYPED_IN = "[type=text], [type=number], [contenteditable]";
const WAYS: Record<string, Vec3> = {
  ArrowRight: [1, 0, 0],
  ArrowLeft: [-1, 0, 0],
  ArrowUp: [0, 1, 0],
  ArrowDown: [0, -1, 0],
  PageUp: [0, 0, 1],
  PageDown: [0, 0, -1],
};

const isIn = ({ target }: Event, selector: string) =>
  target instanceof Element && target.closest(selector) !== null;

export function useShortcuts(session: Session): void {
  // A control that kept the focus after a click would take Space and the arrows for itself.
  useWindowEvent("click", ({ detail }) => {
    if (detail > 0)
      setTimeout(() =>
        document
          .querySelector<HTMLElement>(":is(button, [type=radio], [type=checkbox], summary):focus")
          ?.blur(),
      );
  });
  useWindowEvent("keydown", (event) => {
    if (event.defaultPrevented || event.altKey || isIn(event, "dialog")) return;
    const { studio, watched } = session;
    const isCommand = event.ctrlKey || event.metaKey;
    const isPresenters = studio.isPresenting && /^(Page|Escape)/.test(event.key);
    const isTaken = isCommand
      ? !watched && command(event, studio)
      : (isPresenters || !isIn(event, `${TYPED_IN}, select, aside [type=range]`)) &&
        ((!watched && inMode(event, studio)) || playback(event, session));
    if (isTaken) event.preventDefault();
  });
}

/** Each of these returns whether the key meant anything. */
function command(event: KeyboardEvent, { playground, editor, mode }: Studio): boolean {
  const key = event.key.toLowerCase();
  // What is being typed in a field is entered when that loses the focus.
  if (key === "s") document.querySelector<HTMLElement>("[type=text]:focus")?.blur();
  if (key === "s") save(playground.source);
  else if (isIn(event, "[type=text]") || mode === "map") return false;
  else if (key === "y" || (key === "z" && event.shiftKey)) playground.redo();
  else if (key === "z") playground.undo();
  else if (key === "d" && mode === "edit") editor.duplicate();
  else return false;
  return true;
}

function inMode(event: KeyboardEvent, studio: Studio): boolean {
  const { mode, editor, course, inspection, playTools } = studio;
  const { key, shiftKey, repeat } = event;
  const way = isIn(event, "[type=radio]") ? undefined : WAYS[key];
  // A presenter's clicker sends Page Down and Page Up.
  const turn = way ? way[0] - way[2] : 0;
  if (key === "Escape" && studio.isPresenting) present(studio, false);
  else if (mode === "edit" && key === "Escape") [editor.tool, editor.selection] = ["select", null];
  else if (mode === "edit" && (key === "Delete" || key === "Backspace")) editor.remove();
  else if (mode === "edit" && way && editor.selected)
    editor.nudge(scale(way, shiftKey ? 10 * NUDGE : NUDGE));
  else if (mode === "inside" && turn) inspection.go(inspection.place + turn);
  else if (course.lesson && turn && (way?.[2] || studio.isPresenting))
    course.go(Math.min(course.place + turn, course.lesson.steps.length - 1));
  else if (key === "t" && !repeat && ["fly", "compare", "learn"].includes(mode))
    playTools.throwOne();
  else return false;
  return true;
}

function playback(event: KeyboardEvent, { show }: Session): boolean {
  const direction = isIn(event, "[type=radio]") ? 0 : WAYS[event.key]?.[0];
  if (event.key === " " && !isIn(event, "button, summary, [type=checkbox], [role=button]")) {
    show.player.isPlaying = !show.player.isPlaying;
  } else if (direction) {
    show.player.isPlaying = false;
    show.seek(show.player.time + direction * STEP * (event.shiftKey ? 25 : 1));
  } else return false;
  return true;
}
