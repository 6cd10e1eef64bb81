import { join } from "node:path";
import {
  Context,
  DAY,
  HOUR,
  later,
  type ModuleSet,
  readInstallationFact,
  type Seeder,
  type Services,
  StartupError,
  type Transaction,
  transact,
} from "#kernel";
import { type Graph, settleInstallationFact, waitingLonger } from "#kernel/internal";
import { issueAccessToken, startSignIn } from "../../subgraphs/identity";
import { writePrivateFile } from "../files/data-folder";
import { type Cast, seedCast } from "./cast";
import type { DemoFile } from "./demo-file";
import { requireRoomForDemo } from "./guard";
import { stageFor } from "./stage";

const TOKEN_LIFETIME = 30 * DAY;

async function seedersOf({ active }: ModuleSet): Promise<Seeder[]> {
  const seeders: Seeder[] = [];
  for (const module of active) {
    for (const seeder of (await module.demo?.()) ?? []) {
      if (typeof seeder?.name !== "string" || typeof seeder.seed !== "function")
        throw new StartupError(
          `the module ${module.name} is malformed: each of its demo's seeders needs a name and seed`,
        );
      // The second of a name would be taken for done.
      if (seeder.name === "cast" || seeders.some(({ name }) => name === seeder.name))
        throw new StartupError(`the module ${module.name} has the demo seeder ${seeder.name}, whose name is taken`);
      seeders.push(seeder);
    }
  }
  return seeders.sort((first, second) => Number(!first.makesHistory) - Number(!second.makesHistory));
}

async function seedOnce<Result>(tx: Transaction, name: string, seed: () => Promise<Result>): Promise<Result> {
  const earlier = await readInstallationFact(tx, `demo.${name}`);
  if (earlier) return JSON.parse(tx.vault.open(earlier));
  const result = await seed();
  await settleInstallationFact(tx, `demo.${name}`, tx.vault.seal(JSON.stringify(result ?? null)));
  return result;
}

async function issueTokens(tx: Transaction, { main, other, ...cast }: Cast): Promise<DemoFile> {
  const tokenOf = async (userId: string): Promise<string> =>
    (await startSignIn(tx, userId, TOKEN_LIFETIME)).accessToken;
  const expiresAt = later(tx.clock.now(), TOKEN_LIFETIME);
  const ingestGrant = {
    tenantId: main.tenantId,
    userId: main.ownerId,
    name: "Demo channel",
    role: "operator" as const,
    scopes: ["ingest.write" as const],
    expiresAt,
  };
  const people = [];
  for (const id of cast.peopleIds) people.push({ id, token: await tokenOf(id) });
  return {
    tenantId: main.tenantId,
    ownerToken: await tokenOf(main.ownerId),
    operatorToken: await tokenOf(main.operatorId),
    platformAdminToken: await tokenOf(cast.platformAdminId),
    otherTenant: { tenantId: other.tenantId, ownerToken: await tokenOf(other.ownerId) },
    people,
    ingest: { token: (await issueAccessToken(tx, ingestGrant)).secret, secret: cast.ingestSecret },
    mockGatewaySecret: cast.mockGatewaySecret,
  };
}

/** Seeds what is missing in one transaction, so a crash leaves no half demo, and writes fresh tokens to demo.json. */
export async function prepareDemo(services: Services, graph: Graph, force = false): Promise<DemoFile> {
  const seeders = await seedersOf(services.modules);
  const unlimited = { ...services, settings: { ...services.settings, rates: null, holdSeconds: 600 } };
  const file = await transact(Context.background(unlimited), async (tx) => {
    await waitingLonger({ lock: "demo", milliseconds: HOUR, awaited: "another seeding" }, tx.lockName("demo"));
    if (!force) await requireRoomForDemo(tx);
    const cast = await seedOnce(tx, "cast", () => seedCast(tx, graph));
    for (const { name, seed } of seeders)
      await seedOnce(tx, name, () => seed(stageFor(tx, graph, cast.main), stageFor(tx, graph, cast.other), cast));
    return issueTokens(tx, cast);
  });
  writePrivateFile(join(services.settings.dataDir, "demo.json"), `${JSON.stringify(file, null, 2)}\n`);
  return file;
}
