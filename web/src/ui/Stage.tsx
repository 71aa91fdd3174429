import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { FlightRecord, Moment } from "../flight/record";
import type { Throw } from "../state/playground";
import type { LayerName } from "../views/layers";
import { layersOf } from "../views/layers";
import type { Palette } from "../views/palette";
import { SpaceView } from "../views/space";
import { strokesOf } from "../views/strokes";
import { TopView } from "../views/top";
import type { Layout } from "./Header";
import { Legend } from "./Legend";
import type { Tool } from "./Pane";
import { Pane } from "./Pane";

/** How the user wants any flight shown. */
export interface Look {
  layout: Layout;
  layers: ReadonlySet<LayerName>;
  onLayers: (layers: ReadonlySet<LayerName>) => void;
  palette: Palette;
  /** They float on the scene. */
  notices: ComponentChildren;
}

/** What a drag does, where it can throw a ball. */
export interface Throwing {
  tool: Tool;
  aim: Throw | null;
  onAim: (aim: Throw | null) => void;
  onRelease: (aim: Throw | null) => void;
}

interface Props {
  look: Look;
  record: FlightRecord | null;
  moment: Moment | null;
  throwing?: Throwing;
  isStale?: boolean;
  children: ComponentChildren;
}

const LOOKING: Throwing = {
  tool: "look",
  aim: null,
  onAim: () => undefined,
  onRelease: () => undefined,
};
const createSpace = (canvas: HTMLCanvasElement) => new SpaceView(canvas);
const createTop = (canvas: HTMLCanvasElement) => new TopView(canvas);
export const isWide = (): boolean => matchMedia("(min-width: 900px)").matches;

/** The two views of one moment, for the playground and the dashboard alike. */
export function Stage({
  look,
  record,
  moment,
  throwing = LOOKING,
  isStale,
  children,
}: Props): JSX.Element {
  const { layout, layers, palette } = look;
  const { aim, ...dragging } = throwing;
  const strokes = useMemo(
    () => (moment ? strokesOf(moment, layers, aim) : []),
    [moment, layers, aim],
  );
  const pane = { moment, strokes, palette, ...dragging };
  const present = record ? layersOf(record) : new Set<LayerName>();
  return (
    <main class={isStale ? "stale" : undefined}>
      {layout !== "2d" && (
        <Pane key="3d" name="space" label="3D view" create={createSpace} {...pane} />
      )}
      {layout !== "3d" && <Pane key="2d" name="top" label="2D view" create={createTop} {...pane} />}
      {present.size > 0 && (
        <Legend layers={layers} onChange={look.onLayers} startsOpen={isWide()} present={present} />
      )}
      {children}
      {look.notices}
    </main>
  );
}
