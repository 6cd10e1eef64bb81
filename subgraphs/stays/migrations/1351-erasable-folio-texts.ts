import type { Migration } from "#kernel";

export const erasableFolioTexts: Migration = {
  name: "1351-erasable-folio-texts",
  additive: true,
  sql: `
    -- Erasing a person may change a line's free text, in that tenant, and nothing else of it.
    create or replace function stays.keep_history() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and current_setting('stays.resetting', true) = old.tenant_id::text then return old; end if;
      if tg_op = 'UPDATE' and current_setting('stays.erasing', true) = old.tenant_id::text
        and to_jsonb(new) - 'description' - 'reference' = to_jsonb(old) - 'description' - 'reference' then return new; end if;
      raise exception '% is append-only', tg_table_name;
    end $$;
  `,
};
