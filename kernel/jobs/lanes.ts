import { SECOND } from "../values/clock";

/** Longer than a bulkhead takes to start refusing jobs, so that what overtakes is not stuck on the same party. */
const PATIENCE = 4 * SECOND;

/** Runs so many tasks at once, in order. A task that takes long gives up its lane and runs on beside the others. */
export class Lanes {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async run(task: () => Promise<unknown>): Promise<void> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((enter) => this.waiting.push(enter));
    let isInLane = true;
    const leave = (): void => {
      if (!isInLane) return;
      isInLane = false;
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    };
    const timer = setTimeout(leave, PATIENCE);
    try {
      await task();
    } finally {
      clearTimeout(timer);
      leave();
    }
  }
}
