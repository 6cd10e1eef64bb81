import { RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { rateLimited } from "./errors";
import type { RateSettings } from "./settings";

const WINDOWS = {
  requestsPerMinute: { seconds: 60, unit: "requests a minute" },
  signInsPerMinute: { seconds: 60, unit: "sign-in requests a minute" },
  signInCodesPerHour: { seconds: 3600, unit: "sign-in codes an hour for one address" },
} as const;

type Rate = keyof typeof WINDOWS;

export class RateLimiter {
  private readonly counters = new Map<Rate, RateLimiterMemory>();

  constructor(private readonly rates: RateSettings | null) {}

  /** Counts one use, and throws if that is one too many. */
  async consume(rate: Rate, key: string): Promise<void> {
    if (!this.rates) return;
    const points = this.rates[rate];
    const counter = this.counters.get(rate) ?? new RateLimiterMemory({ points, duration: WINDOWS[rate].seconds });
    this.counters.set(rate, counter);
    try {
      await counter.consume(key);
    } catch (verdict) {
      if (!(verdict instanceof RateLimiterRes)) throw verdict;
      throw rateLimited(`Over the limit of ${points} ${WINDOWS[rate].unit}`, verdict.msBeforeNext);
    }
  }
}
