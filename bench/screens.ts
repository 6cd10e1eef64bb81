import type { DocumentNode } from "graphql";
import { asPosted, consoleDocuments, withDirectives } from "./console-documents";
import { lowest, type Outcome, outcomeOf } from "./figures";
import type { Bench } from "./harness";
import { type Exchange, READ_PACE, textAt, throughput } from "./load";
import { HOTEL } from "./scale/seed/hotel";
import { dateOf, idOf, range } from "./scale/world";
import type { Stage } from "./stage";
import { contender, eachBuild } from "./turns";

const VARIANTS = 16;

type Variables = Record<string, unknown>;

/** The variables of each screen's operation, by its name in `dashboard/`. */
function screensOf({ world, sessionId }: Stage, variant: number): Record<string, Variables> {
  const month = { from: dateOf(world, -30 - variant), to: dateOf(world, -1 - variant) };
  const propertyId = idOf("hotel", HOTEL);
  return {
    Sales: month,
    RoomRevenue: { propertyId, ...month },
    RoomBoard: { propertyId },
    DayAppointments: { date: dateOf(world, 3 + variant) },
    SeatMap: { id: sessionId },
  };
}

/** Every screen in turn. The hand-written server's answer is the one that all must then give, byte for byte. */
async function screenExchanges(
  stage: Stage,
  documents: Record<string, DocumentNode>,
  directives: boolean,
): Promise<Exchange[]> {
  const credentials = { authorization: `Bearer ${stage.token}`, "x-tenant-id": stage.world.tenantId };
  const exchanges: Exchange[] = [];
  for (const [name, variables] of range(VARIANTS).flatMap((variant) => Object.entries(screensOf(stage, variant)))) {
    const document = documents[name];
    if (!document) throw new Error(`The console has no operation ${name}`);
    const { headers, body } = await (directives
      ? asPosted(withDirectives(document), { ...variables, shown: true })
      : asPosted(document, variables));
    const post = { method: "POST", headers: { ...headers, ...credentials }, body } as const;
    const expected = await textAt(`${stage.handwritten.url}/graphql`, post);
    if (/"(nodes|days|salesByDay)":\[\]/.test(expected)) throw new Error(`${name} lists nothing`);
    exchanges.push({ ...post, path: "/graphql", isRight: (reply) => reply.trimEnd() === expected });
  }
  return exchanges;
}

export async function measureScreens(bench: Bench, stage: Stage): Promise<Outcome> {
  const documents = consoleDocuments(bench.options.builds[0].root);
  const written = await screenExchanges(stage, documents, false);
  const directed = await screenExchanges(stage, documents, true);
  const contenders = {
    ...eachBuild(stage.sites, ({ url }) => throughput(url, written)),
    handwritten: throughput(stage.handwritten.url, written),
    ...eachBuild(stage.sites, ({ url }) => throughput(url, directed), "directives"),
  };
  const rounds = await bench.inTurns("The console's screens, in requests a second", contenders, READ_PACE);
  return outcomeOf(
    stage.sites,
    ({ name }) => {
      const directives = contender(name, "directives");
      return {
        screensVsHandwritten: lowest([name, directives].map((form) => rounds.ratio(form, "handwritten"))),
        screensPerSecond: { ...rounds.medians(name, "handwritten"), withDirectives: rounds.median(directives) },
      };
    },
    () => ({ screensPerSecond: { asWritten: rounds.vsOther(), withDirectives: rounds.vsOther("directives") } }),
  );
}
