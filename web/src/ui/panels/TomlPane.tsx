import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Playground } from "../../state/playground";
import type { TomlEditor } from "./tomlEditor";

/** Typing with no pause longer than this is one step to undo, in milliseconds. */
const BURST = 900;

/** The scenario's text. The editor itself is fetched when it is first shown. */
export function TomlPane({
  playground,
  warnings,
}: {
  playground: Playground;
  warnings: string[];
}): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const [editor, setEditor] = useState<TomlEditor | null>(null);
  const { source, fault } = playground;

  useEffect(() => {
    let [token, typedAt] = [{}, 0];
    const onType = (text: string) => {
      if (performance.now() - typedAt > BURST) token = {};
      typedAt = performance.now();
      playground.type(text, token);
    };
    import("./tomlEditor")
      .then(
        ({ TomlEditor }) =>
          box.current && setEditor(new TomlEditor(box.current, playground.source.text, onType)),
      )
      .catch(() => (playground.error = "The text editor could not be fetched."));
  }, []);
  useEffect(() => () => editor?.destroy(), [editor]);
  useLayoutEffect(
    () => editor?.show(source.text, fault, warnings),
    [editor, source, fault, warnings.join()],
  );

  return <div class="code" ref={box} />;
}
