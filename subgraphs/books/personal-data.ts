import { likeAnywhere, type PersonalData, personalRecords, sql } from "#kernel";
import { JournalEntries } from "./journal/journal.entity";

/** An entry never changes. Finding those that name a person lets the audit log and the events drop their copies. */
export const personalData: PersonalData = {
  records: [
    personalRecords(JournalEntries, {
      name: "journalEntries",
      where: ({ ids, uniqueNames }) =>
        uniqueNames.length === 0
          ? sql`subject_id = any(${ids}::uuid[])`
          : sql`subject_id = any(${ids}::uuid[]) or memo ilike any(${uniqueNames.map(likeAnywhere)}::text[])`,
    }),
  ],
};
