/** Adding and removing cameras and the lidar. */

import type { Change } from "./edits";
import { rounded, set } from "./edits";
import type { Outline, Table } from "./outline";
import { pathOfTable, tableOf, valueAt } from "./outline";
import { SENSING } from "./settings";

const MOST_CAMERAS = 4;

/** What a button does. */
export interface SensorAction {
  label: string;
  changes: Change[];
}

const isCamera = ({ name }: Table) => pathOfTable(name)[0] === "camera";

/** Those that go with one table. Only the first camera and the lidar offer to add a sensor. */
export function sensorActions(outline: Outline, table: Table): SensorAction[] {
  const [cameras, hasLidar] = [
    outline.tables.filter(isCamera),
    tableOf(outline, "lidar") !== undefined,
  ];
  const actions: SensorAction[] = [];
  const offer = (isPossible: boolean, label: string, changes: () => Change[]) => {
    if (isPossible) actions.push({ label, changes: changes() });
  };
  const [isFirst, hasCamera] = [table === cameras[0], valueAt(outline, SENSING) === "camera"];
  const withLidar = () => set(["lidar"], { preset: "mid-360" });
  offer(isFirst && cameras.length < MOST_CAMERAS, "Add a camera", () =>
    anotherCamera(outline, cameras),
  );
  offer(isFirst && !hasLidar, "Add a lidar", withLidar);
  offer(isCamera(table) && cameras.length > 1, "Remove", () => [
    { remove: pathOfTable(table.name) },
  ]);
  offer(table.name === "lidar" && hasCamera, "Remove", () => [{ remove: ["lidar"] }]);
  offer(table.name === "lidar" && !hasCamera, "Add a camera", () => [
    ...withLidar(),
    ...set(["pilot"], { sensing: "camera" }),
  ]);
  return actions;
}

/** One like the last, a quarter turn further round the vehicle. */
function anotherCamera(outline: Outline, cameras: Table[]): Change[] {
  const table = cameras.at(-1)?.name ?? "camera";
  const own = (key: string) => Number(valueAt(outline, { table, key }));
  const yaw = own("yaw") + 90;
  return [
    // There may be no table yet to copy.
    ...set(pathOfTable(table), { yaw: own("yaw") }),
    { copy: [["camera"], cameras.length - 1] },
    ...set(["camera", cameras.length], {
      yaw: yaw > 180 ? yaw - 360 : yaw,
      forward: rounded(-own("left")),
      left: rounded(own("forward")),
    }),
  ];
}
