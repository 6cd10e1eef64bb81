import type { Migration } from "#kernel";

export const ticketContacts: Migration = {
  name: "1013-ticket-contacts",
  sql: `
    alter table events.tickets add holder_phone text, add holder_locale text;
  `,
};
