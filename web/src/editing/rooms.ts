/** Drawing rooms, and cutting doors in walls. */

import type { Vec3 } from "../flight/types";
import { add, clamp, least, mix, subtract, yawed } from "../flight/vectors";
import type { Change, Entries } from "../scenario/edits";
import { append, rounded, set } from "../scenario/edits";
import type { Item, Opening, Outline } from "../scenario/outline";
import { numberOf, openingsOf, pathOf, pointOf } from "../scenario/outline";

/** A new door, a new room, and the least side of a room, in metres. */
const DOOR = { width: 1.3, height: 2.1 };
const ROOM: Vec3 = [6, 6, 2.8];
export const SMALLEST_ROOM = 1;
/** A point this near to a wall is taken to be on it, in metres. */
const SNAP = 0.4;

/** For each side: the axis that it faces along, and which way. */
const SIDES = { east: [0, 1], north: [1, 1], west: [0, -1], south: [1, -1] } as const;
export const SIDE_NAMES = Object.keys(SIDES) as Opening["side"][];

const roomsOf = ({ items }: Outline) => items.filter(({ kind }) => kind === "room");

/** A point of the world in an item's own axes, from its position. */
const within = (item: Item, point: Vec3) =>
  yawed(subtract(point, pointOf(item, "position")), -numberOf(item, "heading"));

/** The middle of an opening's foot, in the world. */
function placeOf(room: Item, { side, offset }: Opening): Vec3 {
  const [axis, sign] = SIDES[side];
  const own = [offset, offset, 0].with(axis, (sign * pointOf(room, "size")[axis]) / 2) as Vec3;
  return add(pointOf(room, "position"), yawed(own, numberOf(room, "heading")));
}

/** The wall of a room that is within `reach` of `point`, and how far along it. */
function wallAt(
  room: Item,
  point: Vec3,
  reach = SNAP,
): Pick<Opening, "side" | "offset"> | undefined {
  const [own, size] = [within(room, point), pointOf(room, "size")];
  const walls = SIDE_NAMES.map((side) => {
    const [axis, sign] = SIDES[side];
    const along = axis === 0 ? 1 : 0;
    const beyond = Math.max(Math.abs(own[along]) - size[along] / 2, 0);
    const away = Math.hypot(own[axis] - (sign * size[axis]) / 2, beyond);
    return { side, offset: rounded(own[along]), away };
  });
  const wall = least(walls, ({ away }) => away);
  const isOn = wall && wall.away < reach + numberOf(room, "thickness") / 2;
  return isOn ? { side: wall.side, offset: wall.offset } : undefined;
}

/** How far from the middle of its wall an opening of this width can be. It is negative if the wall is too short. */
function playOf(room: Item, side: Opening["side"], width: number): number {
  const length = pointOf(room, "size")[SIDES[side][0] === 0 ? 1 : 0];
  return Math.floor(50 * (length - numberOf(room, "thickness") - width) + 1e-6) / 100;
}

/** An opening in a neighbour's wall, as it is in `room`, if that shares the wall there. */
function shared(room: Item, neighbour: Item, opening: Opening): Opening[] {
  const wall = wallAt(room, placeOf(neighbour, opening));
  const rise = pointOf(room, "position")[2] - pointOf(neighbour, "position")[2];
  const fits = wall && Math.abs(wall.offset) <= playOf(room, wall.side, opening.width) + 0.011;
  return fits && Math.abs(rise) < SNAP ? [{ ...opening, ...wall }] : [];
}

