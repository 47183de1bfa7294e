// What the page shows of one certificate, from waiting to its verdict.

import { drawChain } from "./chain.ts";
import type { Observer, Outcome } from "./check.ts";
import { counted, find, printable, say } from "./dom.ts";
import { duration, type Progress } from "./progress.ts";
import type { Facts, Link } from "./protocol.ts";

type State = "waiting" | "checking" | "cancelled" | Outcome["state"];

/** Each state's heading, what a tally calls it if not that, and what follows from it. */
const WORDS: Record<State, { heading: string; tallied?: string; meaning?: string }> = {
  proved: { heading: "Proved" },
  rejected: {
    heading: "Rejected",
    meaning: "That is a verdict on the certificate. The number may still be prime.",
  },
  mismatched: {
    heading: "Not the expected number",
    tallied: "for another number",
    meaning: "Its steps were not checked. To check them, leave the expected number empty.",
  },
  bare: {
    heading: "No proof",
    tallied: "with no proof",
    meaning: "This page checks proofs and makes none, so that says nothing about the number.",
  },
  unreadable: { heading: "Unreadable", meaning: "Nothing was checked." },
  failed: {
    heading: "Not checked",
    meaning: "This says nothing about the certificate. Try the verify command on it.",
  },
  cancelled: { heading: "Cancelled", meaning: "The check was stopped, so there is no verdict." },
  checking: { heading: "Checking" },
  waiting: { heading: "Waiting" },
  skipped: { heading: "Passed over" },
};

/** Such as "1 certificate: proved" or "3 certificates: 2 proved, 1 rejected". Empty for none. */
export function tally(cards: Card[]): string {
  const count = (state: string): number => cards.filter((card) => card.state === state).length;
  const skipped = count("skipped");
  const total = cards.length - skipped;
  const counts = Object.entries(WORDS)
    .filter(([state]) => state !== "skipped" && count(state) > 0)
    .map(([state, { heading, tallied = heading.toLowerCase() }]) =>
      total === 1 ? tallied : `${count(state).toLocaleString("en")} ${tallied}`,
    );
  const text = counted(total, "certificate") + (total > 0 ? `: ${counts.join(", ")}` : "");
  if (skipped > 0) return `${text}; ${counted(skipped, "other file")} passed over`;
  return total > 0 ? text : "";
}

export class Card implements Observer {
  readonly element = find(
    "article",
    document.importNode(find<HTMLTemplateElement>("#card").content, true),
  );
  state: State = "waiting";
  private readonly cancellation = new AbortController();
  private chain: Link[] = [];
  private started = 0;

  constructor(
    name: string,
    private readonly expected: string | null,
    onCancel: () => void,
  ) {
    say(this.part("name"), printable(name));
    this.part("cancel").setAttribute("aria-label", `Cancel ${printable(name)}`);
    this.part("cancel").addEventListener("click", () => {
      this.cancel();
      onCancel();
    });
    this.part("copy").addEventListener("click", () => this.copy());
    this.enter("waiting");
  }

  get isBusy(): boolean {
    return this.state === "waiting" || this.state === "checking";
  }

  /** Gives the signal that tells of a cancellation. */
  start(): AbortSignal {
    this.started = performance.now();
    this.enter("checking");
    say(this.part("time"), "Reading");
    return this.cancellation.signal;
  }

  cancel(): void {
    if (!this.isBusy) return;
    this.cancellation.abort();
    this.enter("cancelled");
  }

  opened({ format, number, chain, fault }: Facts): void {
    this.chain = chain;
    this.list("number", number);
    this.list("expected", printable(this.expected ?? "none given"));
    this.list("format", fault ? format : `${format}, ${counted(chain.length, "step")}`);
    this.part("facts").hidden = false;
    drawChain(this.part("chain"), chain, null);
  }

  advanced({ done, timeLeft }: Progress): void {
    find<HTMLProgressElement>("progress", this.element).value = done;
    const left = timeLeft === null ? "" : `, about ${duration(timeLeft)} left`;
    say(this.part("time"), `${Math.floor(100 * done)}%${left}`);
  }

  fellBack(): void {
    this.part("fallback").hidden = false;
  }

  finish(outcome: Outcome): void {
    this.enter(outcome.state);
    if ("message" in outcome) say(this.part("message"), outcome.message);
    if (outcome.state === "proved") {
      say(this.part("message"), `${outcome.prime.number} is prime`);
      this.list("number", "");
      const elapsed = performance.now() - this.started;
      this.list("took", elapsed < 1e4 ? `${(elapsed / 1000).toFixed(2)} s` : duration(elapsed));
      say(this.part("decimal"), outcome.prime.decimal);
      this.part("whole").hidden = false;
    } else if (outcome.state === "rejected") {
      this.list("fault", `the hypothesis “${outcome.hypothesis}” does not hold`);
      drawChain(this.part("chain"), this.chain, outcome.step);
    } else if (outcome.state === "mismatched") {
      // Two numbers may be shortened alike, so the place where they differ stands out.
      const [numbers = "", difference = ""] = outcome.message.split("; ");
      say(this.part("message"), numbers);
      say(this.part("difference"), difference);
    }
  }

  /** A page that is served without HTTPS has no clipboard, and then the digits are selected. */
  private async copy(): Promise<void> {
    const digits = this.part("decimal");
    try {
      await navigator.clipboard.writeText(digits.textContent ?? "");
      say(this.part("copied"), "Copied");
    } catch {
      find<HTMLDetailsElement>("details", this.element).open = true;
      getSelection()?.selectAllChildren(digits);
      say(this.part("copied"), "Selected: press Ctrl+C or ⌘C");
    }
  }

  private enter(state: State): void {
    this.state = this.element.dataset.state = state;
    say(this.part("verdict"), WORDS[state].heading);
    say(this.part("meaning"), WORDS[state].meaning ?? "");
    this.part("cancel").hidden = !this.isBusy;
    this.part("running").hidden = state !== "checking";
  }

  /** Fills one row of the list of facts. */
  private list(row: string, text: string): void {
    say(this.part(row), text);
    this.part(row).parentElement?.toggleAttribute("hidden", text === "");
  }

  private part(name: string): HTMLElement {
    return find(`.${name}`, this.element);
  }
}
