/** The reader may be stuck, so it cannot be told of its backlog through `next`. */
export interface BacklogWatcher {
  /** An event came that the reader was not waiting for. */
  queued(): void;
  /** About how much memory the backlog now takes. */
  holds(bytes: number): void;
  /** The backlog passed its bound, and the stream is about to end. */
  overflowed(): void;
}

/** An event itself is shared by all who wait for it. Each has only a place in a list. */
const PLACE_BYTES = 16;

/** One subscriber's queue of events. It ends rather than grow past its bound. */
export class EventStream<Item> implements AsyncIterableIterator<Item> {
  watcher: BacklogWatcher | null = null;
  private readonly backlog: Item[] = [];
  private waiting: ((result: IteratorResult<Item> | Promise<never>) => void) | null = null;
  private ended = false;
  private fault: { readonly error: unknown } | null = null;

  constructor(
    private readonly mostBacklog: number,
    private readonly onEnd: () => void,
  ) {}

  push(item: Item): void {
    if (this.ended || this.fault) return;
    if (this.waiting) {
      this.waiting({ done: false, value: item });
      this.waiting = null;
    } else if (this.backlog.push(item) > this.mostBacklog) {
      this.watcher?.overflowed();
      void this.return();
    } else {
      this.watcher?.queued();
      this.watcher?.holds(this.backlog.length * PLACE_BYTES);
    }
  }

  /** For a stream that is only a signal: one unread item says all that several would. */
  pushIfEmpty(item: Item): void {
    if (this.backlog.length === 0) this.push(item);
  }

  /** The reader gets the events so far, and then this error. */
  fail(error: unknown): void {
    if (this.ended) return;
    this.fault ??= { error };
    this.waiting?.(Promise.reject(error));
    this.waiting = null;
  }

  next(): Promise<IteratorResult<Item>> {
    if (this.ended) return Promise.resolve({ done: true, value: undefined });
    if (this.backlog.length > 0) {
      const value = this.backlog.shift() as Item;
      this.watcher?.holds(this.backlog.length * PLACE_BYTES);
      return Promise.resolve({ done: false, value });
    }
    if (this.fault) return Promise.reject(this.fault.error);
    return new Promise((resolve) => {
      this.waiting = resolve;
    });
  }

  async return(): Promise<IteratorResult<Item>> {
    this.ended = true;
    this.backlog.length = 0;
    this.watcher?.holds(0);
    this.onEnd();
    this.waiting?.({ done: true, value: undefined });
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
