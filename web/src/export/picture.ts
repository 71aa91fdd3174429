import type { Screen } from "../views/viewpoint";

/** Draws the panes onto `target` as they lie on the page. A target with no size yet is given theirs, up to `widest` pixels. */
export function photograph(
  screens: Iterable<Screen>,
  target: HTMLCanvasElement,
  widest = Infinity,
): void {
  const panes = [...screens].map((screen) => ({
    screen,
    box: screen.canvas.getBoundingClientRect(),
  }));
  const [pen, boxes] = [target.getContext("2d"), panes.map(({ box }) => box)];
  if (!pen || panes.length === 0) throw new Error("there is no scene on show");
  const [left, top] = [
    Math.min(...boxes.map((box) => box.left)),
    Math.min(...boxes.map((box) => box.top)),
  ];
  const [width, height] = [
    Math.max(...boxes.map((box) => box.right)) - left,
    Math.max(...boxes.map((box) => box.bottom)) - top,
  ];
  if (target.width === 0) {
    // Video codecs want even sides.
    const ratio = Math.min(devicePixelRatio, 2, widest / width);
    [target.width, target.height] = [
      2 * Math.round((width * ratio) / 2),
      2 * Math.round((height * ratio) / 2),
    ];
  }
  const style = getComputedStyle(document.body);
  pen.setTransform(target.width / width, 0, 0, target.height / height, 0, 0);
  pen.fillStyle = style.getPropertyValue("--border");
  pen.fillRect(0, 0, width, height);
  Object.assign(pen, { fillStyle: style.color, font: `600 15px ${style.fontFamily}` });
  for (const { screen, box } of panes) {
    screen.redraw();
    pen.drawImage(screen.canvas, box.left - left, box.top - top, box.width, box.height);
    pen.fillText(screen.label ?? "", box.left - left + 14, box.top - top + 26);
  }
}

export const blankCanvas = (): HTMLCanvasElement =>
  Object.assign(document.createElement("canvas"), { width: 0 });

export async function png(screens: Iterable<Screen>): Promise<Blob> {
  const canvas = blankCanvas();
  photograph(screens, canvas);
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) throw new Error("the browser could not encode it");
  return blob;
}
