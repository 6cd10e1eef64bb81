import { setTimeout as pause } from "node:timers/promises";

export interface Pace {
  readonly pollMilliseconds: number;
  /** Under a stream of wakes, work gathers this long, so that a run serves many commits and not one. */
  readonly gatherMilliseconds: number;
}

/** Runs a step when woken and on an interval, never twice at once. Wakes during a run cause one more run. */
export class Pump {
  private running: Promise<void> | null = null;
  private wanted = false;
  private started = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    /** Returns true if there is more to do straight away. */
    private readonly step: () => Promise<boolean>,
    private readonly pace: Pace,
    private readonly onError: (error: unknown) => void,
  ) {}

  start({ polls = true }: { polls?: boolean } = {}): void {
    this.started = true;
    if (polls) this.timer = setInterval(() => void this.wake(), this.pace.pollMilliseconds).unref();
    void this.wake();
  }

  /** Resolves once a run that began after this call has ended. */
  wake(): Promise<void> {
    if (!this.started) return Promise.resolve();
    this.wanted = true;
    this.running ??= this.run();
    return this.running;
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.started = false;
    await this.running;
  }

  private async run(): Promise<void> {
    while (this.wanted && this.started) {
      this.wanted = false;
      try {
        if (await this.step()) this.wanted = true;
        else if (this.wanted) await pause(this.pace.gatherMilliseconds);
      } catch (error) {
        this.onError(error);
      }
    }
    this.running = null;
  }
}
