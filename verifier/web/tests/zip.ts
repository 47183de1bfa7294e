// Zip files for the tests, written by another implementation than the one that reads them.

import { zipSync } from "fflate";
import { type Upload, upload } from "./browser.ts";

/** Files whose names end in `.gz` are stored, and the others deflated. */
export function zip(name: string, ...files: Upload[]): Upload {
  const entries = files.map(({ name, buffer }) => {
    const level = name.endsWith(".gz") ? 0 : 1;
    return [name, [buffer, { level }]];
  });
  return upload(name, Buffer.from(zipSync(Object.fromEntries(entries))));
}
