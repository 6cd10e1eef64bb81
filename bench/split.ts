import { lowest, type Outcome, outcomeOf } from "./figures";
import type { Bench } from "./harness";
import { joinExchanges } from "./joined-events";
import { READ_PACE, throughput } from "./load";
import { PEER_NAMES, type Peers } from "./peer-gateways";
import type { Stage } from "./stage";
import type { Turn } from "./turns";

/** Like for like: every gateway is one process in front of two subgraph processes. */
export async function measureSplit(bench: Bench, { sites, handwritten }: Stage, peers: Peers): Promise<Outcome> {
  const { graphql } = await joinExchanges(handwritten.url);
  const contenders: Record<string, Turn> = {};
  for (const name of [...sites.map((site) => site.name), ...PEER_NAMES])
    contenders[name] = throughput(await peers.warmGateway(name, graphql), graphql);
  const rounds = await bench.inTurns("Gateways over subgraph processes, in requests a second", contenders, READ_PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({
      splitVsGateways: lowest(PEER_NAMES.map((peer) => rounds.ratio(name, peer))),
      splitPerSecond: rounds.medians(name, ...PEER_NAMES),
    }),
    () => ({ splitPerSecond: rounds.vsOther() }),
  );
}
