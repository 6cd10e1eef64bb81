import { z } from "zod";
import { graphql } from "../../operation";
import type { Route } from "../../route";
import { routeWithContext } from "../../route-with-context";
import { choice } from "../../shapes";
import { bulkItem, itemReply } from "./bulk-items";
import { runAtomically, runEach } from "./run-bulk";

const MOST_ITEMS = 100;

interface BulkRoutes {
  /** Routes whose writes can share one transaction. */
  readonly atomic: readonly Route[];
  readonly others: readonly Route[];
}

export function bulkRoute({ atomic, others }: BulkRoutes): Route {
  const all = [...atomic, ...others];
  return routeWithContext({
    method: "POST",
    path: "/api/v1/bulk",
    summary: `Run up to ${MOST_ITEMS} requests in order, each with its own access rule`,
    headers: {
      "Idempotency-Key":
        "A repeat with the same key and items gets the first replies. It also serves items that have no key.",
    },
    query: z.object({
      atomic: choice(["true", "false", "1", "0"]).optional().describe("Whether to commit all of the items or none."),
    }),
    body: z
      .array(bulkItem, "must be a list of requests")
      .min(1, "must not be empty")
      .max(MOST_ITEMS, `must have at most ${MOST_ITEMS} requests`),
    example: [{ method: "GET", path: "/room-types" }],
    operation: graphql(`query RunBulk { rateAllowance { burst sustained } }`),
    reply: z.array(itemReply),
    present: ({ rateAllowance }, request) =>
      request.query.atomic === "TRUE" || request.query.atomic === "1"
        ? runAtomically(request, atomic, rateAllowance)
        : runEach(request, all, rateAllowance),
  });
}
