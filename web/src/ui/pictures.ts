/** What the panes show in each of the playground's modes. */

import { useMemo } from "preact/hooks";
import type { FlightRecord, Moment } from "../flight/record";
import { distance } from "../flight/vectors";
import type { Entrant } from "../state/comparison";
import type { Studio } from "../state/studio";
import { highlight, labelOf } from "../views/candidates";
import type { LayerName } from "../views/layers";
import { layersOf } from "../views/layers";
import { stroke, strokesOf } from "../views/strokes";
import type { Picture } from "./Pane";

const NONE: ReadonlySet<LayerName> = new Set();
const SITUATION: ReadonlySet<LayerName> = new Set(["tracks", "predictions", "map", "view"]);

const momentOf = (record: FlightRecord | null, time: number) => record?.at(time) ?? null;
/** Changes when `momentOf` would. */
const timeIn = (record: FlightRecord | null, time: number) => Math.min(time, record?.end ?? 0);

/** The layers that the legend offers. */
export function layersIn({
  mode,
  comparison,
  playground: { record },
}: Studio): ReadonlySet<LayerName> {
  const isPlain =
    mode === "edit" || mode === "inside" || (mode === "compare" && !comparison.isSideBySide);
  if (isPlain || !record) return NONE;
  const records =
    mode === "compare" ? comparison.entrants.flatMap((entrant) => entrant.record ?? []) : [record];
  return new Set(records.flatMap((each) => [...layersOf(each)]));
}

/** While these stay the same, as they do in a pause, the panes draw nothing. The first is of the scenario's own flight. */
export function usePictures(studio: Studio): Picture[] {
  const { mode, layers, editor, playTools, comparison, inspection, player } = studio;
  const { record, outline } = studio.playground;
  const moment = useMemo(
    () => momentOf(record, player.time),
    [record, timeIn(record, player.time)],
  );
  const overlay = useMemo(
    () => (mode === "edit" ? editor.overlay() : null),
    [mode, outline, record, mode === "edit" && record?.end, editor.selection],
  );
  const world = useMemo(
    () => record && { ...record.world, solids: outline.solids },
    [record, outline],
  );
  const entrants = mode === "compare" ? comparison.entrants : [];
  const rivalry = entrants
    .map(({ label, record }) => [label, timeIn(record, player.time), record?.report?.digest])
    .join();

  return useMemo(() => {
    if (!moment) return [];
    const aiming = playTools.preview?.strokes ?? [];
    if (overlay && world) return [{ moment: { ...moment, world }, ...overlay }];
    if (mode === "compare") {
      const pictures = comparison.isSideBySide
        ? sideBySide(entrants, player.time, layers)
        : [overlaid(moment, entrants, player.time)];
      return pictures.map((picture) => ({ ...picture, strokes: [...picture.strokes, ...aiming] }));
    }
    const { cycle, step, pointed } = inspection;
    if (mode === "inside" && cycle) {
      const before = { ...moment, snapshot: cycle.snapshot, workings: [] };
      return [
        {
          moment: before,
          strokes: [
            ...strokesOf(before, SITUATION),
            ...(step?.strokes() ?? []),
            ...(step?.selection ? highlight(step.selection, pointed) : []),
          ],
          pins: step?.selection && labelOf(step.selection, pointed),
          hand: inspection,
        },
      ];
    }
    return [{ moment, strokes: [...strokesOf(moment, layers), ...aiming] }];
  }, [
    moment,
    mode,
    layers,
    overlay,
    world,
    playTools.preview,
    rivalry,
    comparison.isSideBySide,
    inspection.cycle,
    inspection.place,
    inspection.pointed,
  ]);
}

function sideBySide(entrants: Entrant[], time: number, layers: ReadonlySet<LayerName>): Picture[] {
  return entrants.flatMap(({ record, label, paint }) => {
    const moment = momentOf(record, time);
    if (!moment || !record) return [];
    const bodies = moment.bodies.with(0, { ...moment.bodies[0], paint }) as Moment["bodies"];
    const outcome =
      time >= record.end && record.report ? `: ${record.report.outcome.replace("_", " ")}` : "";
    const strokes = strokesOf(moment, layers);
    return { moment: { ...moment, bodies }, strokes, title: label + outcome };
  });
}

/** Each vehicle in its own colour with its whole trail. A ball that is aimed at one of them has that colour too. */
function overlaid(own: Moment, entrants: Entrant[], time: number): Picture {
  const [bodies, strokes] = [
    [...own.bodies] as Moment["bodies"],
    strokesOf({ ...own, trails: own.trails.slice(1) }, NONE),
  ];
  for (const [place, { record, paint }] of entrants.entries()) {
    const moment = momentOf(record, time);
    if (!moment || !record) continue;
    const flown = record.frames.slice(0, record.indexAt(time) + 1).filter((_, at) => at % 2 === 0);
    strokes.push(
      stroke(
        [[...flown.map((frame) => frame.bodies[0].position), moment.bodies[0].position]],
        paint,
        0.9,
        2.5,
      ),
    );
    if (place === 0) continue;
    const places = new Map(own.bodies.map(({ name, position }) => [name, position]));
    const isShared = ({ name, position }: Moment["bodies"][0]) => {
      const place = places.get(name);
      return place !== undefined && distance(place, position) < 0.1;
    };
    const extra = moment.bodies.filter(
      (body) => body.kind === "vehicle" || (time <= record.end && !isShared(body)),
    );
    bodies.push(
      ...extra.map((body) => ({
        ...body,
        attitude: moment.attitude,
        paint: body.kind === "walker" ? undefined : paint,
      })),
    );
  }
  return { moment: { ...own, bodies }, strokes };
}
