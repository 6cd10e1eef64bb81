import { LRUCache } from "lru-cache";
import { type RateLimiterAbstract, RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { type Failure, rateLimited } from "../values/errors";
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

export interface RateVerdict extends RateStanding {
  readonly refusal: Failure | null;
}

const WINDOWS = {
  requestsPerMinute: { seconds: 60, unit: "requests a minute" },
} as const;

export type CounterFactory = (window: RateWindow, name: string) => RateLimiterAbstract;

/** For each window: about 16,000 callers. Past it, the one who has been quiet for longest starts afresh. */
const MOST_COUNTER_BYTES = 8 * 2 ** 20;
const BYTES_PER_KEY = 450;

class BoundedCounter extends RateLimiterMemory {
  private readonly keys = new LRUCache<string, true>({
    maxSize: MOST_COUNTER_BYTES,
    sizeCalculation: (_seen, key) => BYTES_PER_KEY + 2 * key.length,
    dispose: (_seen, key) => void this.delete(key),
  });

  override consume(...use: Parameters<RateLimiterMemory["consume"]>): Promise<RateLimiterRes> {
    const key = String(use[0]);
    if (!this.keys.get(key)) this.keys.set(key, true);
    return super.consume(...use);
  }
}

export const localCounter: CounterFactory = ({ points, seconds }) => new BoundedCounter({ points, duration: seconds });

export class RateLimiter {
  private readonly counters = new Map<string, RateLimiterAbstract>();

  constructor(
    private readonly rates: RateSettings | null,
    private readonly newCounter: CounterFactory,
  ) {}

  /** Counts one use, and throws if that is one too many. Returns null when limits are off. */
  async consume(rate: keyof typeof WINDOWS | RateWindow, key: string): Promise<RateStanding | null> {
    if (!this.rates) return null;
    const { refusal, ...standing } = await this.measure(
      typeof rate === "string" ? { ...WINDOWS[rate], points: this.rates[rate] } : rate,
      key,
    );
    if (refusal) throw refusal;
    return standing;
  }

  /** As `consume`, for callers that report the standing even when they refuse. With limits off, nothing is used up. */
  async measure({ points, seconds, unit }: RateWindow, key: string): Promise<RateVerdict> {
    if (!this.rates) return { limit: points, remaining: points, resetSeconds: 0, refusal: null };
    const name = `${points} ${unit}`;
    const counter = this.counters.get(name) ?? this.newCounter({ points, seconds, unit }, name);
    this.counters.set(name, counter);
    const { consumedPoints, remainingPoints, msBeforeNext } = await counter.consume(key).catch((verdict) => {
      if (verdict instanceof RateLimiterRes) return verdict;
      throw verdict;
    });
    return {
      limit: points,
      remaining: remainingPoints,
      resetSeconds: Math.ceil(msBeforeNext / 1000),
      refusal: consumedPoints > points ? rateLimited(`Over the limit of ${name}`, msBeforeNext) : null,
    };
  }
}
