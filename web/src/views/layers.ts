/** The layers that can be shown, and how each of a method's drawings looks. */

import type { FlightRecord, Moment } from "../flight/record";
import type { Drawing } from "../flight/types";
import type { ColourName } from "./palette";
import type { Stroke } from "./strokes";

export const LAYERS = [
  {
    name: "plan",
    label: "Trajectory",
    colour: "vehicle",
    help: "The path that the pilot means to fly",
  },
  {
    name: "stop",
    label: "Stopping trajectory",
    colour: "stop",
    help: "The way that it would brake from here. It stays in space that has been seen to be free",
  },
  {
    name: "guide",
    label: "Guide",
    colour: "guide",
    help: "The way to the goal through all that the pilot remembers, which the trajectory follows",
  },
  {
    name: "unknown",
    label: "Unseen space",
    colour: "unknown",
    help: "The space nearby that the camera has not seen, at the vehicle's height",
  },
  {
    name: "tracks",
    label: "Tracks",
    colour: "track",
    help: "Where the pilot believes each moving thing is",
  },
  {
    name: "predictions",
    label: "Predictions",
    colour: "prediction",
    help: "Where it expects them to go. The rings are the safety radius, which grows with uncertainty",
  },
  {
    name: "search",
    label: "Search",
    colour: "search",
    help: "The motions that A* tried, and the path that it chose",
  },
  {
    name: "corridor",
    label: "Corridor",
    colour: "corridor",
    help: "Convex free space, which the trajectory stays inside",
  },
  {
    name: "escapes",
    label: "Escapes",
    colour: "escapes",
    help: "The held commands that were tried against a threat; for apf, the pulls and pushes",
  },
  {
    name: "pyramids",
    label: "Pyramids",
    colour: "pyramids",
    help: "For each obstacle in the way, the directions of relative velocity that would hit it",
  },
  {
    name: "waypoints",
    label: "Waypoint search",
    colour: "waypoints",
    help: "The segments that were tried, fanning out until one was free",
  },
  {
    name: "open",
    label: "Safe choices",
    colour: "safe",
    help: "The velocities or motions that passed the check",
  },
  { name: "blocked", label: "Blocked choices", colour: "blocked", help: "Those that failed it" },
  {
    name: "field",
    label: "Clearance",
    colour: "clearance",
    help: "Where the distance to the map falls to the clearance, at the vehicle's height",
  },
  {
    name: "freshness",
    label: "Freshness",
    colour: "freshness",
    help: "How lately the camera has seen each direction: the longer the spoke, the fresher",
  },
  {
    name: "ball",
    label: "Ball's path",
    colour: "ballPath",
    help: "Where the pilot expects the ball to go. While its speed is in doubt, jink keeps clear of several paths",
  },
  {
    name: "reachable",
    label: "Reachable",
    colour: "reachable",
    help: "The stretches of that path which the vehicle can get to in time",
  },
  {
    name: "proposals",
    label: "Proposals, by cost",
    colour: "cheap",
    help: "The network's 15 trajectories. From left to right, the colours are for predicted costs under 1, under 2, under 4, and more",
  },
  { name: "view", label: "Field of view", colour: "ink", help: "What the camera can see" },
  {
    name: "map",
    label: "Map",
    colour: "map",
    help: "The static points that the pilot has seen and remembers",
  },
  {
    name: "fence",
    label: "Geofence",
    colour: "fence",
    help: "The box that the vehicle stays in",
  },
] as const satisfies { name: string; label: string; colour: ColourName; help: string }[];

export type LayerName = (typeof LAYERS)[number]["name"];

export const ALL_LAYERS: ReadonlySet<LayerName> = new Set(LAYERS.map(({ name }) => name));

type Style = Omit<Stroke, "segments"> & { layer: LayerName };

/** Each has its layer's colour, unless it names one. */
const WORKINGS: Record<Drawing["layer"], Omit<Style, "colour"> & Partial<Style>> = {
  search: { layer: "search", opacity: 0.4, width: 1 },
  seed: { layer: "search", opacity: 0.9, width: 1.5 },
  corridor: { layer: "corridor", opacity: 0.55, width: 1.25, isArea: true },
  escapes: { layer: "escapes", opacity: 0.55, width: 1 },
  forces: { layer: "escapes", opacity: 1, width: 2.5 },
  pyramids: { layer: "pyramids", opacity: 0.8, width: 1.25 },
  waypoints: { layer: "waypoints", opacity: 0.5, width: 1 },
  candidates: { layer: "open", opacity: 0.9, width: 2 },
  primitives: { layer: "open", opacity: 0.6, width: 1.25 },
  blocked: { layer: "blocked", opacity: 0.5, width: 1 },
  field: { layer: "field", opacity: 0.8, width: 1.5 },
  freshness: { layer: "freshness", opacity: 0.55, width: 1.5 },
  ball_path: { layer: "ball", opacity: 0.9, width: 2 },
  reachable: { layer: "reachable", opacity: 1, width: 7 },
  cheap: { layer: "proposals", colour: "cheap", opacity: 1, width: 2.5 },
  fair: { layer: "proposals", colour: "fair", opacity: 0.9, width: 2 },
  risky: { layer: "proposals", colour: "risky", opacity: 0.7, width: 1.25 },
  costly: { layer: "proposals", colour: "costly", opacity: 0.55, width: 1 },
  unknown: {
    layer: "unknown",
    opacity: 0.2,
    width: 0,
    isFog: true,
    isOwn: true,
  },
  guide: { layer: "guide", opacity: 0.95, width: 2 },
};

export const LAYER_NAMED = Object.fromEntries(LAYERS.map((layer) => [layer.name, layer])) as Record<
  LayerName,
  (typeof LAYERS)[number]
>;

export function styleOf(drawing: Drawing["layer"]): Style {
  const style = WORKINGS[drawing];
  return { colour: LAYER_NAMED[style.layer].colour, ...style };
}

/** The layers that have something in them at one moment. */
export function layersAt({ world, snapshot, workings, map }: Moment): LayerName[] {
  const { plan, stop, tracks } = snapshot;
  const sizes: [LayerName, unknown][] = [
    ["plan", plan.length],
    ["stop", stop?.length],
    ["tracks", tracks.length],
    ["predictions", tracks.some(({ prediction }) => prediction.length > 0)],
    ["view", world.camera ?? world.other_views?.length],
    ["map", map?.length],
    ["fence", world.fence],
  ];
  for (const { layer, segments } of workings) sizes.push([WORKINGS[layer].layer, segments.length]);
  return sizes.filter(([, size]) => size).map(([name]) => name);
}

/** The layers that have something in them at some point of a flight. */
export function layersOf({ world, drawn, hasStop }: FlightRecord): Set<LayerName> {
  if (!world.task) return new Set();
  const ofCamera: LayerName[] = world.camera || world.other_views?.length ? ["view", "map"] : [];
  if (world.method === "yopo") ofCamera.pop();
  const ofFence: LayerName[] = world.fence ? ["fence"] : [];
  const ofMethod = [...drawn].map((drawing) => WORKINGS[drawing].layer);
  return new Set<LayerName>([
    "plan",
    ...(hasStop ? ["stop" as const] : []),
    "tracks",
    "predictions",
    ...ofMethod,
    ...ofCamera,
    ...ofFence,
  ]);
}
