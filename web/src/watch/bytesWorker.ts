/** Reads bytes for `blocks.ts`. It answers on the port that comes with each request, with null if it fails. */

import { readBytes } from "./bytes";

onmessage = ({ data, ports: [port] }: MessageEvent<Parameters<typeof readBytes>>) => {
  readBytes(...data).then(
    (bytes) => port?.postMessage(bytes, [bytes.buffer]),
    () => port?.postMessage(null),
  );
};
