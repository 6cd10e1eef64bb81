import { type Context, type EmailKind, join, type Language, sql, tenantMay } from "#kernel";
import type { OwnWording } from "../compose";

/** What a tenant has made of one kind of e-mail. */
export interface Choices {
  readonly active: boolean;
  readonly wordings: Partial<Record<Language, OwnWording>>;
}

export async function readAllChoices(
  ctx: Context,
  tenantId: string,
  kinds: readonly EmailKind[],
): Promise<(Choices & { readonly kind: EmailKind })[]> {
  // With an array for a parameter, PostgreSQL would plan this again for every e-mail.
  const wanted = join(kinds.map(({ name }, position) => sql`(${name}::text, ${position}::integer)`));
  const stored = await ctx.rows<Choices>(sql`
    select not exists (select from integrations.inactive_email_kinds where tenant_id = ${tenantId} and kind = wanted.name) as active,
      (select coalesce(json_object_agg(language, json_build_object('subject', subject, 'body', body)), '{}')
       from integrations.email_wordings where tenant_id = ${tenantId} and kind = wanted.name) as wordings
    from (values ${wanted}) as wanted (name, position) order by position`);
  // A later release may take a freedom away, and what was stored then stops counting.
  return kinds.map((kind, index) => ({
    kind,
    active: !tenantMay(kind, "switch_off") || (stored[index]?.active ?? true),
    wordings: (tenantMay(kind, "reword") && stored[index]?.wordings) || {},
  }));
}

export async function readChoices(ctx: Context, tenantId: string, kind: EmailKind): Promise<Choices | undefined> {
  return (await readAllChoices(ctx, tenantId, [kind]))[0];
}
