import { PlayTools } from "../editing/playTools";
import { Editor } from "../editing/editor";
import type { Source } from "../flight/types";
import { Course } from "../lessons/course";
import { valueAt } from "../scenario/outline";
import { fittingMethods, METHOD } from "../scenario/settings";
import { ALL_LAYERS } from "../views/layers";
import { Viewpoint } from "../views/viewpoint";
import { Comparison } from "./comparison";
import { PlanInspection } from "./planInspection";
import { DodgeMap } from "./dodgeMap";
import type { Player, Show } from "./player";
import type { Playground } from "./playground";

export type Mode = "fly" | "edit" | "compare" | "inside" | "map" | "learn";

/** The playground, what the user is doing with it, and how it is shown. */
export class Studio implements Show {
  readonly viewpoint = new Viewpoint();
  readonly playTools: PlayTools;
  readonly editor: Editor;
  readonly comparison: Comparison;
  readonly inspection: PlanInspection;
  readonly course = new Course(this);
  layers = ALL_LAYERS;
  /** In another site's frame, with nothing but the scene and the timeline. */
  isEmbedded = false;
  isPresenting = false;
  private shown: Mode = "fly";
  private map: DodgeMap | undefined;
  /** The scenario that the editor's camera was last set for. */
  private framed: string | null = null;

  constructor(readonly playground: Playground) {
    this.playTools = new PlayTools(playground);
    this.editor = new Editor(playground);
    this.comparison = new Comparison(playground);
    this.inspection = new PlanInspection(playground);
  }

  get player(): Player {
    return this.playground.player;
  }

  get dodgeMap(): DodgeMap {
    return (this.map ??= new DodgeMap(this.playground.flights.worker));
  }

  get mode(): Mode {
    return this.shown;
  }

  /** What there is to play: in a comparison, up to the end of the longest flight. */
  get extent(): { end: number; report: object | null } {
    const { record } = this.playground;
    const others = this.mode === "compare" ? this.comparison.entrants : [];
    return {
      end: Math.max(record?.end ?? 0, ...others.map((other) => other.record?.end ?? 0)),
      report: record?.report ?? null,
    };
  }

  enter(mode: Mode): void {
    const { comparison, inspection, playground, player } = this;
    if (mode === this.shown) return;
    if (this.shown === "edit") this.viewpoint.follow();
    if (this.shown === "learn") this.course.leave();
    if (this.shown === "inside" || mode === "compare") player.isPlaying = true;
    [this.shown, this.framed] = [mode, null];

    if (mode === "compare" && comparison.variations.length === 0) {
      const other = fittingMethods(playground.outline).find(
        (name) => name !== valueAt(playground.outline, METHOD),
      );
      if (other) comparison.add({ ...METHOD, value: other });
    } else if (mode === "inside") {
      // Someone who has not stopped on a moment of their own gets the nearest dodge, which has most to show.
      const dodges =
        playground.record?.actionSpans.filter(
          ({ action }) => action === "dodging" || action === "catching",
        ) ?? [];
      const dodge = player.isPlaying
        ? (dodges.findLast(({ from }) => from <= player.time) ?? dodges[0])
        : undefined;
      const plans = playground.record?.plans ?? [];
      inspection.turnTo(
        dodge ? plans.find((at) => at >= dodge.from - 1e-6) : plans[inspection.number],
      );
    }
  }

  /** Opens a scenario and plays it, in a mode that shows it. */
  open(source: Source, how?: Parameters<Playground["open"]>[1]): boolean {
    if (!this.playground.open(source, how)) return false;
    this.showScene();
    return true;
  }

  /** Leaves a mode that does not go with another scenario. */
  showScene(): void {
    if (this.mode !== "edit" && this.mode !== "compare") this.enter("fly");
    if (this.playground.fault !== null) this.enter("edit");
    this.player.isPlaying = true;
  }

  advance(elapsed: number): void {
    const { mode, player, playground, extent } = this;
    if (mode === "map") return;
    if (extent.report && player.time > extent.end) player.seek(extent.end, extent);
    player.advance(elapsed, extent);
    if (mode === "compare") this.comparison.update();
    if (mode === "inside") this.inspection.update(elapsed);
    if (mode === "learn") this.course.update();
    if (
      mode === "edit" &&
      this.framed !== playground.id &&
      playground.flights.source === playground.source
    ) {
      this.framed = playground.id;
      this.viewpoint.frame(this.editor.extent);
    }
  }

  seek(time: number): void {
    this.player.seek(time, this.extent);
  }
}
