// No slip of the hand loses a result, or puts a verdict beside input that it is not about.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import type { Locator, Page } from "playwright-core";
import {
  cardsIn,
  choose,
  ENDLESS,
  FORGERY,
  IS_FIREFOX,
  PROOF,
  press,
  TARGET,
  verdict,
  visit,
} from "./browser.ts";
import { browser } from "./shared-browser.ts";

/** The headings of the results for what the form holds, and of the earlier ones. */
function headings(page: Page): Promise<unknown> {
  const of = async (list: "#current" | "#earlier"): Promise<unknown> =>
    (await cardsIn(page, list)).map(({ verdict }) => verdict);
  return Promise.all([of("#current"), of("#earlier")]);
}

/** Uses the page once it shows a true proof. */
function afterProof(use: (page: Page) => Promise<void>): Promise<void> {
  return visit(browser, {}, async (page) => {
    await choose(page, PROOF);
    assert.equal((await verdict(page)).verdict, "Proved");
    await use(page);
  });
}

test("dragging over the digits selects them, and dragging them about checks nothing", () =>
  afterProof(async (page) => {
    await page.getByText("All the digits").click();
    const box = await page.locator(".decimal").boundingBox();
    assert.ok(box);
    const drag = async (from: number, to: number): Promise<void> => {
      await page.mouse.move(box.x + from, box.y + 10);
      await page.mouse.down();
      // Firefox and Chromium start a drag only from a button that has been held for a moment.
      await page.waitForTimeout(200);
      await page.mouse.move(box.x + to, box.y + 10, { steps: 4 });
      await page.mouse.up();
    };
    await drag(1, 300);
    assert.match(await page.evaluate(() => String(getSelection())), /^\d{20,50}$/);
    await drag(100, 450);

    // Not every browser lets a test's mouse finish a drag, so here are its events too.
    await page.locator(".decimal").evaluate((digits) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.setData("text/plain", digits.textContent ?? "");
      for (const type of ["dragstart", "dragover", "drop"]) {
        digits.dispatchEvent(Object.assign(new Event(type, { bubbles: true }), { dataTransfer }));
      }
    });
    assert.deepEqual(await headings(page), [["Proved"], []]);
  }));

test("Ctrl+V outside the fields shows what it pasted, and keeps the results", () =>
  afterProof(async (page) => {
    await press(page, "Copy the number");
    await page.getByText("Copied").waitFor();
    await page.getByRole("heading", { level: 1 }).click();
    await page.keyboard.press("ControlOrMeta+v");
    await page.getByText("1 certificate: with no proof").waitFor();
    assert.deepEqual(await headings(page), [["No proof"], ["Proved"]]);
    assert.match(await page.getByLabel("paste a certificate").inputValue(), /^\d{102}$/);
  }));

test("a typing error in the expected number keeps the results", () =>
  afterProof(async (page) => {
    await page.getByLabel("Expected number").fill("2^127 -");
    await press(page, "Check");
    await page.getByRole("alert").waitFor();
    assert.deepEqual(await headings(page), [[], ["Proved"]]);
  }));

test("what is checked is what the form shows", () =>
  visit(browser, {}, async (page) => {
    const [box, chosen] = [page.getByLabel("paste a certificate"), page.locator("#chosen")];
    await box.fill(String(FORGERY.buffer));
    await choose(page, PROOF);
    await verdict(page);
    await press(page, "Check");
    assert.equal((await verdict(page)).name, PROOF.name);
    assert.deepEqual(await headings(page), [["Proved"], []]);
    assert.equal(await box.inputValue(), "");
    assert.equal(await chosen.innerText(), `1 file: ${PROOF.name}`);

    await box.fill(String(FORGERY.buffer));
    assert.ok(await chosen.isHidden());
    assert.deepEqual(await headings(page), [[], ["Proved"]]);
    assert.equal(await page.getByRole("status").innerText(), "The input has changed. Press Check.");
    assert.equal(await page.title(), "Check a primality certificate");
    await press(page, "Check");
    await verdict(page);
    assert.deepEqual(await headings(page), [["Rejected"], ["Proved"]]);
  }));

test("the examples heed the expected number", () =>
  visit(browser, {}, async (page) => {
    await page.getByLabel("Expected number").fill("101");
    for (const example of ["A true proof", "A forgery"]) {
      await press(page, example);
      const card = await verdict(page);
      assert.deepEqual([card.verdict, card.expected], ["Not the expected number", "101"]);
    }
  }));

/** Firefox's driver makes two single clicks of `dblclick`, where a mouse's second has the count 2. */
async function doubleClick(button: Locator): Promise<void> {
  if (!IS_FIREFOX) return button.dblclick();
  await button.click();
  await button.dispatchEvent("click", { detail: 2 });
}

test("a double click checks once, and so does Check while the check runs", () =>
  visit(browser, {}, async (page) => {
    await doubleClick(page.getByRole("button", { name: "A forgery" }));
    await verdict(page);
    assert.deepEqual(await headings(page), [["Rejected"], []]);

    await choose(page, ENDLESS);
    const running = await page.waitForSelector("[data-state=checking]");
    await doubleClick(page.getByRole("button", { name: "Check", exact: true }));
    assert.deepEqual(await headings(page), [["Checking"], ["Rejected"]]);
    assert.ok(await running.isVisible());
  }));

test("a saved copy of the page starts with no results, and works", async () => {
  const copy = join(TARGET, "web/saved.html");
  // "Save as complete page" writes the document as it then is.
  await afterProof(async (page) => writeFileSync(copy, await page.content()));
  await visit(browser, { url: pathToFileURL(copy).href }, async (page) => {
    assert.doesNotMatch(await page.locator("body").innerText(), /1 file|102 digits|: proved/);
    assert.equal(await page.title(), "Check a primality certificate");
    await choose(page, FORGERY);
    await verdict(page);
    assert.deepEqual(await headings(page), [["Rejected"], []]);
  });
});
