// Requests to the verifier, each on a worker of its own.

import type { Answers, Fault, FromWorker, Input, Request, ToWorker } from "./protocol.ts";

/** The verifier's answer that there is no proof. */
export class Refusal extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

type Options = {
  input?: Input;
  signal?: AbortSignal;
  onProgress?: (done: number) => void;
  onFallBack?: () => void;
};

async function compile(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(Uint8Array.from(atob(VERIFIER_BASE64), (c) => c.charCodeAt(0)));
}

/** Rejects if the browser cannot run the verifier. */
export const compiled = compile();

const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
const idle: Worker[] = [];

/** Rejects with a `Refusal`, or with an `Error` if the verifier traps or the signal is aborted. */
export async function ask<R extends Request>(
  request: R,
  { input = { file: new Uint8Array(), place: {} }, signal, onProgress, onFallBack }: Options = {},
): Promise<Answers[R["kind"]]> {
  const module = await compiled;
  if (signal?.aborted) throw new Error("cancelled");
  const worker = idle.pop() ?? new Worker(script);

  return new Promise((resolve, reject) => {
    const onAbort = (): void => kill(new Error("cancelled"));
    const detach = (): void => {
      signal?.removeEventListener("abort", onAbort);
      worker.onmessage = worker.onmessageerror = worker.onerror = null;
    };
    const kill = (reason: unknown): void => {
      detach();
      worker.terminate();
      reject(reason);
    };

    signal?.addEventListener("abort", onAbort);
    worker.onerror = worker.onmessageerror = () => kill(new Error("a Web Worker could not run"));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if ("progress" in data) return onProgress?.(data.progress);
      if ("fellBack" in data) return onFallBack?.();
      if ("trap" in data) return kill(new Error(data.trap));
      detach();
      idle.push(worker);
      if ("Err" in data) reject(new Refusal(data.Err));
      else resolve(data.Ok as Answers[R["kind"]]);
    };
    worker.postMessage({ module, request, ...input } satisfies ToWorker);
  });
}
