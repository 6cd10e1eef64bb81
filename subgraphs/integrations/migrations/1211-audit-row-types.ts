import type { Migration } from "#kernel";

export const auditRowTypes: Migration = {
  name: "1211-audit-row-types",
  additive: true,
  sql: `
    create or replace function integrations.note_change() returns trigger language plpgsql as $$
    declare
      shape jsonb := tg_argv[0];
      was jsonb := to_jsonb(old);
      becomes jsonb := to_jsonb(new);
      stored jsonb := coalesce(becomes, was);
      tenant text := stored ->> (shape ->> 'tenant');
      currency text := stored ->> 'currency';
      fields jsonb;
    begin
      -- Staff of one tenant can buy from another, whose rows are not theirs to log.
      if tenant is null or current_setting('foyer.audit_tenant') not in ('*', tenant) then return null; end if;
      select jsonb_object_agg(name, case kind when 'secret' then jsonb_build_object('kind', kind)
        else jsonb_build_object('kind', kind, 'before', was -> name, 'after', becomes -> name) end) into fields
      from jsonb_each_text(shape -> 'kinds') as columns (name, kind)
      where coalesce(was -> name, 'null') <> coalesce(becomes -> name, 'null');
      if fields is null and tg_op = 'UPDATE' then return null; end if;
      if shape ? 'currencyOf' then
        execute format('select currency from %s where id = $1', (shape #>> '{currencyOf,1}')::regclass)
          into currency using (stored ->> (shape #>> '{currencyOf,0}'))::uuid;
      end if;
      insert into integrations.audit_changes
        (entry_id, tenant_id, action, subject_type, subject_id, history_of, label, currency, fields)
      values (
        current_setting('foyer.audit_entry')::uuid, tenant::uuid,
        case tg_op when 'INSERT' then 'created' when 'UPDATE' then 'updated' else 'deleted' end,
        case when stored ->> (shape #>> '{typeWith,0}') is null then shape ->> 'type' else shape #>> '{typeWith,1}' end,
        stored ->> (shape #>> '{ids,0}'),
        array(select distinct id from jsonb_array_elements_text(shape -> 'ids') as name,
              unnest(array[was ->> name, becomes ->> name]) as id where id is not null),
        (select string_agg(stored ->> name, ' ') from jsonb_array_elements_text(shape -> 'label') as name),
        currency, coalesce(fields, '{}'));
      return null;
    end $$;
  `,
};
