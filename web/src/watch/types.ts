/** The shapes of what the server lists, and of what `wasm/src/page_message.rs` makes of a real flight. */

import type { PageMessage } from "../../pkg/rust";

export type { PageMessage, Status, StreamRate } from "../../pkg/rust";

export interface FlightListing {
  id: string;
  name: string;
  /** In milliseconds since 1970; zero if that is not known. */
  started: number;
  bytes: number;
  is_live: boolean;
}

export type Of<Kind extends PageMessage["kind"]> = Extract<PageMessage, { kind: Kind }>;
