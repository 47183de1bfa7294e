// Text reaches the document only as text nodes, never as markup.

/** The element that index.html is known to have. */
export function find<E extends Element = HTMLElement>(
  selector: string,
  within: ParentNode = document,
): E {
  const element = within.querySelector<E>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

/** Shows an element with this text, or hides it if there is none. */
export function say(element: HTMLElement, text: string): void {
  // A shortened number may break after its dots, rather than among its digits.
  const [head = "", ...rest] = text.split(/(?<=\d\.\.\.)/);
  element.replaceChildren(head, ...rest.flatMap((piece) => [document.createElement("wbr"), piece]));
  element.hidden = text === "";
}

/** A name or an expression with escapes for what would not show, or would reorder the rest. */
export function printable(text: string): string {
  const invisible = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
  return text.replace(invisible, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
