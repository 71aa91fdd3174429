/**
 * What needs drawing again. While a flight plays and nothing else happens, the controls are left as they
 * are; and a page that is paused and left alone is drawn only now and then, which spares a laptop's battery.
 */

/** How long all is drawn on every frame after something has happened, and how seldom otherwise, in milliseconds. */
const ALERT = 100;
const DOZE = 1000;

let [stirredAt, revisedAt] = [0, 0];

/** Says that something other than the time may have changed. */
export function stir(): void {
  stirredAt = performance.now();
}

/** Call it once in each frame. */
export function revise(): void {
  const now = performance.now();
  if (revisedAt <= stirredAt + ALERT || now > revisedAt + DOZE) revisedAt = now;
}

/** Changes whenever the controls should be drawn again. */
export const revision = (): number => revisedAt;
