import { setImmediate as nextTurn } from "node:timers/promises";
import type { Logger } from "pino";
import sql from "sql-template-tag";
import type { Database } from "../database/database";
import { Pump } from "../runtime/pump";
import { EventStream } from "./event-stream";
import type { Topic } from "./topic";

type Listener<Payload> = (payload: Payload, tenantId: string | null) => void;

interface OutboxRow {
  readonly position: number;
  readonly topic: string;
  readonly tenantId: string | null;
  readonly payload: never;
}

const BATCH = 200;
/** A reader that keeps up can be far behind through no fault of its own: in a rush, or while a subgraph restarts. */
const BACKLOG_IN_A_RUSH = 50;
/** A local commit wakes the feed at once. Polling finds what other processes committed. */
const PACE = { pollMilliseconds: 250, gatherMilliseconds: 40 };

/** Hands every committed outbox event to this process's listeners, once and in order. */
export class Feed {
  private readonly listeners = new Map<string, Set<Listener<never>>>();
  private readonly pump: Pump;
  private follows = true;
  /** Of the last event that was handed on. */
  position = 0;

  constructor(
    private readonly database: Database,
    private readonly mostBacklog: number,
    log: Logger,
  ) {
    this.pump = new Pump(
      () => this.advance(),
      PACE,
      (err) => log.warn({ err }, "the outbox could not be read"),
    );
  }

  async start(): Promise<void> {
    while ((await this.placeRows()) === BATCH);
    const [last] = await this.database.rows<{ position: number | null }>(
      sql`select max(position) as position from kernel.outbox`,
    );
    this.position = last?.position ?? 0;
    this.pump.start();
  }

  /** Instead of `start`, in a process with no listeners: a wake gives events their positions, and reads none. */
  startPlacing(): void {
    this.follows = false;
    this.pump.start({ polls: false });
  }

  wake(): Promise<void> {
    return this.pump.wake();
  }

  stop(): Promise<void> {
    return this.pump.stop();
  }

  /** Returns a function that stops listening. */
  listen<Payload>(topic: Topic<Payload>, listener: Listener<Payload>): () => void {
    const listeners = this.listeners.get(topic.name) ?? new Set();
    this.listeners.set(topic.name, listeners.add(listener));
    return () => listeners.delete(listener);
  }

  /** The source of a subscription. `select` gives the items, if any, that an event holds for this subscriber. */
  watch<Payload, Item>(
    topic: Topic<Payload>,
    select: (payload: Payload, tenantId: string | null) => readonly Item[],
  ): EventStream<Item> {
    const stopListening = this.listen(topic, (payload, tenantId) => {
      try {
        for (const item of select(payload, tenantId)) stream.push(item);
      } catch (error) {
        // Thrown on, it would keep the event from the listeners after this one.
        stream.fail(error);
      }
    });
    const stream = new EventStream<Item>(this.mostBacklog * BACKLOG_IN_A_RUSH, stopListening);
    return stream;
  }

  private async placeRows(): Promise<number> {
    const [row] = await this.database.rows<{ placed: number }>(
      sql`select kernel.place_outbox_rows(${BATCH}) as placed`,
    );
    return row?.placed ?? 0;
  }

  private async advance(): Promise<boolean> {
    const placed = await this.placeRows();
    if (!this.follows) return placed === BATCH;
    const rows = await this.database.rows<OutboxRow>(sql`
      select position, topic, tenant_id as "tenantId", payload from kernel.outbox
      where position > ${this.position} order by position limit ${BATCH}`);
    for (const { position, topic, tenantId, payload } of rows) {
      this.position = position;
      const listeners = this.listeners.get(topic);
      if (!listeners?.size) continue;
      for (const listener of listeners) listener(payload, tenantId);
      // Lets readers drain, so that one large batch does not make them all look slow.
      await nextTurn();
    }
    return rows.length === BATCH;
  }
}
