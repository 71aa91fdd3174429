/** What the page hears from the window: its frames, dropped files and the theme. */
import { filesOf } from "./dropped";

import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { revise, revision, stir } from "../state/activity";
import type { Session } from "../state/session";
import type { Palette } from "../views/palette";
import { readPalette } from "../views/palette";
import { restoreTheme, switchTheme } from "./themeChoice";

/** A longer gap between frames is a hidden tab, not time that should pass, in seconds. */
const LONGEST_FRAME = 0.25;

const INPUTS = [
  "pointerdown",
  "pointermove",
  "pointerup",
  "click",
  "wheel",
  "keydown",
  "input",
  "change",
  "drop",
];

/** Advances the playhead on every frame of the screen, and renders again. */
export function usePlayback(session: Session): void {
  const [, setDrawn] = useState("");
  useEffect(() => {
    for (const name of INPUTS) addEventListener(name, stir, { capture: true, passive: true });
    let last = performance.now();
    let request = requestAnimationFrame(function frame(now) {
      session.advance(Math.min(Math.max(now - last, 0) / 1000, LONGEST_FRAME));
      last = now;
      if (session.watched || session.studio.inspection.isPlaying) stir();
      revise();
      setDrawn(`${revision()} ${session.show.player.time}`);
      request = requestAnimationFrame(frame);
    });
    return () => cancelAnimationFrame(request);
  }, [session]);
}

/** Keeps an element that does not depend on the time. Given the same element again, Preact leaves it alone. */
export function useSteady<Element>(make: () => Element, ...more: unknown[]): Element {
  return useMemo(make, [revision(), ...more]);
}

export function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  listen: (event: WindowEventMap[Name]) => void,
): void {
  const latest = useRef(listen);
  latest.current = listen;
  // Before the first paint, or a key that is pressed at once would be lost.
  useLayoutEffect(() => {
    const relay = (event: WindowEventMap[Name]) => latest.current(event);
    window.addEventListener(name, relay);
    return () => window.removeEventListener(name, relay);
  }, [name]);
}

/** Opens the files that are dropped anywhere on the page. Returns whether some are held over it. */
export function useDrop(session: Session): boolean {
  const [isOver, setOver] = useState(false);
  useWindowEvent("dragover", (event) => {
    event.preventDefault();
    setOver(event.dataTransfer?.types.includes("Files") ?? false);
  });
  useWindowEvent("dragleave", (event) => setOver(event.relatedTarget !== null));
  useWindowEvent("drop", (event) => {
    event.preventDefault();
    setOver(false);
    if (event.dataTransfer)
      void filesOf(event.dataTransfer).then((files) => session.openFiles(files));
  });
  return isOver;
}

/** The scene's colours, and a way to switch theme. It starts in the one that was last chosen. */
export function useTheme(): [Palette, () => void] {
  const after = (change: () => void) => {
    change();
    return readPalette();
  };
  const [palette, setPalette] = useState(() => after(restoreTheme));
  // The Back button brings the page back from the manual as it was left.
  useWindowEvent("pageshow", ({ persisted }) => persisted && setPalette(after(restoreTheme)));
  return [palette, () => setPalette(after(switchTheme))];
}
