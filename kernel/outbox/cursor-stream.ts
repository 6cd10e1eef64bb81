import { EventStream } from "./event-stream";
import type { Feed } from "./feed";
import type { Topic } from "./topic";

const HEAP_PER_CHARACTER = 2;

/**
 * A subscription that reads its events from storage, and uses the feed only as a doorbell. The past and the
 * present then come by one path, with no seam to lose or repeat an event at, and a slow reader holds no backlog.
 */
export class CursorStream<Item> extends EventStream<Item> {
  private batch: Item[] = [];
  private closed = false;
  private readonly bell: EventStream<true>;

  constructor(
    feed: Feed,
    topics: readonly Topic<unknown>[],
    tenantId: string,
    /** Each call continues after the last item of the call before. */
    private readonly readNext: () => Promise<Item[]>,
  ) {
    const bell = new EventStream<true>(1, () => {});
    const stops = topics.map((topic) =>
      feed.listen(topic, (_payload, owner) => owner === tenantId && bell.pushIfEmpty(true)),
    );
    super(0, () => {
      for (const stop of stops) stop();
    });
    this.bell = bell;
  }

  /** If it rejects, nothing is lost, and it can be called again. */
  override async next(): Promise<IteratorResult<Item>> {
    while (!this.closed && this.batch.length === 0) {
      this.watcher?.holds(0);
      this.batch = await this.readNext();
      if (this.batch.length === 0) await this.bell.next();
      else if (!this.closed) this.watcher?.holds(HEAP_PER_CHARACTER * JSON.stringify(this.batch).length);
    }
    return this.closed ? { done: true, value: undefined } : { done: false, value: this.batch.shift() as Item };
  }

  override async return(): Promise<IteratorResult<Item>> {
    this.closed = true;
    await this.bell.return();
    return super.return();
  }
}
