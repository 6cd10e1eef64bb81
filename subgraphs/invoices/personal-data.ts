import { type PersonalData, personalRecords, sql } from "#kernel";
import { InvoiceLines, Invoices } from "./invoices/invoice.entity";
import { Billings } from "./parties/party.entity";

/** The law has a seller keep its invoices and credit notes as they were issued, so they are exported and never erased. */
export const personalData: PersonalData = {
  records: [
    personalRecords(Invoices, {
      name: "invoices",
      // The address on an invoice may have been mistyped, and so be a stranger's.
      where: ({ email, ids }) =>
        sql`subject_id = any(${ids}::uuid[]) or subject_id in (select subject_id from ${Billings.from} where email = ${email})`,
    }),
    personalRecords(InvoiceLines, { name: "invoiceLines", where: ({ ids }) => sql`invoice_id = any(${ids}::uuid[])` }),
    personalRecords(Billings, {
      name: "billingDetails",
      where: ({ email, ids }) => sql`subject_id = any(${ids}::uuid[]) or email = ${email}`,
      // Someone else's bill, which was only to be sent to them, keeps the rest.
      erased: ({ subjectId, name }, { ids, redactor }) =>
        ids.includes(subjectId) ? "removed" : { email: null, name: redactor.strayText(name) },
    }),
  ],
};
