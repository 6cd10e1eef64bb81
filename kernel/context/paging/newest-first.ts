import sql from "sql-template-tag";
import { actingTenant } from "../../access/actor";
import type { Source } from "../../database/table";
import type { Context } from "../context";
import { type Listing, type Page, type PageRequest, readPage } from "./page";

/** One page of all the rows that a table has for the caller's tenant. */
export function readNewestFirst<Row extends { id: string; tenantId: string | null; createdAt: Date }>(
  ctx: Context,
  source: Source<Row>,
  page: PageRequest,
): Promise<Page<Row>> {
  const where = sql`${source.column("tenantId")} = ${actingTenant(ctx.actor)}`;
  const sort = { createdAt: "timestamptz", id: "uuid" } as Listing<Row>["sort"];
  return readPage(ctx, { source, where, sort, descending: true }, page);
}
