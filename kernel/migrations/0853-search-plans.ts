import type { Migration } from "../database/migrating/migration";

export const searchPlans: Migration = {
  name: "0853-search-plans",
  sql: String.raw`
    -- Rare words need the trigram index, and common ones a walk in the list's order, so no one plan suits a search.
    -- A plan made for given words works this out once. A reusable plan would pay the cost on every row, and so is
    -- never chosen. In PL/pgSQL, because an SQL function is inlined and loses its cost.
    create or replace function kernel.containing(words text) returns text language plpgsql immutable parallel safe cost 1e9 as $$
    begin
      return '%' || regexp_replace(kernel.fold(words), '([\\%_])', '\\\1', 'g') || '%';
    end $$;
  `,
};
