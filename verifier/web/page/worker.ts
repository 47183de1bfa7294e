// A Web Worker. Each request gets a new instance of the verifier, so a trap leaves nothing behind.

import type { FromWorker, ToWorker } from "./protocol.ts";

type Exports = { memory: WebAssembly.Memory; answer(seed: bigint): void };

const PROGRESS_MILLISECONDS = 100;

function send(message: FromWorker): void {
  postMessage(message);
}

/** Rust's strings cannot hold half of a surrogate pair, and typed text can. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value;
}

function answer({ module, request, file, place }: ToWorker): FromWorker {
  let line = new TextEncoder().encode(`${JSON.stringify([request, place], wellFormed)}\n`);
  let reply: FromWorker = { trap: "the verifier gave no reply" };
  let lastProgress = 0;

  // Rust's unsigned numbers arrive as signed ones.
  const memory = (start: number, length: number): Uint8Array =>
    new Uint8Array(verifier.memory.buffer, start >>> 0, length >>> 0);
  const host = {
    read(buffer: number, capacity: number): number {
      const piece = (line.length > 0 ? line : file).subarray(0, capacity >>> 0);
      memory(buffer, piece.length).set(piece);
      if (line.length > 0) line = line.subarray(piece.length);
      else file = file.subarray(piece.length);
      return piece.length;
    },
    reply(bytes: number, length: number): void {
      reply = JSON.parse(new TextDecoder().decode(memory(bytes, length)));
    },
    progress(fraction: number): void {
      if (performance.now() - lastProgress < PROGRESS_MILLISECONDS) return;
      lastProgress = performance.now();
      send({ progress: fraction });
    },
    fell_back: (): void => send({ fellBack: true }),
  };

  const verifier = new WebAssembly.Instance(module, { host }).exports as Exports;
  const seed = crypto.getRandomValues(new Uint8Array(8));
  verifier.answer(new DataView(seed.buffer).getBigUint64(0));
  return reply;
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  try {
    send(answer(data));
  } catch (error) {
    send({ trap: String(error) });
  }
});
