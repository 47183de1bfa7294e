// The check of one certificate: open it, give each core a shard, and merge the receipts.

import { Progress } from "./progress.ts";
import type { Facts, Fault, Input, Part, Place, Prime, Receipt } from "./protocol.ts";
import { ask, Refusal } from "./workers.ts";

export type Source = { name: string; blob: Blob; place: Place };

export type Outcome = { state: "proved"; prime: Prime } | Fault;

export interface Observer {
  opened(facts: Facts): void;
  advanced(progress: Progress): void;
  /** The guard caught a mistake, so some steps are checked again with the kernel's own arithmetic. */
  fellBack(): void;
}

/** Each worker holds the file several times over, so a large one gets fewer workers. */
const BYTES_IN_ALL_WORKERS = 1e9;

/**
 * Gives the parts of a source that is more than one certificate. Never rejects: whatever goes wrong
 * is an outcome. Once the signal is aborted, the result means nothing.
 */
export async function check(
  { blob, place }: Source,
  expected: string | null,
  signal: AbortSignal,
  observer: Observer,
): Promise<Outcome | Part[]> {
  try {
    const input = { file: await bytesOf(blob), place };
    const facts = await ask({ kind: "open", expected }, { input, signal });
    if ("parts" in facts) return facts.parts;
    observer.opened(facts);
    if (facts.fault) return facts.fault;
    const receipts = await checkShards(input, facts.chain.length, signal, observer);
    return { state: "proved", prime: await ask({ kind: "merge", receipts }, { input, signal }) };
  } catch (error) {
    if (error instanceof Refusal) return error.fault;
    const cause = error instanceof Error ? error.message : error;
    return { state: "failed", message: `the verifier stopped without a verdict (${cause})` };
  }
}

async function bytesOf(source: Blob): Promise<Uint8Array> {
  if (source.size > BYTES_IN_ALL_WORKERS) {
    throw new Refusal({ state: "failed", message: "the file is over this page's limit of 1 GB" });
  }
  try {
    return new Uint8Array(await source.arrayBuffer());
  } catch {
    const message = "cannot open it: it is a folder, or has moved or changed since it was chosen";
    throw new Refusal({ state: "unreadable", message });
  }
}

async function checkShards(
  input: Input,
  steps: number,
  cancelled: AbortSignal,
  observer: Observer,
): Promise<Receipt[]> {
  const affordable = Math.floor(BYTES_IN_ALL_WORKERS / input.file.length);
  const count = Math.max(1, Math.min(navigator.hardwareConcurrency || 1, steps, affordable));
  const progress = new Progress(count);
  const finished = new AbortController();

  const checkShard = async (index: number): Promise<Receipt> => {
    const onProgress = (done: number): void => {
      progress.record(index, done, performance.now());
      observer.advanced(progress);
    };
    onProgress(0);
    const shard = `${index + 1}/${count}`;
    const options = {
      input,
      signal: finished.signal,
      onProgress,
      onFallBack: () => observer.fellBack(),
    };
    const receipt = await ask({ kind: "check", shard }, options);
    onProgress(1);
    return receipt;
  };

  if (cancelled.aborted) finished.abort();
  cancelled.addEventListener("abort", () => finished.abort(), { signal: finished.signal });
  try {
    return await Promise.all(Array.from({ length: count }, (_, index) => checkShard(index)));
  } finally {
    // One shard's fault ends the others.
    finished.abort();
  }
}
