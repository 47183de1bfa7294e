// The picture of the chain: a bar for each step, as high as the bits that are left to prove.

import { counted, find, say } from "./dom.ts";
import type { Link } from "./protocol.ts";

/** With more bars than this, gaps between them would only flicker. */
const MOST_SEPARATE_BARS = 60;

export function drawChain(figure: HTMLElement, chain: Link[], faultyStep: number | null): void {
  const [first, last] = [chain[0], chain[chain.length - 1]];
  if (!first || !last) return;
  const top = chain.reduce((most, link) => Math.max(most, link.bits), 0);
  const gap = chain.length > MOST_SEPARATE_BARS ? 0 : 0.08;
  const bar = ({ bits }: { bits: number }, x: number): string =>
    `M${x + gap} ${top}v${-bits}H${x + 1 - gap}V${top}z`;
  const faulty = chain.findIndex((link) => link.step === faultyStep);
  const faultyLink = chain[faulty];

  const svg = find<SVGElement>("svg", figure);
  svg.setAttribute("viewBox", `0 0 ${chain.length} ${top}`);
  svg.setAttribute(
    "aria-label",
    `From ${first.bits} bits to ${last.bits} in ${counted(chain.length, "step")}`,
  );
  find(".bars", svg).setAttribute("d", chain.map(bar).join(""));
  // The step at fault may be the lowest of thousands.
  find(".band", svg).setAttribute("d", faultyLink ? bar({ bits: top }, faulty) : "");
  find(".faulty", svg).setAttribute("d", faultyLink ? bar(faultyLink, faulty) : "");
  say(find(".top", figure), top.toLocaleString("en"));
  say(find(".first", figure), `step ${first.step}`);
  say(find(".last", figure), first === last ? "" : `step ${last.step}`);
  say(find(".key", figure), faultyLink ? `Step ${faultyStep} fails` : "");
  figure.hidden = false;
}
