// The page gives each file the right verdict, and no fault of its own becomes one.

import assert from "node:assert/strict";
import { parse } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  choose,
  FORGERY,
  file,
  folder,
  miscalculating,
  PROOF,
  press,
  trapping,
  upload,
  verdict,
  verdicts,
  visit,
} from "./browser.ts";
import { browser } from "./shared-browser.ts";

test("a true proof in each format is accepted", () =>
  visit(browser, {}, async (page) => {
    const small = folder("tests/fixtures/generated").filter(
      ({ name }) => Number.parseInt(name, 10) < 400,
    );
    const files = [
      ...small,
      file("fuzz/seeds/primo/format-3.out"),
      file("certificate-format/tests/version-1.json"),
      ...folder("verifier/web/tests/layouts"),
    ];
    await choose(page, ...files);
    const cards = await verdicts(page);
    assert.deepEqual(
      cards.map(({ name, verdict }) => [name, verdict]),
      files.map(({ name }) => [name, "Proved"]),
    );
    assert.deepEqual(
      new Set(cards.map(({ format }) => format?.split(",")[0])),
      new Set([
        ...["Primo 1", "Primo Format 2", "Primo Format 3", "Primo Format 4"],
        ...["PARI/GP", "PARI/GP text", "FLINT", "Math::Prime::Util", "JSON"],
      ]),
    );
    assert.ok(cards.every(({ fallback }) => fallback === undefined));
  }));

test("gzip and UTF-16 are read", () =>
  visit(browser, {}, async (page) => {
    const utf16 = Buffer.from(`\ufeff${PROOF.buffer}`, "utf16le");
    await choose(page, PROOF, upload("n.gz", gzipSync(PROOF.buffer)), upload("n.txt", utf16));
    const [plain, ...others] = (await verdicts(page)).map(({ message }) => message);
    assert.match(plain ?? "", /\(102 digits\) is prime$/);
    assert.deepEqual(others, [plain, plain]);
  }));

test("no forgery is accepted", () =>
  visit(browser, { cores: 3 }, async (page) => {
    const files = folder("tests/fixtures/forged");
    await choose(page, ...files);
    const cards = await verdicts(page);
    assert.equal(cards.length, files.length);
    for (const card of cards) {
      assert.match(card.verdict ?? "", /^(Rejected|No proof|Unreadable)$/, card.name);
      assert.ok(card.message && !card.fallback, card.name);
    }
  }));

test("each hypothesis that fails is named", () =>
  visit(browser, {}, async (page) => {
    const files = folder("tests/fixtures/hypotheses");
    await choose(page, ...files);
    assert.deepEqual(
      (await verdicts(page)).map(({ verdict, fault }) => [verdict, fault]),
      files.map(({ name }) => ["Rejected", `the hypothesis “${parse(name).name}” does not hold`]),
    );
  }));

for (const cores of [1, 5, 64]) {
  test(`on ${cores} cores, the step at fault is named and drawn`, () =>
    visit(browser, { cores }, async (page) => {
      await choose(page, FORGERY, PROOF);
      const [forgery, proof] = await verdicts(page);
      assert.equal(forgery?.message, "step 13 (line 1): q*s*P is not the point at infinity");
      assert.equal(forgery?.key, "Step 13 fails");
      assert.equal(proof?.verdict, "Proved");
      const chain = page.locator("article").first().getByRole("img");
      assert.equal(await chain.getAttribute("aria-label"), "From 400 bits to 102 in 13 steps");
      assert.equal((await chain.locator(".bars").getAttribute("d"))?.match(/M/g)?.length, 13);
      assert.match((await chain.locator(".faulty").getAttribute("d")) ?? "", /^M12\./);
    }));
}

test("an unreadable file gets its cause and place, and the others are still checked", () =>
  visit(browser, {}, async (page) => {
    const cutOff = upload("cut-off", "[[18446744073709551629, -8423788454,\n160388");
    const damaged = upload("damaged.gz", gzipSync(PROOF.buffer).subarray(0, 100));
    await choose(page, cutOff, upload("empty", ""), damaged, PROOF);
    const messages = (await verdicts(page)).map(({ message }) => message ?? "");
    assert.equal(messages[0], "line 2, column 7: expected `,`, but the text ends here");
    assert.equal(messages[1], "the file is empty");
    assert.match(messages[2] ?? "", /gzip data is damaged or cut off/);
    const summary = "4 certificates: 1 proved, 3 unreadable";
    assert.equal(await page.getByRole("status").innerText(), summary);
    assert.equal(await page.title(), summary);
  }));

