export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The only source of business time, so tests can move it. */
export interface Clock {
  now(): Date;
  /** Calls back once the instant has come. Returns a function that cancels the call. */
  at(instant: Date, callback: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => new Date(),
  at(instant, callback) {
    // setTimeout fires at once when the delay passes 2^31 ms, so long waits go a day at a time.
    const wait = (): NodeJS.Timeout =>
      setTimeout(
        () => {
          if (Date.now() >= instant.getTime()) callback();
          else timer = wait();
        },
        Math.max(0, Math.min(instant.getTime() - Date.now(), DAY)),
      ).unref();
    let timer = wait();
    return () => clearTimeout(timer);
  },
};

export function later(instant: Date, milliseconds: number): Date {
  return new Date(instant.getTime() + milliseconds);
}

export function unixSeconds(instant: Date): number {
  return Math.floor(instant.getTime() / SECOND);
}
