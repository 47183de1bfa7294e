// The ways in: choosing, dropping and pasting, and the examples.

import { find } from "./dom.ts";
import { complain, isField, receive } from "./form.ts";
import { compiled } from "./workers.ts";

/** Marks a drag that began in this page: its own text, which is no certificate. */
const OWN_DRAG = "application/x-ecpp-page";

const picker = find<HTMLInputElement>("#files");
const controls = find<HTMLFieldSetElement>("fieldset");

function isOwn(data: DataTransfer | null): boolean {
  return data?.types.includes(OWN_DRAG) ?? false;
}

/** Takes what was dropped or pasted, except for text that is meant for a field. */
function transfer(event: Event, data: DataTransfer | null): void {
  const files = [...(data?.files ?? [])];
  if (files.length === 0 && isField(event.target)) return;
  event.preventDefault();
  if (!isOwn(data)) receive(files.length > 0 ? files : (data?.getData("text/plain") ?? ""));
}

/** A double click counts once. Its second half might land on a button that has only just come. */
function ignoreRepeat(event: MouseEvent): void {
  if (event.detail < 2 || !(event.target instanceof HTMLButtonElement)) return;
  event.preventDefault();
  event.stopPropagation();
}

addEventListener("click", ignoreRepeat, { capture: true });

find("#choose").addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  receive([...(picker.files ?? [])]);
  // Otherwise choosing the same file again would be no change.
  picker.value = "";
});

addEventListener("paste", (event) => transfer(event, event.clipboardData));
addEventListener("dragstart", (event) => event.dataTransfer?.setData(OWN_DRAG, "own"));
addEventListener("dragover", (event) => {
  if (isOwn(event.dataTransfer)) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  transfer(event, event.dataTransfer);
});

find("#true-example").addEventListener("click", () => {
  receive([new File([TRUE_EXAMPLE], "Example proof of 10^999 + 7")]);
});
find("#forged-example").addEventListener("click", () => {
  receive([new File([FORGED_EXAMPLE], "Example with a moved point")]);
});

// This copy may have been saved by a browser that could not run it.
controls.disabled = false;
compiled.catch(() => {
  complain("This browser cannot run the verifier, which needs WebAssembly with SIMD.");
  controls.disabled = true;
});
