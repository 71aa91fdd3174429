/** What files that are dropped or chosen do to the playground. */

import { describeFile, readText } from "../../pkg/jink_wasm.js";
import { messageOf } from "../flight/types";
import type { Change } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import { filesNamedBy, isMesh } from "../scenario/meshFiles";
import { pointOf } from "../scenario/outline";
import { act } from "./playAlong";
import type { Playground } from "./playground";
import { requireSize } from "./sizes";
import type { Studio } from "./studio";

type Named = [string, Uint8Array];

/** A file's kind is told from this many of its first bytes. */
const START = 4096;

/** How far south-west the start is moved to get clear of a new obstacle, in metres each way. */
const RETREATS = [2, 5, 10, 20];

export const startOf = async (file: File) =>
  new Uint8Array(await file.slice(0, START).arrayBuffer());

/** A lesson has steps and holds a scenario, and a scenario has neither. */
const LESSON = /^[ \t]*(\[\[?[ \t]*step[ \t]*\]|scenario[ \t]*=)/m;

/** Opens a scenario or a lesson with the files beside it, or adds throws, clouds, meshes and a model to the present scenario. */
export async function openFiles(studio: Studio, chosen: File[]): Promise<void> {
  const { playground, course } = studio;
  playground.error = null;
  const files: Named[] = [];
  let name = "";
  try {
    for (const file of chosen) {
      name = file.name;
      await requireSizeOrAdvise(file);
      files.push([name, new Uint8Array(await file.arrayBuffer())]);
    }
    const toml = files.find(([name]) => /\.toml$/i.test(name));
    name = toml?.[0] ?? name;
    if (toml) {
      const all = new Map([...playground.source.files, ...files]);
      const source = { fileName: name, text: readText(toml[1]), files: all };
      if (LESSON.test(source.text)) {
        await course.open(source);
        return;
      }
      playground.open(source, { isOwn: true });
    } else if (files.length > 0) attach(playground, files);
    if ((playground.error as string | null) === null) studio.showScene();
  } catch (error) {
    playground.error = `${name}: ${messageOf(error)}`;
  }
}

/** What a file is and what to do with it, if its kind is known, to end a refusal. */
function adviceFor(name: string, start?: Uint8Array): string {
  const advice = start && describeFile(name, start.subarray(0, START));
  return advice ? `; ${advice}` : "";
}

async function requireSizeOrAdvise(file: File): Promise<void> {
  try {
    requireSize(file);
  } catch (cause) {
    throw new Error(messageOf(cause) + adviceFor(file.name, await startOf(file)), { cause });
  }
}

function attach(playground: Playground, files: Named[]): void {
  const named = (pattern: RegExp) =>
    files.map(([name]) => name).filter((name) => pattern.test(name));
  const obstacles = files.filter(([name]) => /\.(pcd|ply|las|laz|obj|stl|gltf|glb)$/i.test(name));
  const throws = named(/\.(csv|tsv|txt)$/i);
  const [model] = named(/\.onnx$/i);
  const { source, fault } = playground;
  const buffers = [...source.files, ...files].flatMap((file) => filesNamedBy(...file));
  // A mesh's materials and textures may come along with it, and are not used.
  const looks = obstacles.length > 0 ? named(/\.(mtl|png|jpe?g|webp|ktx2)$/i) : [];
  const known = [...obstacles.map(([name]) => name), ...throws, model, ...buffers, ...looks];
  const stranger = named(/^/).find((name) => !known.includes(name));
  if (stranger !== undefined) {
    const advice = adviceFor(stranger, new Map(files).get(stranger));
    playground.error = `${stranger}: the page opens scenarios and lessons (.toml), throws (.csv), point clouds (.pcd, .ply, .las, .laz), meshes (.ply, .obj, .stl, .gltf, .glb), models (.onnx), ROS bags (.bag, .db3, .mcap) and flights (.mcap, .ulg, .bin, .tlog)${advice}`;
    return;
  }
  if (fault !== null && files.some(([name]) => fault.includes(name))) {
    // The typed text names it already, and was waiting for it.
    playground.open(
      { ...source, files: new Map([...source.files, ...files]) },
      { id: playground.id, isOwn: true },
    );
    return;
  }
  const changes = (at: number) => [
    ...(model ? set(["pilot"], { sensing: "camera", detector: "yolo", model }) : []),
    ...obstacles.map(([file, bytes]) =>
      append(["obstacle"], {
        shape: isMesh(file, bytes) ? "mesh" : "cloud",
        file,
        // A survey is in map coordinates, thousands of kilometres from the vehicle.
        ...(/\.la[sz]$/i.test(file) && { recentre: true }),
      }),
    ),
    ...throws.map((recording, place) =>
      append(["ball"], { at: at + 0.3 + 2 * place, recording, aim: "lead" }),
    ),
  ];
  // An obstacle or a model is there from the start, and a file may replace one of the same name.
  const changesPast =
    throws.length < files.length || files.some(([name]) => source.files.has(name));
  const how = changesPast ? { files, sameUntil: 0 } : { files };
  const [x, y, z] = pointOf(playground.outline.items[0], "position");
  const add = (moved: Change[], [retreat, ...farther]: number[]) => {
    // A building often has a corner at the origin, and nobody can move the vehicle out of one that is not shown.
    const onRefusal = (error: string) => {
      if (retreat && error.includes("starts inside this obstacle"))
        add(set(["vehicle"], { position: [x - retreat, y - retreat, z].map(rounded) }), farther);
    };
    act(playground, (at) => [...changes(at), ...moved], 2 * throws.length, { ...how, onRefusal });
  };
  add([], RETREATS);
  // The refusal names a key, and a file that is dropped alone has nowhere to put one.
  if (playground.error?.includes("; give `"))
    playground.error += ". Write its [[ball]] with that key in Edit's TOML, and drop it again.";
}
