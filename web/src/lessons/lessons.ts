/** Six short lessons. A browser test goes through each, so what they say of their flights stays true. */

import type { PlayTool } from "../editing/playTools";
import type { Report, Source } from "../flight/types";
import type { Address, Outline } from "../scenario/outline";
import { countOf, valueAt } from "../scenario/outline";
import { METHOD } from "../scenario/settings";
import type { LayerName } from "../views/layers";

export interface Lesson {
  id: string;
  title: string;
  /** Whose idea it is. */
  credit: string;
  source: Source;
  steps: Step[];
}

export interface Step {
  text: string;
  layers: LayerName[];
  /** In seconds of the flight. With neither, it plays from the start. */
  pauseAt?: number;
  playFrom?: number;
  speed?: number;
  task?: Task;
}

/** The thing to try, which is done with a tool or with a control. */
export interface Task {
  prompt: string;
  tool?: PlayTool;
  control?: Address;
  isDone: (outline: Outline, report: Report) => boolean;
  /** Shown once it is. */
  moral: string;
}

const texts = import.meta.glob<string>("./*.toml", {
  query: "?raw",
  import: "default",
  eager: true,
});

function lesson(id: string, title: string, credit: string, steps: Step[]): Lesson {
  return {
    id,
    title,
    credit,
    steps,
    source: { fileName: `${id}.toml`, text: texts[`./${id}.toml`] ?? "", files: new Map() },
  };
}

const MARGIN = { table: "pilot", key: "margin" };
const GAZE = { table: "pilot", key: "gaze" };
const DELAY = { table: "sensor", key: "delay" };

