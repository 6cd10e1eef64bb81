import type { Migration } from "../database/migrating/migration";

export const searchStatistics: Migration = {
  name: "0870-search-statistics",
  sql: `
    -- The planner judges how common a word is from a sample of the indexed texts. The usual hundred often miss a
    -- common word, and it then sorts every match where a short walk in the list's order would do.
    do $$
    declare search regclass;
    begin
      for search in
        select indexrelid from pg_index where indexprs is not null and pg_get_indexdef(indexrelid) like '%kernel.fold(%gin_trgm_ops%'
      loop
        execute format('alter index %s alter 1 set statistics 1000', search);
      end loop;
    end $$;

    -- Nearer its true cost, so that a word in one row of a thousand takes the index and not a long walk.
    -- At 500, common words would begin to take the index too.
    alter function kernel.fold cost 200;
  `,
};
