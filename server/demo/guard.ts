import { type Context, readInstallationFact, StartupError } from "#kernel";
import { tenantsInBrief } from "../../subgraphs/identity";

export async function hasDemo(ctx: Context): Promise<boolean> {
  return (await readInstallationFact(ctx, "demo.cast")) !== null;
}

/** The demo cannot be taken out again, and brings a platform admin, who can act for every tenant. */
export async function requireRoomForDemo(ctx: Context): Promise<void> {
  if (await hasDemo(ctx)) return;
  const live = (await tenantsInBrief(ctx)).find(({ sandbox }) => !sandbox);
  if (!live) return;
  throw new StartupError(
    `this database has the live tenant ${live.slug} and no demo; leave out --demo, use another FOYER_DATA_DIR or DATABASE_URL, or add --force`,
  );
}
