import type { Gesture, PointerHandler } from "../editing/pointerHandler";
import { LEAST_DRAG } from "../editing/pointerHandler";
import type { Pixel, View } from "../views/view";
import { apart } from "../views/view";

/** How near counts as on a thing, in CSS pixels. */
const REACH = { mouse: 9, finger: 20 };

/** The mouse or the fingers on one view. One pointer goes to the hand if that wants it; the rest move the camera. */
export class Pointers {
  private readonly down = new Map<number, Pixel>();
  private gesture: Gesture | null = null;
  private slides = false;
  /** Where the one pointer went down, for as long as it may be a tap on nothing. */
  private tapping: { from: Pixel; hand: PointerHandler } | null = null;

  constructor(private readonly view: View) {}

  get isDown(): boolean {
    return this.down.size > 0;
  }

  press(
    { pointerId, offsetX, offsetY, button, shiftKey, pointerType }: PointerEvent,
    hand: PointerHandler | undefined,
  ): void {
    const pixel: Pixel = [offsetX, offsetY];
    this.down.set(pointerId, pixel);
    this.end(false);
    this.slides = button !== 0;
    this.tapping = null;
    if (!hand || this.down.size > 1 || button !== 0 || shiftKey) return;
    this.gesture = hand.press(
      this.view,
      pixel,
      pointerType === "touch" ? REACH.finger : REACH.mouse,
    );
    if (!this.gesture) this.tapping = { from: pixel, hand };
  }

  move({ pointerId, offsetX, offsetY }: PointerEvent): void {
    const [last, pixel]: [Pixel | undefined, Pixel] = [
      this.down.get(pointerId),
      [offsetX, offsetY],
    ];
    if (!last) return;
    this.down.set(pointerId, pixel);
    const [, other] = [...this.down].find(([id]) => id !== pointerId) ?? [];
    if (this.tapping && apart(this.tapping.from, pixel) >= LEAST_DRAG) this.tapping = null;
    const share = other ? 0.5 : 1;
    if (this.gesture) this.gesture.move(pixel);
    else
      this.view.look(
        [share * (pixel[0] - last[0]), share * (pixel[1] - last[1])],
        this.slides || !!other,
      );
    if (other) this.view.zoom((apart(last, other) + 1) / (apart(pixel, other) + 1));
  }

  /** Gives the cursor for a pointer that is not down. */
  hover({ offsetX, offsetY }: PointerEvent, hand: PointerHandler | undefined): string {
    hand?.hover?.(this.view, [offsetX, offsetY], REACH.mouse);
    return hand?.cursor(this.view, [offsetX, offsetY]) ?? "grab";
  }

  release({ pointerId }: PointerEvent, isWanted: boolean): void {
    this.down.delete(pointerId);
    this.end(isWanted);
    this.tapping?.hand.tap?.();
    this.tapping = null;
  }

  /** Returns whether there was a gesture to end. */
  end(isWanted: boolean): boolean {
    const { gesture } = this;
    this.gesture = null;
    gesture?.end(isWanted);
    return gesture !== null;
  }

  /** A click in the middle, for the keyboard. */
  click(hand: PointerHandler | undefined): void {
    hand?.press(this.view, this.view.centre, REACH.mouse)?.end(true);
  }
}
