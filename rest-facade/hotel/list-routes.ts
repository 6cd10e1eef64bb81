import type { IncomingHttpHeaders } from "node:http";
import type { z } from "zod";
import { type Connection, type List, type listQuery, pageVariables, presentList } from "./lists";
import { propertyIn, toContract } from "./spelling";

type ListQuery = z.output<typeof listQuery>;

/** The variables that every list of a property's things takes. */
export function listVariables<Sort>({
  query,
  headers,
}: {
  query: ListQuery & { sort?: Sort };
  headers: IncomingHttpHeaders;
}): { first: number; after?: string; propertyId?: string; sort?: Sort } {
  return { ...pageVariables(query), ...propertyIn(headers), sort: query.sort };
}

/** A page whose nodes need nothing but respelling. */
export function respeltList<Node>(
  page: Connection<Node>,
  query: ListQuery,
  item: z.ZodObject,
): List<ReturnType<typeof toContract<Node>>> {
  return presentList(page, query, item, (node) => toContract(node) as never) as never;
}
