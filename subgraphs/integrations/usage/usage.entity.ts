import { type ApiElement, column, defineEnum, defineTable, type RowOf, type ValueOf } from "#kernel";

export const ApiElementKind = defineEnum<ApiElement["kind"]>("ApiElementKind", "A sort of part that the API has.", {
  field: "A field of a type, or a query, mutation or subscription.",
  argument: "A deprecated argument.",
  input_field: "A deprecated field of an input.",
  enum_value: "A deprecated enum value, where a client sends it.",
  route: "A REST route.",
});

export const ApiCallerKind = defineEnum("ApiCallerKind", "Who made a request.", {
  anonymous: "Someone with no token.",
  customer: "Someone with an order's token, or signed in with no staff role in the tenant.",
  staff: "A member of staff or a platform admin, signed in.",
  token: "A personal access token or an OAuth client.",
});
export type ApiCallerKind = ValueOf<typeof ApiCallerKind>;

/** What the gateways serve. They write it, as they alone know the whole graph and the routes. */
export const ApiElements = defineTable("integrations.api_elements", {
  /** The MD5 of the name, so that every process knows it without asking. */
  id: column.uuid(),
  kind: column.text().$type<ApiElement["kind"]>(),
  name: column.text(),
  deprecationReason: column.text().nullable(),
  /** The last day on which a gateway served it. */
  offeredOn: column.date(),
});

/** One client and token on one day, in UTC. */
export const UsageCallers = defineTable("integrations.usage_callers", {
  /** The MD5 of the other columns. */
  id: column.uuid(),
  day: column.date(),
  /** Null for requests that were addressed to no tenant. */
  tenantId: column.uuid().nullable(),
  kind: column.text().$type<ApiCallerKind>(),
  tokenId: column.uuid().nullable(),
  clientName: column.text().nullable(),
});
export type UsageCaller = RowOf<typeof UsageCallers>;

export const UsageCounts = defineTable("integrations.usage_counts", {
  callerId: column.uuid().primary(),
  elementId: column.uuid().primary(),
  count: column.bigint(),
  lastUsedAt: column.datetime(),
});
