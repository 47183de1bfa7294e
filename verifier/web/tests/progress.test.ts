import assert from "node:assert/strict";
import { test } from "node:test";
import { duration, Progress } from "../page/progress.ts";

test("the time left is the slowest shard's, and unknown until each has a pace", () => {
  const progress = new Progress(2);
  const state = (): unknown => [progress.done, progress.timeLeft];
  for (const shard of [0, 1]) {
    // The slow start does not count.
    progress.record(shard, 0, 0);
    progress.record(shard, 0.125, 5000);
  }
  progress.record(0, 0.625, 7000);
  assert.deepEqual(state(), [0.375, null]);
  progress.record(1, 0.375, 7000);
  assert.deepEqual(state(), [0.5, 5000]);

  // A shard that has finished holds nothing up.
  progress.record(1, 1, 8000);
  assert.deepEqual(state(), [0.8125, 1500]);
});

test("a duration is in a unit that suits it", () => {
  const shown = [0.1, 119, 120, 7100, 7200, 3 * 86400].map((seconds) => duration(1000 * seconds));
  assert.deepEqual(shown, ["1 s", "119 s", "2 min", "118 min", "2 h", "3 days"]);
});
