import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { download, save } from "../export/download";
import { png } from "../export/picture";
import { messageOf } from "../flight/types";
import { fetchLibrary } from "../lessons/course";
import { BLANK } from "../scenario/examples";
import type { Studio } from "../state/studio";
import { useWindowEvent } from "./hooks";

export function FileMenu({ studio, onOpen }: { studio: Studio; onOpen: () => void }): JSX.Element {
  const { playground, viewpoint, mode } = studio;
  const [menu, isFilming] = [useRef<HTMLDetailsElement>(null), useRef(false)];
  const [filmed, setFilmed] = useState<number | null>(null);
  useWindowEvent("click", ({ target }) => {
    if (target instanceof Element && !target.matches(".menu summary"))
      menu.current?.removeAttribute("open");
  });
  useWindowEvent("keydown", ({ key }) => key === "Escape" && menu.current?.removeAttribute("open"));

  const stem = playground.source.fileName.replace(/\.toml$/i, "");
  const attempt = (what: string, work: () => Promise<void>) => () =>
    void work().catch(
      (error: unknown) => (playground.error = `No ${what} was made: ${messageOf(error)}.`),
    );
  const picture = async () => download(`${stem}.png`, await png(viewpoint.screens));
  const trace = async () => {
    const worker = playground.flights.worker.another();
    const { csv } = await worker
      .ask({ kind: "trace", source: playground.source })
      .finally(() => worker.close());
    download(`${stem}.csv`, csv);
  };
  const { lesson } = studio.course;
  const lessonFile = async () =>
    save(lesson?.file ?? (await fetchLibrary()).starterFor(playground.source));
  const video = async () => {
    const { film } = await import("../export/video");
    isFilming.current = true;
    const { bytes, extension } = await film(
      studio,
      (share) => (setFilmed(share), isFilming.current),
    ).finally(() => setFilmed(null));
    download(stem + extension, bytes);
  };

  return (
    <>
      <details class="menu" ref={menu}>
        <summary>File</summary>
        <div class="card">
          <button onClick={() => studio.open(BLANK) && studio.enter("edit")}>New scenario</button>
          <button onClick={onOpen}>
            Open… <small>a scenario, lesson, mesh or flight</small>
          </button>
          <button onClick={() => save(playground.source)}>
            Save <small>as TOML, for jink run</small>
          </button>
          <hr />
          <button disabled={mode === "map"} onClick={attempt("picture", picture)}>
            Export a picture <small>PNG</small>
          </button>
          <button
            disabled={mode === "map" || !playground.isFlown || filmed !== null}
            onClick={attempt("video", video)}
          >
            Export a video <small>at the chosen speed</small>
          </button>
          <button onClick={attempt("trace", trace)}>
            Export the trace <small>CSV</small>
          </button>
          <button onClick={attempt("lesson", lessonFile)}>
            {lesson ? "Export the lesson" : "Export as a lesson"} <small>to write your own</small>
          </button>
          <p>
            {playground.drafts.hasFailed
              ? "This browser refuses to autosave. Save your work."
              : "Edits are saved in this browser as you go."}
          </p>
        </div>
      </details>
      {filmed !== null && (
        <div class="filming card">
          <label>
            Filming <progress value={filmed} />
          </label>
          <button onClick={() => (isFilming.current = false)}>Stop here</button>
        </div>
      )}
    </>
  );
}