test("the expected number must be the one that is proved", () =>
  visit(browser, {}, async (page) => {
    const field = page.getByLabel("Expected number");
    await field.fill("2^127 - 1");
    await choose(page, file("tests/fixtures/generated/0039-digits-mpu-bls5.mpu"));
    const { message, expected } = await verdict(page);
    assert.deepEqual([message, expected], [`${2n ** 127n - 1n} (39 digits) is prime`, "2^127 - 1"]);

    await field.fill("2^127 + 1");
    await field.press("Enter");
    assert.equal((await verdict(page)).verdict, "Not the expected number");

    await field.fill("65,537");
    await field.press("Enter");
    await page.getByText("Note: joined 2 groups of digits").waitFor();
    await verdict(page);

    await field.fill("2^127 -");
    await press(page, "Check");
    assert.match(await page.getByRole("alert").innerText(), /cannot be read: column \d+: /);
    assert.equal(await field.getAttribute("aria-invalid"), "true");
    assert.equal(await page.locator("#current article").count(), 0);
  }));

test("a proof of another number is no forgery, and the page shows where the two differ", () =>
  visit(browser, {}, async (page) => {
    await page.getByLabel("Expected number").fill("10^999 + 4*10^500 + 7");
    await press(page, "A true proof");
    const card = await verdict(page);
    assert.deepEqual([card.verdict, card.fault], ["Not the expected number", undefined]);
    assert.match(card.message ?? "", /^the certificate is for another number/);
    assert.match(card.difference ?? "", /differ first at digit 500: .*0\[0\]0.* against .*0\[4\]0/);
    assert.equal(await page.title(), "1 certificate: for another number");
  }));

test("a bare number has no proof, unless the direct test gives one", () =>
  visit(browser, {}, async (page) => {
    const numbers = [2n ** 89n - 1n, 91n, 2n ** 61n - 1n];
    await choose(page, ...numbers.map((number) => upload("n", String(number))));
    assert.deepEqual(
      (await verdicts(page)).map(({ verdict, message }) => [verdict, message]),
      [
        ["No proof", `${numbers[0]} (27 digits) is a number with no proof`],
        ["No proof", "91 (2 digits) is a number with no proof"],
        ["Proved", `${numbers[2]} (19 digits) is prime`],
      ],
    );
  }));

test("text from a file stays text", () =>
  visit(browser, { viewport: { width: 320, height: 600 } }, async (page) => {
    const markup = "<img src=x onerror=alert(1)>";
    const names = [
      markup,
      "</script>$&{{policy}}",
      "a\u202etxt.exe",
      "two\nlines",
      "w".repeat(250),
    ];
    await choose(page, ...names.map((name) => upload(name, markup)));
    const cards = await verdicts(page);
    assert.deepEqual(
      cards.map(({ name }) => name),
      [names[0], names[1], "a\\u{202e}txt.exe", "two\\u{a}lines", names[4]],
    );
    assert.match(cards[0]?.message ?? "", /<img src=x/);
    assert.equal(await page.locator("img").count(), 0);
    const overflow = (root: Element) => root.scrollWidth - root.clientWidth;
    assert.equal(await page.locator("html").evaluate(overflow), 0);
  }));

test("the guard catches fast arithmetic that is wrong, and the page says so", () =>
  visit(browser, { setUp: miscalculating }, async (page) => {
    await choose(page, PROOF, FORGERY);
    const [proof, forgery] = await verdicts(page);
    assert.deepEqual([proof?.verdict, forgery?.verdict], ["Proved", "Rejected"]);
    assert.match(proof?.fallback ?? "", /kernel's own arithmetic/);
  }));

for (const request of ["open", "2/2", "merge"]) {
  test(`a trap in "${request}" is no verdict`, () =>
    visit(browser, { cores: 2, setUp: trapping(new RegExp(`"${request}"`)) }, async (page) => {
      await choose(page, PROOF);
      const card = await verdict(page);
      assert.equal(card.verdict, "Not checked");
      assert.match(card.message ?? "", /stopped without a verdict.*unreachable/);
    }));
}
