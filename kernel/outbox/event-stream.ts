/** One subscriber's queue of events. It ends rather than grow past its bound. */
export class EventStream<Item> implements AsyncIterableIterator<Item> {
  /** Called if the reader fell too far behind. It may be stuck, so it cannot be told through `next`. */
  onOverflow: () => void = () => {};
  private readonly backlog: Item[] = [];
  private waiting: ((result: IteratorResult<Item>) => void) | null = null;
  private ended = false;

  constructor(
    private readonly mostBacklog: number,
    private readonly onEnd: () => void,
  ) {}

  push(item: Item): void {
    if (this.ended) return;
    if (this.waiting) {
      this.waiting({ done: false, value: item });
      this.waiting = null;
    } else if (this.backlog.push(item) > this.mostBacklog) {
      this.onOverflow();
      void this.return();
    }
  }

  /** For a stream that is only a signal: one unread item says all that several would. */
  pushIfEmpty(item: Item): void {
    if (this.backlog.length === 0) this.push(item);
  }

  next(): Promise<IteratorResult<Item>> {
    if (this.ended) return Promise.resolve({ done: true, value: undefined });
    if (this.backlog.length > 0) return Promise.resolve({ done: false, value: this.backlog.shift() as Item });
    return new Promise((resolve) => {
      this.waiting = resolve;
    });
  }

  async return(): Promise<IteratorResult<Item>> {
    this.ended = true;
    this.backlog.length = 0;
    this.onEnd();
    this.waiting?.({ done: true, value: undefined });
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
