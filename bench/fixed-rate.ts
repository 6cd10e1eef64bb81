import { setTimeout as pause } from "node:timers/promises";
import { type Outcome, outcomeOf, quantile, rounded } from "./figures";
import type { Bench } from "./harness";
import { joinExchanges } from "./joined-events";
import { type Exchange, exchangeOnce } from "./load";
import type { Stage } from "./stage";
import { eachBuild, type Pace, type Turn } from "./turns";

const ARRIVALS_A_SECOND = 300;
const PACE: Pace = { warmUpSeconds: 1, seconds: 1.5, rounds: 5 };

/**
 * The p95 in milliseconds, when requests arrive on time whether or not earlier ones were answered. Each is timed from
 * when it was due, so a stall counts against every request that it delays.
 */
function openLoop(url: string, exchanges: readonly Exchange[]): Turn {
  return async (seconds) => {
    const start = performance.now();
    const arrivals: Promise<number>[] = [];
    let wrong: unknown;
    while (!wrong && arrivals.length < seconds * ARRIVALS_A_SECOND) {
      const due = start + (arrivals.length * 1000) / ARRIVALS_A_SECOND;
      while (performance.now() < due) await pause(due - performance.now());
      const answered = exchangeOnce(url, exchanges[arrivals.length % exchanges.length] as Exchange).catch((error) => {
        wrong ??= error;
      });
      arrivals.push(answered.then(() => performance.now() - due));
    }
    const times = await Promise.all(arrivals);
    if (wrong) throw wrong;
    return rounded(quantile(times, 0.95), 2);
  };
}

export async function measureFixedRate(bench: Bench, { sites, handwritten }: Stage): Promise<Outcome> {
  const { graphql, plain } = await joinExchanges(handwritten.url);
  const contenders = {
    ...eachBuild(sites, ({ url }) => openLoop(url, graphql)),
    handwritten: openLoop(handwritten.url, plain),
  };
  const rounds = await bench.inTurns(`${ARRIVALS_A_SECOND} joins a second, p95 in milliseconds`, contenders, PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({
      fixedRateP95VsHandwritten: rounds.ratio(name, "handwritten"),
      fixedRateP95Ms: rounds.medians(name, "handwritten"),
    }),
    () => ({ fixedRateP95Ms: rounds.vsOther() }),
  );
}