export const LESSONS: Lesson[] = [
  lesson("dodging", "Dodge a ball", "Lu, Chen and Lu", [
    {
      text: "A ball is thrown at where the quadrotor is about to be. It has well under a second to notice, decide and move.",
      layers: [],
    },
    {
      text: "The pilot tracks the ball and predicts its arc. The rings are the room that it wants to keep. They grow with time, since a prediction gets less sure.",
      layers: ["tracks", "predictions"],
      pauseAt: 1.3,
    },
    {
      text: "A search finds a rough way past. Free space round it becomes a corridor, in green. An optimiser then bends a smooth trajectory, in blue, away from the ball's future.",
      layers: ["predictions", "search", "corridor", "plan"],
      pauseAt: 1.3,
    },
    {
      text: "All that takes a millisecond or two, so it can be done again whenever anything changes.",
      layers: ["predictions", "plan"],
      playFrom: 2.5,
      task: {
        prompt: "Throw a ball yourself: drag from the ground to the quadrotor, or press Throw one.",
        tool: "throw",
        isDone: (outline) => countOf(outline, "ball") > 1,
        moral:
          "Your throw is now part of the scenario, and will be thrown the same way on each replay. How near must you stand to hit it?",
      },
    },
  ]),
  lesson("pyramids", "Forbidden velocities", "Chen and Lu", [
    {
      text: "People cross without looking, under a low ceiling. This method plans no path at all. It chooses one velocity at a time.",
      layers: [],
    },
    {
      text: "Seen from the quadrotor, each person fills a pyramid of directions. If its velocity relative to them points inside, they will collide.",
      layers: ["tracks", "pyramids"],
      pauseAt: 1.6,
    },
    {
      text: "So it tries the nearest velocities on each pyramid's faces, and takes the cheapest that is outside them all. The safe ones are green.",
      layers: ["pyramids", "open", "blocked"],
      playFrom: 1,
      speed: 0.25,
    },
    {
      text: "A pyramid is as wide as the person, the quadrotor and a safety margin together.",
      layers: ["pyramids", "open"],
      pauseAt: 1.2,
      task: {
        prompt: "Raise the margin to 0.6 m or more.",
        control: MARGIN,
        isDone: (outline) => Number(valueAt(outline, MARGIN)) >= 0.6,
        moral:
          "Wider pyramids leave fewer velocities. It passes farther from people, and in a dense crowd it finds no gap at all.",
      },
    },
  ]),
  lesson("looking", "Where to look", "Chen, Dong, Sheng, Zhu and Ding", [
    {
      text: "One camera sees about 70° of the 360° around it. A pillar is rolling in from the right, outside that view.",
      layers: ["view"],
      pauseAt: 0.1,
    },
    {
      text: "So this camera is on a servo. Each spoke shows how lately a direction was seen. The head turns to the stale ones, to the way ahead, and to what moves.",
      layers: ["view", "freshness", "tracks"],
    },
    {
      text: "Looking round costs attention to the way ahead. Is it worth it?",
      layers: ["view", "freshness", "tracks", "predictions"],
      task: {
        prompt: "Set the gaze to fixed.",
        control: GAZE,
        isDone: (outline, { outcome }) =>
          valueAt(outline, GAZE) === "fixed" && outcome === "collision",
        moral:
          "The planner is the same, and it is hit. No planner can avoid what its camera never showed it.",
      },
    },
  ]),
  lesson("catching", "Catch a ball", "Tan, Dasgupta, Agrawal and Srigrarom", [
    {
      text: "Now the aim is to be hit. The quadrotor carries a net 0.3 m in radius, and the ball will pass well to one side.",
      layers: [],
      speed: 0.25,
      playFrom: 0.4,
    },
    {
      text: "From a few measurements it fits gravity and drag, and predicts the ball's path. Green is the stretch that it can reach before the ball does. It flies to the nearest point of that.",
      layers: ["ball", "reachable", "plan"],
      pauseAt: 0.95,
    },
    {
      text: "A cat does something simpler: it runs at where the mouse is now.",
      layers: ["ball", "reachable", "plan"],
      playFrom: 0.4,
      speed: 0.25,
      task: {
        prompt: "Set the method to chase.",
        control: METHOD,
        isDone: (outline, { outcome }) =>
          valueAt(outline, METHOD) === "chase" && outcome !== "success",
        moral:
          "It heads for where the ball was, and misses. Against something faster than you, prediction beats speed.",
      },
    },
  ]),
  lesson("following", "Follow a runner", "Lu, Hui, Zhang, Feng, Shen, Li and Tian", [
    {
      text: "To film a runner, a quadrotor must keep them in view, keep its distance and miss the trees, all at once.",
      layers: ["plan"],
    },
    {
      text: "The usual way is a chain: detect, map, predict, search, optimise. Here one network does it all. It cuts the image into 15 cells, and each says how sure it is of a person.",
      layers: ["tracks", "view"],
      pauseAt: 3,
    },
    {
      text: "Each cell also proposes a trajectory and guesses its cost. The cheapest is flown until the next frame. There is no map.",
      layers: ["proposals", "plan", "tracks"],
      pauseAt: 3,
    },
    {
      text: "No pilot taught it. In training, each trajectory was charged for jerk, for nearing a tree and for missing its goal.",
      layers: ["proposals", "plan", "tracks"],
      playFrom: 3,
      task: {
        prompt: "Click far to one side of the runner, to make them turn sharply.",
        tool: "steer",
        isDone: ({ items }) => items.some(({ values }) => values.steer),
        moral:
          "The nose stays on the runner, so the cells turn with them. The network knows only what is in this frame, and nothing checks its choice.",
      },
    },
  ]),
  lesson("latency", "Latency", "Why milliseconds matter", [
    {
      text: "This ball flies 5 m at 10 m/s, so it arrives in half a second. The quadrotor must be 0.4 m away by then.",
      layers: [],
      speed: 0.25,
      playFrom: 0.3,
    },
    {
      text: "It cannot just slide aside. It must tilt, and wait for its motors. Moving 0.4 m takes it about 0.23 s, whatever the planner does.",
      layers: ["predictions", "escapes", "plan"],
      pauseAt: 0.7,
    },
    {
      text: "That leaves a little over a quarter of a second for the camera, the detector and the planner together. At present the sensor takes 0.03 s.",
      layers: ["tracks", "predictions", "plan"],
      playFrom: 0.3,
      speed: 0.25,
      task: {
        prompt: "Raise the sensor's delay until the ball gets through.",
        control: DELAY,
        isDone: (_, { outcome }) => outcome !== "success",
        moral:
          "At 10 m/s, each 0.1 s of delay brings the ball a metre nearer. The Dodge map shows this trade for your own vehicle.",
      },
    },
  ]),
];
