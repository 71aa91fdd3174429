/** Films a flight frame by frame, so that the video is smooth however slowly this machine draws. */

import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  Quality,
  WebMOutputFormat,
} from "mediabunny";
import type { Studio } from "../state/studio";
import { blankCanvas, photograph } from "./picture";

const RATE = 30;
const WIDEST = 1920;
/** Of the video, in seconds. */
const LONGEST = 120;

const nextPaint = () => new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));

/**
 * From the playhead if it is paused, or else from the start, at the chosen speed. `proceed` is told the
 * share that is done; if it says no, the video ends there.
 */
export async function film(
  studio: Studio,
  proceed: (share: number) => boolean,
): Promise<{ bytes: Uint8Array; extension: string }> {
  const { player, viewpoint, extent } = studio;
  const canvas = blankCanvas();
  photograph(viewpoint.screens, canvas, WIDEST);
  const codec = await getFirstEncodableVideoCodec(["avc", "vp9", "vp8"], {
    width: canvas.width,
    height: canvas.height,
  });
  if (!codec)
    throw new Error(
      "this browser cannot encode video, or the page is not served from https or localhost",
    );
  const format = codec === "avc" ? new Mp4OutputFormat() : new WebMOutputFormat();
  const [output, track] = [
    new Output({ format, target: new BufferTarget() }),
    new CanvasSource(canvas, { codec, quality: new Quality("high") }),
  ];
  output.addVideoTrack(track, { frameRate: RATE });
  await output.start();

  const [time, step] = [player.time, player.speed / RATE];
  const from = player.isPlaying || time >= extent.end ? 0 : time;
  const frames = Math.min(Math.ceil((extent.end - from) / step) + 1, LONGEST * RATE);
  try {
    for (let frame = 0; frame < frames && (proceed(frame / frames) || frame === 0); frame++) {
      player.isHeld = true;
      studio.seek(from + frame * step);
      await nextPaint();
      photograph(viewpoint.screens, canvas);
      await track.add(frame / RATE, 1 / RATE);
    }
    await output.finalize();
  } finally {
    player.isHeld = false;
    studio.seek(time);
  }
  return {
    bytes: new Uint8Array(output.target.buffer ?? new ArrayBuffer()),
    extension: format.fileExtension,
  };
}
