// The ways of using the page.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import {
  cardsIn,
  choose,
  ENDLESS,
  PAGE,
  PROOF,
  press,
  transfer,
  type Upload,
  verdict,
  visit,
} from "./browser.ts";
import { browser } from "./shared-browser.ts";

test("the page is under 1 MB when gzipped", () => {
  assert.ok(gzipSync(readFileSync(PAGE)).length < 1_000_000);
});

test("each example is one click away, and every core gets a worker", () =>
  visit(browser, { cores: 3 }, async (page) => {
    await press(page, "A true proof");
    const { message, fallback } = await verdict(page);
    assert.equal(message, "100000000000...000000000007 (1000 digits) is prime");
    assert.equal(fallback, undefined);
    assert.equal(page.workers().length, 3);
    await page.getByText("All the digits").click();
    assert.equal(await page.locator(".decimal").innerText(), String(10n ** 999n + 7n));

    await press(page, "A forgery");
    assert.equal((await verdict(page)).fault, "the hypothesis “point-order” does not hold");
  }));

test("files and text can be dropped and pasted", () =>
  visit(browser, {}, async (page) => {
    for (const how of ["drop", "paste"] as const) {
      // A name may hold half of a surrogate pair.
      for (const [name, shown] of [
        ["n\ud800", "n\ufffd"],
        [undefined, "Pasted text"],
      ]) {
        await transfer(page, how, String(PROOF.buffer), name);
        const card = await verdict(page);
        assert.deepEqual([card.verdict, card.name], ["Proved", shown]);
      }
    }
  }));

test("the button checks whatever was given last", () =>
  visit(browser, {}, async (page) => {
    await press(page, "Check");
    assert.match(await page.getByRole("alert").innerText(), /Choose a file or paste/);
    await choose(page, PROOF);
    await verdict(page);
    await page.getByLabel("paste a certificate").fill("101");
    await press(page, "Check");
    assert.equal((await verdict(page)).message, "101 (3 digits) is prime");
    assert.ok(await page.locator("#problem").isHidden());
  }));

test("the keyboard alone chooses a file, cancels, and checks text", () =>
  visit(browser, {}, async (page) => {
    const keys = async (...names: string[]): Promise<void> => {
      for (const name of names) await page.keyboard.press(name);
    };
    // The browser needs a moment to start handing its file dialogs to the test.
    const chooser = page.waitForEvent("filechooser");
    await page.waitForTimeout(1000);
    await keys("Tab", "Enter");
    await (await chooser).setFiles(ENDLESS);
    await page.locator("[data-state=checking]").waitFor();
    await keys("Tab", "Enter");
    assert.equal((await verdict(page)).verdict, "Cancelled");

    await keys(...Array(5).fill("Shift+Tab"), "9", "7", "Tab", "Enter");
    assert.equal((await verdict(page)).message, "97 (2 digits) is prime");
  }));

test("from a static host: the bar moves, cancelling ends the work, and no request follows", async () => {
  const served: (string | undefined)[] = [];
  const server = createServer((request, response) => {
    served.push(request.url);
    response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/some/folder/`;
  try {
    await visit(browser, { url }, async (page) => {
      await choose(page, ENDLESS);
      await page.getByText(/^\d+%, about \d+ \w+ left$/).waitFor();
      assert.ok(Number(await page.getByRole("progressbar").getAttribute("value")) > 0);
      const [busy] = page.workers();
      assert.ok(busy);

      // A file that comes meanwhile waits its turn.
      await choose(page, PROOF);
      await page.getByText("1 certificate: waiting").waitFor();
      await page.getByText("Earlier input, 1 certificate: checking").waitFor();
      await Promise.all([busy.waitForEvent("close"), press(page, "Cancel all")]);
      const cards = [await verdict(page), ...(await cardsIn(page, "#earlier"))];
      assert.deepEqual(
        cards.map(({ verdict }) => verdict),
        ["Cancelled", "Cancelled"],
      );

      await press(page, "Check");
      assert.equal((await verdict(page)).verdict, "Proved");
    });
    assert.deepEqual(served, ["/some/folder/"]);
  } finally {
    server.close();
  }
});

test("one file can be cancelled, and clearing spares a running check", () =>
  visit(browser, {}, async (page) => {
    const summary = (text: string): Promise<void> =>
      page.getByText(text, { exact: true }).waitFor();
    const endless = (name: string): Upload => ({ ...ENDLESS, name });
    await choose(page, endless("a"), endless("b"), PROOF, endless("c"));
    await press(page, "Cancel b");
    await summary("4 certificates: 1 cancelled, 1 checking, 2 waiting");
    await press(page, "Cancel a");
    await summary("4 certificates: 1 proved, 2 cancelled, 1 checking");
    await press(page, "Clear results");
    await summary("1 certificate: checking");
    await press(page, "Cancel c");
    await press(page, "Clear results");
    assert.ok(await page.getByText("What is checked").isVisible());
    assert.equal(await page.locator("article").count(), 0);
    assert.equal(await page.title(), "Check a primality certificate");
  }));

for (const hasClipboard of [true, false]) {
  test(`the keyboard copies the number, ${hasClipboard ? "with" : "without"} HTTPS`, () =>
    visit(browser, {}, async (page) => {
      if (!hasClipboard) await page.evaluate("delete Navigator.prototype.clipboard");
      await choose(page, PROOF);
      await verdict(page);
      for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
      await page.getByText(hasClipboard ? "Copied" : "Selected: press Ctrl+C").waitFor();
      if (!hasClipboard) await page.keyboard.press("ControlOrMeta+c");
      const field = page.getByLabel("Expected number");
      await field.press("ControlOrMeta+v");
      assert.equal(await field.inputValue(), String(PROOF.buffer).match(/\d+/)?.[0]);
    }));
}

test("the page and its workers do without methods that its oldest browsers lack", () => {
  const removal = `delete String.prototype.toWellFormed; delete Array.prototype.at;
    delete AbortSignal.prototype.throwIfAborted; delete AbortSignal.prototype.reason;`;
  const inWorkers = `{
    const create = URL.createObjectURL;
    URL.createObjectURL = (script) => create(new Blob([${JSON.stringify(removal)}, script], script));
  }`;
  const setUp = async (page: Page): Promise<void> => {
    await page.addInitScript(removal + inWorkers);
  };
  return visit(browser, { setUp }, async (page) => {
    await choose(page, PROOF);
    assert.equal((await verdict(page)).verdict, "Proved");
    await page.evaluate(String.raw`document.querySelector("#expected").value = "7\ud800"`);
    await press(page, "Check");
    assert.match(await page.getByRole("alert").innerText(), /cannot be read: column 2/);
  });
});

test("a browser without WebAssembly is told so", () => {
  const setUp = async (page: Page): Promise<void> => {
    await page.addInitScript("delete globalThis.WebAssembly");
  };
  return visit(browser, { setUp }, async (page) => {
    assert.match(await page.getByRole("alert").innerText(), /needs WebAssembly/);
    assert.ok(await page.getByRole("button", { name: "Choose files" }).isDisabled());
  });
});
