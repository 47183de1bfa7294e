// One browser for all the tests of the file that imports this.

import { after } from "node:test";
import { launch } from "./browser.ts";

export const browser = await launch();
after(() => browser.close());
