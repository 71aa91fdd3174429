import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { isUsable } from "../editing/editor";
import type { PointerHandler, Pin } from "../editing/pointerHandler";
import type { Moment } from "../flight/record";
import { messageOf } from "../flight/types";
import { FlatView } from "../views/flat";
import type { Palette } from "../views/palette";
import { SpaceView } from "../views/space";
import type { Stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";
import type { Viewpoint } from "../views/viewpoint";
import { Pointers } from "./pointers";

/** What one pane shows. */
export interface Picture {
  moment: Moment;
  strokes: Stroke[];
  pins?: Pin[];
  /** Takes the pointer, if there are things in it to point at. */
  hand?: PointerHandler;
  /** Names it, where there are several side by side. */
  title?: string;
}

interface Props {
  kind: "space" | "flat";
  viewpoint: Viewpoint;
  picture: Picture | undefined;
  palette: Palette;
  hand: PointerHandler | undefined;
  children: ComponentChildren;
}

const TURNS: Record<string, Pixel> = { a: [40, 0], d: [-40, 0], w: [0, 40], s: [0, -40] };

/** One view, with the pointer and the keys that work it. */
export function Pane({ kind, viewpoint, picture, palette, hand, children }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [[view, pointers], setView] = useState<[View, Pointers] | []>([]);
  const [resizes, setResizes] = useState(0);
  const label = `${kind === "space" ? "3D" : "2D"} view${picture?.title ? ` of ${picture.title}` : ""}`;

  useLayoutEffect(() => {
    if (!canvas.current) return;
    try {
      const made: View = new (kind === "space" ? SpaceView : FlatView)(canvas.current, viewpoint);
      const [observer, own] = [
        new ResizeObserver(() => setResizes((count) => count + 1)),
        new Pointers(made),
      ];
      observer.observe(canvas.current);
      setView([made, own]);
      return () => {
        observer.disconnect();
        own.end(false);
        made.dispose?.();
      };
    } catch (error) {
      viewpoint.spaceFailure = messageOf(error);
    }
  }, []);

  useLayoutEffect(() => {
    if (!view || !picture || !canvas.current) return;
    const screen = {
      canvas: canvas.current,
      label: picture.title,
      redraw: () => view.draw(picture.moment, picture.strokes, palette),
    };
    screen.redraw();
    viewpoint.screens.add(screen);
    return () => viewpoint.screens.delete(screen);
  }, [view, picture, palette, resizes, viewpoint.key]);

  const key = (event: KeyboardEvent) => {
    const turn = TURNS[event.key.toLowerCase()];
    if (event.ctrlKey || event.metaKey) return;
    if (turn) view?.look(turn, event.shiftKey);
    if (event.key === "Enter") pointers?.click(hand);
    if (event.key === "Escape" && pointers?.end(false)) event.preventDefault();
  };

  return (
    <div class={`pane ${kind}`}>
      <canvas
        ref={canvas}
        role="img"
        aria-label={`${label}. W, A, S and D move the camera, and Enter clicks in the middle.`}
        tabIndex={0}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          pointers?.press(event, hand);
        }}
        onPointerMove={(event) => {
          if (pointers?.isDown) pointers.move(event);
          else if (pointers) event.currentTarget.style.cursor = pointers.hover(event, hand);
        }}
        onPointerUp={(event) => pointers?.release(event, true)}
        onPointerCancel={(event) => pointers?.release(event, false)}
        onContextMenu={(event) => event.preventDefault()}
        onKeyDown={key}
        onWheel={(event) => {
          event.preventDefault();
          view?.zoom(Math.exp(event.deltaY * (event.deltaMode === 0 ? 0.0012 : 0.04)));
        }}
      />
      {view && picture?.pins && <Pins view={view} pins={picture.pins} />}
      {picture?.title && <p class="pane-title">{picture.title}</p>}
      {children && (
        <div class="lens card">
          {children}
          <button class="square" aria-label={`Zoom out, ${label}`} onClick={() => view?.zoom(1.25)}>
            −
          </button>
          <button class="square" aria-label={`Zoom in, ${label}`} onClick={() => view?.zoom(0.8)}>
            +
          </button>
        </div>
      )}
    </div>
  );
}

const GLYPHS = {
  grip: "",
  lift: "M-3-1.5 0-4.5l3 3zM-3 1.5l3 3 3-3z",
  turn: "M3.5 0A3.5 3.5 0 1 1 0-3.5h2",
  more: "M-3 0h6M0-3v6",
};

/** Handles and labels keep their size at any distance, so they lie over the canvas. */
function Pins({ view, pins }: { view: View; pins: Pin[] }): JSX.Element {
  const placed = pins
    .filter((pin) => isUsable(view, pin))
    .map((pin) => ({ ...pin, pixel: view.pixelOf(pin.at) }));
  return (
    <svg class="pins" aria-hidden="true">
      {placed.map(({ kind, name, pixel: [x, y] }) =>
        !Number.isFinite(x + y) ? null : kind === "label" ? (
          <text x={x} y={y - 13}>
            {name}
          </text>
        ) : (
          <g class={kind} data-handle={name} transform={`translate(${x} ${y})`}>
            <circle r={kind === "lift" || kind === "turn" ? 8 : 5.5} />
            <path d={GLYPHS[kind]} />
          </g>
        ),
      )}
    </svg>
  );
}
