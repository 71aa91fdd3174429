import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { Choice } from "./Choice";
import { Icon } from "./Icon";

export type Layout = "3d" | "2d" | "both";

const LAYOUTS = [
  { value: "3d", text: "3D" },
  { value: "2d", text: "2D" },
  { value: "both", text: "Both" },
] as const;

interface Props {
  /** The controls of what is on show, the way to another flight, and the way to keep this one. */
  choices: ComponentChildren;
  picker: ComponentChildren;
  keep: ComponentChildren;
  layout: Layout;
  onLayout: (layout: Layout) => void;
  onTheme: () => void;
  onFiles: (files: File[]) => void;
}

export function Header({
  choices,
  picker,
  keep,
  layout,
  onLayout,
  onTheme,
  onFiles,
}: Props): JSX.Element {
  const chooser = useRef<HTMLInputElement>(null);
  return (
    <header>
      <h1>Jink</h1>
      {choices}
      <div class="field files">
        {picker}
        <button
          title="A scenario (.toml), a recorded throw (.csv), a point cloud (.pcd, .ply), a YOLO model (.onnx) or a flight (.mcap, .ulg, .tlog). You can also drop them on the page."
          onClick={() => chooser.current?.click()}
        >
          Open…
        </button>
        <input
          ref={chooser}
          type="file"
          hidden
          multiple
          onChange={({ currentTarget }) => {
            onFiles([...(currentTarget.files ?? [])]);
            currentTarget.value = "";
          }}
        />
        {keep}
      </div>
      <Choice label="View" value={layout} options={LAYOUTS} onChange={onLayout} />
      <button class="square" aria-label="Switch between light and dark" onClick={onTheme}>
        <Icon name="theme" />
      </button>
    </header>
  );
}
