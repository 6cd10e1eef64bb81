import { median, type Outcome, outcomeOf, rounded } from "./figures";
import type { Bench } from "./harness";
import { type Exchange, exchangeOnce, graphqlPost, textAt } from "./load";
import type { Peers } from "./peer-gateways";
import type { Stage } from "./stage";
import { eachBuild, type Pace, type Turn } from "./turns";

const PACE: Pace = { warmUpSeconds: 3, seconds: 1, rounds: 5 };
/** A count, so that every server sees the same documents, however fast it is. */
const DOCUMENTS_A_SECOND = 30;
const EVENT_FIELDS = ["id", "slug", "timezone", "createdAt"];
const ORGANIZER_FIELDS = ["id", "slug"];

type Row = Readonly<Record<string, unknown>>;
type Event = Row & { readonly organizer: Row };

/** Each index selects its own mix of fields. An alias on both sides of the join makes each subgraph's fetch new too. */
function newDocument(events: readonly Event[], index: number): Exchange {
  const chosen = (fields: readonly string[], bits: number): string[] => fields.filter((_, bit) => (bits >> bit) & 1);
  const [ofEvent, ofOrganizer] = [chosen(EVENT_FIELDS, index), chosen(ORGANIZER_FIELDS, index >> EVENT_FIELDS.length)];
  const alias = `name${index}`;
  const selection = (fields: readonly string[]): string => `${alias}: name ${fields.join(" ")}`;
  const values = (row: Row, fields: readonly string[]): Row =>
    Object.fromEntries([[alias, row.name], ...fields.map((field) => [field, row[field]])]);
  const query = `query Events${index} {
    events(first: 20) { nodes { ${selection(ofEvent)} organizer { ${selection(ofOrganizer)} } } }
  }`;
  const nodes = events.map((event) => ({ ...values(event, ofEvent), organizer: values(event.organizer, ofOrganizer) }));
  return graphqlPost({ query }, JSON.stringify({ data: { events: { nodes } } }));
}

/** The median milliseconds of requests sent one at a time, each with a document that the server has never seen. */
function firstSights(url: string, events: readonly Event[]): Turn {
  let seen = 0;
  return async (seconds) => {
    const times: number[] = [];
    while (times.length < seconds * DOCUMENTS_A_SECOND) {
      const exchange = newDocument(events, seen++);
      const start = performance.now();
      await exchangeOnce(url, exchange);
      times.push(performance.now() - start);
    }
    return rounded(median(times), 2);
  };
}

export async function measureFirstSight(bench: Bench, { sites, handwritten }: Stage, peers: Peers): Promise<Outcome> {
  const events: Event[] = JSON.parse(await textAt(`${handwritten.url}/joined-events`)).data.events.nodes;
  const contenders = {
    ...eachBuild(sites, ({ url }) => firstSights(url, events)),
    apollo: firstSights(await peers.gateway("apollo"), events),
  };
  const rounds = await bench.inTurns("A new document, in milliseconds", contenders, PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({ firstSightCost: rounds.ratio(name, "apollo"), firstSightMs: rounds.medians(name, "apollo") }),
    () => ({ firstSightMs: rounds.vsOther() }),
  );
}
