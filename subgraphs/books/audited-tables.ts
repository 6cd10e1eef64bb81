import type { AuditedTables } from "#kernel";
import { bookkeepers } from "./access";

export const auditedTables: AuditedTables = {
  "books.accounts": {
    type: "LedgerAccount",
    typeWith: ["property_id", "HotelAccount"],
    readers: bookkeepers,
    label: ["code", "name"],
    ignored: ["takes_levies"],
  },
  "books.journal_entries": {
    type: "JournalEntry",
    typeWith: ["property_id", "HotelJournalEntry"],
    readers: bookkeepers,
    label: ["memo"],
    ignored: ["subject_id", "source_key"],
  },
  "books.closings": { type: "LedgerClosing", readers: bookkeepers, label: ["through"] },
  // An entry's lines never change, so the entry is their record.
  "books.journal_lines": null,
  "books.account_months": null,
};
