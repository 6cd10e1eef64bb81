import type { z } from "zod";
import {
  type ApiElement,
  andBetween,
  andContains,
  andEquals,
  type Context,
  calendarDate,
  defineEnum,
  defineInput,
  empty,
  flag,
  id,
  isUuid,
  type Listing,
  line,
  listOf,
  optional,
  PARENT_ID,
  type Page,
  type PageRequest,
  raw,
  readChildPage,
  readPage,
  type Source,
  type Sql,
  sql,
  type ValueOf,
} from "#kernel";
import { ApiCallerKind, ApiElementKind, type UsageCaller } from "./usage.entity";

export const ApiUsageFilter = defineInput(
  "ApiUsageFilter",
  "Which parts of the API to list, and which requests to count. All that is given must match.",
  {
    name: optional(line(300)).describe("Only this part, such as `Order.total` or `GET /v1/events`."),
    search: optional(line(300)).describe("Only the parts whose name has this text."),
    kinds: optional(listOf(ApiElementKind.input, 5)).describe("Only parts of these sorts."),
    deprecated: optional(flag).describe("Only the parts that are deprecated, or only those that are not."),
    used: optional(flag).describe("Only the parts that the counted requests used, or only those that none did."),
    clientName: optional(line(64)).describe("Count only this client's requests."),
    tokenId: optional(id.refine(isUuid, "must be the id of an access token or an OAuth client")).describe(
      "Count only the requests of this access token or OAuth client.",
    ),
    callerKind: optional(ApiCallerKind.input).describe("Count only the requests of such callers."),
    from: optional(calendarDate).describe("The first day to count, in UTC."),
    to: optional(calendarDate).describe("The last day to count, in UTC."),
  },
).refine(({ from, to }) => !from || !to || from <= to, { path: ["to"], message: "must not be before from" });
export type ApiUsageFilter = z.output<typeof ApiUsageFilter>;

export const ApiUsageSort = defineEnum("ApiUsageSort", "An order for the parts of the API.", {
  name: "By name.",
  most_used: "The most used first.",
  last_used: "The latest used first.",
});
export type ApiUsageSort = ValueOf<typeof ApiUsageSort>;

export interface ElementUsage extends Required<ApiElement> {
  readonly id: string;
  readonly count: number;
  readonly lastUsedAt: Date | null;
  /** `lastUsedAt` for sorting, in which never is long ago. */
  readonly recency: Date;
}

/** It keeps the filter that it was counted by, which its callers follow. */
export type ListedUsage = ElementUsage & { readonly filter: ApiUsageFilter };

export interface CallerUsage extends Omit<UsageCaller, "id" | "day"> {
  /** Orders callers with the same count. */
  readonly key: string;
  readonly count: number;
  readonly lastUsedAt: Date;
}

function subquery<Row>(query: Sql): Source<Row> {
  return { from: sql`(${query}) as found`, columns: sql`found.*`, column: (property) => raw(`found."${property}"`) };
}

/** A platform admin who names no tenant counts the requests to all of them, and to none. */
function countsMatching({ actor }: Context, filter: ApiUsageFilter): Sql {
  return sql`
    integrations.usage_counts join integrations.usage_callers on usage_callers.id = caller_id
    where ${actor.platformAdmin && actor.tenantId === null ? sql`true` : sql`tenant_id = ${actor.tenantId}`}
    ${andEquals(sql`client_name`, filter.clientName)}
    ${andEquals(sql`token_id`, filter.tokenId)}
    ${andEquals(sql`usage_callers.kind`, filter.callerKind)}
    ${andBetween(sql`day`, filter.from, filter.to)}`;
}

const ORDERS: Record<ApiUsageSort, Pick<Listing<ElementUsage>, "sort" | "descending">> = {
  name: { sort: { name: "text" } },
  most_used: { sort: { count: "bigint", name: "text" }, descending: true },
  last_used: { sort: { recency: "timestamptz", name: "text" }, descending: true },
};

/** A part that is no longer served stays listed as long as its counts are kept. */
export async function listUsage(
  ctx: Context,
  filter: ApiUsageFilter,
  sort: ApiUsageSort,
  request: PageRequest,
): Promise<Page<ListedUsage>> {
  const { kinds, deprecated, used } = filter;
  const source = subquery<ElementUsage>(sql`
    select id, kind, name, deprecation_reason as "deprecationReason", coalesce(count, 0) as count,
      last_used_at as "lastUsedAt", coalesce(last_used_at, 'epoch') as recency
    from integrations.api_elements left join (
      select element_id, sum(count)::bigint as count, max(last_used_at) as last_used_at
      from ${countsMatching(ctx, filter)} group by element_id) as counted on element_id = id
    where count > 0 or offered_on = (select max(offered_on) from integrations.api_elements)`);
  const where = sql`true
    ${andEquals(sql`name`, filter.name)}
    ${andContains(sql`name`, filter.search)}
    ${kinds ? sql`and kind = any(${kinds}::text[])` : empty}
    ${deprecated === undefined ? empty : sql`and ("deprecationReason" is not null) = ${deprecated}`}
    ${used === undefined ? empty : sql`and (count > 0) = ${used}`}`;
  const page = await readPage(ctx, { source, where, ...ORDERS[sort] }, request);
  return { ...page, nodes: page.nodes.map((row) => ({ ...row, filter })) };
}

export function listCallers(ctx: Context, { id, filter }: ListedUsage, page: PageRequest): Promise<Page<CallerUsage>> {
  const source = subquery<CallerUsage>(sql`
    select tenant_id as "tenantId", kind, token_id as "tokenId", client_name as "clientName",
      row(client_name, kind, token_id, tenant_id)::text as key, sum(count)::bigint as count, max(last_used_at) as "lastUsedAt"
    from ${countsMatching(ctx, filter)} and element_id = ${PARENT_ID} group by 1, 2, 3, 4`);
  return readChildPage(
    ctx,
    id,
    { source, where: sql`true`, sort: { count: "bigint", key: "text" }, descending: true },
    page,
  );
}
