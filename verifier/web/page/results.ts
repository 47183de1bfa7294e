// The results: those for what the form holds now, and below them the earlier ones.
// Certificates are checked in turn, each on all cores.

import { Card, tally } from "./card.ts";
import { check, type Source } from "./check.ts";
import { find, say } from "./dom.ts";
import type { Part } from "./protocol.ts";

type Job = { source: Source; expression: string | null; card: Card };

const section = find("#results");
const [current, earlier] = [find("#current"), find("#earlier")];

const cards = new Set<Card>();
const queue: Job[] = [];
let isWorking = false;

function cardsIn(list: HTMLElement): Card[] {
  return [...cards].filter((card) => card.element.parentElement === list);
}

function anyBusy(some: Iterable<Card>): boolean {
  return [...some].some((card) => card.isBusy);
}

function summarize(): void {
  const hadFocus = section.contains(document.activeElement);
  const [now, before] = [tally(cardsIn(current)), tally(cardsIn(earlier))];
  say(find("#summary"), now || (before && "The input has changed. Press Check."));
  say(find("#earlier-summary"), before && `Earlier input, ${before}`);
  // A long check is left in a background tab.
  document.title = now || (find("h1").textContent ?? "");
  section.hidden = cards.size === 0;
  find("#cancel").hidden = !anyBusy(cards);
  find("#clear").hidden = [...cards].every((card) => card.isBusy);
  // A hidden button cannot keep the keyboard's place.
  if (hadFocus && document.activeElement?.hasAttribute("hidden")) {
    section.focus({ preventScroll: true });
  }
}

function newJob(source: Source, expression: string | null): Job {
  const card = new Card(source.name, expression, summarize);
  cards.add(card);
  return { source, expression, card };
}

function remove(card: Card): void {
  card.cancel();
  card.element.remove();
  cards.delete(card);
}

/** A zip, or a file of several certificates, gives its place to what it holds. */
function expand({ source: { name, blob }, expression, card }: Job, parts: Part[]): void {
  const jobs = parts.map(({ suffix, bytes, place }) => {
    const source = { name: name + suffix, blob: blob.slice(bytes?.start, bytes?.end), place };
    return newJob(source, expression);
  });
  card.element.after(...jobs.map((job) => job.card.element));
  remove(card);
  queue.unshift(...jobs);
}

async function work(): Promise<void> {
  if (isWorking) return;
  isWorking = true;
  for (let job = queue.shift(); job; job = queue.shift()) {
    const { source, expression, card } = job;
    if (!card.isBusy) continue;
    const signal = card.start();
    summarize();
    const result = await check(source, expression, signal, card);
    if (signal.aborted) continue;
    if (Array.isArray(result)) expand(job, result);
    else card.finish(result);
    summarize();
  }
  isWorking = false;
}

/** The form has changed, so no result speaks of what it holds. Checks that are running go on. */
export function setAside(): void {
  earlier.prepend(...current.children);
  summarize();
}

/**
 * Checks what the form holds, unless that is being done.
 * If `vet` rejects, so does this, and nothing is checked.
 */
export async function submit(
  files: File[],
  expression: string | null,
  vet: () => Promise<void>,
): Promise<void> {
  if (anyBusy(cardsIn(current))) return;
  cardsIn(current).forEach(remove);
  const jobs = files.map((blob) => newJob({ name: blob.name, blob, place: {} }, expression));
  current.append(...jobs.map((job) => job.card.element));
  summarize();
  try {
    await vet();
  } catch (error) {
    for (const { card } of jobs) remove(card);
    summarize();
    throw error;
  }
  queue.push(...jobs);
  void work();
  if (!jobs.some(({ card }) => current.contains(card.element))) return;
  section.focus({ preventScroll: true });
  // On a phone the results are below the form.
  if (section.getBoundingClientRect().top > innerHeight / 2) section.scrollIntoView();
}

find("#cancel").addEventListener("click", () => {
  for (const card of cards) card.cancel();
  summarize();
});

find("#clear").addEventListener("click", () => {
  for (const card of cards) if (!card.isBusy) remove(card);
  summarize();
  if (section.hidden) find("#choose").focus();
});

addEventListener("beforeunload", (event) => {
  if (anyBusy(cards)) event.preventDefault();
});

// A saved copy of the page has the old cards, which anyone could have edited.
for (const list of [current, earlier]) list.replaceChildren();
