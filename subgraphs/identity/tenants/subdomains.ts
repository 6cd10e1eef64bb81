import { type Context, conflict, firstFreeSlug, slugFrom, slugInput, sql, type Transaction } from "#kernel";

/** Names that an installation's own hosts are likely to need. */
const RESERVED =
  "admin api app assets auth billing blog cdn console dashboard docs foyer ftp graphql help imap localhost login mail ns1 ns2 onboarding root smtp staging static status support www".split(
    " ",
  );

export interface SubdomainCheck {
  readonly available: boolean;
  readonly reason: string | null;
  readonly alternatives: readonly string[];
}

/** A registration that waits for its e-mail keeps its subdomain until it expires. */
async function takenWithPrefix(ctx: Context, prefix: string): Promise<string[]> {
  const rows = await ctx.rows<{ slug: string }>(sql`
    select slug from identity.tenants where starts_with(slug, ${prefix})
    union all select slug from identity.registrations where starts_with(slug, ${prefix}) and expires_at > ${ctx.clock.now()}`);
  return [...RESERVED, ...rows.map(({ slug }) => slug)];
}

function objectionTo(wanted: string, taken: readonly string[]): string | null {
  const { data: slug, error } = slugInput.safeParse(wanted);
  if (slug === undefined) return `A subdomain ${error?.issues[0]?.message}`;
  if (RESERVED.includes(slug)) return "This subdomain is reserved";
  return taken.includes(slug) ? "This subdomain is already taken" : null;
}

export async function checkSubdomain(ctx: Context, wanted: string): Promise<SubdomainCheck> {
  const base = slugFrom(wanted, "tenant");
  const taken = await takenWithPrefix(ctx, base);
  const reason = objectionTo(wanted, taken);
  if (reason === null) return { available: true, reason, alternatives: [] };
  const alternatives: string[] = [];
  for (const stem of [base, `${base}-hq`, `${base}-book`]) alternatives.push(firstFreeSlug(stem, taken));
  return { available: false, reason, alternatives };
}

/** Tenants and registrations share one set of subdomains, so whoever writes either takes turns. */
export function lockSubdomains(tx: Transaction): Promise<void> {
  return tx.lockName("identity.tenant-slugs");
}

/** The subdomain that was asked for, or a free one made from the name. Nobody else can take it until commit. */
export async function claimSubdomain(tx: Transaction, wanted: string | undefined, name: string): Promise<string> {
  await lockSubdomains(tx);
  if (wanted === undefined) {
    const base = slugFrom(name, "tenant");
    return firstFreeSlug(base, await takenWithPrefix(tx, base));
  }
  const { reason, alternatives } = await checkSubdomain(tx, wanted);
  if (reason) throw conflict("SLUG_TAKEN", `${reason}; try ${alternatives.join(", ")}`, { alternatives });
  return wanted;
}
