import {
  type ApiElement,
  Context,
  dateIn,
  isCommitUnknown,
  later,
  maskError,
  SECOND,
  type Services,
  transact,
  type Usage,
} from "#kernel";
import { usageSettings } from "../settings";
import { saveBatch, saveElements } from "./save-usage";
import { UsageBatch } from "./usage-batch";

const WRITE_AFTER = 10 * SECOND;

/** One process's counts. It holds two batches at most: one that fills, and one that is being written. */
class UsageCounter {
  readonly offers: (() => readonly ApiElement[])[] = [];
  private offeredOn: string | null = null;
  private filling = new UsageBatch();
  private unsaved: UsageBatch | null = null;
  private writes: Promise<void> = Promise.resolve();
  private cancelAlarm: (() => void) | null = null;

  constructor(private readonly services: Services) {}

  count(ctx: Context, names: readonly string[]): void {
    const wasHalfFull = this.filling.isHalfFull;
    this.filling.add(ctx, names);
    if (this.filling.isHalfFull && !wasHalfFull) void this.flush();
    else this.setAlarm();
  }

  flush(): Promise<void> {
    this.cancelAlarm?.();
    this.cancelAlarm = null;
    this.writes = this.writes.then(() => this.writeAll());
    return this.writes;
  }

  private setAlarm(): void {
    const { clock } = this.services;
    this.cancelAlarm ??= clock.at(later(clock.now(), WRITE_AFTER), () => void this.flush());
  }

  private async writeAll(): Promise<void> {
    if (this.unsaved) await this.write(this.unsaved);
    if (this.unsaved || this.filling.callers.size === 0) return;
    const batch = this.filling;
    this.filling = new UsageBatch();
    if (batch.uncounted > 0) this.services.log.warn({ requests: batch.uncounted }, "usage was too varied to count all");
    await this.write(batch);
  }

  private async write(batch: UsageBatch): Promise<void> {
    const ctx = Context.background(this.services);
    const today = dateIn(ctx.startedAt, "UTC");
    this.unsaved = null;
    try {
      await transact(ctx, async (tx) => {
        // Replicas take turns, so that they cannot deadlock, nor pass the limit on client names together.
        await tx.lockName("api-usage");
        if (this.offeredOn !== today)
          saveElements(
            tx,
            this.offers.flatMap((list) => list()),
            today,
          );
        await saveBatch(tx, batch);
      });
      this.offeredOn = today;
    } catch (error) {
      const failure = maskError(error, this.services.log, ctx.request.id);
      // A batch that may have been committed would count twice, and one that is itself at fault would block the rest.
      const isKept = failure.kind !== "internal" && !isCommitUnknown(failure);
      this.services.log.warn({ code: failure.code, isKept }, "usage could not be written");
      if (isKept) this.unsaved = batch;
      this.setAlarm();
    }
  }
}

const counters = new WeakMap<Services, UsageCounter>();

function counterOf(services: Services): UsageCounter {
  const known = counters.get(services);
  if (known) return known;
  const counter = new UsageCounter(services);
  counters.set(services, counter);
  return counter;
}

export const usage: Usage = {
  offer: (services, list) => void counterOf(services).offers.push(list),
  count(ctx, names) {
    if (usageSettings.of(ctx).days > 0 && names.length > 0) counterOf(ctx.services).count(ctx, names);
  },
  flush: (services) => counterOf(services).flush(),
};