/** A room between two corners. Its walls snap to its neighbours', and keep their doors and windows open. */
export function drawnRoom(from: Vec3, to: Vec3 | null, outline: Outline): Entries {
  const neighbours = roomsOf(outline).filter((room) => numberOf(room, "heading") === 0);
  const snapped = (point: Vec3) =>
    ([0, 1] as const).map((axis) => {
      const walls = neighbours.flatMap((room) =>
        [-0.5, 0.5].map(
          (side) => pointOf(room, "position")[axis] + side * pointOf(room, "size")[axis],
        ),
      );
      const wall = least(walls, (at) => Math.abs(at - point[axis])) ?? Infinity;
      return Math.abs(wall - point[axis]) < SNAP ? wall : Math.round(10 * point[axis]) / 10;
    });
  const corner = (side: number) => add(from, [side * ROOM[0], side * ROOM[1], 0]);
  const [first, second] = (to ? [from, to] : [corner(-0.5), corner(0.5)]).map(snapped);
  const [[west = 0, south = 0], [east = 0, north = 0]] = [first ?? [], second ?? []];
  const side = (length: number) => Math.max(Math.abs(length), SMALLEST_ROOM);
  const values = {
    position: mix([west, south, 0], [east, north, 0], 0.5),
    size: [side(east - west), side(north - south), ROOM[2]],
    thickness: 0.2,
  };
  const room = { ...outline.items[0], values };
  const kept = (key: string) => {
    const all = neighbours.flatMap((other) =>
      openingsOf(other, key).flatMap((opening) => shared(room, other, opening)),
    );
    return all.length > 0 ? all : undefined;
  };
  return { shape: "room", ...values, roof: true, door: kept("door"), window: kept("window") };
}

/** A room's doors and windows, such that each stays where it is along its wall when the room's centre moves. */
export function openingsKept(room: Item, centre: Vec3): Entries {
  const shift = within(room, centre);
  const kept = (key: string) =>
    openingsOf(room, key).map((opening) => ({
      ...opening,
      offset: rounded(opening.offset - shift[SIDES[opening.side][0] === 0 ? 1 : 0]),
    }));
  const keys = ["door", "window"].filter((key) => openingsOf(room, key).length > 0);
  return Object.fromEntries(keys.map((key) => [key, kept(key)]));
}

/** Cuts a door at a `point` of a room or a box. It goes through every room that shares the wall. */
export function doorThrough(item: Item, point: Vec3, outline: Outline): Change[] {
  if (item.kind === "box") return splitWall(item, point);
  const wall = item.kind === "room" && wallAt(item, point, Infinity);
  if (!wall || playOf(item, wall.side, DOOR.width) < 0) return [];
  const play = playOf(item, wall.side, DOOR.width);
  const door = {
    side: wall.side,
    offset: clamp(wall.offset, -play, play),
    width: DOOR.width,
    height: Math.min(DOOR.height, pointOf(item, "size")[2]),
    sill: 0,
  };
  return roomsOf(outline).flatMap((room) =>
    shared(room, item, door).map((own) => append([...pathOf(room), "door"], { ...own })),
  );
}

/** A box becomes the two sides of the door, and the lintel over it. */
function splitWall(box: Item, point: Vec3): Change[] {
  const [centre, size, heading] = [
    pointOf(box, "position"),
    pointOf(box, "size"),
    numberOf(box, "heading"),
  ];
  const along = size[0] >= size[1] ? 0 : 1;
  const [half, play] = [size[along] / 2, (size[along] - DOOR.width) / 2 - 0.05];
  // A box that is lower than it is thick is a floor or a roof, and no wall.
  if (play < 0 || size[2] < Math.min(size[0], size[1])) return [];
  const offset = clamp(rounded(within(box, point)[along]), -play, play);
  const [left, right] = [offset - DOOR.width / 2, offset + DOOR.width / 2];
  const piece = (from: number, to: number, foot: number): Entries => ({
    position: add(centre, yawed([0, 0, foot / 2].with(along, (from + to) / 2) as Vec3, heading)),
    size: size.with(along, to - from).with(2, size[2] - foot),
  });
  const others = [piece(right, half, 0)];
  if (size[2] > DOOR.height + 0.01) others.push(piece(left, right, DOOR.height));
  return [
    ...set(pathOf(box), piece(-half, left, 0)),
    ...others.map((other) =>
      append(["obstacle"], { shape: "box", ...other, heading: heading || undefined }),
    ),
  ];
}

/** The smallest room whose floor plan holds `point`. */
export function roomAt(point: Vec3, outline: Outline): Item | undefined {
  const holds = (room: Item) =>
    ([0, 1] as const).every(
      (axis) => Math.abs(within(room, point)[axis]) <= pointOf(room, "size")[axis] / 2,
    );
  return least(
    roomsOf(outline).filter(holds),
    (room) => pointOf(room, "size")[0] * pointOf(room, "size")[1],
  );
}
