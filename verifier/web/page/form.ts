// The form. It holds either files or text, shows which, and has nothing else checked.

import { counted, find, printable, say } from "./dom.ts";
import { setAside, submit } from "./results.ts";
import { ask, Refusal } from "./workers.ts";

const textField = find<HTMLTextAreaElement>("#text");
const expectedField = find<HTMLInputElement>("#expected");

let chosen: File[] = [];

export function isField(target: EventTarget | null): boolean {
  return target === textField || target === expectedField;
}

export function complain(message: string, field?: HTMLElement): void {
  say(find("#problem"), message);
  expectedField.setAttribute("aria-invalid", String(field === expectedField));
  field?.focus();
}

function changed(files: File[]): void {
  chosen = files;
  const names = files.map((file) => printable(file.name)).join(", ");
  say(find("#chosen"), files.length > 0 ? `${counted(files.length, "file")}: ${names}` : "");
  say(find("#notices"), "");
  complain("");
  setAside();
}

/** Says how the expression is read, or rejects with a `Refusal`. */
async function vet(expected: string | null): Promise<void> {
  if (expected === null) return;
  const notices = await ask({ kind: "evaluate", expected });
  if (expectedField.value !== expected) return;
  say(find("#notices"), notices.length > 0 ? `Note: ${notices.join("; ")}` : "");
}

async function checkForm(): Promise<void> {
  const [text, typed] = [textField.value, expectedField.value];
  const files = text.trim() === "" ? chosen : [new File([text], "Pasted text")];
  if (files.length === 0) return complain("Choose a file or paste a certificate first.", textField);
  const expected = typed.trim() === "" ? null : typed;
  complain("");
  try {
    await submit(files, expected, () => vet(expected));
  } catch (error) {
    if (!(error instanceof Refusal)) complain(`The verifier could not start (${error}).`);
    else if (expectedField.value === typed) {
      complain(`The expected number cannot be read: ${error.message}`, expectedField);
    }
  }
}

/** Puts files or text in the place of what the form held, and checks that. */
export function receive(input: File[] | string): void {
  const [files, text] = typeof input === "string" ? [[], input] : [input, ""];
  if (files.length === 0 && text.trim() === "") return;
  textField.value = text;
  changed(files);
  void checkForm();
}

textField.addEventListener("input", () => changed([]));
expectedField.addEventListener("input", () => changed(chosen));
find("form").addEventListener("submit", (event) => {
  event.preventDefault();
  void checkForm();
});

// A saved copy of the page has the old names, but not the files.
changed([]);
