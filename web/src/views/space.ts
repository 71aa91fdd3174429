import { Scene } from "../../pkg/jink_wasm.js";
import type { Moment } from "../flight/record";
import type { Solid, Vec3, World } from "../flight/types";
import { add, clamp, cross, dot, scale, subtract, unit } from "../flight/vectors";
import type { Palette } from "./palette";
import { placeOnHead } from "./sensing";
import type { Stroke } from "./strokes";
import type { Pixel, View } from "./view";
import { fitCanvas } from "./view";
import type { Viewpoint } from "./viewpoint";

/** Across the shorter side, in radians. */
const FIELD_OF_VIEW = 0.72;
/** A pixel near or above the horizon is taken to be this much farther than the focus, in metres. */
const FURTHEST_PICK = 10;
/** The origin moves by whole multiples of this, which keeps the ground's grid in place. In metres. */
const TILE = 500;
/** The corners of a D435's view, for a vehicle that has no camera. */
const USUAL_CORNERS: Vec3[] = [
  [1, 0.69, 0.39],
  [1, -0.69, 0.39],
  [1, -0.69, -0.39],
  [1, 0.69, -0.39],
];

/** The 3D view: the camera here, and the drawing in wasm. */
export class SpaceView implements View {
  centre: Pixel = [1, 1];
  private readonly scene: Scene;
  /** WebGL has only single precision, so at map coordinates it is given places from here. */
  private origin: Vec3 = [0, 0, 0];
  private shown: Partial<World> = {};
  private moment: Moment | null = null;
  /** The camera as it was last worked out, and what from. */
  private last: { key: string; moment: Moment | null; camera: Camera } | null = null;

  /** Throws where there is no WebGL 2. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly viewpoint: Viewpoint,
  ) {
    const gl = canvas.getContext("webgl2", { alpha: false });
    if (!gl) throw new Error("this browser has no WebGL 2");
    this.scene = new Scene(gl);
  }

  draw(moment: Moment, strokes: Stroke[], palette: Palette): void {
    const { scene, canvas, viewpoint } = this;
    this.moment = moment;
    this.centre = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    const { eye, focus, up, focalLength } = this.camera();
    this.upload(moment.world, focus);
    const { origin } = this;

    const isOnboard = viewpoint.space === "onboard";
    for (const { segments, colour, opacity, width, isOwn, isFog } of strokes) {
      if (segments.length === 0 || (isOnboard && isOwn)) continue;
      const paint = Float32Array.from(palette[colour].with(3, opacity));
      if (isFog) scene.addFog(narrowed(segments, origin), paint);
      else scene.addLines(narrowed(segments, origin), paint, width);
    }
    const bodies = moment.bodies.map(({ attitude = moment.attitude, paint, ...body }) => ({
      ...body,
      position: subtract(body.position, origin),
      attitude,
      paint: paint && palette[paint],
    }));
    const pixelRatio = fitCanvas(canvas);
    scene.draw({
      width: canvas.width,
      height: canvas.height,
      pixelRatio,
      eye: subtract(eye, origin),
      focus: subtract(focus, origin),
      up,
      seesThrough: !isOnboard && !viewpoint.anchor,
      vehicle: isOnboard ? undefined : bodies[0]?.position,
      fieldOfView: 2 * Math.atan(this.centre[1] / focalLength),
      palette,
      time: moment.time,
      bodies: bodies.slice(Number(isOnboard)),
    });
  }

  /** Gives the scene what stands still, if that or the origin has changed. */
  private upload(world: World, focus: Vec3): void {
    if (Math.hypot(focus[0] - this.origin[0], focus[1] - this.origin[1]) > 2 * TILE) {
      const [east, north] = focus.map((part) => TILE * Math.round(part / TILE)) as Vec3;
      [this.origin, this.shown] = [[east, north, 0], {}];
    }
    const { scene, origin, shown } = this;
    const moved = (solid: Solid) => ({ ...solid, position: subtract(solid.position, origin) });
    if (shown.solids !== world.solids) scene.setSolids(JSON.stringify(world.solids.map(moved)));
    if (shown.points !== world.points) scene.setPoints(narrowed(world.points, origin));
    if (shown.mesh !== world.mesh)
      scene.setMesh(narrowed(world.mesh.vertices, origin), world.mesh.corners);
    this.shown = world;
  }

  private camera(): Camera {
    const { viewpoint, moment, centre } = this;
    const key = `${viewpoint.key} ${centre.join()}`;
    if (this.last?.key !== key || this.last.moment !== moment)
      this.last = { key, moment, camera: cameraOf(viewpoint, moment, centre) };
    return this.last.camera;
  }

