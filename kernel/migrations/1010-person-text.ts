import type { Migration } from "../database/migrating/migration";

export const personTextFunction: Migration = {
  name: "1010-person-text",
  sql: `
    -- The phone number comes twice: as it was typed, and as bare digits.
    create function kernel.person_text(name text, email text, phone text) returns text language sql immutable parallel safe
      return coalesce(name, '') || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '') || ' '
        || regexp_replace(coalesce(phone, ''), '[^0-9]', '', 'g');
  `,
};
