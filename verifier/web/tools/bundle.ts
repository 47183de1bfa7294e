// Usage: bundle.ts VERIFIER.wasm PAGE.html
// Writes the page as one file. A page that is opened from a disk may not fetch its neighbours.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

/** The first that run the WebAssembly under the page's policy. tsconfig.json has their library. */
const OLDEST_BROWSERS = ["chrome97", "firefox89", "safari16.4"];

function path(relative: string): string {
  return fileURLToPath(new URL(relative, import.meta.url));
}

function text(relative: string): string {
  return readFileSync(path(relative), "utf8");
}

/** Not minified, so that whoever gets the page can read what it does. */
function bundle(entry: string, constants: Record<string, string> = {}): string {
  const { outputFiles } = buildSync({
    absWorkingDir: path("../page"),
    entryPoints: [entry],
    bundle: true,
    target: OLDEST_BROWSERS,
    write: false,
    define: Object.fromEntries(
      Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]),
    ),
  });
  return outputFiles.map((file) => file.text).join("");
}

function hash(source: string): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

const [verifier, output] = process.argv.slice(2);
if (!verifier || !output) throw new Error("usage: bundle.ts VERIFIER.wasm PAGE.html");

const style = bundle("style.css");
const script = bundle("main.ts", {
  VERIFIER_BASE64: readFileSync(verifier, "base64"),
  WORKER_SCRIPT: bundle("worker.ts"),
  TRUE_EXAMPLE: text("../../../examples/records/certificates/least-1000-digits.cert"),
  FORGED_EXAMPLE: text("../../../tests/fixtures/forged/last-point-moved.gp"),
});

// The browser itself then refuses every request, and every script but this one.
const policy = [
  "default-src 'none'",
  `script-src ${hash(script)} 'wasm-unsafe-eval'`,
  `style-src ${hash(style)}`,
  "worker-src blob:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];

// A replacement that is a string would give `$` a meaning.
const page = text("../page/index.html")
  .replace("{{policy}}", () => policy.join("; "))
  .replace("<!-- style -->", () => `<style>${style}</style>`)
  .replace("<!-- script -->", () => `<script>${script}</script>`);
writeFileSync(output, page);
