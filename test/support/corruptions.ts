import { MODULES } from "./modules";

export const RULES = MODULES.installed.flatMap(({ integrity }) => integrity?.invariants ?? []).map(({ rule }) => rule);
export const NEW_ID = "'id', gen_random_uuid()";

/** SQL that copies one row, with some columns changed. */
export const copy = (table, where, changes = NEW_ID) => `
  insert into ${table} overriding system value
  select (jsonb_populate_record(original, jsonb_build_object(${changes}))).* from (select original from ${table} as original where ${where} limit 1) as chosen`;
