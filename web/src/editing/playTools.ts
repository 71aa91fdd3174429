import type { Moment } from "../flight/record";
import type { Vec3 } from "../flight/types";
import { valueAt } from "../scenario/outline";
import { TASK } from "../scenario/settings";
import { moveGoal, steerRunner, throwBall } from "../state/playAlong";
import type { Playground } from "../state/playground";
import { ring } from "../views/lines";
import { onGround, stalk, stroke } from "../views/strokes";
import type { Pixel, View } from "../views/view";
import { aloft, previewOf, throwFromAhead, throwOfDrag } from "./aiming";
import { windOf } from "./arcs";
import type { Gesture, PointerHandler, Preview } from "./pointerHandler";

export type PlayTool = "throw" | "goal" | "steer" | "look";

/** What the pointer does while it flies. Time stops while the button is down. */
export class PlayTools implements PointerHandler {
  preview: Preview | null = null;
  private chosen: PlayTool | null = null;

  constructor(private readonly playground: Playground) {}

  /** Those that fit the task, the likeliest first. */
  get tools(): [PlayTool, ...PlayTool[]] {
    const { outline } = this.playground;
    const [task, runner] = [
      valueAt(outline, TASK),
      outline.items.find(({ kind }) => kind === "walker"),
    ];
    if (task === "follow" && runner?.values.path) return ["steer", "throw", "look"];
    return task === "hover" || task === "goto" ? ["throw", "goal", "look"] : ["throw", "look"];
  }

  get tool(): PlayTool {
    return this.tools.find((tool) => tool === this.chosen) ?? this.tools[0];
  }

  set tool(tool: PlayTool) {
    this.chosen = tool;
  }

  private get moment(): Moment | null {
    const { record, player } = this.playground;
    return record?.at(player.time) ?? null;
  }

  throwOne(): void {
    const { moment } = this;
    if (moment) throwBall(this.playground, throwFromAhead(moment));
  }

  cursor(): string {
    return this.tool === "look" ? "grab" : "crosshair";
  }

  press(view: View, from: Pixel): Gesture | null {
    const { moment, playground, tool } = this;
    if (!moment || tool === "look") return null;
    let act: (() => void) | null = null;
    const vehicle = moment.bodies[0].position;
    const move = (to: Pixel) => {
      if (tool === "throw") {
        const thrown = throwOfDrag(view, moment, from, to);
        this.preview = thrown && previewOf(thrown, moment, windOf(playground.outline));
        act = thrown && (() => throwBall(playground, thrown));
      } else if (tool === "goal") {
        const goal = aloft(view.pointAt(to, vehicle.with(2, moment.snapshot.goal[2]) as Vec3));
        this.preview = {
          hint: "Let go to send it here.",
          strokes: [stroke([ring(goal, 0.4), stalk(goal), [vehicle, goal]], "vehicle", 0.9, 2)],
        };
        act = () => moveGoal(playground, goal, vehicle);
      } else {
        const runner = onGround(
          moment.bodies.find(({ name }) => name === "walker0")?.position ?? vehicle,
        );
        const spot = onGround(view.pointAt(to, runner));
        this.preview = {
          hint: "Let go to send the runner here.",
          strokes: [stroke([ring(spot, 0.4), [runner, spot]], "walker", 1, 3)],
        };
        act = () => steerRunner(playground, spot, runner);
      }
    };
    playground.player.isHeld = true;
    move(from);
    return {
      move,
      end: (isWanted) => {
        [playground.player.isHeld, this.preview] = [false, null];
        if (isWanted) act?.();
      },
    };
  }
}
