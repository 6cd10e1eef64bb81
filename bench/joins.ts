import { type Outcome, outcomeOf } from "./figures";
import type { Bench } from "./harness";
import { joinExchanges } from "./joined-events";
import { READ_PACE, throughput } from "./load";
import type { Peers } from "./peer-gateways";
import type { Stage } from "./stage";
import { eachBuild } from "./turns";

export async function measureJoins(bench: Bench, { sites, handwritten }: Stage, peers: Peers): Promise<Outcome> {
  const { graphql, plain } = await joinExchanges(handwritten.url);
  const contenders = {
    ...eachBuild(sites, ({ url }) => throughput(url, graphql)),
    handwritten: throughput(handwritten.url, plain),
    apollo: throughput(await peers.warmGateway("apollo", graphql), graphql),
    hive: throughput(await peers.warmGateway("hive", graphql), graphql),
  };
  // This is the first load of a run, so every process is still cold.
  const pace = { ...READ_PACE, warmUpSeconds: 5 };
  const rounds = await bench.inTurns("A list across two subgraphs, in requests a second", contenders, pace);
  return outcomeOf(
    sites,
    ({ name }) => ({
      joinVsApollo: rounds.ratio(name, "apollo"),
      joinVsHive: rounds.ratio(name, "hive"),
      joinVsHandwritten: rounds.ratio(name, "handwritten"),
      joinsPerSecond: rounds.medians(name, "handwritten", "apollo", "hive"),
    }),
    () => ({ joinsPerSecond: rounds.vsOther() }),
  );
}
