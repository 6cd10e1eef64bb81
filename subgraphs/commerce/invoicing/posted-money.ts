import { defineLoader, groupBy, isAnyOf, type Loader, sql } from "#kernel";
import type { JournalSource, Measure } from "../../books/port";

/** A line of the tenant's own books that a document can show: revenue, a levy or money. */
export interface Posted {
  readonly subjectId: string;
  readonly entryNumber: number;
  readonly source: JournalSource;
  readonly date: string;
  readonly measure: Measure;
  readonly accountCode: string;
  readonly amount: number;
  readonly lineId: string | null;
  readonly levyName: string | null;
  readonly levyBasisPoints: number | null;
  readonly method: string | null;
}

export function isEarning({ measure }: { readonly measure?: Measure | null }): boolean {
  return Boolean(measure) && measure !== "money";
}

/** Those of an order, or of a line that has none, as they were posted. */
export const loadPosted: Loader<readonly Posted[]> = defineLoader<readonly Posted[]>(async (ctx, ids) => {
  const rows = await ctx.rows<Posted>(sql`
    select subject_id as "subjectId", number as "entryNumber", entries.source, entries.date, measure,
      account_code as "accountCode", amount, line_id as "lineId", levy_name as "levyName",
      levy_basis_points as "levyBasisPoints", method
    from books.entries join books.postings on entry_id = entries.id
    where subject_id ${isAnyOf(ids)} and entries.property_id is null and measure is not null order by number, position`);
  return groupBy(rows, ({ subjectId }) => subjectId);
}, []);