  pointAt([x, y]: Pixel, [, , height]: Vec3): Vec3 {
    const [{ eye, back, right, up, focalLength }, { centre, viewpoint }] = [this.camera(), this];
    const aside = add(scale(right, x - centre[0]), scale(up, centre[1] - y));
    const ray = subtract(scale(aside, 1 / focalLength), back);
    const furthest = viewpoint.anchor ? 3 * viewpoint.range : viewpoint.range + FURTHEST_PICK;
    const depth = (height - eye[2]) / ray[2];
    const [east, north] = add(eye, scale(ray, depth > 0.5 ? Math.min(depth, furthest) : furthest));
    return [east, north, height];
  }

  pixelOf(point: Vec3): Pixel {
    const { eye, right, up } = (this.last ?? { camera: this.camera() }).camera;
    const [offset, zoom] = [subtract(point, eye), this.scaleAt(point)];
    return [this.centre[0] + dot(offset, right) * zoom, this.centre[1] - dot(offset, up) * zoom];
  }

  scaleAt(point: Vec3): number {
    const { eye, back, focalLength } = (this.last ?? { camera: this.camera() }).camera;
    const depth = dot(subtract(eye, point), back);
    return depth > 0.1 ? focalLength / depth : NaN;
  }

  look([x, y]: Pixel, slides: boolean): void {
    const { viewpoint } = this;
    if (viewpoint.space !== "orbit") return;
    if (slides && viewpoint.anchor) {
      const { right, focalLength } = this.camera();
      const metres = viewpoint.range / focalLength;
      const ahead = scale(
        cross([0, 0, 1], right),
        (y * metres) / Math.max(Math.sin(viewpoint.elevation), 0.3),
      );
      viewpoint.anchor = add(viewpoint.anchor, add(scale(right, -x * metres), ahead));
    } else {
      viewpoint.azimuth -= x * 0.006;
      viewpoint.elevation = clamp(viewpoint.elevation + y * 0.006, 0.03, 1.5);
    }
  }

  zoom(factor: number): void {
    this.viewpoint.range = clamp(this.viewpoint.range * factor, 3, 300);
  }

  dispose(): void {
    this.scene.free();
    // Browsers allow only a few contexts, and are slow to notice one that is no longer used.
    this.canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext();
  }
}

/** `points` are x, y and z in turn. */
function narrowed(points: Float64Array, [east, north]: Vec3): Float32Array {
  const near = new Float32Array(points);
  for (let at = 0; at < near.length && (east !== 0 || north !== 0); at += 3) {
    near[at] = (points[at] ?? 0) - east;
    near[at + 1] = (points[at + 1] ?? 0) - north;
  }
  return near;
}

interface Camera {
  eye: Vec3;
  focus: Vec3;
  back: Vec3;
  right: Vec3;
  up: Vec3;
  /** In CSS pixels. */
  focalLength: number;
}

function cameraOf(viewpoint: Viewpoint, moment: Moment | null, centre: Pixel): Camera {
  const aimed = (eye: Vec3, focus: Vec3, above: Vec3, focalLength: number): Camera => {
    const back = unit(subtract(eye, focus));
    const right = unit(cross(above, back));
    return { eye, focus, back, right, up: cross(back, right), focalLength };
  };
  const round = (focus: Vec3, azimuth: number, elevation: number, range: number, width: number) => {
    const level = Math.cos(elevation);
    const back: Vec3 = [Math.cos(azimuth) * level, Math.sin(azimuth) * level, Math.sin(elevation)];
    return aimed(
      add(focus, scale(back, range)),
      focus,
      [0, 0, 1],
      Math.min(...centre) / Math.tan(width / 2),
    );
  };

  if (moment && viewpoint.space === "onboard") {
    const { lens = [0, 0, 0], corners = USUAL_CORNERS } = moment.world.camera ?? {};
    const [eye, topLeft, topRight, bottomRight] = [lens, ...corners].map(placeOnHead(moment)) as [
      Vec3,
      Vec3,
      Vec3,
      Vec3,
    ];
    const focus = scale(add(topLeft, bottomRight), 0.5);
    const tangent =
      Math.hypot(...subtract(topRight, topLeft)) / 2 / Math.hypot(...subtract(focus, eye));
    return aimed(eye, focus, subtract(topRight, bottomRight), centre[0] / tangent);
  }
  if (moment && viewpoint.space === "chase") {
    const [vehicle, { course }] = [moment.bodies[0].position, moment];
    const ahead = add(vehicle, [Math.cos(course), Math.sin(course), 0]);
    return round(ahead, course + Math.PI, 0.26, 0.4 * viewpoint.range, 1.25 * FIELD_OF_VIEW);
  }
  const { anchor, azimuth, elevation, range } = viewpoint;
  return round(anchor ?? moment?.focus ?? [0, 0, 0], azimuth, elevation, range, FIELD_OF_VIEW);
}
