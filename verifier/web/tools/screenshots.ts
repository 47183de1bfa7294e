// Usage: npm run screenshots
// Draws each state of the page into target/web/screenshots: wide and narrow, light and dark.

import { join } from "node:path";
import type { Page } from "playwright-core";
import {
  choose,
  ENDLESS,
  FORGERY,
  launch,
  PROOF,
  press,
  TARGET,
  trapping,
  upload,
  verdicts,
  visit,
} from "../tests/browser.ts";
import { zip } from "../tests/zip.ts";

async function shoot(page: Page, state: string): Promise<void> {
  for (const width of [1100, 360]) {
    await page.setViewportSize({ width, height: 560 });
    for (const colorScheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme });
      await page.evaluate(() => scrollTo(0, 0));
      const path = join(TARGET, `web/screenshots/${state}-${width}-${colorScheme}.png`);
      await page.screenshot({ path, fullPage: true });
    }
  }
}

const browser = await launch();
await visit(browser, {}, async (page) => {
  await shoot(page, "empty");
  await press(page, "A true proof");
  await verdicts(page);
  await page.mouse.move(0, 0);
  await shoot(page, "proved");
  await press(page, "Clear results");
  await choose(page, FORGERY, upload("cut-off.gp", PROOF.buffer.subarray(0, 500)));
  await verdicts(page);
  await shoot(page, "rejected-and-unreadable");
  await press(page, "Clear results");
  await choose(page, zip("proofs.zip", PROOF, upload("README", "Proofs."), upload("91.txt", "91")));
  await verdicts(page);
  await shoot(page, "zip");
  await press(page, "Clear results");
  await choose(page, ENDLESS, PROOF);
  await page.getByText(/about .* left/).waitFor();
  await shoot(page, "checking");
  await press(page, "Cancel all");
  await verdicts(page);
  await shoot(page, "cancelled");
  await page.getByLabel("Expected number").fill("2^127 -");
  await press(page, "Check");
  await page.getByRole("alert").waitFor();
  await shoot(page, "bad-expression");
  await page.getByLabel("Expected number").fill("10^999 + 10^500 + 7");
  await press(page, "A true proof");
  await verdicts(page);
  await shoot(page, "another-number");
});
await visit(browser, { setUp: trapping(/"merge"/) }, async (page) => {
  await choose(page, PROOF);
  await verdicts(page);
  await shoot(page, "trapped");
});
await browser.close();
