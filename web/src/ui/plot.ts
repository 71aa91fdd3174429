import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";

/** Puts a plot in `parent`, and keeps it that size. Returns what takes it away. */
export function mountPlot(
  parent: HTMLElement | null,
  handle: { current: uPlot | null },
  options: Omit<uPlot.Options, "width" | "height">,
): () => void {
  if (!parent) return () => undefined;
  const size = () => ({ width: parent.clientWidth, height: parent.clientHeight });
  const chart = new uPlot(
    { ...size(), legend: { show: false }, cursor: { show: false }, ...options },
    [[], ...options.series.slice(1).map(() => [])],
    parent,
  );
  const observer = new ResizeObserver(() => chart.setSize(size()));
  observer.observe(parent);
  handle.current = chart;
  return () => {
    observer.disconnect();
    chart.destroy();
  };
}
