import { Context, type Services } from "#kernel";
import type { DemoFile } from "../../server/demo/demo-file";
import { readRows, rowsReferredTo, type Sample, sampleRows, type TenantTables, tenantTables } from "./tenant-rows";

export interface Caller {
  readonly name: string;
  readonly ctx: Context;
}

/** A demo tenant's owner, with the tenant's rows. */
export interface Side extends Caller {
  readonly tables: TenantTables;
  /** Those of the swept modules come first. */
  readonly samples: readonly Sample[];
  /** The samples, and the rows that those of the swept modules refer to. */
  readonly related: readonly Sample[];
  /** The swept modules' tables in which the tenant has no row. */
  readonly emptyTables: readonly string[];
}

/** The first demo tenant, whose rows are at stake, and all who try to reach them. */
export interface Scene {
  readonly owner: Side;
  readonly rival: Side;
  readonly nobody: Caller;
  readonly stranger: Caller;
  /** The rival, naming the first tenant in `X-Tenant-Id`. */
  readonly intruder: Caller;
}

export async function setScene(running: Services, demo: DemoFile, schemas: readonly string[]): Promise<Scene> {
  // The clock stands still, so that two answers differ only by what the sweep changed between them.
  const now = running.clock.now();
  const clock = { now: () => new Date(now), at: running.clock.at.bind(running.clock) };
  const ctx = Context.background({ ...running, clock });
  const callerOf = async (name: string, token: string | null, tenantId: string | null = null): Promise<Caller> => ({
    name,
    ctx: ctx.as(await ctx.ports.authenticator.authenticate(ctx, { token, tenantId })),
  });
  const isSwept = (table: string): boolean => schemas.some((schema) => table.startsWith(`${schema}.`));
  const sideOf = async (name: string, { tenantId, ownerToken }: DemoFile["otherTenant"]): Promise<Side> => {
    const tables = await tenantTables(ctx, tenantId);
    const rows = await readRows(ctx, tables);
    const all = sampleRows(rows);
    const own = all.filter(({ table }) => isSwept(table));
    const samples = [...own, ...all.filter(({ table }) => !isSwept(table))];
    return {
      ...(await callerOf(name, ownerToken)),
      tables,
      samples,
      related: [...own, ...rowsReferredTo(own, rows), ...samples],
      emptyTables: [...tables.keys()].filter((table) => isSwept(table) && rows.get(table)?.length === 0),
    };
  };
  return {
    owner: await sideOf("the owner", demo),
    rival: await sideOf("another tenant's owner", demo.otherTenant),
    nobody: await callerOf("an anonymous caller", null),
    stranger: await callerOf("a user with no role", demo.people[0]?.token ?? null),
    intruder: await callerOf(
      "another tenant's owner who names this tenant",
      demo.otherTenant.ownerToken,
      demo.tenantId,
    ),
  };
}
