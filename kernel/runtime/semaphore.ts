interface Line {
  running: number;
  readonly waiting: (() => void)[];
}

/** Runs at most so many pieces of work at once for each key, and the rest in the order that they came. */
export class KeyedSemaphore {
  private readonly lines = new Map<string, Line>();

  constructor(private readonly most: number) {}

  /** Work that need not wait starts before this returns. */
  async run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const line = this.lines.get(key) ?? { running: 0, waiting: [] };
    this.lines.set(key, line);
    if (line.running < this.most) line.running++;
    else await new Promise<void>((resolve) => line.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = line.waiting.shift();
      if (next) next();
      else if (--line.running === 0) this.lines.delete(key);
    }
  }
}
