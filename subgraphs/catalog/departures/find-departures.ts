import type { z } from "zod";
import {
  type Context,
  defineInput,
  either,
  empty,
  flag,
  optional,
  type RowRule,
  rowRule,
  type Sql,
  sql,
} from "#kernel";
import { planners } from "../access";
import { andWithin, dateRangeFields } from "../shared/date-range";
import { type Departure, DepartureViews } from "./departure.entity";

export const departureVisibility: RowRule<Departure> = either(
  rowRule<Departure>("everyone while its variant is published with a price", (_actor, row) => row.isPublic),
  planners,
);

export const DepartureFilter = defineInput("TourDepartureFilter", "Narrows a list of departures.", {
  ...dateRangeFields,
  includePast: optional(flag).describe(
    "Whether to list those that have started. They are left out unless `dateFrom` is given.",
  ),
});
export type DepartureFilter = z.output<typeof DepartureFilter>;
export const BY_START = { source: DepartureViews, sort: { date: "date", time: "text", id: "uuid" } } as const;

export function andMatching(ctx: Context, filter: DepartureFilter = {}): Sql {
  const includePast = filter.includePast ?? filter.dateFrom !== undefined;
  return sql`${andWithin(sql`departures.date`, filter)} ${includePast ? empty : sql`and starts_at > ${ctx.startedAt}`}`;
}
