/** What the page hears from the window: its frames, its keys, dropped files and the theme. */

import { useEffect, useRef, useState } from "preact/hooks";
import type { Playground } from "../state/playground";
import type { Palette } from "../views/palette";
import { readPalette } from "../views/palette";

/** A longer gap between frames is a hidden tab, not time that should pass, in seconds. */
const LONGEST_FRAME = 0.25;
/** How far an arrow key moves the playhead, in seconds. */
const STEP = 0.02;

/** Advances the playhead and renders again, on every frame of the screen. */
export function usePlayback(playground: Playground): void {
  const [, setLast] = useState(0);
  useEffect(() => {
    let last = performance.now();
    let request = requestAnimationFrame(function frame(now) {
      const elapsed = Math.min(Math.max(now - last, 0) / 1000, LONGEST_FRAME);
      if (playground.record) playground.player.advance(elapsed, playground.record);
      setLast((last = now));
      request = requestAnimationFrame(frame);
    });
    return () => cancelAnimationFrame(request);
  }, [playground]);
}

function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  listen: (event: WindowEventMap[Name]) => void,
): void {
  const latest = useRef(listen);
  latest.current = listen;
  useEffect(() => {
    const relay = (event: WindowEventMap[Name]) => latest.current(event);
    window.addEventListener(name, relay);
    return () => window.removeEventListener(name, relay);
  }, [name]);
}

export function useShortcuts(playground: Playground, throwOne: () => void): void {
  // A control that kept the focus after a click would take Space and the arrows for itself.
  useWindowEvent("click", ({ detail }) => {
    if (detail > 0)
      setTimeout(() =>
        document.querySelector<HTMLElement>(":is(button, input, summary):focus")?.blur(),
      );
  });
  useWindowEvent("keydown", (event) => {
    const { player, record } = playground;
    const isIn = (selector: string) =>
      event.target instanceof Element && event.target.matches(selector);
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.ctrlKey || event.metaKey) {
      if (event.key === "z") playground.undo();
    } else if (event.key === " " && !isIn("button, select, summary, [type=checkbox]")) {
      event.preventDefault();
      player.isPlaying = !player.isPlaying;
    } else if (event.key === "t" && !event.repeat && !isIn("select")) {
      throwOne();
    } else if (direction && record && !isIn("select, [type=radio]")) {
      event.preventDefault();
      player.isPlaying = false;
      player.seek(player.time + direction * STEP * (event.shiftKey ? 25 : 1), record);
    }
  });
}

/** Opens the files that are dropped anywhere on the page. Returns whether some are held over it. */
export function useDrop(playground: Playground): boolean {
  const [isOver, setOver] = useState(false);
  useWindowEvent("dragover", (event) => {
    event.preventDefault();
    setOver(event.dataTransfer?.types.includes("Files") ?? false);
  });
  useWindowEvent("dragleave", (event) => setOver(event.relatedTarget !== null));
  useWindowEvent("drop", (event) => {
    event.preventDefault();
    setOver(false);
    void playground.openFiles([...(event.dataTransfer?.files ?? [])]);
  });
  return isOver;
}

/** The scene's colours, and a way to switch theme. It starts in the system's. */
export function useTheme(): [Palette, () => void] {
  const { dataset } = document.documentElement;
  const apply = (isDark: boolean) => {
    dataset.theme = isDark ? "dark" : "light";
    return readPalette();
  };
  const [palette, setPalette] = useState(() =>
    apply(matchMedia("(prefers-color-scheme: dark)").matches),
  );
  return [palette, () => setPalette(apply(dataset.theme !== "dark"))];
}
