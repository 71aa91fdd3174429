/** A page that is paused and left alone is drawn only now and then, which spares a laptop's battery. */

/** How long it is drawn on every frame after something has happened, and how seldom otherwise, in milliseconds. */
const ALERT = 150;
const DOZE = 250;

let [stirredAt, drawnAt] = [0, 0];

/** Says that something on show may have changed. */
export function stir(): void {
  stirredAt = performance.now();
}

/** Ask once in each frame. */
export function isDue(): boolean {
  const now = performance.now();
  if (drawnAt > stirredAt + ALERT && now < drawnAt + DOZE) return false;
  drawnAt = now;
  return true;
}
