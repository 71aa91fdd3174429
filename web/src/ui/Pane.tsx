import type { JSX, TargetedPointerEvent } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Moment } from "../flight/record";
import { messageOf } from "../flight/types";
import type { Throw } from "../state/playground";
import { throwOfDrag } from "../views/aiming";
import type { Palette } from "../views/palette";
import type { Stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";

export type Tool = "throw" | "look";

interface Props {
  name: string;
  label: string;
  create: (canvas: HTMLCanvasElement) => View;
  moment: Moment | null;
  strokes: Stroke[];
  palette: Palette;
  tool: Tool;
  /** A drag to throw has begun or moved. It may not be a throw yet. */
  onAim: (aim: Throw | null) => void;
  /** It has ended, with a throw or without. */
  onRelease: (aim: Throw | null) => void;
}

/** One view, with the pointer and the keys that work it. */
export function Pane({
  name,
  label,
  create,
  moment,
  strokes,
  palette,
  tool,
  onAim,
  onRelease,
}: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const view = useRef<View | null>(null);
  const drag = useRef<{ pointer: number; from: Pixel; last: Pixel; isThrow: boolean } | null>(null);
  const [failure, setFailure] = useState<string | null>(null);
  /** Counts changes of the camera and of the canvas's size, each of which needs a new picture. */
  const [changes, setChanges] = useState(0);
  const changed = () => setChanges((count) => count + 1);

  useLayoutEffect(() => {
    if (!canvas.current) return;
    try {
      view.current = create(canvas.current);
    } catch (error) {
      setFailure(messageOf(error));
    }
    const observer = new ResizeObserver(changed);
    observer.observe(canvas.current);
    return () => {
      observer.disconnect();
      view.current?.dispose?.();
    };
  }, [create]);

  useLayoutEffect(() => {
    if (moment) view.current?.draw(moment, strokes, palette);
  }, [moment, strokes, palette, changes]);

  const aimAt = (from: Pixel, to: Pixel) =>
    view.current && moment ? throwOfDrag(view.current, moment, from, to) : null;

  const press = (event: TargetedPointerEvent<HTMLCanvasElement>) => {
    if (drag.current) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const from: Pixel = [event.offsetX, event.offsetY];
    const isThrow = tool === "throw" && event.button === 0 && !event.shiftKey;
    drag.current = { pointer: event.pointerId, from, last: from, isThrow };
    if (isThrow) onAim(null);
  };

  const move = ({ pointerId, offsetX, offsetY }: PointerEvent) => {
    if (drag.current?.pointer !== pointerId) return;
    const { from, last, isThrow } = drag.current;
    drag.current.last = [offsetX, offsetY];
    if (isThrow) onAim(aimAt(from, drag.current.last));
    else view.current?.look([offsetX - last[0], offsetY - last[1]]);
    changed();
  };

  const finish = (isWanted: boolean) => {
    if (drag.current?.isThrow)
      onRelease(isWanted ? aimAt(drag.current.from, drag.current.last) : null);
    drag.current = null;
  };

  const zoom = (factor: number) => {
    view.current?.zoom(factor);
    changed();
  };

  const key = (event: KeyboardEvent) => {
    const turn = ({ a: [40, 0], d: [-40, 0], w: [0, 40], s: [0, -40] } as Record<string, Pixel>)[
      event.key
    ];
    if (event.ctrlKey || event.metaKey) return;
    if (turn) view.current?.look(turn);
    if (event.key === "Escape") finish(false);
    changed();
  };

  return (
    <div class={`pane ${name}`}>
      <canvas
        ref={canvas}
        class={tool}
        role="img"
        aria-label={`${label}. W, A, S and D move the camera.`}
        tabIndex={0}
        onPointerDown={press}
        onPointerMove={move}
        onPointerUp={() => finish(true)}
        onPointerCancel={() => finish(false)}
        onContextMenu={(event) => event.preventDefault()}
        onKeyDown={key}
        onWheel={(event) => {
          event.preventDefault();
          zoom(Math.exp(event.deltaY * (event.deltaMode === 0 ? 0.0012 : 0.04)));
        }}
      />
      {failure === null ? (
        <div class="zoom card">
          <button aria-label={`Zoom in, ${label}`} onClick={() => zoom(0.8)}>
            +
          </button>
          <button aria-label={`Zoom out, ${label}`} onClick={() => zoom(1.25)}>
            −
          </button>
        </div>
      ) : (
        <p class="splash">
          The {label} cannot be drawn: {failure}.
        </p>
      )}
    </div>
  );
}
