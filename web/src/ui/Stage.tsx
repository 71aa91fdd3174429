import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import type { PointerHandler } from "../editing/pointerHandler";
import type { LayerName } from "../views/layers";
import { layersAt } from "../views/layers";
import type { Palette } from "../views/palette";
import type { Viewpoint } from "../views/viewpoint";
import { Choice } from "./Choice";
import { useSteady } from "./hooks";
import { Legend } from "./Legend";
import type { Picture } from "./Pane";
import { Pane } from "./Pane";

/** How the user wants any flight shown. */
export interface Look {
  viewpoint: Viewpoint;
  layers: ReadonlySet<LayerName>;
  onLayers: (layers: ReadonlySet<LayerName>) => void;
  palette: Palette;
  /** They float on the scene. */
  notices: ComponentChildren;
}

interface Props {
  look: Look;
  /** One is shown in each kind of view. Several are shown side by side, in one kind. */
  pictures: Picture[];
  /** The layers of the whole flight. The legend keeps room for them, and lists those that the pictures have. */
  present: ReadonlySet<LayerName>;
  hand?: PointerHandler;
  isStale?: boolean;
  children: ComponentChildren;
}

const LAYOUTS = [
  { value: "3d", text: "3D" },
  { value: "2d", text: "2D" },
  { value: "both", text: "Both" },
] as const;
const SPACES = [
  { value: "orbit", text: "Orbit" },
  { value: "chase", text: "Chase" },
  { value: "onboard", text: "Onboard" },
] as const;
const FLATS = [
  { value: "top", text: "Top" },
  { value: "side", text: "Side" },
] as const;

/** The views of one moment, for the playground and the dashboard alike. */
export function Stage({ look, pictures, present, hand, isStale, children }: Props): JSX.Element {
  const { viewpoint, layers, palette } = look;
  const [layout, isSplit] = [
    viewpoint.spaceFailure === null ? viewpoint.layout : "2d",
    pictures.length > 1,
  ];
  const kinds =
    layout === "2d"
      ? (["flat"] as const)
      : layout === "3d" || isSplit
        ? (["space"] as const)
        : (["space", "flat"] as const);
  const panes = isSplit
    ? pictures.map((picture) => ({ kind: kinds[0], picture }))
    : kinds.map((kind) => ({ kind, picture: pictures[0] }));
  const lens = useSteady(() => ({
    space: (
      <Choice
        label="3D camera"
        value={viewpoint.space}
        options={SPACES}
        onChange={(space) => (viewpoint.space = space)}
      />
    ),
    flat: (
      <Choice
        label="2D camera"
        value={viewpoint.flat}
        options={FLATS}
        onChange={(flat) => (viewpoint.flat = flat)}
      />
    ),
  }));
  const main = useRef<HTMLElement>(null);
  const hasRoom = () =>
    !isSplit &&
    !!main.current &&
    main.current.clientWidth > 1060 &&
    main.current.clientHeight > 290 + 24 * present.size;
  const drawn = pictures.flatMap(({ moment }) => layersAt(moment));
  const corner = useSteady(
    () => (
      <div class="corner">
        {present.size > 0 && (
          <Legend layers={layers} onChange={look.onLayers} drawn={drawn} hasRoom={hasRoom()} />
        )}
        {viewpoint.spaceFailure === null ? (
          <div class="card views">
            <Choice
              label="View"
              value={layout}
              options={LAYOUTS}
              onChange={(chosen) => (viewpoint.layout = chosen)}
            />
          </div>
        ) : (
          <p class="card no-space">Only the 2D view is shown: {viewpoint.spaceFailure}.</p>
        )}
      </div>
    ),
    drawn.join(),
  );
  return (
    <main ref={main} class={isStale ? "stale" : undefined}>
      <div class={isSplit ? `panes split of-${panes.length}` : "panes"}>
        {panes.map(({ kind, picture }, place) => (
          <Pane
            key={`${kind} ${isSplit ? place : 0}`}
            {...{ kind, viewpoint, picture, palette }}
            hand={picture?.hand ?? hand}
          >
            {(!isSplit || place === (panes.length > 4 || panes.length === 3 ? 2 : 1)) && lens[kind]}
          </Pane>
        ))}
      </div>
      {corner}
      {children}
      {look.notices}
    </main>
  );
}
