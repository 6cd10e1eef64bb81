import { RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { rateLimited } from "./errors";
import type { RateSettings } from "./settings";

/** So many uses in so many seconds. `unit` finishes the sentence "Over the limit of 10 ...". */
export interface RateWindow {
  readonly points: number;
  readonly seconds: number;
  readonly unit: string;
}

export interface RateStanding {
  readonly limit: number;
  readonly remaining: number;
  readonly resetSeconds: number;
}

const WINDOWS = {
  requestsPerMinute: { seconds: 60, unit: "requests a minute" },
  signInsPerMinute: { seconds: 60, unit: "sign-in requests a minute" },
  signInCodesPerHour: { seconds: 3600, unit: "sign-in codes an hour for one address" },
} as const;

export class RateLimiter {
  private readonly counters = new Map<string, RateLimiterMemory>();

  constructor(private readonly rates: RateSettings | null) {}

  /** Counts one use, and throws if that is one too many. Returns null when limits are off. */
  async consume(rate: keyof typeof WINDOWS | RateWindow, key: string): Promise<RateStanding | null> {
    if (!this.rates) return null;
    const { points, seconds, unit } = typeof rate === "string" ? { ...WINDOWS[rate], points: this.rates[rate] } : rate;
    const name = `${points} ${unit}`;
    const counter = this.counters.get(name) ?? new RateLimiterMemory({ points, duration: seconds });
    this.counters.set(name, counter);
    try {
      const { remainingPoints, msBeforeNext } = await counter.consume(key);
      return { limit: points, remaining: remainingPoints, resetSeconds: Math.ceil(msBeforeNext / 1000) };
    } catch (verdict) {
      if (!(verdict instanceof RateLimiterRes)) throw verdict;
      throw rateLimited(`Over the limit of ${name}`, verdict.msBeforeNext);
    }
  }
}
