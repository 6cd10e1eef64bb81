import type { Clock } from "#kernel";

export const TEST_EPOCH = "2030-01-07T12:00:00.000Z";

/** Stands still until a test moves it. */
export class TestClock implements Clock {
  time: number;
  readonly alarms = new Set<{ instant: Date; callback(): void }>();

  constructor(start: Date = new Date(TEST_EPOCH)) {
    this.time = start.getTime();
  }

  now(): Date {
    return new Date(this.time);
  }

  /** An ISO instant this many milliseconds from now. */
  in(milliseconds: number): string {
    return new Date(this.time + milliseconds).toISOString();
  }

  at(instant: Date, callback: () => void): () => void {
    const alarm = { instant, callback };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  advance(milliseconds: number): void {
    this.time += milliseconds;
    for (const alarm of this.alarms) {
      if (alarm.instant <= this.now() && this.alarms.delete(alarm)) alarm.callback();
    }
  }
}
