import type { Migration } from "#kernel";

export const waitlistEndings: Migration = {
  name: "1361-waitlist-endings",
  additive: true,
  sql: `
    alter table commerce.waitlist_entries
      add description text,
      add host_id uuid,
      add starts_at timestamptz(3),
      add offer_ends_at timestamptz(3),
      add closed_because text check (closed_because in ('started', 'called_off', 'deleted'));
    create index on commerce.waitlist_entries (offer_ends_at) where offer_ends_at is not null;
  `,
};
