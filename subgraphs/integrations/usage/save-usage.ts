import { createHash } from "node:crypto";
import { type ApiElement, addDays, dateIn, deleteInBatches, HOUR, type Schedule, sql, type Transaction } from "#kernel";
import { usageSettings } from "../settings";
import { ApiElements, type UsageCaller, UsageCallers, UsageCounts } from "./usage.entity";
import type { CallerTallies, Tally, UsageBatch } from "./usage-batch";

/** In a day, for each of a tenant's tokens and for each other kind of caller. */
const MOST_CLIENT_NAMES = 20;
const OTHER_CLIENTS = "(other)";

type Caller = Omit<UsageCaller, "id">;

const groupOf = ({ day, tenantId, kind, tokenId }: Caller): string => JSON.stringify([day, tenantId, kind, tokenId]);

function requestsOf({ tallies }: CallerTallies): number {
  return [...tallies.values()].reduce((sum, { count }) => sum + count, 0);
}

export function saveElements(tx: Transaction, elements: readonly ApiElement[], today: string): void {
  tx.write(sql`
    insert into integrations.api_elements as known (id, kind, name, deprecation_reason, offered_on)
    select distinct on (name) md5(name)::uuid, kind, name, "deprecationReason", ${today}::date
    from json_to_recordset(${JSON.stringify(elements)}::json) as offered (kind text, name text, "deprecationReason" text)
    on conflict (id) do update
    set kind = excluded.kind, deprecation_reason = excluded.deprecation_reason, offered_on = excluded.offered_on
    where (known.deprecation_reason, known.offered_on) is distinct from (excluded.deprecation_reason, excluded.offered_on)`);
}

/** Client names are whatever callers say, so those past a day's limit are counted together. */
async function withNamesLimited(tx: Transaction, callers: readonly Caller[]): Promise<UsageCaller[]> {
  const days = [...new Set(callers.map(({ day }) => day))];
  const tenantIds = [...new Set(callers.flatMap(({ tenantId }) => tenantId ?? []))];
  const stored = await tx.rows<UsageCaller>(sql`
    select ${UsageCallers.columns} from integrations.usage_callers
    where day = any(${days}::date[]) and (tenant_id = any(${tenantIds}::uuid[]) or tenant_id is null)`);
  const groups = new Map<string, Set<string>>();
  const admittedName = (caller: Caller): string | null => {
    const { clientName } = caller;
    if (clientName === null || clientName === OTHER_CLIENTS) return clientName;
    const names = groups.get(groupOf(caller)) ?? new Set();
    groups.set(groupOf(caller), names);
    if (names.size < MOST_CLIENT_NAMES) names.add(clientName);
    return names.has(clientName) ? clientName : OTHER_CLIENTS;
  };
  stored.forEach(admittedName);
  return callers.map((caller) => {
    const clientName = admittedName(caller);
    const id = createHash("md5").update(groupOf(caller) + JSON.stringify(clientName));
    return { ...caller, clientName, id: id.digest("hex") };
  });
}

/** One row for each caller and element. Its parts are the callers' ids, the names, the counts and the instants. */
function countColumns(callers: readonly UsageCaller[], counted: readonly CallerTallies[]): unknown[][] {
  const rows = new Map<string, Tally & { callerId: string; name: string }>();
  for (const [index, { id: callerId }] of callers.entries())
    for (const [names, { count, lastUsedAt }] of counted[index]?.tallies ?? [])
      for (const name of names) {
        const row = rows.get(callerId + name) ?? { callerId, name, count: 0, lastUsedAt };
        rows.set(callerId + name, row);
        row.count += count;
        row.lastUsedAt = Math.max(row.lastUsedAt, lastUsedAt);
      }
  return (["callerId", "name", "count", "lastUsedAt"] as const).map((key) => [...rows.values()].map((row) => row[key]));
}

/** Adds a batch to what this and other processes have written. */
export async function saveBatch(tx: Transaction, batch: UsageBatch): Promise<void> {
  // The busiest come first, and so get their names in before those that were invented for one request.
  const counted = [...batch.callers.values()].sort((first, second) => requestsOf(second) - requestsOf(first));
  const tenantIds = await tx.ports.tenants.addressees(tx, counted);
  const callers = await withNamesLimited(
    tx,
    counted.map(({ day, kind, tokenId, clientName }, index) => ({
      day,
      kind,
      tokenId,
      clientName,
      tenantId: tenantIds[index] ?? null,
    })),
  );
  const [callerIds, names, counts, instants] = countColumns(callers, counted);
  tx.write(sql`
    insert into integrations.usage_callers (id, day, tenant_id, kind, token_id, client_name)
    select * from json_to_recordset(${JSON.stringify(callers)}::json)
      as given (id uuid, day date, "tenantId" uuid, kind text, "tokenId" uuid, "clientName" text)
    on conflict (id) do nothing`);
  tx.write(sql`
    insert into integrations.usage_counts as known (caller_id, element_id, count, last_used_at)
    select caller_id, md5(name)::uuid, count, to_timestamp(instant / 1000.0)
    from unnest(${callerIds}::uuid[], ${names}::text[], ${counts}::bigint[], ${instants}::bigint[])
      as given (caller_id, name, count, instant)
    on conflict (caller_id, element_id) do update
    set count = known.count + excluded.count, last_used_at = greatest(known.last_used_at, excluded.last_used_at)`);
}

export const pruneUsage: Schedule = {
  name: "prune-usage",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const lastGone = addDays(dateIn(ctx.clock.now(), "UTC"), -usageSettings.of(ctx).days);
    const isOld = sql`day <= ${lastGone}`;
    // The counts go first, as deleting them with their callers would make one long transaction.
    await deleteInBatches(
      ctx,
      UsageCounts.from,
      sql`caller_id in (select id from ${UsageCallers.from} where ${isOld})`,
    );
    await deleteInBatches(ctx, UsageCallers.from, isOld);
    await deleteInBatches(
      ctx,
      ApiElements.from,
      sql`offered_on <= ${lastGone} and offered_on < (select max(offered_on) from integrations.api_elements)`,
    );
  },
};
