import { type Outcome, outcomeOf } from "./figures";
import type { Bench, Site } from "./harness";
import { exchangeOnce, graphqlPost } from "./load";
import { type Card, newDepartures, newSeats, purchases } from "./purchases";
import { PAYMENT_MILLISECONDS } from "./slow-provider";
import type { Stage } from "./stage";
import { contender, eachBuild, type Pace } from "./turns";

const PACE: Pace = { warmUpSeconds: 3, seconds: 2.5, rounds: 3 };
const CARD: Card = { provider: "STRIPE", cardToken: "pm_card_visa" };
const CONFIGURE = `mutation {
  configurePaymentProvider(input: { provider: STRIPE, secretKey: "sk_test_bench", webhookSecret: "whsec_bench" }) { isDefault }
}`;

function configureProvider({ url, token }: Site): Promise<void> {
  const expected = JSON.stringify({ data: { configurePaymentProvider: { isDefault: false } } });
  const post = graphqlPost({ query: CONFIGURE }, expected);
  return exchangeOnce(url, { ...post, headers: { ...post.headers, authorization: `Bearer ${token}` } });
}

/** Every buyer of one departure needs its lock, while buyers of separate seats share none. */
export async function measureRush(bench: Bench, { sites }: Stage): Promise<Outcome> {
  await Promise.all(sites.map(configureProvider));
  const contenders = {
    ...eachBuild(sites, (site) => purchases(site, async () => [await newDepartures(site, 1)], CARD), "departure"),
    ...eachBuild(sites, (site) => purchases(site, async () => [await newSeats(site)], CARD), "seats"),
  };
  const title = `A rush, with a provider that takes ${PAYMENT_MILLISECONDS} ms, in paid orders a minute`;
  const rounds = await bench.inTurns(title, contenders, PACE);
  return outcomeOf(
    sites,
    ({ name }) => {
      const [departure, seats] = [contender(name, "departure"), contender(name, "seats")];
      return {
        rushVsSeats: rounds.ratio(departure, seats),
        rushPerMinute: { departure: rounds.median(departure), seats: rounds.median(seats) },
      };
    },
    () => ({ rushPerMinute: { departure: rounds.vsOther("departure"), seats: rounds.vsOther("seats") } }),
  );
}
