import fc from "fast-check";

/** The same seed always gives the same throws. */
export class Dice {
  constructor(seed, throws = 20_000) {
    this.throws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: throws }).values();
  }

  /** From 0 to `bound` - 1. */
  roll(bound) {
    return this.throws.next().value % bound;
  }

  between(least, most) {
    return least + this.roll(most - least + 1);
  }

  chance(share) {
    return this.roll(100) < 100 * share;
  }

  pick(items) {
    return items[this.roll(items.length)];
  }

  /** The items in their order, from any one on and round again. */
  cut(items) {
    const start = this.roll(items.length);
    return [...items.slice(start), ...items.slice(0, start)];
  }
}
