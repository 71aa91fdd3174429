import { render } from "preact";
import init from "../pkg/jink_wasm.js";
import moduleUrl from "../pkg/jink_wasm_bg.wasm?url";
import { Flyer } from "./flight/flyer";
import { messageOf } from "./flight/types";
import { Playground } from "./state/playground";
import { Session } from "./state/session";
import { App } from "./ui/App";
import "./ui/theme.css";
import "./ui/layout.css";
import "./ui/camera.css";
import "./ui/dashboard/dashboard.css";

async function start(root: HTMLElement): Promise<void> {
  const response = await fetch(moduleUrl);
  if (!response.ok) throw new Error(`${moduleUrl} answered ${response.status}`);
  // Not `compileStreaming`, which refuses a server that does not know the type of .wasm files.
  const module = await WebAssembly.compile(await response.arrayBuffer());
  await init({ module_or_path: module });

  const session = new Session(new Playground(new Flyer(module)));
  root.replaceChildren();
  render(<App session={session} />, root);
}

const root = document.getElementById("app");
if (root) {
  start(root).catch((error: unknown) => {
    render(<p class="splash">Jink could not start: {messageOf(error)}</p>, root);
  });
}
