// How far the shards of one check have come, and how long they will take. Times are in milliseconds.

/** An estimate from a shorter run than this would be a guess. */
const WARM_UP = 1000;

type Report = { done: number; time: number };

/** Its pace is taken from its first work on, which leaves out the time that it took to start. */
type Shard = { first: Report; last: Report };

export class Progress {
  private readonly shards: Shard[];

  constructor(count: number) {
    const nothing = { done: 0, time: 0 };
    this.shards = Array.from({ length: count }, () => ({ first: nothing, last: nothing }));
  }

  record(index: number, done: number, time: number): void {
    const [first, last] = [this.shards[index]?.first, { done, time }];
    this.shards[index] = { first: first?.done ? first : last, last };
  }

  get done(): number {
    return this.shards.reduce((sum, { last }) => sum + last.done, 0) / this.shards.length;
  }

  /** That of the slowest shard, once every shard's pace is known. */
  get timeLeft(): number | null {
    const left = ({ first, last }: Shard): number => {
      if (last.done >= 1) return 0;
      const [time, work] = [last.time - first.time, last.done - first.done];
      return time < WARM_UP ? Infinity : (time * (1 - last.done)) / work;
    };
    const longest = Math.max(...this.shards.map(left));
    return Number.isFinite(longest) ? longest : null;
  }
}

/** In the largest unit that gives at least two, such as "90 s" or "3 h". */
export function duration(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  const units = { days: 86400, h: 3600, min: 60 };
  const [unit, size] = Object.entries(units).find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.max(1, Math.round(seconds / size))} ${unit}`;
}
