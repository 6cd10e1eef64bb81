import { defineLoader, isAnyOf, type Loader, sql } from "#kernel";

/** The name of an access token or an OAuth client. */
export const loadDelegateName: Loader<string | null> = defineLoader<string | null>(async (ctx, ids) => {
  const rows = await ctx.rows<{ id: string; name: string }>(sql`
    select id, name from identity.access_tokens where id ${isAnyOf(ids)}
    union all select id, name from identity.oauth_clients where id ${isAnyOf(ids)}`);
  return new Map(rows.map(({ id, name }) => [id, name]));
}, null);
