import type { Figures } from "./harness";
import { type Exchange, textAt, throughput } from "./load";
import { startPeerGateways } from "./peer-gateways";
import type { Stage } from "./stage";
import { inTurns, ratio } from "./turns";

const PAGES = 100;

const QUERY = `query Events($after: String) {
  events(first: 20, after: $after) {
    nodes { id name slug timezone createdAt organizer { id name slug } }
    pageInfo { endCursor }
  }
}`;

/** Pages of 20 events, each with its organiser from another subgraph. Every server must give the same bytes. */
async function joinExchanges(handwrittenUrl: string): Promise<Record<"graphql" | "plain", Exchange[]>> {
  const [graphql, plain]: [Exchange[], Exchange[]] = [[], []];
  for (let after = ""; plain.length < PAGES; ) {
    const path = `/joined-events?after=${after}`;
    const expected = await textAt(handwrittenUrl + path);
    const isRight = (body: string): boolean => body.trimEnd() === expected;
    const body = JSON.stringify({ query: QUERY, variables: { after } });
    graphql.push({ method: "POST", path: "/graphql", headers: { "content-type": "application/json" }, body, isRight });
    plain.push({ method: "GET", path, isRight });
    after = JSON.parse(expected).data.events.pageInfo.endCursor;
  }
  return { graphql, plain };
}

export async function measureJoins({ bench, installation, foyer, handwritten }: Stage): Promise<Figures> {
  const { graphql, plain } = await joinExchanges(handwritten.url);
  const peers = await startPeerGateways(bench, installation);
  const rates = await inTurns("A list across two subgraphs, in requests a second", {
    foyer: throughput(foyer.url, graphql),
    handwritten: throughput(handwritten.url, plain),
    apollo: throughput(peers.apollo.url, graphql),
    hive: throughput(peers.hive.url, graphql),
  });
  await peers.stop();
  return {
    joinVsApollo: ratio(rates.foyer, rates.apollo),
    joinVsHive: ratio(rates.foyer, rates.hive),
    joinVsHandwritten: ratio(rates.foyer, rates.handwritten),
    joinsPerSecond: rates,
  };
}
