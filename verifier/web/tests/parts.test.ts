// Zips, and files of several certificates: everything in them is accounted for.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { choose, FORGERY, file, PROOF, type Upload, upload, verdicts, visit } from "./browser.ts";
import { browser } from "./shared-browser.ts";
import { zip } from "./zip.ts";

const MPU = file("tests/fixtures/generated/0039-digits-mpu-bls5.mpu").buffer;
/** A true proof, and then the same with a base that shows nothing. */
const TWO = upload("two.mpu", `${MPU}\n${String(MPU).replace(/(A\[\d+\]\s+)\d+/g, "$11")}`);
const SECOND_LINE = String(MPU).split("\n").length + 1;

/** Places of 16-bit fields, or of their lower halves, in an entry of the central directory. */
const FIELDS = { flags: 8, method: 10, crc: 16, size: 24 };

/** A zip of a true proof and a sound neighbour, with one field of the first entry changed. */
function altered(field: keyof typeof FIELDS, value: number): Upload {
  const archive = zip(field, PROOF, upload("sound", "101"));
  archive.buffer.writeUInt16LE(value, archive.buffer.indexOf("PK\x01\x02") + FIELDS[field]);
  return archive;
}

test("each certificate in a file gets its own verdict", () =>
  visit(browser, {}, async (page) => {
    await choose(page, TWO);
    const cards = await verdicts(page);
    const line = Number(cards[1]?.message?.match(/line (\d+)/)?.[1]);
    assert.ok(line > SECOND_LINE, "lines are counted from the top of the file");
    assert.deepEqual(
      cards.map(({ name, verdict }) => [name, verdict]),
      [
        ["two.mpu, 1 of 2 (line 1)", "Proved"],
        [`two.mpu, 2 of 2 (line ${SECOND_LINE})`, "Rejected"],
      ],
    );
  }));

test("each file in a zip gets a card, and only what is plainly no certificate is passed over", () =>
  visit(browser, {}, async (page) => {
    const files: [Upload, ...string[]][] = [
      [upload("folder/", "")],
      [upload("folder/Erdős.gp", PROOF.buffer), "Proved"],
      [upload("n.gz", gzipSync(PROOF.buffer)), "Proved"],
      [FORGERY, "Rejected"],
      [TWO, "Proved", "Rejected"],
      [upload("README", "These are proofs.\n"), "Passed over"],
      [upload("cut-off", PROOF.buffer.subarray(0, 500)), "Unreadable"],
      [upload("empty", ""), "Unreadable"],
      [zip("inner.zip", PROOF), "Unreadable"],
    ];
    await choose(page, zip("all.zip", ...files.map(([file]) => file)), PROOF);
    assert.deepEqual(
      (await verdicts(page)).map(({ name, verdict }) => [name?.split(",")[0], verdict]),
      [
        ...files.flatMap(([{ name }, ...words]) => words.map((word) => [`all.zip/${name}`, word])),
        [PROOF.name, "Proved"],
      ],
    );
    const summary = "9 certificates: 4 proved, 2 rejected, 3 unreadable; 1 other file passed over";
    assert.equal(await page.title(), summary);
  }));

test("a file that cannot be unpacked is unreadable, and its neighbours are still checked", () =>
  visit(browser, {}, async (page) => {
    await choose(
      page,
      altered("flags", 1),
      altered("method", 12),
      altered("crc", 0),
      altered("size", 10),
    );
    assert.deepEqual(
      (await verdicts(page)).map(({ message }) => message),
      [
        "it is encrypted: unpack it first",
        "it is compressed, but not by deflate: unpack it first",
        "this file of the zip is damaged",
        "this file of the zip is damaged",
      ].flatMap((cause) => [cause, "101 (3 digits) is prime"]),
    );
  }));

test("a zip that is cut off, empty or over a limit is refused whole", () =>
  visit(browser, {}, async (page) => {
    const cutOff = upload("cut-off", zip("", PROOF, FORGERY).buffer.subarray(0, -30));
    const miscounted = zip("miscounted", PROOF);
    for (const fromEnd of [12, 14])
      miscounted.buffer.writeUInt16LE(2, miscounted.buffer.length - fromEnd);
    const many = zip("many", ...Array.from({ length: 2001 }, (_, n) => upload(`${n}.gz`, "")));
    const bomb = zip("bomb", PROOF, upload("spaces", Buffer.alloc(20 << 20, " ")));
    await choose(page, cutOff, miscounted, zip("empty"), many, bomb);
    const allowed = (16 << 20) + 50 * bomb.buffer.length;
    assert.deepEqual(
      (await verdicts(page)).map(({ verdict, message }) => `${verdict}: ${message}`),
      [
        "Unreadable: the zip is damaged or cut off",
        "Unreadable: the zip miscounts its files",
        "Unreadable: the zip holds no file",
        "Not checked: it is over this page's limit of 2000 files in a zip",
        `Not checked: it is over this page's limit of ${allowed} unpacked bytes for a zip of this size`,
      ],
    );
  }));
