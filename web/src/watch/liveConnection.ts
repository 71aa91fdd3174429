/** The WebSocket that brings one live flight. It connects again by itself. */

import { readDatagram } from "../../pkg/jink_wasm.js";
import type { PageMessage } from "./types";

/** The server sends something every second, so a line that is silent for this long is dead, in milliseconds. */
const DEAD = 4000;
const RETRY = 700;
/** Loss is counted over this many datagrams. */
const COUNTED = 400;

export class LiveConnection {
  isUp = false;
  /** When the vehicle was last heard, by `performance.now`. */
  heardAt = performance.now();
  private socket: WebSocket | null = null;
  private timer = 0;
  private readonly sequences: number[] = [];

  /** `onOpen` comes before the messages of each connection. */
  constructor(
    private readonly id: string,
    private readonly onOpen: () => void,
    private readonly onMessage: (received: PageMessage) => void,
  ) {
    this.connect();
  }

  /** The share of the vehicle's latest datagrams that did not arrive. */
  get loss(): number {
    const span = Math.max(...this.sequences) - Math.min(...this.sequences) + 1;
    return span > 20 ? Math.max(1 - this.sequences.length / span, 0) : 0;
  }

  close(): void {
    clearTimeout(this.timer);
    if (this.socket)
      Object.assign(this.socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.isUp = false;
  }

  private connectAfter(delay: number): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.connect(), delay);
  }

  private connect(): void {
    this.close();
    const url = new URL(`api/live?flight=${encodeURIComponent(this.id)}`, location.href);
    const socket = (this.socket = new WebSocket(url.href.replace(/^http/, "ws")));
    socket.binaryType = "arraybuffer";
    this.connectAfter(DEAD);
    socket.onopen = () => {
      this.isUp = true;
      this.sequences.length = 0;
      this.onOpen();
    };
    socket.onclose = () => {
      this.isUp = false;
      this.connectAfter(RETRY);
    };
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      this.connectAfter(DEAD);
      if (data.byteLength === 0) return;
      const [sequence, received] = JSON.parse(readDatagram(new Uint8Array(data))) as [
        number,
        PageMessage | null,
      ];
      this.heardAt = performance.now();
      this.sequences.splice(0, this.sequences.push(sequence) - COUNTED);
      if (received) this.onMessage(received);
    };
  }
}
