// What passes between the page, its workers and the verifier. src/requests.rs is the other side.

/** Why there is no proof. `failed` is the page's own fault, and says nothing of the certificate. */
export type Fault =
  | { state: "mismatched" | "bare" | "unreadable" | "skipped" | "failed"; message: string }
  | { state: "rejected"; message: string; hypothesis: string; step: number | null };

/** A step that the proof needs: its position in the file, from 1, and the size of its number. */
export type Link = { step: number; bits: number };

/** What a certificate says of itself. The chain is empty if a fault was found at once. */
export type Facts = { format: string; number: string; chain: Link[]; fault: Fault | null };

/** How to get one certificate from the bytes that are sent. Only the verifier looks inside. */
export type Place = object;

/**
 * A file in a zip, or one of several certificates in a file. `suffix` continues the name of what
 * holds it, and `bytes` is the range of that which it needs, if not all.
 */
export type Part = { suffix: string; bytes: { start: number; end: number } | null; place: Place };

export type Prime = { number: string; decimal: string };

/** A worker's word that its share of the steps holds. Only the verifier looks inside. */
export type Receipt = object;

export type Request =
  | { kind: "evaluate"; expected: string }
  | { kind: "open"; expected: string | null }
  | { kind: "check"; shard: string }
  | { kind: "merge"; receipts: Receipt[] };

export type Answers = {
  /** How the doubtful parts of the expression were read. */
  evaluate: string[];
  open: Facts | { parts: Part[] };
  check: Receipt;
  merge: Prime;
};

export type Input = { file: Uint8Array; place: Place };

export type ToWorker = Input & { module: WebAssembly.Module; request: Request };

export type FromWorker =
  | { progress: number }
  | { fellBack: true }
  | { Ok: Answers[keyof Answers] }
  | { Err: Fault }
  | { trap: string };
