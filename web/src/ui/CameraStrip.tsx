import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { CameraImages } from "../../pkg/jink_wasm.js";
import type { Moment } from "../flight/record";
import type { CameraInfo, Images, Sight, Snapshot, Source } from "../flight/types";
import type { Tunable } from "../state/playground";
import type { ImageKind } from "../views/images";
import { DEEPEST, paintImage } from "../views/images";
import type { Palette } from "../views/palette";
import { Choice } from "./Choice";

const DETECTORS = [
  { value: "yolo", text: "YOLO", help: "A small network finds the balls" },
  { value: "colour", text: "Colour", help: "Round patches of a ball's colour are balls" },
  { value: "cloud", text: "Cloud", help: "Depth alone: it finds people and trees, but no ball" },
];

const GAZES = [
  { value: "fixed", text: "Fixed", help: "The camera never turns" },
  {
    value: "forward",
    text: "Forward",
    help: "The nose points the way that it is going, or at the ball to be caught",
  },
  { value: "body", text: "Body", help: "The whole vehicle yaws to what most needs to be seen" },
  { value: "head", text: "Head", help: "A servo turns the camera to what most needs to be seen" },
];

interface Props {
  source: Source;
  camera: CameraInfo;
  moment: Moment;
  palette: Palette;
  tunable: Tunable;
}

/** The last frame that the pilot got, and what it made of it. */
export function CameraStrip({ source, camera, moment, palette, tunable }: Props): JSX.Element {
  const cameraImages = useMemo(
    () => new CameraImages(source.text, source.files as Map<string, Uint8Array>),
    [source],
  );
  useEffect(() => () => cameraImages.free(), [cameraImages]);
  const { shot, snapshot } = moment;
  const images = useMemo(
    () => (shot ? (cameraImages.render(shot) as Images) : null),
    [cameraImages, shot?.time],
  );
  const picture = { images, sight: snapshot.sight, palette, camera };
  const isNetwork = moment.world.method === "yopo";

  return (
    <section class="camera" aria-label="The camera">
      <Picture kind="colour" {...picture}>
        Colour
        <span>
          {isNetwork
            ? moment.world.task === "follow"
              ? "; orange is how sure a cell is of a person"
              : "; this network uses depth alone"
            : "; white is the detector's, and orange is moving"}
        </span>
      </Picture>
      <Picture kind="depth" {...picture}>
        Depth: 0 <i class="ramp" /> {DEEPEST} m
        <span>; {isNetwork ? "numbers are expected costs" : "black has no reading"}</span>
      </Picture>
      <div class="findings">
        {!isNetwork && (
          <div class="field">
            <span class="caption">Detector</span>
            <Choice
              label="Detector"
              value={camera.detector}
              options={DETECTORS}
              onChange={(detector) => tunable.tune({ table: "pilot", key: "detector" }, detector)}
            />
          </div>
        )}
        <div class="field">
          <span class="caption">Gaze</span>
          <Choice
            label="Gaze"
            value={moment.world.gaze}
            options={GAZES}
            onChange={(gaze) => tunable.tune({ table: "pilot", key: "gaze" }, gaze)}
          />
        </div>
        {!snapshot.sight && <p>No frame has arrived yet.</p>}
        {snapshot.sight &&
          (isNetwork ? (
            <Choices sight={snapshot.sight} timings={snapshot.timings} time={moment.time} />
          ) : (
            <Findings sight={snapshot.sight} time={moment.time} />
          ))}
      </div>
    </section>
  );
}

interface PictureProps {
  kind: ImageKind;
  camera: CameraInfo;
  images: Images | null;
  sight: Sight | null;
  palette: Palette;
  children: ComponentChildren;
}

function Picture({ kind, camera, images, sight, palette, children }: PictureProps): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current;
    if (!element) return;
    if (images && sight) paintImage(element, kind, images, sight, palette);
    else element.getContext("2d")?.reset();
  }, [images, palette]);
  return (
    <figure class={kind} style={{ "--shape": camera.width / camera.height }}>
      <canvas ref={canvas} role="img" aria-label={`The ${kind} image`} />
      <figcaption>{children}</figcaption>
    </figure>
  );
}

function Findings({ sight, time }: { sight: Sight; time: number }): JSX.Element {
  const count = (number: number, noun: string) => `${number} ${noun}${number === 1 ? "" : "s"}`;
  const balls = sight.boxes.filter((found) => found.class === "ball").length;
  const flying = sight.moving.filter(({ is_ball }) => is_ball).length;
  const { detect_ms, ...others } = sight.timings;
  const rest = Object.values(others).reduce((sum, milliseconds) => sum + milliseconds);
  const clusters = `${count(sight.clusters.length, "cluster")}, ${sight.moving.length - flying} moving`;
  return (
    <dl>
      <dt>In colour</dt>
      <dd>
        {count(balls, "ball")} found, {flying} tracked as moving
      </dd>
      <dt>In depth</dt>
      <dd>{sight.was_turning ? "Skipped: turning too fast" : clusters}</dd>
      <dt>Age</dt>
      <dd>{(1000 * (time - sight.time)).toFixed(0)} ms</dd>
      <dt>Took</dt>
      <dd>
        {detect_ms.toFixed(1)} ms to detect, {rest.toFixed(1)} ms for the rest
      </dd>
    </dl>
  );
}

/** What a network that flies made of the frame. */
function Choices({
  sight,
  timings,
  time,
}: {
  sight: Sight;
  timings: Snapshot["timings"];
  time: number;
}): JSX.Element {
  const { grid = [] } = sight;
  const cost = grid.find(({ is_flown }) => is_flown)?.cost;
  const surest = Math.max(...grid.map(({ objectness }) => objectness ?? -1));
  return (
    <dl>
      <dt>Flying</dt>
      <dd>
        {typeof cost === "number"
          ? `The framed cell, at a cost of ${cost.toFixed(1)}`
          : "No cell: it is stopping or hovering"}
      </dd>
      {surest >= 0 && (
        <>
          <dt>A person</dt>
          <dd>{(100 * surest).toFixed(0)}% in the surest cell</dd>
        </>
      )}
      <dt>Age</dt>
      <dd>{(1000 * (time - sight.time)).toFixed(0)} ms</dd>
      <dt>Took</dt>
      <dd>
        {timings.corridor_ms.toFixed(1)} ms to resample, {timings.search_ms.toFixed(1)} ms in the
        network
      </dd>
    </dl>
  );
}
