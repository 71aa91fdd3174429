import { Scene } from "../../pkg/jink_wasm.js";
import type { Moment } from "../flight/record";
import type { Vec3, World } from "../flight/types";
import { add, clamp, dot, scale, subtract } from "../flight/vectors";
import type { Palette } from "./palette";
import type { Stroke } from "./strokes";
import type { Pixel, View } from "./view";
import { fitCanvas } from "./view";

/** Across the shorter side, in radians. */
const FIELD_OF_VIEW = 0.72;
/** A pixel near or above the horizon is taken to be this much farther than the focus, in metres. */
const FURTHEST_PICK = 10;

/** The 3D view: an orbiting camera here, and the drawing in wasm. */
export class SpaceView implements View {
  private readonly scene: Scene;
  private world: World | null = null;
  private focus: Vec3 = [0, 0, 0];
  /** Where the eye is from the focus: the bearing from east, and the angle above level. */
  private azimuth = -2.25;
  private elevation = 0.52;
  private range = 10.5;

  /** Throws where there is no WebGL 2. */
  constructor(private readonly canvas: HTMLCanvasElement) {
    const gl = canvas.getContext("webgl2", { alpha: false });
    if (!gl) throw new Error("this browser has no WebGL 2");
    this.scene = new Scene(gl);
  }

  draw(moment: Moment, strokes: Stroke[], palette: Palette): void {
    if (this.world !== moment.world) this.scene.setWorld(moment.world.solids, moment.world.points);
    this.world = moment.world;
    this.focus = moment.focus;

    for (const { segments, colour, opacity, width } of strokes) {
      this.scene.addLines(segments, Float32Array.from(palette[colour].with(3, opacity)), width);
    }
    const pixelRatio = fitCanvas(this.canvas);
    const { width, height, clientHeight } = this.canvas;
    const { eye, focalLength } = this.camera();
    const fieldOfView = 2 * Math.atan(clientHeight / 2 / focalLength);
    const { time, bodies, attitude } = moment;
    this.scene.draw({
      width,
      height,
      pixelRatio,
      eye,
      focus: this.focus,
      fieldOfView,
      palette,
      time,
      bodies,
      attitude,
    });
  }

  private camera() {
    const [east, north] = [Math.cos(this.azimuth), Math.sin(this.azimuth)];
    const [level, rise] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    const back: Vec3 = [east * level, north * level, rise];
    const right: Vec3 = [-north, east, 0];
    const up: Vec3 = [-east * rise, -north * rise, level];
    const { clientWidth, clientHeight } = this.canvas;
    const focalLength = Math.min(clientWidth, clientHeight) / 2 / Math.tan(FIELD_OF_VIEW / 2);
    const centre: Pixel = [clientWidth / 2, clientHeight / 2];
    return { eye: add(this.focus, scale(back, this.range)), back, right, up, focalLength, centre };
  }

  pointAt([x, y]: Pixel, height: number): Vec3 {
    const { eye, back, right, up, focalLength, centre } = this.camera();
    const aside = add(scale(right, x - centre[0]), scale(up, centre[1] - y));
    const ray = subtract(scale(aside, 1 / focalLength), back);
    const [depth, furthest] = [(height - eye[2]) / ray[2], this.range + FURTHEST_PICK];
    const [east, north] = add(eye, scale(ray, depth > 0 ? Math.min(depth, furthest) : furthest));
    return [east, north, height];
  }

  pixelOf(point: Vec3): Pixel {
    const { eye, back, right, up, focalLength, centre } = this.camera();
    const offset = subtract(point, eye);
    const zoom = focalLength / -dot(offset, back);
    return [centre[0] + dot(offset, right) * zoom, centre[1] - dot(offset, up) * zoom];
  }

  look([x, y]: Pixel): void {
    this.azimuth -= x * 0.006;
    this.elevation = clamp(this.elevation + y * 0.006, 0.03, 1.5);
  }

  zoom(factor: number): void {
    this.range = clamp(this.range * factor, 3, 80);
  }

  dispose(): void {
    this.scene.free();
    // Browsers allow only a few contexts, and are slow to notice one that is no longer used.
    this.canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
