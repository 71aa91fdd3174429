/** One planning cycle as a row of pictures, each with a sentence. */

import type { PlanTrace, Drawing, Frame, Selection } from "../flight/types";
import { strokesOfSelection } from "./candidates";
import { LAYER_NAMED, styleOf } from "./layers";
import type { Stroke } from "./strokes";
import { stroke, strokesOfDrawing } from "./strokes";

export interface Step {
  stage: string;
  note: string;
  strokes: () => Stroke[];
  costs?: [string, number][];
  /** The candidates that can be pointed at. */
  selection?: Selection;
}

/** A stage shows no more steps than this, apart from the optimiser's. */
const MOST_STEPS = 40;

/** These have steps of their own, which the trace gives. */
const TRACED = ["search", "corridor", "open", "blocked", "proposals"];

const faded = (strokes: Stroke[]) =>
  strokes.map((each) => ({ ...each, opacity: 0.4 * each.opacity }));

/** How many of `total` things have been done, after each step. */
function counts(total: number, most = MOST_STEPS): number[] {
  const length = Math.min(total, most);
  return Array.from({ length }, (_, step) => Math.ceil(((step + 1) * total) / length));
}

export function stepsOf(
  { workings, snapshot, bodies }: Frame,
  { expansions, iterations, selections }: PlanTrace,
): Step[] {
  const drawings = (workings ?? []).filter(({ segments }) => segments.length > 0);
  const drawn = (some: Drawing[]) =>
    some.flatMap((drawing) => strokesOfDrawing(drawing, bodies[0].position[2]));
  const of = (layer: Drawing["layer"]) => drawings.filter((drawing) => drawing.layer === layer);
  const [seed, corridor] = [drawn(of("seed")), of("corridor")];
  const steps: Step[] = [
    {
      stage: "Situation",
      note: "What the pilot knew: where it was, and where it expected each moving thing to go.",
      strokes: () => [],
    },
  ];

  const simple = drawings.filter(({ layer }) => !TRACED.includes(styleOf(layer).layer));
  for (const [place, drawing] of simple.entries()) {
    const { label, help } = LAYER_NAMED[styleOf(drawing.layer).layer];
    // A fog is made of whole rectangles, so it is not shown in parts.
    for (const count of counts(drawing.segments.length / 6, drawing.layer === "unknown" ? 1 : 8)) {
      const part = { ...drawing, segments: drawing.segments.subarray(0, 6 * count) };
      const strokes = () => [...faded(drawn(simple.slice(0, place))), ...drawn([part])];
      steps.push({ stage: label, note: `${help}.`, strokes });
    }
  }

  const tree = (count: number) => stroke(expansions.slice(0, count), "search", 0.8, 1.5);
  for (const count of counts(expansions.length)) {
    const note = `Expansion ${count} of ${expansions.length}. A* takes the most promising motion so far, and tries a lattice of accelerations from its end.`;
    steps.push({
      stage: "Search",
      note,
      strokes: () => [tree(count), stroke(expansions.slice(count - 1, count), "ink", 1, 4)],
    });
  }
  if (seed.length > 0) {
    const note =
      "The path to start from. It begins with the best escape or the last plan, if there is one, and the search gives the rest.";
    steps.push({
      stage: "Search",
      note,
      strokes: () => [
        ...faded([tree(Infinity)]),
        ...seed.map((line) => ({ ...line, colour: "ink" as const, width: 3 })),
      ],
    });
  }
  for (const count of counts(corridor.length)) {
    const note = `Polyhedron ${count} of ${corridor.length}: a convex piece of free space round one stretch of that path.`;
    const newest = () =>
      drawn(corridor.slice(count - 1, count)).map((each) => ({
        ...each,
        opacity: each.isArea ? 1 : 0.35,
      }));
    steps.push({
      stage: "Corridor",
      note,
      strokes: () => [...seed, ...drawn(corridor.slice(0, count - 1)), ...newest()],
    });
  }
  for (const [place, { round, path, duration, costs }] of iterations.entries()) {
    const own = iterations.filter((other) => other.round === round);
    const number = place - iterations.findIndex((other) => other.round === round);
    let note = `Iteration ${number} of ${own.length - 1}. The trajectory lasts ${duration.toFixed(2)} s.`;
    if (number === 0)
      note =
        round === 0
          ? "The first guess: a smooth curve through the corridor."
          : `Round ${round + 1}. The check refused that, so the penalty that it broke is now ten times heavier.`;
    const earlier = () =>
      stroke(
        iterations.slice(0, place).map((each) => each.path),
        "vehicle",
        0.12,
        1,
      );
    steps.push({
      stage: "Optimiser",
      note,
      costs,
      strokes: () => [...faded(drawn(corridor)), earlier(), stroke([path], "vehicle", 1, 3)],
    });
  }
  for (const selection of selections) {
    const strokes = () => strokesOfSelection(selection, bodies[0].position[2]);
    steps.push({ stage: selection.stage, note: selection.note, selection, strokes });
  }
  steps.push({
    stage: "Decision",
    note: snapshot.explanation,
    strokes: () => [
      stroke([snapshot.stop ?? []], "stop", 0.9, 7),
      stroke([snapshot.plan], "vehicle", 1, 3),
    ],
  });
  return steps;
}
