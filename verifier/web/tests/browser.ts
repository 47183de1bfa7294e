// The built page in a headless browser, for the tests and the tools.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  firefox,
  type Page,
} from "playwright-core";
import type { ToWorker } from "../page/protocol.ts";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
export const PAGE = join(TARGET, "web/index.html");

export type Upload = { name: string; mimeType: string; buffer: Buffer };

export function upload(name: string, content: string | Buffer): Upload {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
}

/** A file of the checkout. */
export function file(path: string): Upload {
  return upload(basename(path), readFileSync(join(ROOT, path)));
}

/** The files in a folder of the checkout. */
export function folder(path: string): Upload[] {
  const names = readdirSync(join(ROOT, path));
  assert.ok(names.length > 0);
  return names.map((name) => file(join(path, name)));
}

export const PROOF = file("tests/fixtures/generated/0102-digits-cm-printed.gp");
export const FORGERY = file("tests/fixtures/forged/last-point-moved.gp");
/** One step of 30,000 digits, which takes far longer than any test waits. */
export const ENDLESS = upload(
  "endless.mpu",
  `[MPU - Primality Certificate]\nVersion 1.0\nProof for:\nN ${3n * 2n ** 100000n + 1n}\n` +
    `Type BLS5\nN ${3n * 2n ** 100000n + 1n}\nA[0] 5\n----\n`,
);

export const IS_FIREFOX = process.env.ECPP_BROWSER === "firefox";

function program(variable: string, ...names: string[]): string {
  const bins = (process.env.PATH ?? "").split(delimiter);
  const onPath = names.flatMap((name) => bins.map((bin) => join(bin, name)));
  const path = process.env[variable] ?? onPath.find(existsSync);
  assert.ok(path, `${names[0]} is not on the PATH: install it, or set ${variable}`);
  return path;
}

export function launch(): Promise<Browser> {
  assert.ok(existsSync(PAGE), "run scripts/build-web first");
  if (IS_FIREFOX) {
    // This channel drives an ordinary Firefox, over WebDriver BiDi.
    const executablePath = program("ECPP_FIREFOX", "firefox-esr", "firefox");
    return firefox.launch({ executablePath, channel: "moz-firefox" });
  }
  const executablePath = program("ECPP_CHROMIUM", "chromium");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export type Visit = BrowserContextOptions & {
  url?: string;
  cores?: number;
  /** Runs before the page is loaded. */
  setUp?: (page: Page) => Promise<void>;
};

/** Uses the page, and fails if it makes a request, opens a dialog or logs an error. */
export async function visit<T>(
  browser: Browser,
  { url = pathToFileURL(PAGE).href, cores, setUp, ...options }: Visit,
  use: (page: Page) => Promise<T>,
): Promise<T> {
  const context = await browser.newContext(options);
  try {
    const page = await context.newPage();
    page.setDefaultTimeout(300_000);
    const [requests, noise]: [string[], string[]] = [[], []];
    context.on("request", (request) => requests.push(request.url()));
    page.on("pageerror", (error) => noise.push(error.message));
    page.on("console", (message) => noise.push(message.text()));
    page.on("dialog", (dialog) => {
      noise.push(`dialog: ${dialog.message()}`);
      void dialog.dismiss();
    });
    if (cores) {
      await page.addInitScript((value) => {
        Object.defineProperty(navigator, "hardwareConcurrency", { value });
      }, cores);
    }
    await setUp?.(page);
    await page.goto(url);
    const result = await use(page);
    assert.deepEqual(noise, []);
    // A blob is the page's own memory. Firefox does not tell of the page's loading from a disk.
    assert.deepEqual(
      requests.filter((request) => !/^(blob|data):/.test(request)),
      IS_FIREFOX && url.startsWith("file:") ? [] : [url],
    );
    return result;
  } finally {
    await context.close();
  }
}

/** Makes the verifier trap on the requests whose JSON matches. */
export function trapping(pattern: RegExp): (page: Page) => Promise<void> {
  // (module (func (export "answer") (param i64) unreachable))
  const hex = "0061736d01000000 01050160017e00 03020100 070a0106616e737765720000 0a05010300000b";
  const bytes = [...Buffer.from(hex.replaceAll(" ", ""), "hex")];
  return async (page) => {
    await page.addInitScript(
      ([bytes, source]) => {
        const module = new WebAssembly.Module(new Uint8Array(bytes));
        const post = Worker.prototype.postMessage;
        Worker.prototype.postMessage = function (message: ToWorker): void {
          const traps = new RegExp(source).test(JSON.stringify(message.request));
          post.call(this, traps ? { ...message, module } : message);
        };
      },
      [bytes, pattern.source] as const,
    );
  };
}

/** Puts every digit from the fast arithmetic off by one, by changing the constant that rounds. */
export async function miscalculating(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const { compile } = WebAssembly;
    WebAssembly.compile = (bytes) => {
      const view = new DataView((bytes as Uint8Array).buffer);
      for (let at = 0; at + 8 <= view.byteLength; at++) {
        const value = view.getFloat64(at, true);
        if (Math.abs(value) === 3 * 2 ** 51) view.setFloat64(at, value + Math.sign(value), true);
      }
      return compile(bytes);
    };
  });
}

/** What a card shows: the text of each of its visible parts. */
export type Shown = Partial<Record<(typeof PARTS)[number], string>>;
const PARTS = [
  "verdict",
  "name",
  "message",
  "difference",
  "fault",
  "number",
  "expected",
  "format",
  "fallback",
  "key",
] as const;

/** Waits until what the form holds has results, and no check is running. */
export async function verdicts(page: Page): Promise<Shown[]> {
  const isOver = (): unknown =>
    document.querySelector("#results:has(#current article) #cancel[hidden]");
  await page.waitForFunction(isOver, null, { polling: 20 });
  return cardsIn(page, "#current");
}

export function cardsIn(page: Page, list: "#current" | "#earlier"): Promise<Shown[]> {
  return page.locator(`${list} article`).evaluateAll(
    (cards, names) =>
      cards.map((card) => {
        const parts = names.map((name) => [name, card.querySelector(`.${name}`)] as const);
        const visible = parts.filter(([, part]) => part?.checkVisibility());
        return Object.fromEntries(visible.map(([name, part]) => [name, part?.textContent]));
      }),
    PARTS,
  );
}

export async function verdict(page: Page): Promise<Shown> {
  const [only, ...others] = await verdicts(page);
  assert.ok(only && others.length === 0);
  return only;
}

export function choose(page: Page, ...files: Upload[]): Promise<void> {
  return page.locator("#files").setInputFiles(files);
}

/** Drops or pastes on the page's background: a file if there is a name, and otherwise text. */
export function transfer(
  page: Page,
  how: "drop" | "paste",
  text: string,
  name?: string,
): Promise<void> {
  return page.evaluate(
    ([how, text, name]) => {
      const value = new DataTransfer();
      if (name) value.items.add(new File([text], name));
      else value.setData("text/plain", text);
      // Firefox's constructors of these events drop the data.
      const event = new Event(how, { bubbles: true, cancelable: true });
      Object.defineProperty(event, how === "drop" ? "dataTransfer" : "clipboardData", { value });
      if (document.body.dispatchEvent(event)) throw new Error("the browser would open it");
    },
    [how, text, name] as const,
  );
}

export function press(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}
